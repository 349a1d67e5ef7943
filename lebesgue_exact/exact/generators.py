"""Few variables in which some closed forms are rational functions.

Powers of one base share a root, so a and a^(3/2) are both written in √a. Γ(a + 3) is written in Γ(a + 1).
"""

import math
from collections.abc import Iterable, Iterator

import sympy
from sympy import Expr, S

_HIGHEST_POWER = 200


def _exponents(atom: Expr) -> list[tuple[Expr, Expr]]:
    """Write b^(2·a + 1/2) as (b^a)² times b^(1/2): bases with rational powers."""
    base, exponent = atom.as_base_exp()
    parts = [part.as_coeff_Mul(rational=True) for part in sympy.Add.make_args(sympy.expand_mul(exponent))]
    if any(max(abs(number.p), number.q) > _HIGHEST_POWER for number, _ in parts):
        return [(atom, S.One)]
    return [(base**rest, number) for number, rest in parts]


def _shift(gamma: Expr) -> tuple[tuple[Expr, Expr], int]:
    """Split the argument of Γ into a part that only differs between unrelated values, and a whole number."""
    number, rest = sympy.expand_mul(gamma.args[0]).as_coeff_Add(rational=True)
    return (rest, number % 1), int(number // 1)


def _is_compound(base: Expr) -> bool:
    return bool(base.is_Add or base.is_Mul or base.is_Rational)


class Generators:
    """The `variables`, with z first. Each is a root of its base, and `units` has the order of that root."""

    def __init__(self, expressions: Iterable[Expr], z: Expr) -> None:
        expressions = list(expressions)
        self._lowest: dict[tuple[Expr, Expr], int] = {}
        for family, whole in map(_shift, sympy.Tuple(*expressions).atoms(sympy.gamma)):
            self._lowest[family] = min(whole, self._lowest.get(family, whole))
        self._units = {z: 1}
        for base, denominator in {pair for expr in expressions for pair in self._bases(expr)}:
            self._units[base] = math.lcm(denominator, self._units.get(base, 1))
        bases = [z, *sorted(self._units.keys() - {z}, key=sympy.default_sort_key)]
        self.variables, self.units = list(map(self._root, bases)), list(map(self._units.__getitem__, bases))
        self.radicands = {self._root(base): base for base in bases if base.is_Add}

    def _root(self, base: Expr) -> Expr:
        unit = sympy.Rational(1, self._units[base])
        inner, exponent = base.as_base_exp()
        return base**unit if _is_compound(base) or exponent.is_Rational else inner ** (exponent * unit)

    def _lowered(self, base: Expr) -> Expr:
        """Return Γ(z + k) as Γ(z)·z·(z + 1)⋯(z + k − 1), and anything else as it is."""
        if not isinstance(base, sympy.gamma):
            return base
        family, whole = _shift(base)
        steps = min(whole - self._lowest.get(family, whole), _HIGHEST_POWER)
        start = sum(family) + whole - steps
        return sympy.Mul(sympy.gamma(start), *[start + k for k in range(steps)])

    def _bases(self, expr: Expr) -> Iterator[tuple[Expr, int]]:
        if _is_compound(expr):
            for part in expr.args:
                yield from self._bases(part)
            return
        for base, power in _exponents(expr):
            lowered = self._lowered(base) if power.q == 1 else base
            if power.q == 1 and (_is_compound(base) or lowered != base):
                yield from self._bases(lowered)
                continue
            yield base, int(power.q)
            if _is_compound(base):
                yield from self._bases(base)

    def powers(self, atom: Expr) -> list[tuple[Expr, int]]:
        """Return what is no sum or product as whole powers of variables and of simpler expressions."""
        found = []
        for base, power in _exponents(atom):
            lowered = self._lowered(base) if power.q == 1 else base
            if _is_compound(base) or lowered != base:
                found.append((lowered, int(power // 1)))
                power %= 1
            if power:
                found.append((self._root(base), int(power * self._units[base])))
        return found
