"""Arrays of numbers in source code. The text is searched for their definitions, and never run."""

import bisect
import functools
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from flint import fmpq

from ..errors import InputError, excerpt
from ..expressions.literals import read_number, without_tiny_factor
from .account import Account
from .text import PathLike


class Figure(NamedTuple):
    """A number in someone's table, with its line and the text that it was read from. It is value·10^scale."""

    value: fmpq
    line: int
    text: str
    scale: int = 0  # as in `Scaled`


Array = list[list[Figure]]  # its innermost lists


_TYPE = (
    r"(?:\w++(?:\.|::))*(?:long double|double|dble|(?:big)?float\d*|longdouble|real\w*|scalar|decimal|mpf|big|vpa|T"
    r"|static_cast<[\w :]++>|\w*?_constant|LD)"
)
_WIDTH = r"f(?:16|32|64|128)"


class Language(NamedTuple):
    """What sets a language's arrays apart. The defaults are those of C, which also serve if it is not known."""

    suffixes: str
    comment: str  # and whatever else stands for a space, such as the mark of a continued line
    separator: str = r"(?:'|_++)(?=\d)"  # of groups of digits
    exponent: str = rf"[edq]|(?!{_WIDTH})f|\*\^"
    ending: str = rf"_(?!e\d)[a-z]\w*+|{_WIDTH}|[flq]\b"  # it names the type of a literal
    quotient: str = "/"
    is_spaced: bool = False  # spaces may part the entries
    truncates: bool = False  # 5/9 is 0
    is_fortran: bool = False

    def entry(self) -> re.Pattern[str]:
        """Match a literal or a quotient. A conversion may name a type before it, and a kind or a precision after it."""
        figures, nibbles = (rf"{digit}++(?:{self.separator}{digit}*+)*+" for digit in (r"\d", r"[\da-f]"))
        decimal = rf"(?:{figures}(?:\.(?:{figures})?)?|\.{figures})(?:`[\d.]*+)?(?:(?:{self.exponent})[+-]?{figures})?"
        number = rf"0x{nibbles}(?:\.(?:{nibbles})?)?(?:p[+-]?{figures})?|{decimal}"
        return re.compile(
            rf"(?P<outer>[+-]?)\s*+(?:\({_TYPE}\)\s*+)?(?:(?P<call>{_TYPE}\s*+\()(?:T,(?:\s*+\d++,)?)?\s*+|big(?=\"))?"
            rf"(?P<quote>[\"']?)(?P<inner>[+-]?)(?P<number>{number})(?P<suffix>{self.ending}|)(?P=quote)"
            r"(?(call)(?:[,;][\w\s=]{1,40})?\s*+\))"
            rf"(?:\s*+(?P<bar>{self.quotient})\s*+(?P<divisor>{number})(?:{self.ending}|))?(?: as f\d\d)?",
            re.IGNORECASE,
        )


_NEVER = "(?!)"
_BLOCK = r"/\*.*?(?:\*/|\Z)|//[^\n]*"
_KIND = r"_(?:\d\d?\b|[a-z]\w*+)"
_FORTRAN = Language(".f90 .f95 .f03 .f08", r"![^\n]*|&", _NEVER, ending=_KIND, truncates=True, is_fortran=True)
_LANGUAGES = (
    Language(".c .h .cc .cpp .cxx .hh .hpp .hxx .ipp .cu", rf"{_BLOCK}|\\$", truncates=True),
    Language(".rs .java .cs .go .js .ts .kt .scala .swift", _BLOCK, "_", ending=rf"{_WIDTH}|[fldm]\b", truncates=True),
    _FORTRAN,
    _FORTRAN._replace(suffixes=".f .for .f77", comment=r"^[c*][^\n]*|^ {5}[^ 0\n]|![^\n]*|&"),
    Language(".m", r"^ *%\{ *$.*?(?:^ *%\}|\Z)|(?:[%#]|\.\.\.)[^\n]*", "_", is_spaced=True),
    Language(".py .pyx", r'""".*?(?:"""|\Z)|' + r"'''.*?(?:'''|\Z)|#[^\n]*|\\$", "_", ending=_NEVER),
    Language(".jl", r"#=.*?(?:=#|\Z)|#[^\n]*", "_", exponent="[ef]", ending=_NEVER, quotient="//?", is_spaced=True),
)
_ANY_LANGUAGE = Language("", rf"(?<![\d/])(?:{_BLOCK})|(?:[%#]|!(?!\[)|\.\.\.)[^\n]*|&", is_spaced=True, truncates=True)
_DECLARES_REALS = re.compile(r"^ *+(?:real|double precision)\b[^\n;]{0,200} *::\s", re.IGNORECASE | re.MULTILINE)
_GROUP_OR_KIND = re.compile(r"[^_']++_\d\d?")

_MAKER = r"(?:(?:\w++(?:\.|::))*(?:(?:as)?array\w*|reshape|tensor|s?vector|matrix)(?:\{[\w, ]*+\})?\s*+\(\s*+)?"
_OPENING = r"(?:&|vec!|@SVector |\w*float\d*|T)?(?=[\[{(])"
_SIZES = r"(?:\s*+(?:\[[^\[\]\n]{0,80}\]|\([^()\n]{0,80}\))){0,3}"
_DEFINED = rf"[\"']?{_SIZES}(?:(?: *::?[^=\n]{{1,80}})?\s*+=\s*+{_MAKER}{_OPENING}|\s*+:\s*+(?=\[)|\s*+(?=\{{))"
_LIST = re.compile(_MAKER + _OPENING, re.IGNORECASE)
_FIRST_ENTRY = r"""[\s\[{(/"'+-]{1,200}+(?:\w++[("]++-?)?(?:\.?\d|part\d)"""
_OPEN = re.compile(r"(?:\(/|[\[{(])(?:[\w\s()=]{1,40}::)?")
_CLOSE = re.compile(r"/\)|[\]})]")
_GAP = re.compile(r"[\s,;]*+")
_ARITHMETIC = re.compile(r"(?:,[ \w=.]{1,40}\))?[ )']*+\.?[-+*/^]")
_NAME = re.compile(r"[A-Za-z_]\w*+")
_SPACED_NUMBER = re.compile(r"(?<![\w.])\d*+\.\d++(?: ++\d++)*+(?: *+[de] *+[+-]? *+\d++)?", re.IGNORECASE)
_DATA = re.compile(r"\bdata\b((?:(?!\bdata\b)[\w\s(),=])++)/", re.IGNORECASE)
_MORE_DATA = re.compile(r"/[ ,]*+(?:\n {6}(?=[ ]*+\w+ *[(/]))?(?! *+data\b)(\w[\w (),=]{0,200}+)/", re.IGNORECASE)


def is_source(path: PathLike) -> bool:
    """Return whether a file's suffix is that of a programming language."""
    return _language_of(path) is not _ANY_LANGUAGE


def _language_of(path: PathLike) -> Language:
    suffix = Path(str(path).lower().removesuffix(".gz")).suffix
    return next((language for language in _LANGUAGES if suffix in language.suffixes.split()), _ANY_LANGUAGE)


class _NoNumber(Exception):
    """An entry is not a plain number. The argument is its place in the code."""


class Source:
    """A file of source code. Only definitions that reach into `spans` of its lines count."""

    def __init__(self, path: PathLike, lines: list[str], spans: list[range]) -> None:
        self.lines, self._path, self._spans, self._language = lines, path, spans, _language_of(path)
        self._flags = re.IGNORECASE if self._language.is_fortran else re.NOFLAG
        comment = re.compile(rf'({self._language.comment})|"[^"\n]*+"', re.IGNORECASE | re.MULTILINE | re.DOTALL)
        self._code = comment.sub(lambda m: re.sub(r"[^\n]", " ", m[0]) if m[1] else m[0], "\n".join(lines))
        if self._language.is_fortran:  # in fixed form, a number may have spaces in it
            self._code = _SPACED_NUMBER.sub(lambda m: m[0].replace(" ", "").ljust(len(m[0])), self._code)
        is_fortran = self._language is _ANY_LANGUAGE and _DECLARES_REALS.search(self._code)
        self._literals = _FORTRAN if is_fortran else self._language
        self._entry = self._literals.entry()
        self._starts = list(itertools.accumulate((len(line) + 1 for line in lines), initial=0))
        self._parts: dict[str, list[Figure]] = {}

    @functools.cached_property
    def account(self) -> Account:
        """It is opened only once something is read."""
        account = Account(self._path)
        account.line_count = len(self.lines)
        return account

    def names(self) -> list[str]:
        """Return the names that seem to be those of arrays."""
        defined = re.findall(rf"\b([A-Za-z_]\w*+)(?!{_SIZES} ::)(?i:{_DEFINED}){_FIRST_ENTRY}", self._code)
        assigned = re.findall(r"\b([A-Za-z_]\w*+) *+[\[(] *+\d++ *+[\])] *+[=/]", self._code)
        stated = (name for match in _DATA.finditer(self._code) for name in _NAME.findall(match[1])[:1])
        return list(dict.fromkeys([*defined, *assigned, *stated]))

    def listed(self) -> str:
        """Name the arrays in a message."""
        return ", ".join(map(excerpt, self.names()[:40])) or "none"

    def arrays(self, name: str, most: int | None = None) -> list[Array]:
        """Return each definition of an array, whether as a whole or entry by entry, or else the first `most`."""
        word = rf"(?<!\w){re.escape(name)}(?!\w)"
        starts = (match.end() for match in re.finditer(rf"{word}(?i:{_DEFINED})", self._code, self._flags))
        faults: list[int] = []
        found = [*itertools.islice(self._wholes(starts, faults), most), *self._by_entry(word)]
        found = [chosen for array in found if (chosen := self._chosen(array))]
        if not found and not faults and name not in self.names():
            computed = (match.end() for match in re.finditer(rf"{word} *+=(?!=)\s*+", self._code, self._flags))
            faults += (place for place in computed if self._is_chosen(self._line(place)))
        if not found and faults:
            raise self._refusal(faults[0])
        if not found:
            where = " in those lines" * (name in self.names())
            raise InputError(f"{self.account.source} has no array {excerpt(name)}{where}; it has {self.listed()}")
        return sorted(found, key=lambda array: array[0][0].line)

    def unnamed(self) -> list[Array]:
        """Return the lists of lists, whatever they are called."""
        starts = (match.start() for match in re.finditer(r"[\[{(]\s*+[\[{(]", self._code))
        return [chosen for array in self._wholes(starts, []) if (chosen := self._chosen(array))]

    def is_blank(self, line: int) -> bool:
        """Return whether a line holds nothing but comments."""
        return not self._code[self._starts[line - 1] : self._starts[line]].strip()

    def _line(self, place: int) -> int:
        return bisect.bisect_right(self._starts, place)

    def _is_chosen(self, line: int) -> bool:
        return any(line in span for span in self._spans)

    def _chosen(self, array: Array) -> Array:
        lists = ([figure for figure in figures if self._is_chosen(figure.line)] for figures in array)
        return list(filter(None, lists))

    def _refusal(self, place: int) -> InputError:
        found = self._code[place : place + 40].partition("\n")[0].strip()
        cause = f"{excerpt(found)} is not a plain number in a list" if found else "the array is not closed"
        return self.account.refusal(self._line(place), f"{cause}; source code is read as text, and never run")

    def _figure(self, place: int) -> tuple[Figure, int]:
        """Return the number that begins at a place, and where it ends."""
        if not (match := self._entry.match(self._code, place)):
            raise _NoNumber(place)
        self._check_meaning(match)
        try:
            number = _plain(match["number"])
            number, scale = (number, 0) if match["divisor"] else without_tiny_factor(number)
            value, divisor = read_number(number), read_number(_plain(match["divisor"] or "1"))
        except InputError as error:
            raise self.account.refusal(self._line(place), str(error)) from None
        is_whole = match["bar"] == "/" and _plain(match["number"] + match["divisor"]).isdigit()
        if value is None or not divisor or (is_whole and self._language.truncates):
            raise _NoNumber(place)
        sign = (-1) ** (match["outer"] + match["inner"]).count("-")
        line = self._line(match.start("number"))
        return Figure(sign * value / divisor, line, match["number"] + match["suffix"], scale), match.end()

    def _check_meaning(self, entry: re.Match[str]) -> None:
        """Refuse or report a literal that languages read differently, unless this one has a reading of its own."""
        remedy = "give the file the suffix of its language, such as .f90, .jl or .py"
        line = self._line(entry.start("number"))
        if not self._is_chosen(line):
            return
        for number in filter(None, entry.group("number", "divisor")):
            if self._literals.separator == _ANY_LANGUAGE.separator and _GROUP_OR_KIND.fullmatch(number):
                cause = f"{excerpt(number)} ends in a Fortran kind, or in a group of digits; {remedy}"
                raise self.account.refusal(line, cause)
        if self._literals is _ANY_LANGUAGE and entry["suffix"] in ("f16", "f32"):
            self.account.doubt(f"{entry['suffix']} is read as a type, but in Julia it is a power of ten; {remedy}")

    def is_single(self, figure: Figure) -> bool:
        """Return whether a compiler keeps only a binary32 of a literal that has more digits."""
        match = re.fullmatch(r"([\d.'_]+?)(?:e[+-]?\d++)?(f|f32|_4|)", figure.text.lower())
        is_long = match is not None and len(re.sub(r"\D", "", match[1]).strip("0")) > 9
        return bool(match and is_long and (match[2] or self._language.is_fortran))

    def _wholes(self, starts: Iterator[int], faults: list[int]) -> Iterator[Array]:
        """Yield the lists that open at these places. One that does not even begin with a number is other code."""
        end = 0
        for start in starts:
            array: Array = [[]]
            try:
                if start >= end:
                    end = self._read_list(start, array)
                    yield list(filter(None, array))
            except _NoNumber as fault:
                (end,) = fault.args
                if self._is_chosen(self._line(end)):
                    if any(array) and (self._code[start] != "(" or sum(map(len, array)) > 1):
                        raise self._refusal(end) from None
                    faults.append(end)

    def _read_list(self, place: int, array: Array) -> int:
        """Add the entries between a bracket and its partner to `array`, and return where they end."""
        depth, last, code = 0, None, self._code
        while True:
            gap = _GAP.match(code, place)
            place, spaces = (gap.end(), gap[0]) if gap else (place, "")
            if closing := _CLOSE.match(code, place):
                depth, place, last = depth - 1, closing.end(), None
                array.append([])
                if _ARITHMETIC.match(code, place) and not code[place : place + 80].lstrip().startswith("/)"):
                    raise _NoNumber(place)
                if depth == 0:
                    return place
            elif place == len(code):
                raise _NoNumber(place)
            elif last is not None and not self._are_parted(spaces, place):
                raise _NoNumber(last)
            elif not self._entry.match(code, place) and (opening := _OPEN.match(code, place)):
                depth, place, last = depth + 1, opening.end(), None
            elif part := self._part(place):
                array[-1] += self._parts[part]
                last, place = place, place + len(part)
            else:
                last = place
                figure, place = self._figure(place)
                array[-1].append(figure)

    def _are_parted(self, gap: str, place: int) -> bool:
        """Return whether a new entry begins after a gap. In MATLAB, [1 -2] has two entries and [1 - 2] has one."""
        is_difference = self._code[place : place + 2] in ("- ", "+ ") and "\n" not in gap
        return bool(gap.strip() or (gap and self._language.is_spaced and not is_difference))

    def _part(self, place: int) -> str | None:
        """Return the name at a place, if it is that of a piece of an array, as in our long Fortran arrays."""
        if not (name := re.compile(r"part\d++_\d++\b").match(self._code, place)):
            return None
        if not self._parts:
            for match in re.finditer(r"\b(part\d++_\d++)\(\d++\) = (?=\(/\s*+[-\d])", self._code):
                array: Array = [[]]
                self._parts[match[1]] = []
                self._read_list(match.end(), array)
                self._parts[match[1]] = array[0]
        return name[0] if self._parts.get(name[0]) else None

    def _by_entry(self, word: str) -> Iterator[Array]:
        """Yield arrays that are filled by x[0] = …, or by DATA. An index that comes again begins another."""
        entries: dict[int, Figure] = {}
        for index, figure in sorted([*self._assigned(word), *self._stated(word)], key=lambda pair: pair[1].line):
            if index in entries:
                yield self._in_order(entries)
                entries = {}
            entries[index] = figure
        if entries:
            yield self._in_order(entries)

    def _in_order(self, entries: dict[int, Figure]) -> Array:
        indices = sorted(entries)
        for before, index in itertools.pairwise(indices):
            if index != before + 1:
                raise self.account.refusal(entries[index].line, f"the array has no entry {before + 1}")
        return [[entries[index] for index in indices]]

    def _assigned(self, word: str) -> Iterator[tuple[int, Figure]]:
        pattern = rf"{word} *+[\[(] *+(\d{{1,9}})(?:, *1)? *+[\])] *+=(?!=)\s*+"
        for match in re.finditer(pattern, self._code, self._flags):
            is_list = _LIST.match(self._code, match.end()) and not self._entry.match(self._code, match.end())
            if self._is_chosen(self._line(match.start())) and not is_list:
                try:
                    figure, end = self._figure(match.end())
                    if not re.compile(r"[ \t]*+(?:[;,}\n]|\Z)").match(self._code, end):
                        raise _NoNumber(match.end())
                except _NoNumber:
                    raise self._refusal(match.end()) from None
                yield int(match[1]), figure

    def _stated(self, word: str) -> Iterator[tuple[int, Figure]]:
        """Yield what Fortran's DATA statements give: to x, to x(1), x(2), … or to (x(i), i = 1, 5)."""
        for first in _DATA.finditer(self._code):
            match: re.Match[str] | None = first
            while match and (end := self._code.find("/", match.end())) >= 0:
                if re.search(word, match[1], re.IGNORECASE) and self._is_chosen(self._line(end)):
                    yield from self._paired(word, match, self._data_values(match.end(), end))
                match = _MORE_DATA.match(self._code, end)

    def _data_values(self, start: int, end: int) -> list[Figure]:
        figures: list[Figure] = []
        for match in re.compile(r"\s*+(?:(\d{1,4})\*)?([^,]*+),?").finditer(self._code, start, end):
            if match[2]:
                try:
                    figure, stop = self._figure(match.start(2))
                    if self._code[stop : match.end(2)].strip():
                        raise _NoNumber
                except _NoNumber:
                    raise self._refusal(match.start(2)) from None
                figures += [figure] * int(match[1] or 1)
        return figures

    def _paired(self, word: str, statement: re.Match[str], figures: list[Figure]) -> Iterator[tuple[int, Figure]]:
        targets = "".join(statement[1].split())
        if whole := re.fullmatch(rf"{word}|\({word}\(\w+\),\w+=(\d{{1,9}}),\w+\)", targets, re.IGNORECASE):
            yield from enumerate(figures, int(whole[1] or 1))
        elif len(entries := re.findall(r"\b(\w++)\((\d{1,9})\)", targets)) == len(figures) == targets.count(",") + 1:
            for (name, index), figure in zip(entries, figures, strict=True):
                if re.fullmatch(word, name, re.IGNORECASE):
                    yield int(index), figure
        else:
            raise self.account.refusal(self._line(statement.start(1)), "it is not clear which entries DATA fills here")


def _plain(literal: str) -> str:
    """Rewrite a literal of any language for `read_number`."""
    text = re.sub(r"[_']|`[\d.]*", "", literal.lower())
    if text.startswith("0x"):
        return text if "p" in text else f"{text}p0"
    return re.sub(r"f|\*\^", "e", text)
