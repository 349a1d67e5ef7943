"""What is taken to be true of the parameters, what follows from it, and values that satisfy it."""

import contextlib
import copy
import itertools
import math
from collections.abc import Callable, Iterable, Iterator

import sympy
from flint import fmpq
from sympy import Expr

from ..calculus.pieces import pieces
from ..calculus.points import point_between
from ..errors import LebesgueError, Unproved, excerpt, warn
from ..expressions.algebra import INFINITY, ONE, ZERO, Name, Term, add, multiply, term, x
from ..expressions.bridge import evaluated, from_sympy
from ..expressions.calls import normal
from ..expressions.conditions import SIGNS_THAT_SATISFY, holds
from ..expressions.constants import compare, sign
from ..expressions.expansion import expanded
from ..expressions.functions import FUNCTIONS
from ..expressions.meaning import constant_value, symbolic_value
from ..expressions.ranges import Range, between, range_of, range_on
from ..expressions.tree import Tree
from ..limits import MAX_EXACT_SIZE
from .roots import Values

_SMALL, _MIDDLE, _LARGE = fmpq(7, 23), fmpq(52, 23), fmpq(100_003, 23)
_WHOLE = 2 * MAX_EXACT_SIZE  # for a number of trials
_MOST_FACTS = 400
SWITCHES = ("Abs", "sign", "floor", "Piecewise")  # those that a Term can hold


class Assumptions:
    """Strict inequalities among the parameters. One is added only if values are found that satisfy them all.

    A conclusion may fail at special values, as a² > 0 does at 0. Where a result needs it, those are excluded.
    The `counts` are whole numbers. What a result needs, and the inequalities are not shown to give, is a doubt.
    """

    def __init__(self, symbols: Iterable[Tree], counts: Iterable[Term] = ()) -> None:
        self.symbols, self._counts = sorted(set(symbols) - {x}, key=str), list(dict.fromkeys(counts))
        self._given = list(_declared(self.symbols))
        self._stated: list[tuple[Term, Term]] = []
        self._whole = {symbol for count in self._counts for symbol in count.symbols}
        self._doubts: tuple[str, ...] = ()
        self._announced = 0
        self._nonzero: tuple[Term, ...] = ()
        self.without_zeros: set[Term] = set()  # formulas in x of which a theorem says so

    def including(self, symbols: Iterable[Tree]) -> "Assumptions":
        """Return a copy that knows of some more parameters."""
        other = copy.copy(self)
        other.symbols = sorted({*self.symbols, *symbols} - {x}, key=str)
        other._given = list(_declared(other.symbols))
        return other

    @property
    def inequalities(self) -> tuple[Expr, ...]:
        """Those assumed, apart from those of a caller's SymPy symbol. Each is defined where those before it hold."""
        pairs = sorted(self._stated, key=lambda pair: not is_rational_function(pair[1] - pair[0]))
        for k, (low, high) in enumerate(pairs):
            if is_rational_function(high - low) and any(part.op != "symbol" for part in _unknowns([high - low])):
                pairs[k] = ZERO, _cleared(high - low, self._facts(pairs[:k] + pairs[k + 1 :]))
        return tuple(map(_written, pairs if pairs == self._stated else self._pruned(list(dict.fromkeys(pairs)))))

    @property
    def stated(self) -> tuple[Expr, ...]:
        """All the assumptions: the inequalities, the values that are excluded, and what must be whole."""
        counts = (count for count in map(evaluated, self._counts) if not count.is_integer)
        nonzero = (
            sympy.Ne(*map(evaluated, _sides(part))).canonical for part in self._nonzero if self._may_vanish(part)
        )
        return (*self.inequalities, *dict.fromkeys(nonzero), *(sympy.Eq(count, sympy.floor(count)) for count in counts))

    def exclude_zeros(self, constant: Term) -> None:
        """Assume that no factor of a constant is zero. `subs` solves anew, and so may still be given such values."""
        for base, _ in map(Term.as_power, constant.factors):
            if base.op == "Abs":
                self.exclude_zeros(base.args[0])
            elif base.symbols and not {base, -base} & {*self._nonzero}:
                self._nonzero += (base,)

    def exclude_divisors(self, form: Expr) -> None:
        """Do that for the polynomials that a closed form divides by, as sin(w)/w does."""
        divisors = (power.base for power in form.atoms(sympy.Pow) if power.exp.is_negative and power.free_symbols)
        for divisor in sorted(divisors, key=str):
            if divisor.replace(sympy.Abs, sympy.Id).is_polynomial(*divisor.free_symbols):
                with contextlib.suppress(LebesgueError):
                    self.exclude_zeros(symbolic_value(from_sympy(sympy.factor(divisor))))

    def _may_vanish(self, value: Term) -> bool:
        """A sign that the inequalities give is strict, but one that a shape such as a² + b² gives need not be."""
        if self.range(value).sign or (self.sign(value) is not None and sign_by_shape(value) is None):
            return False
        form = evaluated(value)
        own = form.as_poly(*form.free_symbols)
        if own and own.is_univariate and own.domain in (sympy.ZZ, sympy.QQ) and own.count_roots() == 0:
            return False
        # A factor of what is assumed to be positive is not zero.
        positive = set().union(*map(_factors, self._facts(self._stated)))
        return not _factors(value) <= positive

    def range(self, value: Term, *ends: Term) -> Range:
        """Return a range of a formula, from the signs of the parameters and with x between any two ends."""
        signs = {symbol: self.sign(symbol) for symbol in map(normal, value.symbols - {x})}
        ranges = {symbol: Range.read("(0, oo)" if side > 0 else "(-oo, 0)") for symbol, side in signs.items() if side}
        return range_on(value, ranges | {x: between(*ends or (-INFINITY, INFINITY))})

    def doubt(self, claim: str) -> None:
        """Note something that the result needs, and that was neither shown nor assumed."""
        if claim not in self._doubts:
            self._doubts += (claim,)

    def announce(self) -> None:
        """Warn of each new doubt. That is left until there is a result, since a refusal needs no warning."""
        for claim in self._doubts[self._announced :]:
            warn(f"the result holds only where {claim}, which the assumptions do not ensure")
        self._announced = len(self._doubts)

    def signed(self) -> Values:
        """Return for each parameter a real SymPy symbol that has its sign, if that is known."""
        kinds = {1: {"positive": True}, -1: {"negative": True}}
        found = {own: kinds.get(self.sign(symbolic_value(own)) or 0, {"real": True}) for own in self.symbols}
        return {
            own: Term("symbol", value=Name(str(own), sympy.Symbol(str(own), **kind))) for own, kind in found.items()
        }

    def broken_by(self, values: Values) -> Expr | None:
        """Return an assumption that some values make false, if there is one."""
        for pair in [*self._stated, *[(ZERO, fact) for fact in self._given]]:
            value = symbolic_value((pair[1] - pair[0]).replaced(values))
            if not value.symbols and not _satisfy({}, [value]):
                return _written(pair)
        return None

    def _facts(self, pairs: Iterable[tuple[Term, Term]]) -> list[Term]:
        return [*self._given, *[high - low for low, high in pairs]]

    def sign(self, value: Term) -> int | None:
        """Return the sign of a constant, or None if the assumptions leave it open."""
        return _implied_sign(value, self._facts(self._stated))

    def sign_of(self, form: Expr) -> int | None:
        """Return the same for a closed form, which may hold what our own trees cannot."""
        with contextlib.suppress(LebesgueError):
            return self.sign(symbolic_value(from_sympy(form)))
        return None

    def compare(self, left: Term, right: Term) -> int | None:
        """Return the sign of left − right, either of which may be infinite, or None if it is open."""
        return compare(left, right) if left.is_infinite or right.is_infinite else self.sign(left - right)

    def shows(self, condition: Tree) -> bool:
        """Return whether a condition follows, once special values are excluded. It may not hold a negation."""

        def is_met(relation: str, left: Tree, right: Tree) -> bool:
            if x in (value := normal(left) - normal(right)).symbols:
                return relation == "Ne" and value in self.without_zeros
            side, allowed = self.sign(value), SIGNS_THAT_SATISFY[relation]
            is_generic = side is None and relation == "Ne" and not value.has(*SWITCHES)  # its zeros are special values
            if (is_generic or side in allowed) and 0 not in allowed:
                self.exclude_zeros(value)
            return is_generic or side in allowed

        return holds(condition, is_met)

    def attempt(self, argument: Callable[[], bool]) -> bool:
        """Return whether an argument succeeds. If it does not, what it assumed on the way is taken back."""
        before = self._stated, self._nonzero
        with contextlib.suppress(LebesgueError):
            if argument():
                return True
        self._stated, self._nonzero = before
        return False

    def assume(self, ascending: Iterable[Term]) -> bool:
        """Take some points to be in this order if they can be, and return whether they can."""
        sides = {pair: self.compare(*pair) for pair in itertools.pairwise(ascending)}
        if {0, 1} & {*sides.values()}:
            return False
        for low, high in (pair for pair, side in sides.items() if side and not any(end.is_infinite for end in pair)):
            self.exclude_zeros(high - low)
        if None not in sides.values():
            return True
        pairs = [*self._stated, *[pair for pair, side in sides.items() if side is None]]
        facts = self._facts(pairs)
        if not any(_sample(facts, wishes) for size in (_SMALL, _MIDDLE, _LARGE) for wishes in self._wishes(size)):
            return False
        self._stated = self._pruned(pairs)
        return True

    def _pruned(self, pairs: list[tuple[Term, Term]]) -> list[tuple[Term, Term]]:
        """Drop what follows from the rest. √a < a cannot replace 0 < a, since it needs that; 0 < a² excludes a = 0."""
        for low, high in pairs:
            if (high - low).symbols and sign_by_shape(high - low):
                continue
            others = [pair for pair in pairs if pair != (low, high)]
            if _implied_sign(high - low, list(filter(is_rational_function, self._facts(others)))) == 1:
                pairs = others
        return pairs

    def require(self, *facts: Term) -> bool:
        """Take some constants to be positive if they can be, and return whether they can."""
        return self.attempt(lambda: all(self.shows(Tree(">", f, ZERO)) or self.assume(_sides(f)) for f in facts))

    def usual_sign(self, value: Term) -> int:
        """Return the sign of a constant at the first sample where it is defined and not zero, if it is open."""
        if (side := self.sign(value)) is not None:
            return side
        for values, side in itertools.product(self.samples(), (1, -1)):
            if _satisfy(values, [side * value]):
                return side
        raise Unproved(f"the sign of {excerpt(value)} is not known")

    def chosen_sign(self, value: Term) -> int:
        """Return the sign of a constant. If it is open, the usual one is assumed."""
        side = self.usual_sign(value)
        if side and not self.require(side * value):
            raise Unproved(f"the sign of {excerpt(value)} is not known")
        return side

    def samples(self, is_far: bool = False) -> list[Values]:
        """Return values that satisfy the assumptions, with each parameter of either sign where it can be."""
        wishes = self._wishes(_LARGE) if is_far else [*self._wishes(_SMALL), *self._wishes(_MIDDLE)[:2]]
        found = (_sample(self._facts(self._stated), wish) for wish in wishes)
        return list({tuple(values.values()): values for values in found if values}.values())

    def _wishes(self, size: fmpq) -> list[Values]:
        """All positive, all negative, and then each parameter in turn with a sign that the others do not have."""
        places = range(len(self.symbols))
        patterns = (tuple(-side if k == odd else side for k in places) for odd in (-1, *places) for side in (1, -1))
        return [
            {
                symbol: term(_WHOLE if symbol in self._whole else pattern[k] * size * (k + 11) / 11)
                for k, symbol in enumerate(self.symbols)
            }
            for pattern in dict.fromkeys(patterns)
        ]


def is_rational_function(constant: Term) -> bool:
    """Return whether the parameters occur only in sums, products and whole powers."""
    varying = (node for node in constant.nodes() if node.symbols and node.args)
    return all(node.op in ("+", "*") or (node.op == "^" and node.args[1].is_integer) for node in varying)


def _factors(constant: Term) -> set[Expr]:
    """Return the factors above and below the line that hold a parameter, without their whole exponents."""
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(sympy.factor(evaluated(constant))))
    return {base if count.is_Integer else base**count for base, count in powers if (base**count).free_symbols}


def _cleared(fact: Term, others: list[Term]) -> Term:
    """Return a polynomial with the sign of a rational function, without the factors whose sign other facts give."""
    factors = map(Term.as_power, symbolic_value(from_sympy(sympy.factor(evaluated(fact)))).factors)
    product = ONE
    for base, count in factors:
        if not base.symbols:
            product *= sign(base**count)
        else:
            product *= term(_implied_sign(base, others) or base) ** (2 - count.value.p % 2)
    flat = expanded(product)
    return flat if sum(bool(part.symbols) for part in flat.terms) == 1 else product


def _written(pair: tuple[Term, Term]) -> Expr:
    fact = pair[1] - pair[0]
    is_plain = ZERO not in pair and sum(bool(part.symbols) for part in fact.terms) > 1
    return sympy.Lt(*map(evaluated, pair if is_plain else _sides(fact)), evaluate=False)


def _sides(fact: Term) -> tuple[Term, Term]:
    """Return 0 < fact as people write it: a < 1 for 1 − a, and −1 < a for 2·a + 2."""
    varying = [part for part in fact.terms if part.symbols]
    if len(varying) == 1 < len(fact.terms):
        number, unknown = varying[0].split()
        bound = (varying[0] - fact) / number
        return (bound, unknown) if number > 0 else (unknown, bound)
    size = abs(varying[0].split()[0]) if varying else 1
    low = add(*[-part / size for part in fact.terms if part.split()[0] < 0])
    return low, fact / size + low


def _declared(symbols: list[Tree]) -> Iterator[Term]:
    """Yield what is positive by the declaration of a caller's own SymPy symbols."""
    for symbol in map(symbolic_value, symbols):
        if (own := evaluated(symbol)).is_nonnegative or own.is_nonpositive:
            yield symbol if own.is_nonnegative else -symbol


def sign_by_shape(formula: Term, lower: Term = -INFINITY, upper: Term = INFINITY) -> int | None:
    """Return the sign that a formula shows, but for special values, for any parameters and x between two numbers."""
    found = range_of(formula, lower, upper)
    if found.sign or not _has_few_zeros(formula):
        return found.sign or None
    return 1 if found.low.at >= 0 else -1 if found.high.at <= 0 else None


def _has_few_zeros(formula: Term) -> bool:
    """An analytic formula cannot be zero on just a part of its range, as a + |a| is."""
    if formula.op in ("*", "^", "Abs"):
        return all(map(_has_few_zeros, formula.args if formula.op == "*" else formula.args[:1]))
    return all(_is_analytic(node) for node in formula.nodes() if node.symbols)


def _is_analytic(node: Term) -> bool:
    if node.op == "^":
        base, exponent = node.args
        return (exponent.is_integer and exponent.value > 0) or range_of(base).sign > 0
    return node.op in ("symbol", "+", "*") or (node.op in FUNCTIONS and FUNCTIONS[node.op].domain == "True")


def _implied_sign(value: Term, facts: list[Term]) -> int | None:
    """Return the sign that a value has if all the facts are positive."""
    if not (flat := expanded(value)).symbols:
        return sign(flat)
    if side := sign_by_shape(value):
        return side
    base, exponent = value.as_power()
    if value.op == "*" and None not in (sides := [_implied_sign(factor, facts) for factor in value.args]):
        return math.prod(side or 0 for side in sides)
    if value.op == "^" and ((side := _implied_sign(base, facts)) == 1 or (side and exponent.is_integer)):
        return 1 if side == 1 or exponent.value.p % 2 == 0 else -1
    # Each product of parameters counts as an unknown of its own, of which at most the sign is known.
    unknowns = _unknowns([flat, *facts])
    known = [side * part for part in unknowns if part != value and (side := sign_by_shape(part))]
    for side in (1, -1):
        if any(not rest.symbols and sign(rest) <= 0 for rest in _without([*facts, *known, -side * flat], unknowns)):
            return side
    return None


def _linear(fact: Term) -> dict[Term, Term]:
    """Return the constant that multiplies each product of parameters."""
    found: dict[Term, Term] = {}
    for part in expanded(fact).terms:
        unknown = multiply(*[factor for factor in part.factors if factor.symbols])
        found[unknown] = found.get(unknown, ZERO) + multiply(*[c for c in part.factors if not c.symbols])
    return found


def _unknowns(facts: list[Term]) -> list[Term]:
    return list(dict.fromkeys(unknown for fact in facts for unknown in _linear(fact) if unknown.symbols))


def _without(facts: list[Term], unknowns: Iterable[Term]) -> list[Term]:
    """Return positive combinations of the facts that are free of some unknowns, by Fourier–Motzkin elimination."""
    for unknown in unknowns:
        by_sign: dict[int, list[Term]] = {-1: [], 0: [], 1: []}
        for parts in map(_linear, facts):
            side = sign(slope := parts.pop(unknown, ZERO))
            by_sign[side].append(add(*[c / (side * slope or ONE) * other for other, c in parts.items()]))
        sums = itertools.starmap(add, itertools.product(by_sign[1], by_sign[-1]))
        facts = list(dict.fromkeys([*by_sign[0], *sums]))[:_MOST_FACTS]
    return facts


def _sample(facts: list[Term], wishes: Values) -> Values | None:
    """Give the parameters values in turn, each the one wished for unless the facts forbid it."""
    values: dict[Tree, Term] = {}
    with contextlib.suppress(LebesgueError):
        for symbol, wish in wishes.items():
            left = [symbolic_value(fact.replaced(values)) for fact in facts]
            own = _without(left, [unknown for unknown in _unknowns(left) if unknown.symbols != {symbol}])
            candidates = _candidates(own, symbol, wish, {*values.values(), *[-value for value in values.values()]})
            values[symbol] = next((value for value in candidates if _satisfy({symbol: value}, own)), wish)
        return values if _satisfy(values, facts) else None
    return None


def _satisfy(values: Values, facts: Iterable[Tree]) -> bool:
    with contextlib.suppress(LebesgueError):
        return all(sign(constant_value(fact.replaced(values))) > 0 for fact in facts)
    return False


def _candidates(facts: list[Term], symbol: Tree, wish: Term, taken: set[Term]) -> Iterator[Term]:
    """Yield the wish, and then a point in each stretch where facts about one parameter hold, nearest in sign first.

    Those that are `taken` are passed over, since a = b would be a special value.
    """
    yield wish
    claims = [Tree(">", fact.replaced({symbol: x}), ZERO) for fact in facts]
    indicator = Tree("Piecewise", ONE, Tree("And", *claims), ZERO, Tree("True"))
    for ends in [(ZERO, INFINITY), (-INFINITY, ZERO)][:: sign(wish)]:
        with contextlib.suppress(LebesgueError):
            for lower, upper, _ in (piece for piece in pieces(indicator, *ends) if piece.formula):
                point = point_between(lower, upper)
                while point in taken:
                    point = point_between(point, upper)
                yield point
