"""Pictures as files."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from ..display.figures import new_figure
from ..errors import InputError
from ..reading.text import PathLike, quoted
from .disk import check_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = {".png": {"Software": None}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def check_plottable(path: PathLike) -> None:
    """Refuse a picture before the computation, not after it."""
    if Path(path).suffix.lower() not in _KINDS:
        raise InputError(f"cannot draw {quoted(path)}; use one of the suffixes {', '.join(_KINDS)}")
    check_writable(path)
    new_figure()


def save_figure(figure: "Figure", path: PathLike) -> None:
    """Write a picture, with no date in it."""
    buffer, suffix = io.BytesIO(), Path(path).suffix.lower()
    figure.savefig(buffer, format=suffix[1:], dpi=130, metadata=_KINDS[suffix])
    write_atomically(path, buffer.getvalue())
