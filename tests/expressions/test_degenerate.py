"""The table of functions at whole, zero, negative and equal parameters, on both sides of Arb's changes of method.

Where a function is not continuous in its parameters, libraries follow conventions. There the reference is its series.
"""

import itertools
import math
import random

import mpmath
import pytest
from flint import acb, arb, fmpq
from mpmath import mpf

import lebesgue_exact as le
from lebesgue_exact.calculus import jets
from lebesgue_exact.expressions.algebra import Undefined, term, x
from lebesgue_exact.expressions.calls import call, derivative, filled, normal
from lebesgue_exact.expressions.evaluate import enclose, evaluator
from lebesgue_exact.expressions.families import FAMILIES
from lebesgue_exact.expressions.functions import FUNCTIONS
from lebesgue_exact.expressions.meaning import constant_value, with_constants_known
from lebesgue_exact.expressions.parser import DEFINED, parse
from lebesgue_exact.expressions.tree import Tree
from lebesgue_exact.precision.context import working
from validation.formulas import Formula

from .test_functions import is_close, is_true, lies_in, numbers, on_balls, reference, to_mp

DRAWS = 10
PARAMETERS = numbers("-6 -5 -3 -2 -1 0 1 2 3 -5/2 -1/2 1/2")
# Arb changes its method at |z| = 3/4, 4, 8 and 16, at about half the precision, and with the sign of z.
SIZES = numbers("1/4 47/64 49/64 15/16 1 17/16 3 255/64 4 511/64 8 1023/64 16 31 33 47 65 100")
ARGUMENTS = [fmpq(0), *SIZES, *(-size for size in SIZES)]
WITH_PARAMETERS = [name for name, entry in FUNCTIONS.items() if entry.parameters]


@pytest.fixture(autouse=True)
def _precisions():
    with mpmath.workdps(30), working(128):
        yield


def series(upper, lower, z):
    """Σ Π(a)_k/Π(b)_k·z^k/k!, up to the first term that is zero. A pole on the way raises ZeroDivisionError."""
    with mpmath.extradps(20 + int(abs(z))):
        total = part = mpf(1)
        for k in itertools.count():
            part *= math.prod(a + k for a in upper) / math.prod(b + k for b in lower) / (k + 1)
            part *= z
            total += part
            if not part or (k > 2 * abs(z) + 20 and abs(part) < mpmath.eps):
                break
    return total


def gauss(a, b, c, z):
    ends = any(p <= 0 and mpmath.isint(p) for p in (a, b))
    return series([a, b], [c], z) if ends or abs(z) < 0.8 else mpmath.hyp2f1(a, b, c, z, zeroprec=400)


BY_SERIES = {
    "hyp1f1": lambda a, b, z: series([a], [b], z),
    "hyp2f1": gauss,
    "lowergamma": lambda a, z: z**a / a * series([a], [a + 1], -z),
    "lowerbeta": lambda a, b, z: z**a / a * gauss(a, 1 - b, a + 1, z),
    "gamma_series": lambda a, z: series([a], [a + 1], -z) / a,
    "ei_series": lambda a, z: series([a, a], [a + 1, a + 1], z) / a**2,
    "hyperu": lambda a, b, z: mpmath.hyperu(a, b, z, zeroprec=400),
}


def true_value(name, parameters, z):
    return (BY_SERIES.get(name) or reference(name))(*map(to_mp, parameters), z)


def drawn(name, count):
    rng = random.Random(name)
    while count:
        count -= 1
        yield [rng.choice(PARAMETERS) for _ in range(FUNCTIONS[name].parameters)], rng.choice(ARGUMENTS)


def drawn_inside(name, count):
    inside = ((ps, z) for ps, z in drawn(name, 200 * count) if is_true(FUNCTIONS[name].domain, (*ps, z)))
    return itertools.islice(inside, max(1, count // 5) if "_pi" in name else count)


def disguised(number):
    return parse(f"({number})*log(8)/log(2)/3 + sin(1)^2 + cos(1)^2 - 1" if number.q == 1 else f"{number}")


def assert_right(name, parameters, z):
    """The meaning gives the value, and balls at 64 and 128 bits hold it: at the point, beside it, and on a box."""
    true = true_value(name, parameters, to_mp(z))
    for spelled in (term, disguised):
        with working(512):
            value = enclose(constant_value(Tree(name, *map(spelled, parameters), term(z))))
        assert is_close(to_mp(value), true), (parameters, z)
    corner = mpmath.mpc(1, 1) / 2**10
    beside = None
    for bits in (64, 128):
        with working(bits):
            at = on_balls(name, parameters)
            point, near = at(z), [at(acb(arb(z) + 2.0**-10, 2.0**-10)), at(acb(arb(z, 2.0**-10), arb(0, 2.0**-10)))]
        assert not point.is_finite() or lies_in(point, true), (parameters, z, bits)
        for ball in filter(acb.is_finite, near):
            beside = beside or true_value(name, parameters, to_mp(z) + corner)
            assert lies_in(ball, beside), (parameters, z, bits)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_row_has_the_value_of_its_definition(name):
    for parameters, z in drawn_inside(name, DRAWS if name in WITH_PARAMETERS else DRAWS // 2):
        assert_right(name, parameters, z)


@pytest.mark.parametrize("z", numbers("-100 -10 -4 -255/64 -1/4 0 15/16 1 33"), ids=str)
def test_a_series_that_ends_before_a_pole_is_a_polynomial(z):
    # With fewer bits than the degree, Arb does not see that ₂F₁ ends.
    for a, b in [(0, -1), (-1, -2), (-2, -5), (-70, -90)]:
        assert_right("hyp1f1", [fmpq(a), fmpq(b)], z)
        assert_right("hyp2f1", [fmpq(3), fmpq(a), fmpq(b)], z)
    assert_right("hyp2f1", numbers("-70 3 5/2"), z)


@pytest.mark.parametrize("name", ["hyp1f1", "hyp2f1"])
def test_a_series_is_undefined_just_where_it_meets_a_pole(name):
    for *upper, lower in itertools.product(numbers("-3 -2 0 1/2"), repeat=FUNCTIONS[name].parameters):
        try:
            is_defined = series(list(map(to_mp, upper)), [to_mp(lower)], mpf(0.25)) is not None
        except ZeroDivisionError:
            is_defined = False
        assert is_true(FUNCTIONS[name].domain, (*upper, lower, fmpq(1, 4))) == is_defined
        assert on_balls(name, [*upper, lower])(0.25).is_finite() == is_defined


@pytest.mark.parametrize("name", ["hyp1f1", "hyp2f1"])
def test_the_derivative_of_a_series_that_ends(name):
    """The degree is too high for the algebra to write the polynomial out."""
    parameters = numbers("3 -600 -700")[-FUNCTIONS[name].parameters :]
    slope = evaluator(derivative(call(name, *map(term, parameters), x), x))(-4.5)
    assert slope.is_finite()
    assert lies_in(slope, mpmath.diff(lambda z: true_value(name, parameters, z), -4.5))


CALLS = [
    *((name, entry.parameters + 1) for name, entry in FUNCTIONS.items()),
    *((name, family.parameters + 2) for name, family in FAMILIES.items()),
    *(signature for signature in DEFINED if signature[1]),
]


@pytest.mark.parametrize(("name", "count"), CALLS)
def test_balls_give_a_value_only_where_the_meaning_gives_the_same(name, count):
    rng = random.Random(name)
    for _ in range(DRAWS * count):
        values = [rng.choice(PARAMETERS) for _ in range(count)]
        if name in FAMILIES:
            values[0] = abs(fmpq(values[0].p))
        place = rng.randrange(name in FAMILIES, count)  # x may stand for a parameter
        tree = Tree(name, *[x if k == place else term(value) for k, value in enumerate(values)])
        if (ball := evaluator(with_constants_known(tree))(values[place])).is_finite():
            assert ball.overlaps(acb(enclose(constant_value(Tree(name, *map(term, values)))))), values


def test_no_domain_holds_a_negation():
    """Balls answer "not certainly" with False, which a negation would turn into a claim."""
    assert not any(filled(entry.domain, is_condition=True).has("Not", "ITE") for entry in FUNCTIONS.values())


OUTSIDE = ["lowerbeta(-3, 2, {})", "hyp1f1(-2, -2, {})", "hyp2f1(-1, 3, -1, {})", "hyp2f1(1, 1, 0, 0*{})"]


@pytest.mark.parametrize("f", OUTSIDE)
@pytest.mark.parametrize(
    "ask",
    [
        lambda f: le.lebesgue_quadrature(f.format("x"), "dirac(1/2)", 1),
        lambda f: le.lebesgue_quadrature(f.format("x"), le.measures.from_points(["1/3", "sqrt(2)/2"]), 1),
        lambda f: le.lebesgue_quadrature(f.format("(1/(x + 2))"), "poisson(1)", 1),
        lambda f: le.lebesgue_quadrature(f.format("(x*y)"), "dirac(1/2)*dirac(1)", (1, 1)),
        lambda f: le.gauss_quadrature("legendre on [0, 1]", 2).integrate(f.format("x")),
        lambda f: le.gauss_quadrature("legendre*legendre", (2, 2), on=(0, 1)).integrate(f.format("(x*y)")),
    ],
    ids=["atom", "sample", "poisson", "product", "sum", "tensor sum"],
)
def test_no_quick_path_leaves_the_domain(f, ask):
    with pytest.raises(le.LebesgueError, match=r"undefined|not analytic"):
        ask(f)


SERIES = [
    *(f"{name}(x/2 + 1/4)" for name in (*jets._SERIES, *jets._BY_IDENTITY, *jets._BY_DERIVATIVE) if name != "acosh"),
    "acosh(x + 2)", "Ei(x - 5)", "airyai(x - 40)", "airybi(x + 40)", "erfc(x + 9)", "Ci(x + 70)",
    "x**3", "(x - 2)**3", "(x - 2)**-2", "(x + 2)**(-1/2)", "(x + 2)**x", "2**x", "(sin(x))**2", "exp(0*x)",
]  # fmt: skip


@pytest.mark.parametrize("f", SERIES)
def test_a_power_series_has_the_taylor_coefficients(f):
    found = jets.taylor_coefficients(normal(parse(f)), arb(0), arb(0.5), 4)
    for ball, true in zip(found, mpmath.taylor(lambda u: Formula(f)(u / 2), 0, 3, chop=False), strict=True):
        assert is_close(to_mp(ball), true)


@pytest.mark.parametrize(
    ("f", "measure", "mean"),
    [
        ("hyp1f1(-2,-5,x)", "legendre on [-10, -5]", "11/12"),
        ("hyp1f1(-1,-2,x)", "dirac(-4)", "-1"),
        ("hyp1f1(x,-2,-4)", "dirac(-1)", "-1"),
        ("hyp1f1(-1,-6,x)/(x+6)", "legendre on [-8, -5]", "1/6"),
        ("hyp1f1(-log(4)/log(2),-5,x)", "laguerre", "3/2"),
        ("hyp2f1(-2,1,3,x)", "legendre on [0, 3]", "1/2"),
        ("1/gamma(floor(x))", "legendre on [-2, 3]", "2/5"),
        ("x/factorial(ceiling(x))^2", "legendre on [-2, 1]", "0"),
        ("1/beta(floor(x), 1/2)", "legendre on [-1, 2]", "1/6"),
        ("x + 1/gamma(-1)", "legendre on [0, 1]", "1/2"),
        ("binomial(-2, floor(x))", "legendre on [0, 3]", "2/3"),
        ("binomial(-3, x)", "binomial(2, 1/2)", "1/4"),
        ("binomial(x, log(8)/log(2))", "dirac(-1)", "-1"),
        ("(log(6)-log(2)-log(3))*x^3 + x", "pareto(3, 1)", "3/2"),
        ("log(6)*x^3 - log(2)*x^3 - log(3)*x^3 + x", "pareto(3, 1)", "3/2"),
        ("sin(log(6)-log(2)-log(3))*x^3 + x", "pareto(3, 1)", "3/2"),
        ("(sin(1)^2+cos(1)^2-1)*exp(x) + x", "pareto(3, 1)", "3/2"),
        ("log(sin(1)^2+cos(1)^2)*x^4 + x^2", "student_t(3)", "3"),
    ],
)
def test_a_mean_is_proved(f, measure, mean):
    rule = le.lebesgue_quadrature(f, measure, 1, 12)
    assert rule.guarantee == "proved"
    assert abs(mpf(str(rule.nodes[0])) - to_mp(fmpq(mean))) <= 1e-11 * abs(to_mp(fmpq(mean)))


@pytest.mark.parametrize("f", ["1/(1/gamma(floor(x)))", "log(x)/gamma(floor(x))", "x + gamma(0)^2", "binomial(-2, x)"])
def test_a_pole_of_gamma_hides_no_other_fault(f):
    with pytest.raises(Undefined):
        le.lebesgue_quadrature(f, "legendre", 1)


@pytest.mark.parametrize(("upper", "lower"), [([-60], fmpq(1, 2)), ([-40], -50), ([-40, fmpq(1, 4)], -50)])
def test_a_long_series_in_a_sum_is_not_written_out(upper, lower):
    name = f"hyp{len(upper)}f1"
    f = f"{name}({', '.join(map(str, upper))}, {lower}, x + exp(x))"
    assert normal(parse(f)).op == name
    rule = le.lebesgue_quadrature(f, "legendre on [0, 1]", 1, 12)
    parameters = [to_mp(fmpq(a)) for a in upper], [to_mp(fmpq(lower))]
    true = mpmath.quad(lambda t: series(*parameters, t + mpmath.exp(t)), [0, 1], method="gauss-legendre")
    assert rule.guarantee == "proved"
    assert abs(rule.nodes[0] / true - 1) < 1e-11


def test_a_zero_of_a_series_that_ends_is_found():
    with pytest.raises(le.InputError, match="diverges at x = -6"):
        le.lebesgue_quadrature("1/hyp1f1(-1,-6,x)", "legendre on [-8, -5]", 1)


@pytest.mark.parametrize("measure", ["pareto(3, 1)", "student_t(3) + dirac(0)"])
def test_an_undecided_degree_is_not_said_to_diverge(measure):
    with pytest.raises(le.PrecisionError, match="cannot decide whether"):
        le.lebesgue_quadrature("(atan(1/2) + atan(1/3) - pi/4)*x^3 + x", measure, 1)


@pytest.mark.parametrize("f", ["(log(6)-log(2)-log(3))*x^3*y^2 + x", "x^3*y^2 - x^3*y^2 + x"])
def test_a_multiple_of_zero_does_not_diverge_in_two_variables(f):
    assert le.lebesgue_quadrature(f, "pareto(3, 1)*legendre", (1, 1), 10).nodes[0] == 1.5


@pytest.mark.parametrize(
    ("f", "measure", "mean"),
    [
        ("hyp2f1(1, 1, 3, x)", "dirac(1)", lambda: mpmath.nsum(lambda k: 2 / (k + 1) / (k + 2), [0, mpmath.inf])),
        ("hyp2f1(-2, 1/2, 3, x)", "dirac(1)", lambda: 1 - mpmath.mpf(1) / 3 + mpmath.mpf(1) / 16),
        ("elliptic_e(2, x)", "dirac(1)", lambda: mpmath.quad(lambda t: abs(mpmath.cos(t)), [0, mpmath.pi / 2, 2])),
        (
            "elliptic_e(x, 1)",
            "dirac(-5)",
            lambda: -mpmath.quad(lambda t: abs(mpmath.cos(t)), [0, mpmath.pi / 2, 1.5 * mpmath.pi, 5]),
        ),
        (
            "elliptic_e(x, 1)",
            "uniform(0, 3)",
            lambda: mpmath.quad(lambda t: (1 - t / 3) * abs(mpmath.cos(t)), [0, mpmath.pi / 2, 3]),
        ),
    ],
)
def test_a_value_on_the_edge_of_the_usual_domain(f, measure, mean):
    rule = le.lebesgue_quadrature(f, measure, 1, 15)
    assert rule.guarantee == "proved" and mpmath.almosteq(rule.nodes[0], mean(), 1e-14)


def test_gauss_series_that_diverges_at_1_is_undefined_there():
    with pytest.raises(le.InputError, match="undefined"):
        le.lebesgue_quadrature("hyp2f1(1, 1, 3/2, x)", "dirac(1)", 1)
