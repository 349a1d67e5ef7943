"""The measured blocks of docs/validation.md. Each stands between two comments that give its name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

PAGE = Path(__file__).resolve().parent.parent / "docs" / "validation.md"


def table(head: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Return a table in Markdown."""
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [head, ["---"] * len(head), *rows])


def refresh(blocks: Mapping[str, str]) -> None:
    """Rewrite these blocks, and leave the rest of the page as it is."""
    text = PAGE.read_text(encoding="utf-8")
    for name, block in blocks.items():
        before, _, after = re.split(rf"<!-- /?{name} -->", text)
        text = f"{before}<!-- {name} -->\n\n{block}\n\n<!-- /{name} -->{after}"
    PAGE.write_text(text, encoding="utf-8")
