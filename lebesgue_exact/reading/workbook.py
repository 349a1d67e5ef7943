"""A sheet of an .xlsx workbook as the text of its CSV file: row k is line k."""

import csv
import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ..errors import InputError, excerpt
from ..precision.context import report
from .account import Account
from .dialect import MARKS, Dialect
from .text import check_size


def sheet_text(data: bytes, dialect: Dialect, account: Account) -> str:
    """Return the sheet that is asked for, or else the first that holds a number, with tabs between its cells."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it does not keep
            check_size(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()))
            account.sheet = _chosen(_sheets(data, results=True), dialect.sheet, account)
            text, mark = io.StringIO(), MARKS[dialect.decimal or "point"]
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            for number, row in enumerate(_rows(data, account.sheet)):
                writer.writerow(_written(value, mark) for value in row)
                if number % 1024 == 0:
                    check_size(text.tell())
                    report(f"reading row {number:,}")
            return text.getvalue()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged archive or its XML raises
        raise InputError(f"it is no .xlsx workbook, or a damaged one ({excerpt(error)}); save it as CSV") from None


def _sheets(data: bytes, *, results: bool) -> dict[str, Any]:
    import openpyxl  # only a workbook should wait for it

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    return {sheet.title: sheet for sheet in book.worksheets}


def _chosen(sheets: dict[str, Any], wanted: str | None, account: Account) -> str:
    if wanted is not None:
        by_number = {str(k): name for k, name in enumerate(sheets)}
        known = by_number | {name.casefold(): name for name in sheets}
        if str(wanted).casefold() not in known:
            raise InputError(f"it has no sheet {excerpt(wanted)}; its sheets are {', '.join(map(excerpt, sheets))}")
        return known[str(wanted).casefold()]
    filled = [name for name, sheet in sheets.items() if any(type(v) in (int, float) for r in sheet.values for v in r)]
    first, *others = filled or sheets
    if others:
        account.doubt(f"sheet {excerpt(first)} is read, and {', '.join(map(excerpt, others))} passed over; see --sheet")
    return first


def _rows(data: bytes, name: str) -> Iterator[list[Any]]:
    """Yield the values. A formula gives its stored result or, if it has none, its text, which is no number."""
    results = None
    for number, row in enumerate(_sheets(data, results=False)[name].rows, 1):
        if results is None and any(cell.data_type == "f" for cell in row):
            results = _sheets(data, results=True)[name].iter_rows(min_row=number)
        pairs = zip(row, row if results is None else next(results), strict=True)
        yield [
            cell.value if result.value is None and result.data_type != "str" else result.value for cell, result in pairs
        ]


def _written(value: Any, mark: str) -> str:
    """A number becomes the shortest decimal of its double."""
    if type(value) in (int, float):
        text = repr(float(value)).removesuffix(".0")
        return (text + "0" * (text[-4:-3] == "." and "e" not in text)).replace(
            ".", mark
        )  # 1.2340 cannot be taken for thousands
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).split())
