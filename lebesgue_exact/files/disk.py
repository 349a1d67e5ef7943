"""Read text in whatever encoding it was saved, and replace files atomically."""

import codecs
import os
import sys
import uuid
from pathlib import Path

from ..errors import InputError, excerpt

PathLike = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def quoted(path: PathLike) -> str:
    """Name a file in a message."""
    return "standard input" if path == "-" else excerpt(os.fspath(path), 200)


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """Return the text of a file, or of standard input for "-".

    Without a mark or a stated encoding, what is not UTF-8 is read as Windows-1252. Numbers are the same in every
    code page, so a wrong guess can only spoil a column's name.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {excerpt(type(path).__name__)}")
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {quoted(path)}: {getattr(error, 'strerror', error)}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\x93NUMPY")):
        raise InputError(f"{quoted(path)} is a spreadsheet, an archive or another binary file; save it as CSV")
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 4 * data[:4096].count(0) > len(data[:4096]):
        encoding = "utf-16-le" if data[1:4096:2].count(0) > data[:4096:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {excerpt(encoding)}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{quoted(path)} is not valid {encoding}: {error}") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise InputError(f"{quoted(path)} is not a text file")
    return text.replace("\ufeff", "")


def check_writable(path: PathLike) -> None:
    """Refuse a destination before a long computation, not after it."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {quoted(path)}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {quoted(path)}: the folder {quoted(target.parent)} does not exist")


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write a file so that a failure leaves the old one whole."""
    data, target = content.encode() if isinstance(content, str) else content, Path(path)
    draft = target.resolve().with_name(f".{uuid.uuid4().hex}.part")
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            target.write_bytes(data)
            return
        draft.write_bytes(data)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target.resolve())
    except OSError as error:
        raise InputError(f"cannot write {quoted(path)}: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()
