"""Write files so that nothing is lost: a file is replaced in one step, and a stream is never replaced."""

import contextlib
import os
import signal
import stat
import threading
import uuid
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..reading.text import PathLike, quoted

_MOST_LINKS = 40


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


def as_bytes(content: str | bytes) -> bytes:
    """Return the content of a file as it is written."""
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def holds(path: Path, data: bytes) -> bool:
    """Return whether a file is there, with just these bytes."""
    with contextlib.suppress(OSError):
        return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
    return False


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write a file so that a failure leaves the old one whole."""
    data = as_bytes(content)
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
