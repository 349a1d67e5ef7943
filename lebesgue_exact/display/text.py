"""Users' text made harmless, and cells set in columns."""

from collections.abc import Iterator, Sequence


def printable(text: str) -> str:
    """Escape control characters, so that text stays on its line and cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def plain(text: str) -> str:
    """Escape all but printable ASCII, for a comment in any language."""
    return printable(text).encode("ascii", "backslashreplace").decode()


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Set a table in columns, with the digits of signed numbers under each other."""

    def padded(column: Sequence[str]) -> Iterator[str]:
        """Yield the cells one by one, so that a table of a million rows is not held twice."""
        margin = " " * any(cell.startswith("-") for cell in column)
        width = max(len(cell) + len(margin) - cell.startswith("-") for cell in column)
        return ((cell if cell.startswith("-") else margin + cell).ljust(width) for cell in column)

    return ["  ".join(row).rstrip() for row in zip(*map(padded, zip(*rows, strict=True)), strict=True)]
