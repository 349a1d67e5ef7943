"""Whether a stored column says anything that a fresh computation contradicts, undecided entries included."""

import itertools
from collections.abc import Iterator

from flint import arb, fmpq

from ..errors import InputError
from ..expressions.literals import read_number
from ..precision.context import working
from ..precision.rounding import Grid
from ..precision.values import Undecided, Value, Values, print_alike, printed_ball, rounding_interval

# The driver looks at least this far below the size of a column before it leaves a zero undecided.
_UNSEEN = fmpq(2) ** -256
# Another release may have bounded an entry more closely, but not by more than this share of its places.
_DEEPER = fmpq(1, 4)


def bounds(entry: Undecided) -> tuple[fmpq, fmpq]:
    """Read the bounds of an undecided entry."""
    lower, upper = read_number(entry.lower), read_number(entry.upper)
    if lower is None or upper is None or lower > upper:
        raise InputError("the bounds of an undecided entry are not two ascending numbers")
    return lower, upper


def _meets(doubt: Undecided, ball: arb) -> bool:
    """Return whether some number in a ball may lie between the bounds of an undecided entry."""
    # Each bound is taken alone. A ball about both would reach past them, as its radius has only 30 bits.
    lower, upper = bounds(doubt)
    return not (ball < lower or ball > upper)


def _enclosure(value: Value) -> arb:
    """Return what an entry says of the true value: its bounds if it is undecided, and else its digits."""
    if value.undecided is None:
        return rounding_interval(value)
    lower, upper = bounds(value.undecided)
    return arb(lower).union(arb(upper))


def _objection(stored: Value, fresh: Value, size: arb, grid: Grid) -> str | None:
    """Return what is wrong with an entry, if anything. `size` is that of the rest of its column."""
    doubt, printed, found = stored.undecided, rounding_interval(stored), _enclosure(fresh)
    is_open_zero = doubt is not None and not stored
    is_found_since = is_open_zero and abs(printed_ball(fresh)) <= size * _UNSEEN  # by a later version
    is_false_zero = printed.is_zero() and not found.is_zero() and not fresh.undecided  # it only underflows
    if not (print_alike(stored, fresh) or is_found_since) or not printed.overlaps(found) or is_false_zero:
        return f"the file has {stored}, but it is {fresh}"
    if doubt is None:
        return f"the file has {stored} as decided, but it is undecided" if fresh.undecided else None
    if not _meets(doubt, found) or not _meets(doubt, printed):
        return f"the file has it between {doubt.lower} and {doubt.upper}, but it is {fresh}"
    negligible = 1000 * found.abs_upper().max(size * arb(2) ** -grid.bits)
    if is_open_zero and not _enclosure(stored).abs_upper() <= negligible:
        return f"the file has a zero between {doubt.lower} and {doubt.upper}, too wide for {grid.digits} digits"
    if is_open_zero and grid.radix == 10 and not _prints_its_bounds(stored, doubt):
        return f"the file has {stored}, which is not the size of its bounds {doubt.lower} and {doubt.upper}"
    return _promotion(doubt, fresh.undecided, size) if fresh.undecided else None


def _prints_its_bounds(zero: Value, doubt: Undecided) -> bool:
    """Return whether 0e-90 has bounds of about 1e-90. They are rounded outwards, so they may reach a little further."""
    reach, power = max(map(abs, bounds(doubt))), rounding_interval(zero).abs_upper()
    return reach == 0 or bool(power / 1000 <= reach <= power * fmpq(11, 10))


def _promotion(stored: Undecided, fresh: Undecided, size: arb) -> str | None:
    """Return what a file claims of an undecided entry beyond what can be shown."""
    if stored.question not in (fresh.question, "cluster", "sign"):  # those two leave a zero or a tie open as well
        return f"the file has an undecided {stored.question}, but it is an undecided {fresh.question}"
    (lower, upper), (least, most) = bounds(stored), bounds(fresh)
    centre = 0 if least <= 0 <= most else (least + most) / 2
    narrowest = (most - least) * ((most - least) / size).min(1) ** _DEEPER
    if not lower <= centre <= upper or upper - lower < narrowest:
        known = f"{fresh.lower} to {fresh.upper}"
        return f"the file has it between {stored.lower} and {stored.upper}, but only {known} can be shown"
    return None


def column_differences(name: str, stored: Values, fresh: Values, grid: Grid) -> Iterator[str]:
    """Yield one line for each stored entry that is wrong."""
    if len(stored) != len(fresh):
        yield f"{name}: the file has {len(stored)} entries, but there are {len(fresh)}"
        return
    # The entries that the file calls zero are measured against the others, or against 1 if there are none.
    largest = max(itertools.compress(fresh, stored), key=abs, default=None)
    for row, (theirs, ours) in enumerate(zip(stored, fresh, strict=True)):
        if ours and print_alike(theirs, ours) and not (theirs.undecided or ours.undecided):
            continue
        with working(grid.bits + 64):
            objection = _objection(theirs, ours, abs(printed_ball(largest)) if largest else arb(1), grid)
        if objection:
            yield f"{name}[{row}]: {objection}"
