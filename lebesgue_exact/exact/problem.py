"""A problem that may hold free parameters: its moments, and the algebra that solves it."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import sympy
from sympy import Expr

from ..bases.powers import Powers
from ..errors import InputError, LebesgueError, excerpt
from ..expressions.algebra import ONE, Term
from ..expressions.algebra import x as variable
from ..expressions.aliases import NumberLike
from ..expressions.bridge import evaluated, from_sympy
from ..expressions.inputs import as_constant
from ..expressions.meaning import symbolic_value
from ..expressions.tree import Tree
from ..gauss.kinds import Kind, as_kind
from ..measures.base import Measure
from ..measures.observables import Christoffel, Observable
from .algebra import Algebra
from .assumptions import Assumptions
from .branches import defined_constant
from .field import Field, Ratio
from .interpolation import Interpolation
from .measures import assumptions_for, check_as_typed
from .moments import closed_moments
from .refusal import NoClosedForm, Unassumed
from .roots import Values
from .several import moments_in_several

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class ExactProblem:
    """f under a measure, in the span of some `powers`. Results are written in the caller's `variables`."""

    f: Observable
    measure: Measure
    powers: Powers
    kind: Kind
    variables: tuple[Expr, ...]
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
    def size(self) -> int:
        """n."""
        return self.powers.size

    @property
    def is_interpolatory(self) -> bool:
        """Whether the nodes are the arguments of a rule in one variable."""
        return len(self.variables) == 1 and self.f == variable

    @property
    def own_variables(self) -> tuple[Expr, ...]:
        """Our own x, y and z, as far as there are any."""
        return tuple(map(evaluated, self.measure.variables))

    def in_callers_variables(self, expr: Expr) -> Expr:
        """Return an expression in our own variables with the caller's in their place."""
        return expr.xreplace(dict(zip(self.own_variables, self.variables, strict=True)))

    @property
    def symbols(self) -> set[Tree]:
        """The free parameters."""
        trees = [*self.kind.fixed_nodes, *([self.f] if isinstance(self.f, Tree) else [])]
        return self.measure.symbols.union(*(tree.symbols for tree in trees)) - set(self.measure.variables)

    def heading(self, subject: str) -> str:
        """Return the title of a table, with its claim. With parameters, a result is checked only at some values."""
        return f"{subject} ({'exact; tested, not proved' if self.symbols else 'exact, so proved'})"

    @functools.cached_property
    def z(self) -> Expr:
        """The symbol of a node."""
        taken = set(map(str, (*self.variables, *self.symbols)))
        return sympy.Symbol(next(name for k in range(99) if (name := "z" + "_" * k) not in taken), real=True)

    @functools.cached_property
    def _derived(self) -> tuple[Assumptions, list[Expr], Observable, list[Expr]]:
        known = assumptions_for(self.measure, self.symbols, self.powers.sizes)
        for node in self.kind.fixed_nodes:
            defined_constant(node, known)
        if self.is_interpolatory:
            own = closed_moments(self.measure, ONE, self.kind.degree(self.size) + 1, known)
            return known, own, self.f, own[1:]
        own = self._moments(ONE, known)
        f = from_sympy(self._kernel(own, known)) if isinstance(self.f, Christoffel) else self.f
        return known, own, f, self._moments(f, known)

    def _moments(self, f: Observable, known: Assumptions, count: int | None = None) -> list[Expr]:
        if len(self.variables) > 1:
            moments = moments_in_several(self.measure, f, self.powers.products, known)
            known.announce()
            return moments
        return closed_moments(self.measure, f, count or len(self.powers.products), known)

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
        field = Field([*own, *self.own_variables], self.z, next(iter(known.samples()), {}))
        moments = list(map(field.of, own[: len(self.powers.products)]))
        algebra = Algebra(self.powers, moments, moments)
        state = algebra.localized(list(map(field.of, self.own_variables)))
        kernel = field.expression(field.one / algebra.inner(state, state))
        if known.symbols:  # it is 1/Σ p_k², where p_0 is a constant
            known.without_zeros |= {factor.as_power()[0] for factor in symbolic_value(from_sympy(kernel)).factors}
        return kernel

    @functools.cached_property
    def christoffel_function(self) -> Expr:
        """K(x) = 1/Σ p_k(x)², in our own x."""
        return self._kernel(self.own, self.known)

    @functools.cached_property
    def christoffel_moments(self) -> list[Expr]:
        """⟨K·x^k⟩ for k ≤ 2n − 2."""
        if isinstance(self.f, Christoffel):
            return self.of_f
        return self.further_moments(from_sympy(self.christoffel_function))

    def further_moments(self, f: Tree, count: int | None = None) -> list[Expr]:
        """Return moments that the rule itself did not need. They may assume no inequality that it does not."""
        known = self.known.including(())
        moments = self._moments(f, known, count)
        if more := [str(fact) for fact in known.inequalities if fact not in self.known.inequalities]:
            raise Unassumed(f"that needs {' and '.join(more)}, which the rule does not assume")
        return moments

    @functools.cached_property
    def samples(self) -> list[Values]:
        """Values of the parameters that satisfy the assumptions, the positive ones first."""
        if not self.symbols:
            return [{}]
        usual, nodes = self.known.including(()), self.kind.fixed_nodes
        # Where they can, fixed nodes ascend as they were listed, and lie inside the interval.
        usual.assume(nodes)
        for node in nodes:
            usual.assume([self.measure.interval[0], node, self.measure.interval[1]])
        preferred = usual.samples()[:1] if nodes else []
        return [*preferred, *self.known.samples(), *self.known.samples(is_far=True)]

    def field(self, others: Iterable[Expr] = ()) -> Field:
        """Return a field that holds the problem's constants, and some others."""
        if any(moment.has(sympy.I) for moment in (*self.own, *self.of_f)):
            raise NoClosedForm("the moments were found only in complex numbers")
        given = map(evaluated, (*itertools.chain(*self.measure.frames), *self.kind.fixed_nodes, *self._ends))
        return Field([*self.own, *self.of_f, *given, *others], self.z, next(iter(self.samples), {}))

    @property
    def _ends(self) -> list[Term]:
        return [end for end in self.measure.interval if not end.is_infinite] if self.is_interpolatory else []

    @property
    def outer_nodes(self) -> int:
        """How many of the given nodes are shown not to lie inside the interval."""
        (lower, upper), compare = self.measure.interval, self.known.compare
        given = self.kind.given((lower, upper), self.size)
        return sum(compare(node, lower) in (-1, 0) or compare(node, upper) in (0, 1) for node in given)

    def frames(self, field: Field) -> list[tuple[Ratio, Ratio]]:
        """Return the centre and the half of each variable."""
        return [(field.of(evaluated(centre)), field.of(evaluated(half))) for centre, half in self.measure.frames]

    def algebra(self, *others: Expr) -> Algebra:
        """Return the eigenproblem, in a field that also holds some other constants."""
        if not self.kind.is_gauss:
            raise InputError(f"a {self.kind.title} rule solves no eigenproblem; this needs a Gauss or Lebesgue rule")

        def build() -> Algebra:
            field, count = self.field(others), len(self.powers.products)
            own, of_f = ([field.of(moment) for moment in moments[:count]] for moments in (self.own, self.of_f))
            return Algebra(self.powers, own, of_f, self.frames(field)[0][1] if self.is_interpolatory else None)

        return self.remembered(("algebra", *(other for other in others if not other.is_Rational)), build)

    def interpolation(self, *others: Expr, moments: Sequence[Expr] = ()) -> Interpolation:
        """Return the rule of f = x, in a field that also holds some other constants, or more of the moments."""

        def build() -> Interpolation:
            return self.interpolation_in(self.field([*others, *moments]), moments or self.own)

        return self.remembered((len(moments), *(other for other in others if not other.is_Rational)), build)

    def interpolation_in(self, field: Field, moments: Sequence[Expr]) -> Interpolation:
        """Return the rule of f = x in a field that holds these moments, such as that of a larger rule."""
        own = list(map(field.of, moments))
        return Interpolation(own, self._given(field), self.kind.steps(self.size), self.frames(field)[0])

    def solution(self, *others: Expr) -> Algebra | Interpolation:
        """Return whichever of the two gives the nodes and weights more quickly."""
        return self.interpolation(*others) if self.is_interpolatory else self.algebra(*others)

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

    def solved_at(self, given: Mapping[Expr | str, NumberLike], solve: Callable[["ExactProblem"], _T]) -> _T:
        """Solve the problem anew at a user's values. If that fails where an assumption is broken, name it."""
        own, values = {str(symbol): symbol for symbol in self.symbols}, {}
        for name, value in zip(map(str, given), given.values(), strict=True):
            if name not in own:
                listed = f"its parameters are {', '.join(sorted(own))}" if own else "it has none"
                raise InputError(f"{excerpt(name)} is no parameter of this result; {listed}")
            values[own[name]] = as_constant(value, name, parameters=True)
        stated = ", ".join(f"{symbol} = {value}" for symbol, value in values.items())
        try:
            problem = self.at(values)
            check_as_typed(problem.measure)
            return solve(replace(problem.in_callers_symbols(), title=f"{self.title}, at {stated}") if values else self)
        except LebesgueError:
            if (broken := self.known.broken_by(values)) is None:
                raise
            raise InputError(f"{stated} breaks the assumption {broken}") from None

    def in_callers_symbols(self) -> "ExactProblem":
        """Return the problem with one symbol for each name: the caller's own, where text names it too."""
        theirs: dict[str, Term] = {}
        for symbol in (symbolic_value(symbol) for symbol in self.symbols if symbol.value.owner is not None):
            if theirs.setdefault(str(symbol), symbol) != symbol:
                raise InputError(f"two different SymPy symbols are both named {symbol}; use one of them throughout")
        return self.at({own: theirs[str(own)] for own in self.symbols if theirs.get(str(own), own) != own})
