"""The ways to ask for a rule."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from .eigen.spectrum import Spectrum
from .errors import InputError, warn
from .expressions.algebra import x
from .expressions.inputs import as_exacts, as_list, as_symmetric
from .limits import DEFAULT_DIGITS, MAX_DENSE_SIZE, MAX_GAUSS_NODES, check_memory, checked_count
from .measures.discrete import checked_weights
from .measures.implicit import from_moments, signed_moments
from .measures.lookup import as_measure
from .measures.observables import (
    Christoffel,
    Density,
    Elements,
    Observable,
    as_observable,
    as_samples,
    names_christoffel,
)
from .moments.combination import MissingMoment
from .moments.matrix_spaces import AttributeSpace, GramSpace
from .moments.space import Space
from .moments.uncertain import space_for
from .precision.context import isolated, working
from .precision.rounding import Binary, Grid, grid_of
from .precision.values import Values, exactly
from .rule import Rule
from .rules.gauss import GaussRule
from .rules.kinds import Kind


@contextlib.contextmanager
def _naming_largest_n(kind: Kind, n: int) -> Iterator[None]:
    """Add to a refusal for want of moments the largest n for which there are enough."""
    try:
        yield
    except MissingMoment as missing:
        sizes = [size for size in range(1, n) if kind.allows(size) and kind.degree(size) < missing.available]
        remedy = f"the largest n that works is {sizes[-1]}" if sizes else "no n works"
        raise InputError(f"{missing}; {remedy}") from None


def _finished(columns: dict[str, Values], spectrum: Spectrum, gauss: GaussRule | None = None) -> Rule:
    assert spectrum.multiplicities
    if isinstance(grid := spectrum.grid, Binary):
        for value in (*columns["nodes"], *columns["weights"]):
            str(value)  # it refuses a number that overflows the type
        if tiny := sum(str(weight) != "0" and exactly(weight) < grid.least_normal for weight in columns["weights"]):
            advice = f"{tiny} of the weights underflow {grid.name}: they are subnormal, or rounded to zero"
            warn(advice)
    steps = tuple(sorted(spectrum.space.evidence.estimated))
    return Rule(columns["nodes"], columns["weights"], spectrum.multiplicities, steps, _problem=spectrum, _gauss=gauss)


def _lebesgue(space: Space, f: Observable, grid: Grid) -> Rule:
    check_memory(space.size, grid.digits)
    spectrum = Spectrum(space, f, grid)
    # A Lebesgue rule needs moments up to degree 2n − 2, as a Radau rule does.
    with _naming_largest_n(Kind("radau"), space.size):
        return _finished(spectrum.publish(lambda: {"nodes": spectrum.nodes(), "weights": spectrum.weights()}), spectrum)


@isolated
def lebesgue_quadrature(
    f: Any, measure: Any, n: int, digits: int = DEFAULT_DIGITS, *, breakpoints: Any = (), float_type: str | None = None
) -> Rule:
    """Return the Lebesgue rule of f: the eigenvalues of ⟨Q_j|f|Q_k⟩ against ⟨Q_j|Q_k⟩, with the weights ⟨ψ_i⟩².

    f is text, a SymPy expression, "christoffel", a callable (smooth between its `breakpoints`), or one value for
    each point of a discrete measure. `float_type`, such as "binary64", rounds to that type instead of to digits.
    The cost is O(n³).

    >>> rule = lebesgue_quadrature("x**2", "legendre", n=2, digits=5)
    >>> [str(node) for node in rule.nodes], [str(weight) for weight in rule.weights], rule.guarantee
    (['3.3333e-1', '6.0000e-1'], ['2.0000e+0', '0'], 'proved')
    """
    mu, grid = as_measure(measure), grid_of(digits, float_type)
    function = as_observable(f, mu, breakpoints)
    if function == x:
        return gauss_quadrature(mu, n, digits, float_type=float_type)
    space = space_for(mu, checked_count("n", n, MAX_DENSE_SIZE), function)
    space.expect_clusters(function)
    return _lebesgue(space, function, grid)


@isolated
def gauss_quadrature(
    measure: Any,
    n: int,
    digits: int = DEFAULT_DIGITS,
    *,
    kind: str = "gauss",
    end: str = "left",
    float_type: str | None = None,
) -> Rule:
    """Return the n-point Gauss rule, which is exact to degree 2n − 1, in O(n²) operations.

    "radau" makes one `end` of the interval a node, and "lobatto" both. "kronrod" adds m + 1 nodes to the m-point
    Gauss rule, so n = 2m + 1.

    >>> [str(weight) for weight in gauss_quadrature("legendre", n=3, digits=4).weights]
    ['5.556e-1', '8.889e-1', '5.556e-1']
    """
    grid, chosen, size = grid_of(digits, float_type), Kind(kind, end), checked_count("n", n, MAX_GAUSS_NODES)
    space = space_for(as_measure(measure), size)
    spectrum = Spectrum(space, x, grid)
    spectrum.multiplicities = (1,) * size
    with _naming_largest_n(chosen, size):
        gauss = GaussRule(space, chosen)
        columns = spectrum.settle(lambda: {"nodes": gauss.nodes(), "weights": gauss.weights()})
    if kind == "kronrod":
        with working(space.evidence.start):
            gauss.warn_of_outer_nodes()
    return _finished(columns, spectrum, gauss)


def radon_nikodym_spectrum(nu: Any, mu: Any, n: int, digits: int = DEFAULT_DIGITS) -> Rule:
    """Return the Lebesgue rule of f = dν/dμ. Its nodes are the stationary values of ⟨ψ²⟩_ν/⟨ψ²⟩_μ (Theorem 2).

    Only the moments of the two measures enter, so ν need not have a density with respect to μ.
    """
    return lebesgue_quadrature(Density(isolated(as_measure)(nu)), mu, n, digits)


@isolated
def quadrature_from_moments(
    moments: Any,
    f_moments: Any,
    n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    basis: Any = "monomial",
    uncertainty: Any = None,
    f_uncertainty: Any = None,
) -> Rule:
    """Return the Lebesgue rule from ⟨Q_m⟩ and ⟨f·Q_m⟩, m ≤ 2n − 2; by default n is as large as they allow.

    The uncertainties are absolute, as in `measures.from_moments`.
    """
    given = as_list(moments, "moments")
    mu, nu = from_moments(given, basis=basis, uncertainty=uncertainty), signed_moments(f_moments, basis, f_uncertainty)
    return lebesgue_quadrature(Density(nu), mu, (min(len(given), len(nu.moments)) + 1) // 2 if n is None else n, digits)


@isolated
def quadrature_from_matrices(
    A: Any, B: Any, digits: int = DEFAULT_DIGITS, *, means: Any = None, float_type: str | None = None
) -> Rule:
    """Return the Lebesgue rule from A = ⟨Q_j|f|Q_k⟩ and B = ⟨Q_j|Q_k⟩.

    The weights need the `means` ⟨Q_k⟩. By default Q_0 = 1, so that they are the first row of B.
    """
    grid, a, b = grid_of(digits, float_type), as_symmetric(A, "A"), as_symmetric(B, "B")
    averages = b[0] if means is None else as_exacts(means, "means")
    if not checked_count("the order of A", len(a), MAX_DENSE_SIZE) == len(b) == len(averages):
        raise InputError(f"A, B and the means must have one order, not {len(a)}, {len(b)} and {len(averages)}")
    return _lebesgue(GramSpace(len(b), b, averages), Elements(a), grid)


@isolated
def attribute_quadrature(
    f: Any, attributes: Any, weights: Any = None, digits: int = DEFAULT_DIGITS, *, float_type: str | None = None
) -> Rule:
    """Return the Lebesgue rule of a sample in which chosen columns stand for the Q_k.

    `attributes` is a pandas DataFrame, a mapping from names to columns, or a table with one row per observation.
    f is one value per row, or "christoffel". A column that is a combination of earlier ones is found exactly,
    left out with a warning, and named in `rule.dependent_attributes`.
    """
    grid = grid_of(digits, float_type)
    if isinstance(attributes, Mapping) or hasattr(attributes, "columns"):
        named = [(str(name), column) for name, column in attributes.items()]
    else:
        table = [as_list(row, "a row of attributes") for row in as_list(attributes, "attributes")]
        if len(set(map(len, table))) > 1:
            raise InputError("every row must have the same number of attributes")
        named = [(str(k), column) for k, column in enumerate(zip(*table, strict=True))]
    columns = {name: as_exacts(column, f"attribute {name}") for name, column in named}
    checked_count("the number of attributes", len(named), MAX_DENSE_SIZE)
    if len(lengths := set(map(len, columns.values()))) > 1 or len(columns) < len(named):
        raise InputError("every attribute must have its own name, and one value for each row")
    (count,) = lengths
    function = Christoffel() if names_christoffel(f) else as_samples(f, count)
    return _lebesgue(AttributeSpace(columns, checked_weights(weights, count)), function, grid)
