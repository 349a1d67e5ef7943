"""The text of a file, packed or not, in whatever encoding it was saved."""

import codecs
import contextlib
import gzip
import io
import os
import sys
import zlib
from typing import IO

from ..errors import InputError, excerpt
from ..limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

ZIP = b"PK\x03\x04"
_BINARY = (ZIP, b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\x93NUMPY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"PAR1")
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


def check_size(size: int) -> None:
    """Refuse a file of so many bytes, if they are too many."""
    if size > MAX_FILE_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_FILE_BYTES:,} bytes")


def _all_of(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(2**22):
        check_size(content.tell() + len(chunk))
        content.write(chunk)
    return content.getvalue()


def read_bytes(path: PathLike) -> bytes:
    """Return the content of a file, or of standard input for "-". Gzip is unpacked."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {excerpt(type(path).__name__)}")
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            check_size(0 if path == "-" else os.path.getsize(path))
            data = _all_of(stream)
        return _all_of(gzip.GzipFile(fileobj=io.BytesIO(data))) if data.startswith(b"\x1f\x8b") else data
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read {quoted(path)}: {getattr(error, 'strerror', None) or error}") from None


def decoded(data: bytes, path: PathLike, encoding: str | None = None) -> str:
    """Return a file's content as text.

    Without a mark or a stated encoding, what is not UTF-8 is read as Windows-1252. Numbers are the same in every
    code page, so a wrong guess can only spoil a column's name.
    """
    if data.startswith(_BINARY):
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


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """Return the text of a file, or of standard input for "-"."""
    return decoded(read_bytes(path), path, encoding)
