"""The variance of f, expanded over the value-nodes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from operator import mul

from flint import arb, fmpq

from ..display.results import Shown, headed, table
from ..display.tables import Report
from ..eigen.spectrum import Spectrum
from ..errors import InputError, MissingMoment
from ..expressions.algebra import term
from ..expressions.callables import BlackBox
from ..expressions.constants import real, stored
from ..expressions.tree import Tree
from ..measures.observables import Christoffel, Samples
from ..moments.matrix_spaces import AttributeSpace
from ..moments.power_space import PowerSpace
from ..precision.balls import Real, Scalar, dot, is_zero, times
from ..precision.driver import Column
from ..precision.values import Guarantee, Value, Values, weakest
from .coordinates import polynomials
from .expansions import Expansion, Fit
from .headings import subject


@dataclass(frozen=True, repr=False)
class VarianceExpansion(Shown):
    """total = Σ terms + residual, where total = ⟨(f − mean)²⟩ and term_i = (f_i − mean)²·w_i.

    The residual is ⟨(f − fit)²⟩ for the least-squares `fit` of f in the basis. None is divided by ⟨1⟩.
    """

    mean: Value
    total: Value
    terms: Values
    residual: Value
    fit: Expansion

    def _reports(self) -> Iterable[Report]:
        names = ["mean", "total", *(f"terms[{i}]" for i in range(len(self.terms))), "residual"]
        columns = {"quantity": names, "value": [self.mean, self.total, *self.terms, self.residual]}
        return [table(self._heading, columns, index="")]

    @property
    def guarantee(self) -> Guarantee:
        """The weakest guarantee among the numbers."""
        return weakest(part.guarantee for part in (self.mean, self.total, self.terms, self.residual))


@dataclass(frozen=True)
class _Squared:
    function: Callable[..., Scalar]

    def __call__(self, point: object) -> Scalar:
        return self.function(point) ** 2


def averages(spectrum: Spectrum) -> tuple[Real, Real, Real]:
    """Return ⟨1⟩, ⟨f⟩ and ⟨f²⟩, exactly where they are rational."""
    space, f = spectrum.space, spectrum.f
    if isinstance(space, AttributeSpace) and isinstance(f, Samples):
        if not space.holds_constants:
            raise InputError("the expansion needs a constant in the span of the attributes; add a column of ones")
        terms = list(map(mul, space.weights, f.values))
        return fmpq(sum(space.weights)), fmpq(sum(terms)), fmpq(sum(map(mul, terms, f.values)))
    own = polynomials(space)
    if isinstance(f, Tree | Samples | BlackBox | Christoffel):
        try:
            return own.mass(), _mean_of(own, f, 1), _mean_of(own, f, 2)
        except MissingMoment as error:
            raise InputError(f"f has no variance, or the input does not determine it: for f², {error}") from None
    raise InputError("the moments of f·dμ do not determine ⟨f²⟩")


def _mean_of(space: PowerSpace, f: Tree | Samples | BlackBox | Christoffel, power: int) -> Real:
    if isinstance(f, Christoffel):
        return space.plain_moments(space.kernel(power), 1)[0]
    if power == 2 and isinstance(f, Samples):
        f = Samples(tuple(stored(v * v) for v in f.values))
    elif power == 2 and isinstance(f, BlackBox):
        f = replace(f, function=_Squared(f.function))
    elif isinstance(f, Tree):
        f = Tree("^", f, term(power))
    return space.plain_moments(f, 1)[0]


def variance_expansion(spectrum: Spectrum) -> VarianceExpansion:
    """Return the expansion."""

    def columns() -> dict[str, Column]:
        (mass, first, second), f = averages(spectrum), spectrum.f
        nodes, weights, states = spectrum.nodes().entries, spectrum.weights().entries, spectrum.states()
        mean, total = first / mass, second - first * first / mass
        if states.centre is not None and isinstance(spectrum.space, PowerSpace):
            mean = real(states.centre)
        terms = [w if is_zero(w) else (node - mean) * (node - mean) * w for node, w in zip(nodes, weights, strict=True)]
        if spectrum.space.size == 1 and isinstance(spectrum.space, PowerSpace):
            terms = [fmpq(0)]
        if isinstance(f, Tree) and not f.symbols:
            total, terms = fmpq(0), [fmpq(0)]
        size = arb(second)
        return {
            "mean": Column([mean], scale=(size / mass).sqrt()),
            "total": Column([total], scale=size),
            "terms": states.column(terms, size),
        }

    def rest() -> Column:
        """For a smooth f this cancels by many digits. It is settled apart, since it needs no eigenvectors."""
        second, f = averages(spectrum)[2], spectrum.f
        if isinstance(f, Tree) and polynomials(spectrum.space).holds(f):
            return Column([fmpq(0)])
        fit = times(spectrum.operator().whole(), spectrum.space.means())
        return Column([second - dot(fit, fit)], scale=arb(second))  # ⟨fit²⟩ = Σ f_i²·w_i

    result = spectrum.settle(columns)
    (mean,), (total,), (residual,) = result["mean"], result["total"], spectrum.values("residual", rest)
    heading = f"Variance expansion of {subject(spectrum)}"
    return headed(VarianceExpansion(mean, total, result["terms"], residual, Fit(spectrum)), heading)
