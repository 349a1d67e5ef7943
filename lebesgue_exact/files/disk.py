"""Read text in whatever encoding it was saved, and replace files atomically."""

import codecs
import contextlib
import os
import signal
import stat
import sys
import threading
import uuid
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError, excerpt

PathLike = str | os.PathLike[str]

_MOST_LINKS = 40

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


def _descriptor(path: PathLike) -> int | None:
    """Return the open file that a path such as /dev/stdout or /dev/fd/3 stands for."""
    link = Path(path).absolute()
    for _ in range(_MOST_LINKS):
        if link.name.isdecimal() and os.path.realpath(link.parent) == os.path.realpath("/dev/fd"):
            return int(link.name)
        if not os.path.islink(link):
            break
        link = link.parent / link.readlink()
    return None


def is_stream(path: PathLike) -> bool:
    """Return whether a path is an open file, a device or a pipe. These are written to, and never replaced."""
    return _descriptor(path) is not None or (os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)))


@contextlib.contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    """Turn a fault of the file system into a refusal."""
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {quoted(path)}: {getattr(error, 'strerror', None) or error}") from None


def check_writable(path: PathLike) -> None:
    """Refuse a destination before a long computation, not after it."""
    with _writing(path):
        if is_stream(path):
            return
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise OSError(f"the folder {quoted(Path(path).parent)} does not exist")
        with contextlib.suppress(FileNotFoundError):
            mode = target.stat().st_mode
            if stat.S_ISDIR(mode):
                raise OSError("it is a folder")
            if not (mode & 0o222 and os.access(target, os.W_OK)):
                raise OSError("it is read-only")
        if not os.access(target.parent, os.W_OK):
            raise OSError("its folder is read-only")


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back, until the block is over, the signals that would end the process with no cleaning up."""
    is_main = threading.current_thread() is threading.main_thread()
    fatal = [kind for kind in (signal.SIGINT, signal.SIGTERM) if is_main and signal.getsignal(kind) is signal.SIG_DFL]
    held: list[int] = []
    for kind in fatal:
        signal.signal(kind, lambda number, _: held.append(number))
    try:
        yield
    finally:
        for kind in fatal:
            signal.signal(kind, signal.SIG_DFL)
        for number in held:
            signal.raise_signal(number)


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write a file so that a failure leaves the old one whole."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    check_writable(path)
    if is_stream(path):
        descriptor = _descriptor(path)  # opening it anew would empty a log that the shell appends to
        with _writing(path), open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
            stream.write(data)
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    with _writing(path), _uninterrupted():
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
