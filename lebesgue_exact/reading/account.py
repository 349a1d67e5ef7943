"""What became of each line of a file."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar

from ..errors import InputError, counted, excerpt, warn
from .text import PathLike, quoted

_MOST_SPANS = 20

account_listener: ContextVar[Callable[["Account"], None] | None] = ContextVar("account_listener", default=None)


class Lines:
    """A set of line numbers, which prints as "lines 1, 4-9"."""

    def __init__(self, spans: Iterable[range] = ()) -> None:
        self.spans: list[range] = []
        for span in sorted(filter(None, spans), key=lambda span: span.start):
            if self.spans and span.start <= self.spans[-1].stop:
                self.spans[-1] = range(self.spans[-1].start, max(span.stop, self.spans[-1].stop))
            else:
                self.spans.append(span)

    def __len__(self) -> int:
        return sum(map(len, self.spans))

    def __str__(self) -> str:
        texts = [str(span[0]) if len(span) == 1 else f"{span[0]}-{span[-1]}" for span in self.spans[:_MOST_SPANS]]
        more = sum(map(len, self.spans[_MOST_SPANS:]))
        rest = f" and {more:,} more, up to {self.spans[-1][-1]}" if more else ""
        return f"line{'s' * (len(self) > 1)} {', '.join(texts)}{rest}"

    def others(self, count: int) -> "Lines":
        """Return those of the first `count` lines that are not among these."""
        starts, stops = [1, *(span.stop for span in self.spans)], [*(span.start for span in self.spans), count + 1]
        return Lines(map(range, starts, stops))


class Account:
    """The lines and columns that were read. Any other line is reported as passed over, so none can go unmentioned."""

    def __init__(self, path: PathLike) -> None:
        self.source, self.sheet = quoted(path), ""
        self.line_count = self.row_count = 0
        self.header, self.used = Lines(), Lines()
        self.columns: list[str] = []
        self.reasons: dict[str, list[range]] = {}
        if listener := account_listener.get():
            listener(self)

    def pass_over(self, reason: str, lines: range) -> None:
        """Note why some lines are not read."""
        self.reasons.setdefault(reason, []).append(lines)

    def doubt(self, message: str) -> None:
        """Warn of a guess, or of lines that may have been meant."""
        warn(f"{self.source}: {message}")

    def refusal(self, line: int, cause: str) -> InputError:
        """Return a refusal that names a line."""
        return InputError(f"{self.source}, line {line}: {cause}")

    def __str__(self) -> str:
        source = self.source + (f", sheet {excerpt(self.sheet)}" if self.sheet else "")
        header = f" under the header in {self.header}" if self.header else ""
        rows = f"{counted(self.row_count, 'row')} in {self.used}{header}"
        passed = {reason: Lines(spans) for reason, spans in self.reasons.items()}
        known = Lines(span for part in (self.header, self.used, *passed.values()) for span in part.spans)
        passed["outside the table"] = known.others(self.line_count)
        listed = "; ".join(f"{lines} ({reason})" for reason, lines in passed.items() if lines)
        return "; ".join([f"read: {source}, {rows}", *self.columns]) + (f"\npassed over: {listed}" if listed else "")
