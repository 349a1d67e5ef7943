"""Numbers as books and web pages print them, made plain. A line stays a line, so that messages can name it."""

import re

_PLUS_MINUS = re.compile(r"(?:[±∓]|\+/?-|\\pm) *+(?=[\d.])")
_SIGNS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–\u00a0\u2009\u202f\u2006", "0123456789-+--    ")
_TEX_ROW = re.compile(r"\\\\|\\tabularnewline")
_TEX_MARKUP = re.compile(r"\\allowbreak |\\(?:raggedright|mathtt|num|hline|phantom\{.\})|\\[,;! ]|[${}]")
# A last, short group is one only if no point follows, which would make it the start of the next number.
_GROUPS = re.compile(
    "|".join(
        rf"\.\d{{{size}}}(?: \d{{{size}}}(?![\d.])){{{least},}}+(?: \d{{1,{size - 1}}}(?![\d.]))?"
        for size, least in ((5, 1), (10, 1), (3, 2))
    )
)
_POWER_AFTER = re.compile(
    r"(?<=\d) ?(?:(?:×|\\times|·|[x*]) ?10(?:\^|\*\*|(?=[+-]))|× ?10|\*\^| [eEdD](?=[+-]))([+-]?\d++)"
)
_POWER_IN_BRACKETS = re.compile(r"(?<=\d) ?\(([+-]\d++)\)(?! ?\d*+\.)")
_POWER_BEFORE = re.compile(r"(?<![\w)])\( *+([+-]?) *+(\d++)\) ?([+-]?\d*+\.\d++)")  # (-1)8.53, as handbooks have it
_BRACKETED = re.compile(r"\s*+[\[{(\s]++((?:[+-]?[\d.]|[±∓])[^\[\]{}()]*+)[\]})][\]}),;\s]*+(?:(?://|/\*|#).*)?")
_LITERAL_SUFFIX = re.compile(r"(?<=[\d.])[lLfFQ]\b(?!\w*p)")


def plain_line(line: str) -> tuple[str, int]:
    """Return a line without its typography, and how many signs ± it had. Each of those becomes a plus."""
    line = line.translate(_SIGNS)
    if "&" in line and not line.lstrip().startswith("%") and (end := _TEX_ROW.search(line)):
        line = _TEX_MARKUP.sub("", line[: end.start()]).replace("&", "\t")
    elif line.lstrip().startswith("\\") and not line.lstrip().startswith("\\pm"):
        return f"% {line}", 0
    line = _GROUPS.sub(lambda match: match[0].replace(" ", ""), line)
    line = _POWER_IN_BRACKETS.sub(r"e\1", _POWER_AFTER.sub(r"e\1", line))
    line = _POWER_BEFORE.sub(r"\3e\1\2", line)
    if row := _BRACKETED.fullmatch(line):
        line = row[1] if "0x" in row[1] else _LITERAL_SUFFIX.sub("", row[1])
    return _PLUS_MINUS.subn("+", line)
