"""What a user may state about a file, where it cannot be told from the file itself."""

import re
from dataclasses import dataclass
from typing import TypedDict

from ..errors import InputError, excerpt
from ..limits import MAX_FILE_LINES, checked_count
from ..measures.times import seconds_in

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
MARKS = {"point": ".", "comma": ","}


class DialectOptions(TypedDict, total=False):
    """The fields of a Dialect, as keyword arguments."""

    delimiter: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    header: int | None
    lines: str | None
    skip_missing: bool
    date_format: str | None
    time_unit: str | None


@dataclass(frozen=True)
class Dialect:
    """Each field is an option of the command line."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header: int | None = None
    lines: str | None = None
    skip_missing: bool = False
    date_format: str | None = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        if self.delimiter not in (None, *DELIMITERS) or self.decimal not in (None, *MARKS):
            raise InputError(f"the delimiter is one of {', '.join(DELIMITERS)}, and the decimal mark point or comma")
        if self.header is not None:
            checked_count("the line of the header", self.header, MAX_FILE_LINES, 0)
        if self.date_format not in (None, "none") and "%" not in str(self.date_format):
            raise InputError(f"a date format has codes such as %d/%m/%Y, or is none; not {excerpt(self.date_format)}")
        seconds_in(self.time_unit)
        self.spans()

    def spans(self) -> list[range]:
        """Return the lines to read."""
        spans = []
        for part in ":" if self.lines is None else str(self.lines).split(","):
            match = re.fullmatch(r"([0-9]{0,9}):([0-9]{0,9})", part.strip())
            span = range(int(match[1] or 1), int(match[2] or MAX_FILE_LINES) + 1) if match else None
            if not span or span.start < 1:
                raise InputError(f"--lines takes FIRST:LAST, which count from 1; not {excerpt(part)}")
            spans.append(span)
        return spans
