"""The families `shapes` and `kernels`: moments by a closed form, a recurrence, one series or poles, and near misses.

The reference knows none of that, and integrates.
"""

import random

from mpmath import mpf

import lebesgue_exact as le

from ..formulas import Formula
from ..integration import break_points, weight_moments
from ..measures import HALF_LINE, LINE, Ends, weighted
from ..problems import Problem
from ..textbook import Numbers
from .cases import Answer, Case, answer_of, rule_case

# z is a positive multiple of a power of x; a is positive, and b and c have either sign.
_DECAYING = [
    "exp(-{z})", "exp(-{z} - {a}/{z})", "exp(-{z} + {b}*sqrt({z}))", "exp(-{z})*(1 + {a}*{z})**{b}", "erfc({z})",
    "exp(-{z})*cos({b}*{z} + {c})", "exp(-{z})*sin({b}*sqrt({z}))", "exp(-{z})*log({a}*x)", "exp(-x)*log({z})**2",
    "{z}/(exp({z}) - 1)", "{z}**2/sinh({z})**2", "exp(-{a}*{z})/(exp({z}) + 1)", "sech({z})", "sech({z})**2",
    "exp(-{z})*erf({b}*sqrt({z}))", "exp(-{z})*cosh({z}/3)", "exp(-{z})*(x - {b})*(x + {c})", "exp(-x**3 + {b}*x)",
    "exp(-{z})/(1 + x + {a}*x**2)", "1/(exp({z}) + {a})", "exp(-x**2)/((x + {a})*(x**2 + 2))",
]  # fmt: skip
_ON_THE_LINE = [
    "exp(-{a}*x**4 + {b}*x**2)", "exp(-(x - {b})**4)", "exp(-x**2)*cos({b}*x + {c})", "exp(-x**2)/(1 + {a}*x**2)",
    "exp(-x**6 + {b}*x)", "sech({a}*x)*x**2", "exp(-x**2)*abs(x - {b})**{a}", "exp(-x**4)*(2 + sinh({b}*x))",
]  # fmt: skip
# On a range within [−1, 2].
_BOUNDED = [
    "exp({b}*x)", "exp({b}*x**2 + {c}*x)", "sin({b}*x + {c})*exp(x)", "exp(cos({b}*x))", "(x + 1 + {a})**{b}",
    "1/(x + 1 + {a})**3", "(1 + {a}*x**2)**{b}", "log(x + 1 + {a})", "x*atan({b}*x)", "erf({b}*x + {c})",
    "1/(x**2 + x + 1)", "tanh(x/9 + {b})", "cosh({b}*x) - {c}", "{a}**x", "sqrt(x**2 + x + 400)",
    "cos({b}*x)/((x - 3)*({a} + x**2))",
]  # fmt: skip
# At 0, most have a logarithm, or a pole that a zero cancels.
_AROUND_ZERO = [
    "sin({b}*x)/x", "sin({a}*x)**2/abs(x)**(5/2)", "exp(x)*sinh({b}*x)/x", "erf({b}*x)/x", "besselj(1, {b}*x)/x",
    "besselj(0, {b}*x**2)", "besseli(2, {b}*x)", "besselj(1/3, {a}*abs(x))", "sinc({b}*x)",
    "log(abs(x))*exp({b}*x)", "log({a}*abs(x))*cos({b}*x)", "log(abs(x))**2*cosh(x)/sqrt(abs(x))",
]  # fmt: skip
_POSITIVE = ["1", "2", "5", "(1/3)", "(3/2)", "(1/20)", "sqrt(2)", "pi"]
_SIGNED = ["1", "(-1)", "2", "(-2)", "(1/2)", "(-3/2)", "(-1/3)", "(7/2)", "(-sqrt(3))", "(1/1000)"]
_POWERS = ["0", "0", "0", "1", "(1/2)", "(-1/2)", "(-1/3)", "(5/2)", "(1/sqrt(2))"]
_JUDGED = 4  # the last moments; the earlier ones may be too small beside them for the reference


def _integrand(rng: random.Random) -> tuple[str, Ends]:
    z = f"({rng.choice(_POSITIVE[:5])}*x**{rng.choice(['1', '1', '2', '3', '(3/2)'])})"
    letters = {"z": z, "a": rng.choice(_POSITIVE), "b": rng.choice(_SIGNED), "c": rng.choice(_SIGNED)}
    if (chance := rng.random()) < 0.4:
        on = rng.choice([HALF_LINE, HALF_LINE, HALF_LINE, ("1/2", "oo"), (0, 1)])
        return f"x**{rng.choice(_POWERS)}*{rng.choice(_DECAYING)}".format(**letters), on
    if chance < 0.55:
        return rng.choice(_ON_THE_LINE).format(**letters), LINE
    if chance < 0.65:
        return rng.choice(_AROUND_ZERO).format(**letters), rng.choice([(0, 1), (-1, 2), (-1, 0), (0, "pi")])
    lower, upper = rng.choice([(-1, 1), (0, 1), (-1, 2), ("1/3", "pi/2")])
    ends = f"(x - ({lower}))**{rng.choice(_POWERS)}*({upper} - x)**{rng.choice(_POWERS)}"
    return f"{ends}*({rng.choice(_BOUNDED)})".format(**letters), (lower, upper)


def kernels(rng: random.Random) -> Case:
    """Return the rule of K itself, under a weight with or without a closed Cauchy transform."""
    a, b, p = rng.choice(_POSITIVE[:5]), rng.choice(_SIGNED), rng.choice(_POWERS)
    weight, on = rng.choice(
        [
            (f"x**{p}*exp(-{a}*x**{rng.choice(['1', '2', '3', '(3/2)'])})", HALF_LINE),
            (f"(1 + (x - {b})**2)*exp(-{a}*x**{rng.choice([2, 4])})", LINE),
            (f"(x + 1)**{p}*(2 - x)**{rng.choice(_POWERS)}", (-1, 2)),
            (f"x**{p}*(1 - x**2)**{rng.choice(_POWERS)}", (0, 1)),
            (f"(x + 1)**{p}*exp({b}*x)", (-1, 1)),
            (f"2 + sin({b}*x) + abs(x - 1/3)", (0, 1)),
            (f"-x**{p}*log(x)", (0, 1)),
            (f"exp({b}*x - x**4)", LINE),
            (f"1/({a} + 1 + cos(3*x))", (0, 2)),
        ]
    )
    n, digits = rng.choice([2, 3, 4]), rng.choice([3, 6, 10])
    return rule_case(Problem("christoffel", weighted(weight, on), n, digits))


def shapes(rng: random.Random) -> Case:
    """Return the power moments of such an integrand. Now and then they are so many that a recurrence takes over."""
    (text, on), count, digits = _integrand(rng), rng.choice([1, 3, 6, 9, 12, 12, 104]), rng.choice([6, 12, 17])

    def truth() -> Numbers:
        formula = Formula(text)
        points = break_points(on, [], formula.switches)
        return weight_moments(formula, lambda x: mpf(1), points, count)[0][-_JUDGED:]

    def ask() -> Answer:
        found = le.basis_moments(le.measures.from_weight(1, on=on), count, digits, f=text)
        return answer_of(list(found)[-_JUDGED:], digits, truth, (30, 40, 60), found.guarantee)

    return Case(f"le.basis_moments(le.measures.from_weight(1, on={on}), {count}, {digits}, f={text!r})", ask)
