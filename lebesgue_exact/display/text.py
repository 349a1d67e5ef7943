"""Users' text made harmless, and cells set in columns."""

from collections.abc import Sequence


def printable(text: str) -> str:
    """Escape control characters, so that text stays on its line and cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def plain(text: str) -> str:
    """Escape all but printable ASCII, for a comment in any language."""
    return printable(text).encode("ascii", "backslashreplace").decode()


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Set a table in columns, with the digits of signed numbers under each other."""
    columns = []
    for column in zip(*rows, strict=True):
        is_signed = any(cell.startswith("-") for cell in column)
        cells = [cell if cell.startswith("-") or not is_signed else f" {cell}" for cell in column]
        width = max(map(len, cells))
        columns.append([cell.ljust(width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
