"""A problem that may hold free parameters: its moments, and the algebra that solves it."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import sympy
from sympy import Expr

from ..errors import InputError, excerpt
from ..expressions.algebra import ONE, Term
from ..expressions.algebra import x as variable
from ..expressions.aliases import NumberLike
from ..expressions.bridge import evaluated, from_sympy, x
from ..expressions.inputs import as_constant
from ..expressions.meaning import symbolic_value
from ..expressions.tree import Tree
from ..gauss.kinds import Kind, as_kind
from ..measures.base import Measure
from ..measures.observables import Christoffel, Observable
from .algebra import Algebra
from .assumptions import Assumptions
from .field import Field, Ratio
from .interpolation import Interpolation
from .moments import closed_moments
from .refusal import NoClosedForm
from .roots import Values

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class ExactProblem:
    """f under a measure, in a basis of `size` polynomials. Results are written in the caller's `variable`."""

    f: Observable
    measure: Measure
    size: int
    kind: Kind
    variable: Expr
    title: str

    def __getstate__(self) -> dict[str, Any]:
        """FLINT's polynomials cannot be pickled, and are quickly made again."""
        return {key: value for key, value in self.__dict__.items() if key != "_solved"}

    @functools.cached_property
    def _solved(self) -> dict[object, Any]:
        return {}

    def remembered(self, key: object, build: Callable[[], _T]) -> _T:
        """Return what `build` gives, which is called only once for a key."""
        if key not in self._solved:
            self._solved[key] = build()
        found: _T = self._solved[key]
        return found

    @property
    def symbols(self) -> set[Tree]:
        """The free parameters."""
        trees = [*self.kind.fixed_nodes, *([self.f] if isinstance(self.f, Tree) else [])]
        return self.measure.symbols.union(*(tree.symbols for tree in trees)) - {variable}

    @functools.cached_property
    def z(self) -> Expr:
        """The symbol of a node."""
        taken = {self.variable.name, *map(str, self.symbols)}
        return sympy.Symbol(next(name for k in range(99) if (name := "z" + "_" * k) not in taken), real=True)

    @functools.cached_property
    def _derived(self) -> tuple[Assumptions, list[Expr], Observable, list[Expr]]:
        known, count = Assumptions(self.measure, self.symbols), 2 * self.size - 1
        if self.measure.free_count:
            known.require(self.measure.free_count - self.size + 1)
        if self.f == variable:
            own = closed_moments(self.measure, ONE, self.kind.degree(self.size) + 1, known)
            return known, own, self.f, own[1:]
        own, f = closed_moments(self.measure, ONE, count, known), self.f
        if isinstance(f, Christoffel):
            f = from_sympy(self._kernel(own, known))
        return known, own, f, closed_moments(self.measure, f, count, known)

    @property
    def known(self) -> Assumptions:
        """What the moments need of the parameters."""
        return self._derived[0]

    @property
    def own(self) -> list[Expr]:
        """The ⟨x^k⟩ that the rule needs."""
        return self._derived[1]

    @property
    def formula(self) -> Observable:
        """f, with K written out."""
        return self._derived[2]

    @property
    def of_f(self) -> list[Expr]:
        """The ⟨f·x^k⟩."""
        return self._derived[3]

    def _kernel(self, own: Sequence[Expr], known: Assumptions) -> Expr:
        field = Field([*own, x], self.z, next(iter(known.samples()), {}))
        moments = list(map(field.of, own[: 2 * self.size - 1]))
        algebra = Algebra(moments, moments)
        state = algebra.localized(field.of(x))
        return field.expression(field.one / algebra.inner(state, state))

    @functools.cached_property
    def christoffel_function(self) -> Expr:
        """K(x) = 1/Σ p_k(x)², in our own x."""
        return self._kernel(self.own, self.known)

    @functools.cached_property
    def christoffel_moments(self) -> list[Expr]:
        """⟨K·x^k⟩ for k ≤ 2n − 2."""
        if isinstance(self.f, Christoffel):
            return self.of_f
        return self.further_moments(from_sympy(self.christoffel_function), 2 * self.size - 1)

    def further_moments(self, f: Tree, count: int) -> list[Expr]:
        """Return moments that the rule itself did not need. They may not assume more than it does."""
        known = self.known.including(())
        moments = closed_moments(self.measure, f, count, known)
        if more := [str(fact) for fact in known.stated if fact not in self.known.stated]:
            raise NoClosedForm(f"that needs {' and '.join(more)}, which the rule does not assume")
        return moments

    @functools.cached_property
    def samples(self) -> list[Values]:
        """Values of the parameters that satisfy the assumptions, the positive ones first."""
        if not self.symbols:
            return [{}]
        usual, (lower, upper) = self.known.including(()), self.measure.interval
        usual.assume(
            self.kind.fixed_nodes
        )  # where they can, fixed nodes ascend as they were listed, inside the interval
        for node in self.kind.fixed_nodes:
            usual.assume([lower, node, upper])
        return [
            *usual.samples()[:1] * bool(self.kind.fixed_nodes),
            *self.known.samples(),
            *self.known.samples(is_far=True),
        ]

    def field(self, others: Iterable[Expr] = ()) -> Field:
        """Return a field that holds the problem's constants, and some others."""
        given = map(evaluated, (*self.measure.frame, *self.kind.fixed_nodes, *self._ends))
        return Field([*self.own, *self.of_f, *given, *others], self.z, next(iter(self.samples), {}))

    @property
    def _ends(self) -> list[Term]:
        return [end for end in self.measure.interval if not end.is_infinite]

    def algebra(self, *others: Expr) -> Algebra:
        """Return the eigenproblem, in a field that also holds some other constants."""
        if not self.kind.is_gauss:
            raise InputError(f"a {self.kind.title} rule solves no eigenproblem; this needs a Gauss or Lebesgue rule")

        def build() -> Algebra:
            field, count = self.field(others), 2 * self.size - 1
            own, of_f = ([field.of(moment) for moment in moments[:count]] for moments in (self.own, self.of_f))
            return Algebra(own, of_f, field.of(evaluated(self.measure.frame.half)) if self.f == variable else None)

        return self.remembered(("algebra", *(other for other in others if not other.is_Rational)), build)

    def interpolation(self, *others: Expr, moments: Sequence[Expr] = ()) -> Interpolation:
        """Return the rule of f = x, in a field that also holds some other constants, or more of the moments."""

        def build() -> Interpolation:
            field = self.field([*others, *moments])
            centre, half = (field.of(evaluated(part)) for part in self.measure.frame)
            own = list(map(field.of, moments or self.own))
            return Interpolation(own, self._given(field), self.kind.steps(self.size), (centre, half))

        return self.remembered((len(moments), *(other for other in others if not other.is_Rational)), build)

    def solution(self, *others: Expr) -> Algebra | Interpolation:
        """Return whichever of the two gives the nodes and weights more quickly."""
        return self.interpolation(*others) if self.f == variable else self.algebra(*others)

    def _given(self, field: Field) -> Ratio:
        """Return a polynomial whose roots are the given nodes."""
        nodes = self.kind.given(self.measure.interval, self.size)
        if (stated := self.kind.polynomial(self.size)) is None:
            return math.prod((field.z - field.of(evaluated(node)) for node in nodes), start=field.one)
        lower, upper = (field.of(evaluated(end)) for end in self._ends)
        return field.at(list(map(field.number, stated.coeffs())), (field.z * 2 - lower - upper) / (upper - lower))

    def adopted(self, tree: Tree) -> Tree:
        """Return an expression with the problem's own parameter for each name that it shares with it."""
        own = {str(symbol): symbol for symbol in self.symbols}
        return tree.replaced({symbol: own[str(symbol)] for symbol in tree.symbols if str(symbol) in own})

    def at(self, values: Values) -> "ExactProblem":
        """Return the problem with other constants in place of some parameters."""
        nodes = [symbolic_value(node.replaced(values)) for node in self.kind.fixed_nodes]
        kind = as_kind(self.kind.name, self.kind.end, self.kind.sequence, nodes, parameters=True)
        f = self.f.replaced(values) if isinstance(self.f, Tree) else self.f
        return replace(self, f=f, measure=self.measure.at(values), kind=kind) if values else self

    def chosen(self, given: Mapping[Expr | str, NumberLike]) -> "ExactProblem":
        """Return the problem at a user's values, refusing those that break the assumptions."""
        own, values = {str(symbol): symbol for symbol in self.symbols}, {}
        for name, value in zip(map(str, given), given.values(), strict=True):
            if name not in own:
                listed = f"its parameters are {', '.join(sorted(own))}" if own else "it has none"
                raise InputError(f"{excerpt(name)} is no parameter of this result; {listed}")
            values[own[name]] = symbolic_value(self.adopted(as_constant(value, name, parameters=True)))
        stated = ", ".join(f"{symbol} = {value}" for symbol, value in values.items())
        if (broken := self.known.broken_by(values)) is not None:
            raise InputError(f"{stated} breaks the assumption {broken}")
        return replace(self.at(values), title=f"{self.title}, at {stated}") if values else self

    def in_callers_symbols(self) -> "ExactProblem":
        """Return the problem with one symbol for each name: the caller's own, where text names it too."""
        theirs: dict[str, Term] = {}
        for symbol in (symbolic_value(symbol) for symbol in self.symbols if symbol.value.owner is not None):
            if theirs.setdefault(str(symbol), symbol) != symbol:
                raise InputError(f"two different SymPy symbols are both named {symbol}; use one of them throughout")
        return self.at({own: theirs[str(own)] for own in self.symbols if theirs.get(str(own), own) != own})
