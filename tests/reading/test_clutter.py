"""The reader's one rule, as a property: a table in seeded clutter gives its clean rows, or a message names the line."""

import gzip
import random
import re
import warnings
from fractions import Fraction
from typing import NamedTuple

import pytest

import lebesgue_exact as le

PROSE = [
    "Cell 7",
    "Results",
    "Exported by LabSuite 3.2 on bench 4",
    "Operator: kim",
    "Range: 5",
    "Gain=2.5",
    "Date: 2024-03-01 10:00:00",
    "[Data]",
    "Sample, second batch",
    'The 5" wafer',
    "End of file",
    "",
]
SPOILED = ["<0.5", "OVERLOAD", "pi/2", "3.2V", "1.2.3", "NaN", "#N/A", "########", "broken", "-", "O.5"]


class Line(NamedTuple):
    """`row` is set where a line is data; `is_suspect` where it could be, so that a message must name it."""

    text: str
    row: tuple[Fraction, Fraction] | None = None
    is_suspect: bool = False


class File:
    """A table whose columns t and v are wanted. Each method adds one kind of clutter."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.delimiter = draw.choice([",", ";", "\t", " ", "   ", "|", ", "])
        self.mark = draw.choice(".,") if self.delimiter in ";\t" else "."
        self.names = ["t", "v", *draw.sample(["T", "note", "id"], draw.randrange(3))]
        draw.shuffle(self.names)
        self.header = Line(self.delimiter.join(self.names))
        self.lines = [self.header, *(self.row() for _ in range(draw.randint(3, 9)))]

    def row(self, **spoiled):
        draw = self.draw
        cells = {
            "t": str(draw.randrange(1000)),
            "v": draw.choice(["{:.2f}", "{:.4f}", "{:.2e}"]).format(draw.uniform(-50, 50)),
            "T": f"{draw.uniform(20, 30):.1f}",
            "note": draw.choice(["ok", "rest", "charge"]),
            "id": f"A{draw.randrange(99)}",
        }
        text = self.delimiter.join(spoiled.get(name, cells[name].replace(".", self.mark)) for name in self.names)
        return Line(text, None, True) if spoiled else Line(text, (Fraction(cells["t"]), Fraction(cells["v"])))

    def insert(self, line, may_be_first=True):
        """Put a line directly before or after some row."""
        place = self.draw.choice([k for k, own in enumerate(self.lines) if own.row])
        self.lines.insert(place + self.draw.randint(not may_be_first, 1), line)

    def prose(self):
        return list(map(Line, self.draw.choices(PROSE, k=self.draw.choice([1, 1, 2, 5, 60]))))

    def units(self):
        units = {"t": "s", "v": self.draw.choice(["mV", "(Ah)", "[1/s]", "-"]), "T": "°C", "note": "-", "id": "-"}
        self.lines.insert(1, Line(self.delimiter.join(map(units.get, self.names))))

    def header_again(self):
        place = self.draw.choice([k for k, own in enumerate(self.lines) if own.row][1:])
        self.lines.insert(place, self.header)

    def marked_header(self):
        marked = Line(self.draw.choice(["# ", "%", "% ", "#"]) + self.header.text)
        self.lines = [marked if line is self.header else line for line in self.lines]

    def comments(self):
        remark = Line(self.draw.choice(["# checked", "% paused for 5 min", "! see the log", "// halfway"]))
        self.insert(remark, may_be_first=bool(self.delimiter.strip(" ")))  # or its words could be the names

    def empty_lines(self):
        self.insert(Line(self.draw.choice(["", "  ", self.delimiter])))

    def preamble(self):
        self.lines[:0] = self.prose()

    def footer(self):
        self.lines += [line for line in self.prose() if line.text != "Cell 7"]  # under spaces, that may be a row

    def spoiled_cell(self):
        self.insert(self.row(**{self.draw.choice("tv"): self.draw.choice(SPOILED)}))

    def row_in_a_comment(self):
        self.insert(Line(self.draw.choice(["#", "# ", "%", "!"]) + self.row().text, None, True))

    def other_delimiter(self):
        self.insert(Line(self.row().text.replace(self.delimiter, "\t" if ";" in self.delimiter else ";"), None, True))

    def earlier_table(self):
        names = ["a", "b", "c", "d", "e"][: self.draw.randint(2, 5)]
        rows = [[str(self.draw.randrange(99)) for _ in names] for _ in range(self.draw.randint(1, 12))]
        self.lines[:0] = [Line(self.delimiter.join(names)), *(Line(self.delimiter.join(r), None, True) for r in rows)]

    def earlier_rows(self):
        self.lines[:0] = [Line(self.row().text, None, True) for _ in range(self.draw.randint(1, 3))]

    def wider_header_later(self):
        self.lines.append(Line(f"{self.header.text}{self.delimiter}z"))
        self.lines += [Line(f"{self.row().text}{self.delimiter}1", None, True) for _ in range(self.draw.randint(1, 12))]

    def saved(self, path):
        text = self.draw.choice(["\n", "\r\n", "\r"]).join([*(line.text for line in self.lines), ""])
        data = text.encode(self.draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        path.write_bytes(self.draw.choice([bytes, gzip.compress])(data))
        return path


HARMLESS = [
    File.units,
    File.header_again,
    File.marked_header,
    File.comments,
    File.empty_lines,
    File.preamble,
    File.footer,
]
HARMFUL = [
    File.spoiled_cell,
    File.row_in_a_comment,
    File.other_delimiter,
    File.earlier_table,
    File.earlier_rows,
    File.wider_header_later,
]


def cluttered(seed):
    file = File(seed)
    for kind in HARMLESS:
        if file.draw.random() < 0.3:
            kind(file)
    return file


def named_lines(message):
    lists = re.findall(r"lines? ([\d:, -]+)", message)
    spans = re.findall(r"(\d+)(?:[-:](\d+))?", " ".join(lists))
    return {line for first, last in spans for line in range(int(first), int(last or first) + 1)}


def read(file, path):
    """Return the rows, the account, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        columns = le.read_columns(file.saved(path), "t", "v")
    return list(zip(*columns, strict=True)), columns.account, "\n".join(str(warning.message) for warning in caught)


def check_harmless(seed, path):
    file = cluttered(seed)
    rows, account, _ = read(file, path)
    assert rows == [line.row for line in file.lines if line.row]
    assert named_lines(account) == set(range(1, len(file.lines) + 1)) or " more, up to " in account


def check_harmful(seed, kind, path):
    file = cluttered(seed)
    kind(file)
    data = {number for number, line in enumerate(file.lines, 1) if line.row or line.is_suspect}
    try:
        rows, account, doubts = read(file, path)
    except le.InputError as refusal:
        assert named_lines(str(refusal)), refusal
        return
    used = named_lines(re.search(r"rows? in (lines? [\d, -]+)", account)[1])
    passed = named_lines("\n".join(line for line in doubts.splitlines() if "passed over" in line))
    assert data - used <= passed
    if all(file.lines[number - 1].row for number in used):
        assert rows == [file.lines[number - 1].row for number in sorted(used)]
    else:
        assert used <= data and kind in (File.earlier_rows, File.wider_header_later, File.other_delimiter)


def test_harmless_clutter_gives_the_clean_rows(tmp_path):
    for seed in range(600):
        check_harmless(seed, tmp_path / f"seed-{seed}")


@pytest.mark.parametrize("kind", HARMFUL, ids=lambda kind: kind.__name__)
def test_a_line_that_could_be_data_is_used_or_named(tmp_path, kind):
    for seed in range(200):
        check_harmful(seed, kind, tmp_path / f"seed-{seed}")
