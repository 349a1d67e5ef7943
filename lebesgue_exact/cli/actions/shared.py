"""Where a command's result goes."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from ...display import tables
from ...errors import InputError
from ...golden.disk import check_writable, write_atomically
from ...golden.export import as_json, chosen_format
from ...golden.options import Statement
from ...reading.text import quoted
from ..console import emit, take_accounts


def statement_in(given: dict[str, Any]) -> Statement:
    """Take the options that state f and the measure out of all that were given."""
    return Statement(**{option.name: given.pop(option.name) for option in fields(Statement)})


class Destination:
    """A file or standard output, and a format. It is checked before anything is computed."""

    def __init__(
        self,
        given: dict[str, Any],
        formats: tuple[str, ...],
        inputs: Iterable[str] = (),
        others: Iterable[str | None] = (),
    ) -> None:
        self.path = None if (path := given.pop("output")) == "-" else path
        self.format = chosen_format(given.pop("format", None), self.path, formats) if formats else ""
        self.plain_header: bool = given.pop("plain_header", False)
        if self.format == "npz" and self.path is None and sys.stdout.isatty():
            raise InputError("npz is binary; write it to a file with -o")
        taken = {os.path.realpath(path) for path in inputs if path != "-"}
        for target in filter(None, [self.path, *others]):
            check_writable(target)
            if os.path.realpath(target) in taken:
                raise InputError(f"{quoted(target)} is already in use by this command, and would be overwritten")
            taken.add(os.path.realpath(target))

    def write(self, content: str | bytes) -> None:
        """Deliver the result. A table for people says, below its heading, what was read."""
        if self.format == "table" and isinstance(content, str):
            heading, gap, rest = content.partition("\n\n")
            content = f"{heading}\n{take_accounts()}\n{rest}" if gap else content
        if self.path is None:
            emit(content)
        else:
            write_atomically(self.path, content)

    def report(self, report: tables.Report, data: Mapping[str, Any]) -> None:
        """Deliver columns of numbers; `data` is their form in JSON."""
        if self.format == "latex":
            self.write(tables.as_latex(report, report.remarks))
        elif self.format == "csv":
            self.write(tables.as_csv(report, self.plain_header))
        else:
            self.write(as_json(data) if self.format == "json" else tables.as_text(report))
