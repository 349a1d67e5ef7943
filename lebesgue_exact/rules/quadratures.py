"""The ways to ask for a rule."""

from collections.abc import Mapping, Sequence

from ..bases.basis import BasisLike
from ..bases.powers import SizeLike
from ..errors import InputError
from ..expressions.aliases import FunctionLike, MatrixLike, NumberLike, NumbersLike
from ..expressions.inputs import as_exacts, as_list, as_symmetric
from ..limits import DEFAULT_DIGITS, MAX_DENSE_SIZE, checked_count
from ..measures.base import MeasureLike
from ..measures.discrete import checked_weights
from ..measures.implicit import from_moments, signed_moments
from ..measures.lookup import as_measure
from ..measures.observables import (
    Christoffel,
    Density,
    Elements,
    as_observable,
    as_samples,
    names_christoffel,
)
from ..precision.context import isolated
from .matrices import Attributes, Gram
from .problem import Problem
from .rule import Rule


def _required(n: SizeLike | None, degree: int | None = None) -> SizeLike | None:
    if n is None and degree is None:
        raise InputError("give the size of the basis, n")
    return n


@isolated
def lebesgue_quadrature(
    f: FunctionLike,
    measure: MeasureLike,
    n: SizeLike | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    degree: int | None = None,
    on: NumbersLike | None = None,
    breakpoints: NumbersLike = (),
    float_type: str | None = None,
) -> Rule:
    """Return the Lebesgue rule of f: the eigenvalues of ⟨Q_j|f|Q_k⟩ against ⟨Q_j|Q_k⟩, with the weights ⟨ψ_i⟩².

    f is text, a SymPy expression, "christoffel", a callable (smooth between its `breakpoints`), or one value for
    each point of a discrete measure. `float_type`, such as "binary64", rounds to that type instead of to digits.
    In several variables n has a size for each, or `degree` gives the total degree of the basis. The cost is O(n³).

    >>> rule = lebesgue_quadrature("x**2", "legendre", n=2, digits=5)
    >>> [str(node) for node in rule.nodes], [str(weight) for weight in rule.weights], rule.guarantee
    (['3.3333e-1', '6.0000e-1'], ['2.0000e+0', '0'], 'proved')
    """
    mu = as_measure(measure, on)
    function = as_observable(f, mu, breakpoints)
    return Problem(function, mu, _required(n, degree), digits, degree=degree, float_type=float_type).solve()


@isolated
def gauss_quadrature(
    measure: MeasureLike,
    n: SizeLike,
    digits: int = DEFAULT_DIGITS,
    *,
    on: NumbersLike | None = None,
    kind: str = "gauss",
    end: str = "left",
    sequence: Sequence[int] | str = (),
    fixed_nodes: NumbersLike | str = (),
    float_type: str | None = None,
) -> Rule:
    """Return the n-point Gauss rule, which is exact to degree 2n − 1, in O(n²) operations, or O(n) if classical.

    "radau" makes one `end` of the interval a node, and "lobatto" both. "kronrod" adds m + 1 nodes to the m-point
    Gauss rule, so n = 2m + 1, and "patterson" extends a Gauss rule through each size of a `sequence`, by default
    1, 3, 7, …. The kinds "clenshaw-curtis", "fejer1", "fejer2", "newton-cotes" and "newton-cotes-open" prescribe all
    nodes. `fixed_nodes` prescribes some or all, and the others are chosen for the highest degree.
    On a product, n has a size for each variable, and the result is the tensor rule.

    >>> [str(weight) for weight in gauss_quadrature("legendre", n=3, digits=4).weights]
    ['5.556e-1', '8.889e-1', '5.556e-1']
    """
    mu = as_measure(measure, on)
    return Problem(
        None,
        mu,
        _required(n),
        digits,
        kind=kind,
        end=end,
        sequence=sequence,
        fixed_nodes=fixed_nodes,
        float_type=float_type,
    ).solve()


@isolated
def radon_nikodym_spectrum(
    nu: MeasureLike,
    mu: MeasureLike,
    n: SizeLike | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    degree: int | None = None,
    on: NumbersLike | None = None,
) -> Rule:
    """Return the Lebesgue rule of f = dν/dμ. Its nodes are the stationary values of ⟨ψ²⟩_ν/⟨ψ²⟩_μ (Theorem 2).

    Only the moments of the two measures enter, so ν need not have a density with respect to μ.
    """
    return Problem(Density(as_measure(nu, on)), as_measure(mu, on), _required(n, degree), digits, degree=degree).solve()


@isolated
def quadrature_from_moments(
    moments: NumbersLike,
    f_moments: NumbersLike,
    n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    basis: BasisLike = "monomial",
    uncertainty: NumberLike | NumbersLike | None = None,
    f_uncertainty: NumberLike | NumbersLike | None = None,
) -> Rule:
    """Return the Lebesgue rule from ⟨Q_m⟩ and ⟨f·Q_m⟩, m ≤ 2n − 2; by default n is as large as they allow.

    The uncertainties are absolute, as in `measures.from_moments`.
    """
    given = as_list(moments, "moments")
    mu, nu = from_moments(given, basis=basis, uncertainty=uncertainty), signed_moments(f_moments, basis, f_uncertainty)
    largest = (min(len(given), len(nu.moments)) + 1) // 2
    return Problem(Density(nu), mu, largest if n is None else n, digits).solve()


@isolated
def quadrature_from_matrices(
    A: MatrixLike,
    B: MatrixLike,
    digits: int = DEFAULT_DIGITS,
    *,
    means: NumbersLike | None = None,
    float_type: str | None = None,
) -> Rule:
    """Return the Lebesgue rule from A = ⟨Q_j|f|Q_k⟩ and B = ⟨Q_j|Q_k⟩.

    The weights need the `means` ⟨Q_k⟩. By default Q_0 = 1, so that they are the first row of B.
    """
    a, b = as_symmetric(A, "A"), as_symmetric(B, "B")
    gram = Gram(b, b[0] if means is None else as_exacts(means, "means"))
    return Problem(Elements(a), gram, len(a), digits, float_type=float_type).solve()


@isolated
def attribute_quadrature(
    f: FunctionLike,
    attributes: Mapping[str, NumbersLike] | MatrixLike,
    weights: NumbersLike | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    float_type: str | None = None,
) -> Rule:
    """Return the Lebesgue rule of a sample in which chosen columns stand for the Q_k.

    `attributes` is a pandas DataFrame, a mapping from names to columns, or a table with one row per observation.
    f is one value per row, or "christoffel". A column that is a combination of earlier ones is found exactly,
    left out with a warning, and named in `rule.dependent_attributes`.
    """
    if hasattr(attributes, "items"):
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
    sample = Attributes(columns, checked_weights(weights, count))
    return Problem(function, sample, len(columns), digits, float_type=float_type).solve()
