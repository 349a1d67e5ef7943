"""A command, quoted so that the text around it need not alter it, and bash reads the same words again."""

import re
import shlex


def _quoted(word: str, is_ascii: bool, marks: str) -> str:
    """Quote a word. In bash's $'…' any byte can be written as \\xNN, whatever the locale."""
    if word.isprintable() and (word.isascii() or not is_ascii) and not (marks and re.search(marks, word)):
        return shlex.quote(word)
    data = word.encode(errors="surrogateescape")
    escaped = re.sub(rb"[^\w .:/()+^-]", lambda byte: b"\\x%02x" % byte[0][0], data)
    return f"$'{escaped.decode()}'"


def on_one_line(command: str) -> str:
    """Return a command without control characters, for people to read."""
    return " ".join(_quoted(word, False, "") for word in shlex.split(command))


def in_comment(command: str, marks: str = "") -> str:
    """Return a command in printable ASCII, in which the pattern `marks` is not found."""
    return " ".join(_quoted(word, True, marks) for word in shlex.split(command))


def continued(command: str, width: int) -> list[str]:
    """Return a command in printable ASCII, in lines of about `width`, each joined to the next by a backslash."""

    def pieces(word: str) -> list[str]:
        text, half = _quoted(word, True, ""), len(word) // 2
        return [text] if len(text) < width else pieces(word[:half]) + pieces(word[half:])

    lines = [""]
    for word in shlex.split(command):
        for piece in pieces(word):
            if len(lines[-1] + piece) > width:
                lines[-1] += "\\"
                lines.append("")
            lines[-1] += piece
        lines[-1] += " "
    return [line.rstrip() for line in lines]
