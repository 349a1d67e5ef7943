"""Workbooks, gzip, the limits on a file, and progress."""

import datetime
import gzip
from fractions import Fraction

import openpyxl
import pytest

import lebesgue_exact as le
from lebesgue_exact.precision.context import progress_listener
from lebesgue_exact.reading import lines, text


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_has_the_shortest_decimals_of_its_doubles(tmp_path):
    days = [datetime.date(2024, 2, 28), datetime.datetime(2024, 3, 1, 12), datetime.date(2024, 3, 2)]
    rows = [["Cell 7"], [], ["day", "v"], *zip(days, [0.1, 3.512, "3,48"], strict=True)]
    columns = le.read_columns(workbook(tmp_path / "d.xlsx", log=rows), "day", "v", time_unit="days")
    assert columns == ((0, Fraction(5, 2), 3), tuple(map(Fraction, ["0.1", "3.512", "3.48"])))
    assert "sheet 'log', 3 rows in lines 4-6" in columns.account


def test_sheets(tmp_path):
    path = workbook(tmp_path / "d.xlsx", first=[[1], [2]], second=[[3], [4]], formula=[["v"], [1], ["=A2"], [2]])
    with pytest.warns(le.LebesgueWarning, match="'second', 'formula' passed over; see --sheet"):
        assert le.read_columns(path) == ((1, 2),)
    assert le.read_columns(path, sheet="Second") == ((3, 4),)
    with pytest.raises(le.InputError, match="its sheets are"):
        le.read_columns(path, sheet="third")
    with pytest.raises(le.InputError, match=r"line 3: .*'=A2' is not a number"):
        le.read_columns(path, sheet="formula")


def test_damaged_gzip_is_refused(tmp_path):
    (path := tmp_path / "d.gz").write_bytes(gzip.compress(b"1\n2\n3\n" * 100)[:-6])
    with pytest.raises(le.InputError, match="cannot read"):
        le.read_columns(path)


@pytest.mark.parametrize(
    ("module", "limit", "content", "cause"),
    [
        (text, "MAX_FILE_BYTES", b"1\n" * 501, "1,000 bytes"),
        (text, "MAX_FILE_BYTES", gzip.compress(b"1\n" * 501), "1,000 bytes"),
        (lines, "MAX_FILE_LINES", b"1\n" * 1001, "1,000 lines"),
        (lines, "MAX_LINE_LENGTH", b"1\n" + b"2 " * 501, "line 2 is longer"),
    ],
    ids=["size", "unpacked size", "lines", "line"],
)
def test_limits_on_a_file(tmp_path, monkeypatch, module, limit, content, cause):
    monkeypatch.setattr(module, limit, 1000)
    (path := tmp_path / "d").write_bytes(content)
    with pytest.raises(le.InputError, match=cause):
        le.read_columns(path)


def test_the_limit_on_memory(run):
    assert "GB of memory" in run("rule", "--f", "exp(x)", "-n", 1000, "--digits", 50_000, status=2).stderr


@pytest.mark.parametrize(
    "content",
    [
        "1," * 200_000 + "1\n",
        "x y\n1" + " " * 100_000 + "2\n",
        "a\n" * 5000 + "1 " * 5000,
        "v,n\n1," + "7" * 10**5 + "x",
    ],
    ids=len,
)
def test_long_lines_are_read(tmp_path, content):
    (path := tmp_path / "d").write_text(content)
    assert le.read_columns(path) == ((1,),)


def test_a_long_file_reports_its_progress(tmp_path):
    (path := tmp_path / "d").write_text("1.5\n" * 70_000)
    token = progress_listener.set((steps := []).append)
    try:
        le.read_columns(path)
    finally:
        progress_listener.reset(token)
    assert "reading line 65,536" in steps
    assert sum("reading the numbers" in step for step in steps) > 1
