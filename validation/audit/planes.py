"""The families in two variables: `planes`, `symmetries` that may be barely broken, and `spikes` with closed moments."""

import functools
import operator
import random
from collections.abc import Sequence

from mpmath import mpf

from ..comparison import Printed, first_fault, precisions
from ..formulas import number
from ..several import (
    HERMITE,
    LAGUERRE,
    POISSON,
    SQUARE,
    UNIT,
    Exponents,
    Problem,
    binomial,
    exponential,
    gaussian,
    jacobi,
    legendre,
    pole,
)
from ..textbook import Numbers
from .cases import Answer, Case

_BOUNDED = [
    legendre(-1, 0, 1),
    legendre(0, 1),
    legendre(-1, 0, 2),
    jacobi(-0.5, -0.5, -1, 1),
    jacobi(0.5, -0.25, 0, 1),
    binomial(3),
]
_OUTER = [
    "exp({})",
    "sin({})",
    "cos({})",
    "cosh({})",
    "({})**2",
    "({})**3",
    "erf({})",
    "1/(12 + {})",
    "log(12 + {})",
    "sqrt(12 + {})",
]
_INNER = ["x*y/4", "(x + y)/4", "(x - y)/3", "x*y/4 + x/2", "x/2", "y/2", "(x + 1)*(y - 1)/8"]
_SYMMETRIC = [
    "cos(x*y)", "exp(x*y)", "sin(x*y)", "exp(x)", "cos(y)", "exp(x + y)", "exp(x - y)", "sin(x) + sin(y)", "x*cos(y)",
    "cos(x) - cos(y)", "cos(x)*cos(y)", "x**2 + y**2", "x*y", "sin(x**2 - y**2)", "3 + sin(x)*sin(y)",
    "exp(x) - exp(y)",
]  # fmt: skip
_FLAWS = ["x", "x**2", "x*y", "exp(y)", "x**2*y**2", "sin(x*y + y)", "x**3*y - x*y**3"]


def _case(problem: Problem) -> Case:
    def ask() -> Answer:
        rule = problem.solve()
        runs = precisions(problem.digits, 4, runs=4)
        return Answer(rule.guarantee, functools.partial(first_fault, Printed.of(rule), problem.route, runs))

    return Case(str(problem), ask)


def _size(rng: random.Random) -> tuple[tuple[int, int] | int, int]:
    return rng.choice([(1, 1), (2, 1), (2, 2), (2, 3), (3, 3), 1, 2]), rng.choice([3, 6, 10, 15])


def planes(rng: random.Random) -> Case:
    """Return sums and products of smooth functions of x and y, of which one may have a kink or be unbounded."""
    factors = [rng.choice(_BOUNDED), rng.choice(_BOUNDED)]
    if is_unbounded := rng.random() < 0.3:
        factors[rng.randrange(2)] = rng.choice([HERMITE, LAGUERRE, POISSON])
    outer, inner = (_OUTER[:6], [f"({text})/4" for text in _INNER]) if is_unbounded else (_OUTER, _INNER)
    parts = [rng.choice(outer).format(rng.choice(inner)) for _ in range(2)]
    f = rng.choice(["{}", "{} + {}", "({})*({})", "{} - 2*y*({})"]).format(*parts)
    has_kink = factors[0] in _BOUNDED[:3] and rng.random() < 0.3
    return _case(Problem(f.replace("x*y", "abs(x)*y") if has_kink else f, factors, *_size(rng)))


def symmetries(rng: random.Random) -> Case:
    """Return an f with repeated eigenvalues or weightless states, or one that misses that by a little."""
    factor = rng.choice([legendre(-1, 1), legendre(-1, 1), legendre(0, 1), jacobi(-0.5, -0.5, -1, 1), binomial(4)])
    other = factor if rng.random() < 0.8 else rng.choice([legendre(0, 2), legendre(-2, 2), jacobi(0.5, 0.5, -1, 1)])
    flaw = f" + 1e-{rng.choice([5, 9, 14])}*({rng.choice(_FLAWS)})" * (rng.random() < 0.4)
    size, digits = rng.choice([(2, 2), (3, 3), (3, 3), (3, 2), 2, 3]), rng.choice([3, 6, 10])
    return _case(Problem(rng.choice(_SYMMETRIC) + flaw, [factor, other], size, digits))


def _peak(rng: random.Random) -> Problem:
    """Return x + 2y and a narrow, tilted Gaussian. Outside the square it is below exp(−10⁴)."""
    sharpness, tilt = rng.choice(["1e5", "1e7"]), rng.choice(["0", "1/2", "-3/4"])
    centre = [f"{rng.randint(-40, 40)}/97" for _ in range(2)]
    u, v = (f"({name} - ({place}))" for name, place in zip("xy", centre, strict=True))
    bump = gaussian((sharpness, f"{sharpness}*({tilt})", sharpness), centre)

    def moments(exponents: Sequence[Exponents]) -> Numbers:
        def plain(k: int) -> mpf:
            return mpf(2) / (k + 1) * (1 - k % 2)

        slope = [plain(j + 1) * plain(k) + 2 * plain(j) * plain(k + 1) for j, k in exponents]
        return list(map(operator.add, slope, (number(sharpness) * moment for moment in bump(exponents))))

    f = f"x + 2*y + {sharpness}*exp(-{sharpness}*({u}**2 + 2*({tilt})*{u}*{v} + {v}**2))"
    return Problem(f, SQUARE, *_size(rng), moments)


def spikes(rng: random.Random) -> Case:
    """Return a narrow peak, a pole beside a corner, or an exponential that nearly outgrows the weight."""
    kind = rng.choice(["peak", "pole", "steep", "growing"])
    if kind == "pole":
        gap = rng.choice(["1/10", "1/1000", "1e-6"])
        return _case(Problem(f"1/(x + y + {gap})", UNIT, *_size(rng), pole(gap)))
    if kind == "steep":
        rate = rng.choice(["-20", "5", "30"])
        return _case(Problem(f"exp({rate}*x*y) + x", UNIT, *_size(rng), exponential(rate)))
    if kind == "growing":
        rate = rng.choice(["1/3", "-1", "3/2"])
        return _case(Problem(f"exp(({rate})*x*y)", [HERMITE] * 2, *_size(rng), gaussian(("1", f"-({rate})/2", "1"))))
    return _case(_peak(rng))
