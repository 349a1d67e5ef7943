"""The Lebesgue rule in closed form."""

import functools
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy
from flint import arb, arb_poly
from sympy import Expr, S

from ..bases.basis import BasisLike
from ..bases.families import as_basis
from ..eigen.spectrum import Spectrum
from ..errors import Imprecise, InputError, warn
from ..expressions.algebra import ONE
from ..expressions.algebra import x as variable
from ..expressions.aliases import FunctionLike, NumbersLike
from ..expressions.bridge import from_sympy, x
from ..expressions.inputs import as_formula
from ..expressions.tree import Tree
from ..limits import MAX_EXACT_SIZE, checked_count
from ..measures.base import Measure, MeasureLike
from ..measures.lookup import as_measure
from ..measures.observables import Christoffel, Observable
from ..moments.polynomial_space import PolynomialSpace
from ..precision.context import isolated, working
from ..precision.rounding import Decimals
from . import derivation
from .algebra import Algebra
from .field import Polynomial, Ratio
from .moments import NoClosedForm, closed_moments
from .roots import Factor
from .sheets import Sheet
from .symbols import ball_of, polynomial_terms, sign_of
from .tables import as_symbolic, in_basis


class Identity(NamedTuple):
    """A statement of the paper, its two sides, and their difference after algebra, which is 0."""

    name: str
    left: Expr
    right: Expr
    difference: Expr


class _Place(NamedTuple):
    """A node as one root of one factor of the node polynomial."""

    factor: int
    root: int


@dataclass(frozen=True, eq=False, repr=False)
class ExactRule:
    """Distinct nodes with their weights and multiplicities, as SymPy objects; ascending if there are no parameters.

    A node is a short radical, or else a root of `node_polynomial` in the symbol `z`: a CRootOf if the coefficients
    are rational, and a NodeRoot if not. Its weight is then its entry of `weight_functions`, taken at the node.
    With parameters the result holds under the `assumptions`, for all but special values at which the moments exist.
    """

    nodes: tuple[Expr, ...]
    weights: tuple[Expr, ...]
    multiplicities: tuple[int, ...]
    z: Expr
    node_polynomial: Expr
    weight_functions: tuple[Expr, ...]
    assumptions: tuple[Expr, ...]
    _problem: tuple[Observable, Measure] = field(kw_only=True)
    _moments: tuple[list[Expr], list[Expr]] = field(kw_only=True)
    _places: list[_Place] = field(kw_only=True)

    guarantee = "proved"

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in self.__dict__.items() if key != "_algebra"}

    @functools.cached_property
    def _algebra(self) -> Algebra:
        return Algebra(*self._moments, self.z)

    def _at_nodes(self, algebra: Algebra, value: Ratio) -> tuple[Expr, ...]:
        values = [factor.at_roots(value) for factor in _in_order(algebra)]
        return tuple(values[factor][index] for factor, index in self._places)

    def _with(self, P: FunctionLike) -> tuple[Algebra, Polynomial]:
        """Return a user's polynomial, in a field that holds its constants."""
        tree = as_formula(P, "P", parameters=True)
        terms, most = polynomial_terms(tree), 2 * self._algebra.size - 2
        if terms is None or len(terms) - 1 > most:
            raise InputError(f"P must be a polynomial in x of degree at most 2n − 2 = {most}")
        algebra = self._algebra if all(c.is_Rational for c in terms) else Algebra(*self._moments, self.z, terms)
        return algebra, list(map(algebra.field.of, terms))

    @functools.cached_property
    @isolated
    def eigenfunctions(self) -> tuple[Expr, ...]:
        """All n eigenfunctions as polynomials in x: orthonormal, and with the signs of the numeric rule."""
        algebra, found = self._algebra, []
        for factor in _in_order(algebra):
            vectors = [
                (list(map(factor.at_roots, vector)), factor.at_roots(square))
                for vector, square in algebra.eigenvectors(factor)
            ]
            found.append(
                [
                    [_normalized([c[k] for c in vector], square[k], factor) for vector, square in vectors]
                    for k in range(factor.degree)
                ]
            )
        return tuple(function for factor, index in self._places for function in found[factor][index])

    @functools.cached_property
    @isolated
    def christoffel_function(self) -> Expr:
        """K(x) = 1/Σ p_k(x)²."""
        return _christoffel(self._algebra)

    @isolated
    def polynomial_weights(self, P: FunctionLike) -> tuple[Expr, ...]:
        """Return the weights w_(P) with Σ node_i·w_(P) = ⟨f·P⟩, for deg P ≤ 2n − 2."""
        algebra, polynomial = self._with(P)
        return self._at_nodes(algebra, algebra.polynomial_weight(polynomial))

    @isolated
    def density_moments(self, P: FunctionLike, basis: BasisLike = "monomial") -> tuple[Expr, ...]:
        """Return the moments ⟨Q_l⟩_P of the density matrix that produces P (Theorem 3). They do not depend on f."""
        algebra, polynomial = self._with(P)
        return tuple(
            in_basis(list(map(algebra.field.expression, algebra.density_moments(polynomial))), as_basis(basis))
        )

    @isolated
    def identities(self) -> tuple[Identity, ...]:
        """Return the weight sum, and Theorem 1 for P = 1, x, …, x^(2n−2).

        Each left side is summed over the roots by Newton's identities, so no radical has to be simplified.
        """
        algebra, found = self._algebra, []
        own, z = algebra.field, algebra.field.z
        sides = [("sum of w", algebra.total(algebra.polynomial_weight([own.one])), algebra.own[0])]
        for k, moment in enumerate(algebra.of_f):
            weight = algebra.polynomial_weight([*[own.zero] * k, own.one])
            sides.append((f"sum of f*w_(x^{k})", algebra.total(z * weight), moment))
        for name, left, right in sides:
            found.append(Identity(name, *map(own.expression, (left, right, left - right))))
        return tuple(found)

    @isolated
    def steps(self, basis: BasisLike | None = None) -> Sheet:
        """Return the whole derivation, in a basis that is by default the measure's own."""
        chosen = self._problem[1].natural_basis if basis is None else as_basis(basis)
        return derivation.steps(
            self._outcome(), chosen, self._moments, self.identities(), self.eigenfunctions if self._is_short else ()
        )

    @property
    def _is_short(self) -> bool:
        return all(factor.has_radicals for factor in self._algebra.factors)

    def _outcome(self) -> derivation.Outcome:
        factors = _in_order(self._algebra)
        rows = [
            derivation.Row(
                node,
                weight,
                count,
                None if factors[place.factor].has_radicals else (_written(factors[place.factor]), place.root, function),
            )
            for node, weight, count, function, place in zip(
                self.nodes, self.weights, self.multiplicities, self.weight_functions, self._places, strict=True
            )
        ]
        return derivation.Outcome(self._problem[0], rows, self.node_polynomial, self.assumptions)

    @property
    @isolated
    def sheet(self) -> Sheet:
        """The nodes and weights, for display."""
        return derivation.result(self._outcome())

    def __repr__(self) -> str:
        return str(self.sheet)

    def _repr_latex_(self) -> str:
        return self.sheet._repr_latex_()


def _in_order(algebra: Algebra) -> list[Factor]:
    """Order the factors in a way that does not depend on which other constants the field holds."""
    return sorted(
        algebra.factors,
        key=lambda factor: (factor.degree, [sympy.default_sort_key(algebra.field.expression(c)) for c in factor.monic]),
    )


def _written(factor: Factor) -> Expr:
    own = factor.field
    return sympy.Add(*[own.expression(c) * own.variables[0] ** k for k, c in enumerate(factor.whole)])


def _normalized(coefficients: list[Expr], square: Expr, factor: Factor) -> Expr:
    if factor.has_radicals:
        lead = next(c for c in reversed(coefficients) if c != 0)
        if not sympy.Tuple(square, *coefficients).atoms(sympy.Symbol, sympy.Function, sympy.NumberSymbol) - {sympy.pi}:
            # A number times a monic polynomial reads best, where denominators can be made rational.
            monic = [sympy.expand(sympy.radsimp(c / lead)) for c in coefficients]
            scale = sign_of(lead) * sympy.sqrt(sympy.factor_terms(sympy.expand(sympy.radsimp(lead**2 / square))))
            return sympy.Mul(scale, sympy.Add(*[c * x**k for k, c in enumerate(monic)]))
        return sympy.factor_terms(sympy.Add(*[c * x**k for k, c in enumerate(coefficients)])) / sympy.sqrt(square)
    terms = [sympy.Mul(c, x**k, evaluate=False) if k else c for k, c in enumerate(coefficients) if c != 0]
    return sympy.Mul(sympy.Add(*terms, evaluate=False), sympy.Pow(square, -S.Half, evaluate=False), evaluate=False)


def _christoffel(algebra: Algebra) -> Expr:
    own, kernel = algebra.field, algebra.kernel()
    diagonals = (
        (kernel[j][m - j] for j in range(algebra.size) if 0 <= m - j < algebra.size)
        for m in range(2 * algebra.size - 1)
    )
    return own.expression(own.one / own.in_z([sum(diagonal, own.zero) for diagonal in diagonals])).xreplace(
        {own.variables[0]: x}
    )


def _ordered_places(factors: list[Factor], spectrum: Spectrum) -> list[_Place]:
    """Match the roots to the enclosed eigenvalues. That orders them, and shows that none coincide unnoticed."""
    bits = 128
    while bits < 40_000:
        with working(bits):
            try:
                groups = spectrum.states().groups
            except Imprecise:
                groups = []
            coefficients = [[ball_of(factor.field.expression(c)) for c in factor.monic] for factor in factors]
            owners = [
                [k for k, terms in enumerate(coefficients) if arb_poly(terms)(arb(value)).contains(0)]
                for value, _ in groups
            ]
        if len(groups) == sum(factor.degree for factor in factors) and all(len(owner) == 1 for owner in owners):
            order = [owner[0] for owner in owners]
            if all(order.count(k) == factor.degree for k, factor in enumerate(factors)):
                return [_Place(k, order[:row].count(k)) for row, k in enumerate(order)]
        bits *= 4
    raise NoClosedForm("some nodes seem to coincide through a relation among the constants that algebra does not see")


@isolated
def exact_quadrature(f: FunctionLike, measure: MeasureLike, n: int, *, on: NumbersLike | None = None) -> ExactRule:
    """Return the Lebesgue rule of f in closed form; f = "x" gives the Gauss rule. Both may hold free parameters.

    >>> rule = exact_quadrature("x", "legendre", 3)
    >>> rule.nodes, rule.weights
    ((-sqrt(15)/5, 0, sqrt(15)/5), (5/9, 8/9, 5/9))
    """
    mu, count = as_measure(measure, on, parameters=True), 2 * checked_count("n", n, MAX_EXACT_SIZE) - 1
    function = as_symbolic(f, mu)
    symbols = mu.symbols | (function.symbols - {variable} if isinstance(function, Tree) else set())
    z = sympy.Symbol(next(name for k in range(99) if (name := "z" + "_" * k) not in map(str, symbols)), real=True)
    if isinstance(function, Tree) and function.symbols and variable not in function.symbols:
        warn(f"f = {function} is a constant: the variable is x, and any other name is a parameter")
    own = closed_moments(mu, ONE, count).moments
    formula = from_sympy(_christoffel(Algebra(own, own, z))) if isinstance(function, Christoffel) else function
    of_f, assumptions = closed_moments(mu, formula, count)
    algebra = Algebra(own, of_f, z)
    factors, weight = _in_order(algebra), algebra.polynomial_weight([algebra.field.one])
    places = [_Place(k, index) for k, factor in enumerate(factors) for index in range(factor.degree)]
    if not symbols:
        places = _ordered_places(factors, Spectrum(PolynomialSpace(mu, algebra.size), function, Decimals(1)))
    weights, functions = (
        [factor.at_roots(weight) for factor in factors],
        [factor.function(weight) for factor in factors],
    )
    rule = ExactRule(
        tuple(factors[k].roots[index] for k, index in places),
        tuple(weights[k][index] for k, index in places),
        tuple(factors[k].multiplicity for k, _ in places),
        z,
        sympy.Mul(*[_written(factor) ** factor.multiplicity for factor in factors]),
        tuple(functions[k] for k, _ in places),
        assumptions,
        _problem=(formula, mu),
        _moments=(own, of_f),
        _places=places,
    )
    rule.__dict__["_algebra"] = algebra
    return rule
