"""A spectrum gathered into bins of equal width."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from ..display.histograms import Bins
from ..display.results import Shown, table
from ..display.tables import Report
from ..limits import checked_count
from ..precision.balls import Real
from ..precision.driver import Column, Evidence, settle
from ..precision.rounding import Grid
from ..precision.values import Guarantee, Values, weakest

_MOST_BINS = 100_000


@dataclass(frozen=True, repr=False)
class Histogram(Shown):
    """totals[k] is the weight of the nodes from edges[k] up to edges[k + 1]; only the last bin holds its end.

    The edges run from the first node to the last. A node is placed by its printed digits.
    """

    edges: Values
    totals: Values

    def _reports(self) -> Iterable[Report]:
        columns = {"from": self.edges[:-1], "to": self.edges[1:], "total": self.totals}
        return [table(self._heading or "Histogram", columns, index="bin")]

    @property
    def guarantee(self) -> Guarantee:
        """How the digits of the totals are known."""
        return weakest([self.edges.guarantee, self.totals.guarantee])


def histogram(
    nodes: Sequence[fmpq], weights: Callable[[], Sequence[Real]], bins: int, grid: Grid, evidence: Evidence
) -> Histogram:
    """Return the histogram of rational nodes. If they are all one number, there is one bin, of no width."""
    count, lowest, width = checked_count("bins", bins, _MOST_BINS), min(nodes), max(nodes) - min(nodes)
    count = count if width else 1
    places = [min(int(((node - lowest) * count / width).floor()), count - 1) if width else 0 for node in nodes]

    def columns() -> dict[str, Column]:
        totals: list[Real] = [fmpq(0)] * count
        for place, weight in zip(places, weights(), strict=True):
            totals[place] += weight
        return {"edges": Column([lowest + width * k / count for k in range(count + 1)]), "totals": Column(totals)}

    result = settle(columns, grid, evidence)
    return Histogram(result["edges"], result["totals"])


def bins_of(found: Histogram) -> Bins:
    """Return a histogram as floats, for drawing."""
    return Bins(np.array(found.edges, float), np.array(found.totals, float))
