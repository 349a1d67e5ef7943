"""How every command ends: results on standard output; refusals, warnings and progress on standard error."""

import contextlib
import io
import sys
import time
import warnings
from collections.abc import Iterator

import click

from ..errors import InputError, LebesgueError, LebesgueWarning

_QUIET_SECONDS = 1.0

_accounts: list[object] = []  # of the files that were read, until they are reported


def take_accounts() -> str:
    """Return what was read and what was passed over, for an output that says so itself."""
    texts = dict.fromkeys(f"{account}\n" for account in _accounts)
    _accounts.clear()
    return "".join(texts)


class _Progress:
    """One line on a terminal, which appears only once a run has proved long."""

    def __init__(self) -> None:
        self.start = self.last = time.monotonic()
        self.is_shown = False

    def show(self, step: str) -> None:
        now = time.monotonic()
        if now - self.start > _QUIET_SECONDS and now - self.last > 0.1:
            click.echo(f"\r\x1b[K{now - self.start:5.0f} s  {step}", nl=False, err=True)
            self.last, self.is_shown = now, True

    def clear(self) -> None:
        if self.is_shown:
            click.echo("\r\x1b[K", nl=False, err=True)


@contextlib.contextmanager
def console() -> Iterator[None]:
    """Run a command. A refusal becomes one message and exit status 2."""
    from ..precision.context import progress_listener
    from ..reading.account import account_listener

    progress, limit = _Progress(), sys.get_int_max_str_digits()
    token = progress_listener.set(progress.show if sys.stderr.isatty() else None)
    listening = account_listener.set(_accounts.append)
    sys.set_int_max_str_digits(0)  # exact results may be long
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LebesgueWarning)
        try:
            yield
            progress.clear()
            click.echo(take_accounts(), nl=False, err=True)
        except (LebesgueError, MemoryError) as refusal:
            progress.clear()
            click.echo(f"error: {str(refusal) or 'there is not enough memory; ask for a smaller n'}", err=True)
            raise SystemExit(2) from None
        finally:
            progress_listener.reset(token)
            account_listener.reset(listening)
            _accounts.clear()
            sys.set_int_max_str_digits(limit)
            progress.clear()
            for message in dict.fromkeys(str(w.message) for w in caught if w.category is LebesgueWarning):
                click.echo(f"warning: {message}", err=True)


def emit(content: str | bytes) -> None:
    """Write a result to standard output, as UTF-8 whatever the locale."""
    if sys.stderr.isatty():
        click.echo("\r\x1b[K", nl=False, err=True)
    try:
        click.echo(content.encode(errors="backslashreplace") if isinstance(content, str) else content, nl=False)
    except BrokenPipeError:
        raise  # the reader has seen enough, and click ends quietly
    except OSError as error:
        sys.stdout = io.StringIO()  # or Python would try again as it exits
        raise InputError(f"cannot write to standard output: {error.strerror}") from None
