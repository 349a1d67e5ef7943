"""How far a backward stable eigensolver can move the nodes and weights of a Lebesgue rule.

Such a solver returns the exact spectrum of A + E, where ‖E‖ ≤ δ, a modest multiple of ε·‖A‖. By Weyl's inequality
each node moves by at most δ.

Take a group of neighbouring nodes with the projector P, and let P′ be the same for A + E. The group's weight is
W = ‖P·u‖², where u = Σ ±√w_j·v_j holds the means of the basis. Let d_j be the distance of the node λ_j from the
group, and d the least of those outside it.

- For j outside, (A + E − λ_j)·P′v_j = P′E·v_j, and on the range of P′ that operator is at least d_j − δ in size.
  So ‖P′v_j‖ ≤ δ/(d_j − δ), and ‖P′(1 − P)u‖ ≤ Σ √w_j·δ/(d_j − δ).
- By the sin θ theorem of Davis and Kahan, sin θ ≤ δ/(d − δ) for the angle between the two ranges. So ‖P′P·u‖ lies
  between √W·cos θ ≥ √W·(1 − sin²θ) and √W.

Hence √W moves by at most r = Σ √w_j·δ/(d_j − δ) + √W·δ²/(d − δ)², and W by at most r·(2√W + r).
These are tolerances, and are worked out in floats. No proved digit rests on them.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from ..precision.rounding import Binary
from .comparison import Entry, Truth

# δ = (_FIXED + _PER_NODE·n)·ε·‖A‖. It also has to cover the rounding of the sums that make the matrix.
_FIXED, _PER_NODE = 8, 2
_RESOLUTION = 4  # in units of δ; for closer nodes the bound says next to nothing


class Sensitivity:
    """The errors that rounding to one float type explains, for one true rule."""

    def __init__(self, truth: Truth, grid: Binary, digits: int) -> None:
        # Two nodes that are given to so many digits may be this much closer than they look.
        blur = max(map(abs, truth.nodes)) * fmpq(10) ** (1 - digits)
        rounding = (_FIXED + _PER_NODE * sum(truth.multiplicities)) * fmpq(2) ** (1 - grid.places)
        self._rounding, self.delta = float(rounding), rounding * max(map(abs, truth.nodes))
        self.resolution = _RESOLUTION * self.delta + blur
        self._mass = fmpq(sum(abs(weight.plain) for weight in truth.weights)) or fmpq(1)
        # In units of δ and of the mass, nothing overflows a float.
        gaps = (max(b - a - blur, fmpq(0)) for a, b in itertools.pairwise(truth.nodes))
        self._gaps = np.array([float(gap / (self.delta or 1)) for gap in gaps])
        self._shares = np.array([float(abs(weight.plain) / self._mass) for weight in truth.weights])

    def allowance(self, entry: Entry) -> fmpq:
        """Return the most that a node, or the weight of a group of nodes, can move."""
        if entry.column == "nodes":
            return self.delta
        if entry.is_too_low:  # a weight is a square, however far it has moved
            return self._mass * fmpq(*self._rounding.as_integer_ratio())
        start, stop = entry.span.start, entry.span.stop
        distances = np.concatenate([np.cumsum(self._gaps[:start][::-1])[::-1], np.cumsum(self._gaps[stop - 1 :])])
        sines = 1 / (distances - 1)
        outside = np.sqrt(np.delete(self._shares, slice(start, stop)))
        root = np.sqrt(self._shares[start:stop].sum())
        # The last term is for the rounding of u and of the vectors, which are orthonormal only to about δ/‖A‖.
        shift = outside @ sines + root * sines.max(initial=0) ** 2 + self._rounding
        return self._mass * fmpq(*float(shift * (2 * root + shift)).as_integer_ratio())

    def group_sums(self, entries: Sequence[Entry]) -> Iterator[Entry]:
        """Yield the weights of ever larger groups, joined across the narrowest gap first.

        Close nodes can trade weight, so each has a wide allowance. Their sum has a narrow one.
        """
        singles = [entry for entry in entries if entry.column == "weights"]
        starting = {entry.span.start: entry for entry in singles}
        ending = {entry.span.stop: entry for entry in singles}
        for cut in sorted(starting.keys() - {0}, key=lambda cut: self._gaps[cut - 1]):
            joined = _joined(ending.pop(cut), starting.pop(cut))
            starting[joined.span.start] = ending[joined.span.stop] = joined
            yield joined


def _joined(left: Entry, right: Entry) -> Entry:
    return Entry(
        "weights",
        rows=tuple(sorted(left.rows + right.rows)),
        given=left.given + right.given,
        held=left.held + right.held,
        true=left.true + right.true,
        size=left.size + right.size,
        span=range(left.span.start, right.span.stop),
    )
