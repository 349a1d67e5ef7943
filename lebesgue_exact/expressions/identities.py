"""Prove that a formula or a constant is zero, which no ball can. False always means "not shown"."""

import functools
from collections import defaultdict

from flint import fmpq, fmpq_poly

from ..precision.context import working
from .algebra import ZERO, E, Term, Undefined, add, multiply, prime_factors, term, x
from .calls import call, exp, formula, rebuilt, substituted
from .evaluate import enclose
from .expansion import by_power, expanded, rational_ratio
from .functions import FUNCTIONS

_MOST_NODES = 400
_MOST_ROUNDS = 4
_MOST_WAVES = 24


@functools.lru_cache(maxsize=4096)
def vanishes(expression: Term, rounds: int = _MOST_ROUNDS) -> bool:
    """Return whether algebra shows a Term to be zero wherever it is defined."""
    if expression.op == "number" or not rounds or sum(1 for _ in expression.nodes()) > _MOST_NODES:
        return expression == 0
    if expression.op == "*":
        return any(vanishes(factor, rounds) for factor in expression.args)
    if expression.op == "^":
        return expression.args[1].is_plainly_positive and vanishes(expression.args[0], rounds)
    try:
        plain = _plain(expression, rounds)
        top = _numerator(plain)
        roots = [node for node in top.nodes() if node.op == "root"]
        return top == 0 or _logarithms_cancel(top, rounds) or any(_by_equation(top, root, rounds) for root in roots)
    except Undefined:
        return False


def _plain(expression: Term, rounds: int) -> Term:
    """Write a Term in few functions, with every argument expanded, so that equal parts come to look alike."""
    done: dict[Term, Term] = {}
    for node in expression.nodes():
        arguments = [done[argument] for argument in node.args]
        if node.op not in ("+", "*"):
            arguments = [ZERO if a.op == "+" and is_zero_constant(a, rounds - 1) else expanded(a) for a in arguments]
        new = rebuilt(node, *arguments) if arguments else node
        done[node] = multiply(*[_simpler(factor, rounds) for factor in new.factors]) if node.op != "*" else new
    return done[expression]


def is_zero_constant(expression: Term, rounds: int = _MOST_ROUNDS) -> bool:
    """Return whether a Term is a constant that is shown to be zero. A ball spares most of them the algebra."""
    if expression.symbols or expression.is_rational:
        return expression == 0
    with working(64):
        return bool(enclose(expression).contains(0)) and vanishes(expression, rounds)


def _simpler(factor: Term, rounds: int) -> Term:
    if factor.op in FUNCTIONS and (text := FUNCTIONS[factor.op].plain):
        return _plain(formula(text, *factor.args), rounds)
    if factor.op == "log" and factor.args[0].is_rational and factor.args[0].value > 0:
        return add(*[count * call("log", term(fmpq(prime))) for prime, count in prime_factors(factor.args[0].value)])
    base, exponent = factor.as_power()
    if base != E and base.is_plainly_positive and not exponent.is_rational:
        return exp(expanded(exponent * _simpler(call("log", base), rounds)))
    return factor


def _numerator(expression: Term) -> Term:
    """Clear the sums out of the denominators. They are not zero, since the Term is defined."""
    top = _linearized(expanded(expression))
    for _ in range(_MOST_ROUNDS):
        lowest: dict[Term, int] = defaultdict(int)
        for base, exponent in (factor.as_power() for part in top.terms for factor in part.factors):
            if base.op in ("+", "sin", "cos") and exponent.is_rational and exponent.value < 0:
                lowest[base] = min(lowest[base], int(exponent.value.floor()))
        if not lowest:
            break
        divisors = [base**-count for base, count in lowest.items()]
        top = _linearized(add(*[expanded(multiply(part, *divisors)) for part in top.terms]))
    return top


def _linearized(expression: Term) -> Term:
    """Write each product of sines and cosines as a sum of them."""
    return add(*map(_linearized_product, expression.terms))


def _linearized_product(part: Term) -> Term:
    waves: list[Term] = []
    for base, exponent in map(Term.as_power, part.factors):
        if base.op in ("sin", "cos") and exponent.is_integer and 0 < exponent.value <= _MOST_WAVES:
            waves += [base] * int(exponent.value)
    if len(waves) < 2 or len(set(waves)) > 6:
        return part
    total = waves[0]
    for wave in waves[1:]:
        total = expanded(add(*[_times_wave(piece, wave) for piece in total.terms]))
    rest = part / multiply(*waves)
    return add(*[rest * piece for piece in total.terms])


def _times_wave(piece: Term, wave: Term) -> Term:
    own = next((factor for factor in piece.factors if factor.op in ("sin", "cos")), None)
    if own is None:
        return piece * wave
    return piece / own * formula(_PRODUCTS[own.op, wave.op], own.args[0], wave.args[0])


_PRODUCTS = {
    ("sin", "sin"): "(cos(a - z) - cos(a + z))/2",
    ("sin", "cos"): "(sin(a - z) + sin(a + z))/2",
    ("cos", "sin"): "(sin(a + z) - sin(a - z))/2",
    ("cos", "cos"): "(cos(a - z) + cos(a + z))/2",
}


def _logarithms_cancel(top: Term, rounds: int) -> bool:
    """A sum Σ c·log b with rational c is zero if Π b^c is 1; so is any multiple of one."""
    groups: dict[Term, list[tuple[fmpq, Term]]] = defaultdict(list)
    for coefficient, monomial in map(Term.split, top.terms):
        logarithm = next((factor for factor in monomial.factors if factor.op == "log"), None)
        if logarithm is None:
            return False
        groups[monomial / logarithm].append((coefficient, logarithm.args[0]))
    for group in groups.values():
        least = min(abs(coefficient) for coefficient, _ in group)
        if not vanishes(multiply(*[base ** (coefficient / least) for coefficient, base in group]) - 1, rounds - 1):
            return False
    return True


def _by_equation(top: Term, root: Term, rounds: int) -> bool:
    """Use what is known of a root: its equation holds there, and nowhere else in its interval."""
    equation, lower, upper = root.value.equation, root.value.lower, root.value.upper
    at_root = _numerator(_plain(substituted(equation, {x: root}), 1))
    if at_root and rational_ratio(top, at_root) is not None:
        return True
    if (powers := by_power(top, root)) is None or any(coefficient.symbols for coefficient in powers.values()):
        return False
    own = by_power(equation, x)
    if own and all(coefficient.is_rational for coefficient in own.values()) and max(powers) >= max(own):
        modulus = fmpq_poly([own.get(k, ZERO).value for k in range(max(own) + 1)])
        rests = [(c, (fmpq_poly([0, 1]) ** degree % modulus).coeffs()) for degree, c in powers.items()]
        return vanishes(add(*[c * entry * root**k for c, rest in rests for k, entry in enumerate(rest)]), rounds - 1)
    if set(powers) != {0, 1}:
        return False
    with working(128 + max(lower.height_bits(), upper.height_bits())):
        rival = -powers[0] / powers[1]
        is_inside = not enclose(powers[1]).contains(0) and enclose(rival) > lower and enclose(rival) < upper
    return bool(is_inside) and vanishes(substituted(equation, {x: rival}), rounds - 1)
