"""Every column of every row of the table of functions, against mpmath.

A new row needs no new test. It needs a line in REFERENCES only if mpmath has no function of that name.
"""

import functools
import itertools
import random
from fractions import Fraction

import mpmath
import pytest
import sympy
from flint import acb, arb, fmpq
from mpmath import mpf

import lebesgue_exact as le
from lebesgue_exact.expressions.algebra import Undefined, term, x
from lebesgue_exact.expressions.calls import call, derivative, filled
from lebesgue_exact.expressions.conditions import CONDITIONS, SIGNS_THAT_SATISFY, holds
from lebesgue_exact.expressions.evaluate import enclose, evaluator
from lebesgue_exact.expressions.families import FAMILIES
from lebesgue_exact.expressions.functions import FUNCTIONS
from lebesgue_exact.expressions.meaning import constant_value
from lebesgue_exact.expressions.parser import DEFINED, parse
from lebesgue_exact.expressions.ranges import Range
from lebesgue_exact.expressions.tree import Tree
from lebesgue_exact.precision.context import working

DIGITS = 30
CLOSE = mpf(10) ** -18


def numbers(text):
    return [fmpq(*Fraction(word).as_integer_ratio()) for word in text.split()]


# They are dyadic, so that mpmath and Arb are given the same numbers.
ORDERS = numbers("0 1 2 7 -1 -2 -5 1/2 -1/2 -3/4 3/8 5/2 -7/2 1/1024 101/4")
POINTS = numbers("0 1 -1 2 -2 1/2 -1/4 -23/64 1/1024 -1/1024 7/8 3/2 -5/2 13/4 -29/4 41/2")


def summed(coefficient):
    """The sum of coefficient(a, k)·z^k/k!, for |z| below 25."""

    def series(a, z):
        with mpmath.extradps(15):
            return mpmath.fsum(coefficient(a, k) * z**k / mpmath.factorial(k) for k in range(30 + int(6 * abs(z))))

    return series


def lower_lambert(z):
    return mpmath.lambertw(z, 1 if mpmath.im(z) < 0 else -1)


def alternating(a, z):
    with mpmath.extradps(30 if a == 1 else 5):
        a += mpf(10) ** -28 * (a == 1)  # off the poles, which cancel
        return (mpmath.zeta(a, z / 2) - mpmath.zeta(a, (z + 1) / 2)) / 2**a


def lower_gamma(a, z):
    return z**a * mpmath.hyp1f1(a, a + 1, -z) / a


REFERENCES = {
    "LambertW": lambda z, branch=0: mpmath.lambertw(z, int(branch)),
    "lower_lambert": lower_lambert,
    "Si": mpmath.si,
    "Ci": mpmath.ci,
    "Ei": lambda z: mpmath.ei(z) if mpmath.re(z) >= 0 else -mpmath.e1(-z),
    "polygamma": lambda a, z: mpmath.psi(int(a), z),
    "lowergamma": lower_gamma,
    "uppergamma": mpmath.gammainc,
    "zeta_derivative": lambda a, z: mpmath.zeta(z, 1, int(a)),
    "hurwitz": mpmath.zeta,
    "alternating": alternating,
    "airyaiprime": functools.partial(mpmath.airyai, derivative=1),
    "airybiprime": functools.partial(mpmath.airybi, derivative=1),
    "elliptic_k": mpmath.ellipk,
    "elliptic_e": mpmath.ellipe,
    "complete_pi": mpmath.ellippi,
    "incomplete_f": lambda a, z: mpmath.ellipf(z, a),
    "incomplete_e": lambda a, z: mpmath.ellipe(z, a),
    "incomplete_pi": lambda a, b, z: mpmath.ellippi(a, z, b),
    "bessel_series": summed(lambda a, k: mpmath.rgamma(a + k)),
    "bessel_integral": lambda a, b, z: mpmath.hyp1f2(b, a, b + 1, z) * mpmath.rgamma(a) / b,
    "gamma_series": summed(lambda a, k: (-1) ** k / (a + k)),
    "ei_series": summed(lambda a, k: 1 / (a + k) ** 2),
    "ci_series": summed(lambda a, k: mpmath.rgamma(a + k + 0.5) / (a + k) ** 2),
    "log_bessel_series": summed(lambda a, k: (mpmath.psi(0, k + 1) + mpmath.psi(0, a + k + 1)) / mpmath.fac(a + k)),
    "hyp1f1": functools.partial(mpmath.hyp1f1, zeroprec=400),
    "lowerbeta": lambda a, b, z: mpmath.betainc(a, b, 0, z),
    # What else the table's formulas are written in.
    "+": lambda *parts: mpmath.fsum(parts),
    "*": lambda *parts: mpmath.fprod(parts),
    "^": mpmath.power,
    "neg": lambda z: -z,
    "inv": lambda z: 1 / z,
    "Abs": abs,
    "pi": lambda: +mpmath.pi,
    "E": lambda: +mpmath.e,
    "EulerGamma": lambda: +mpmath.euler,
    "beta": lambda a, b: mpmath.gammaprod([a, b], [a + b]),
}


@pytest.fixture(autouse=True)
def precisions():
    with mpmath.workdps(DIGITS), working(128):
        yield


def reference(name):
    return REFERENCES.get(name) or getattr(mpmath, name)


def to_mp(value):
    if isinstance(value, acb):
        return mpmath.mpc(to_mp(value.real), to_mp(value.imag))
    exact = value.mid().fmpq() if isinstance(value, arb) else value
    return mpf(int(exact.p)) / int(exact.q)


def read(tree):
    """The value of a constant by mpmath alone, or the truth of a condition."""
    if tree.op in CONDITIONS:
        return holds(tree, lambda relation, a, b: sign_of(read(a) - read(b)) in SIGNS_THAT_SATISFY[relation])
    return to_mp(tree.value) if tree.op == "number" else reference(tree.op)(*map(read, tree.args))


def sign_of(value):
    return mpmath.sign(mpmath.chop(value, 1e-25))


def text_at(text, arguments, **others):
    others = {name: parse(value) for name, value in others.items()}
    return read(filled(text, *map(term, arguments), **others))


def is_true(condition, arguments):
    return read(filled(condition, *map(term, arguments), is_condition=True))


@functools.cache
def true_value(name, *arguments):
    return reference(name)(*map(to_mp, arguments))


def is_close(value, true):
    return abs(value - true) <= CLOSE * (abs(true) or 1) + mpf(10) ** -27


def lies_in(ball, true):
    miss, slack = to_mp(ball) - true, CLOSE * abs(true) + mpf(10) ** -27
    return abs(miss.real) <= to_mp(ball.real.rad()) + slack and abs(miss.imag) <= to_mp(ball.imag.rad()) + slack


def parameter_sets(name):
    """Every order for a function of one, and a seeded choice for a function of several."""
    every = list(itertools.product(ORDERS, repeat=FUNCTIONS[name].parameters))
    return every if len(every) <= len(ORDERS) else random.Random(name).sample(every, 20)


def inside(name, points, when="True"):
    """The lists of arguments that lie in the domain and meet a condition."""
    lists = [(*parameters, z) for parameters in parameter_sets(name) for z in points]
    return [one for one in lists if is_true(f"({FUNCTIONS[name].domain}) and ({when})", one)]


def some(lists, count):
    return random.Random(0).sample(lists, min(count, len(lists)))


@functools.cache
def samples(name):
    return some(inside(name, POINTS), 12 if "_pi" in name else 80)


def on_balls(name, parameters):
    return evaluator(Tree(name, *map(term, parameters), x))


def rows(column):
    return pytest.mark.parametrize("name", [name for name, entry in FUNCTIONS.items() if getattr(entry, column)])


@rows("enclose")
def test_a_value_is_real_right_and_narrow_on_the_whole_domain(name):
    assert samples(name)
    for arguments in samples(name):
        ball, true = enclose(constant_value(Tree(name, *map(term, arguments)))), true_value(name, *arguments)
        assert is_close(to_mp(ball), true), arguments
        assert to_mp(ball.rad()) < CLOSE * (1 + abs(true)), arguments


@rows("enclose")
def test_no_real_ball_is_given_outside_the_domain(name):
    for parameters, z in itertools.product(parameter_sets(name), POINTS):
        if not is_true(FUNCTIONS[name].domain, (*parameters, z)):
            with pytest.raises(Undefined):
                constant_value(Tree(name, *map(term, (*parameters, z))))
            assert not on_balls(name, parameters)(acb(arb(z, 1e-9), arb(0, 1e-9))).is_finite(), (parameters, z)


@rows("enclose")
def test_a_wide_ball_holds_the_values_at_its_corners(name):
    """The parameters vary too, in every third case. The corners lie on both sides of any cut that is crossed."""
    rng, finite = random.Random(name), 0
    places = tuple(parse(letter, parameters=True) for letter in "abcz"[-FUNCTIONS[name].parameters - 1 :])
    for count, arguments in enumerate(some(samples(name), 4 if "_pi" in name else 24)):
        radius = rng.choice([2.0**-20, 2.0**-7, 0.25, 2.0])
        height, lift = rng.choice([(0, 0), (radius, 0), (radius, 0), (radius, 0.5)])
        own = 2.0**-6 if count % 3 == 2 else 0
        balls = [acb(arb(a, own), arb(0, own)) for a in arguments[:-1]]
        ball = evaluator(Tree(name, *places), places)(*balls, acb(arb(arguments[-1], radius), arb(lift, height)))
        if ball.is_finite():
            finite += 1
            for right, up in itertools.product((-1, 1), repeat=2):
                parameters = [to_mp(a) + (mpmath.mpc(up, right) * own if own else 0) for a in arguments[:-1]]
                z = to_mp(arguments[-1]) + mpmath.mpc(right * radius, lift + up * height)
                assert lies_in(ball, reference(name)(*parameters, z)), (arguments, radius, height, lift, own)
    assert finite


@rows("enclose")
def test_a_function_has_no_jump_where_it_is_called_analytic(name):
    """Its cuts, if it has any, lie along the axes."""
    for parameters in some(parameter_sets(name), 2 if "_pi" in name else 6):
        for point, axis in itertools.product((-2.75, -0.75, -0.25, 0.75, 1.25, 2.75), (1, 1j)):
            centre, step = acb(point * axis), acb(2.0**-40 * axis * 1j)
            if on_balls(name, parameters)(centre + acb(arb(0, 2.0**-39), arb(0, 2.0**-39))).is_finite():
                above, below = (on_balls(name, parameters)(centre + side * step) for side in (1, -1))
                assert abs(above - below) < 1e-8 * (1 + abs(above)), (parameters, centre)


@pytest.mark.parametrize("name", ["besselj", "bessely", "besseli", "besselk"])
def test_a_bessel_function_is_narrow_where_its_series_cancels(name):
    for order, z in itertools.product(numbers("0 1/2 -7/2 7"), (20, 50)):
        ball = on_balls(name, [order])(acb(arb(z, 2.0**-10), arb(0, 2.0**-10)))
        size = max(abs(reference(name)(to_mp(order), z + step)) for step in (0, 1))
        assert lies_in(ball, reference(name)(to_mp(order), z + mpmath.mpc(1, -1) / 2**10))
        assert to_mp(ball.rad()) < size / 100


@pytest.mark.parametrize(
    ("name", "order", "points"),
    [("expint", 1, (3, 5, 20, 50)), ("expint", 2, (3, 5, 20, 50)), ("uppergamma", 0, (20, 50))],
)
def test_an_exponential_integral_is_narrow_where_its_series_cancels(name, order, points):
    for z, lift in itertools.product(points, (0, 2.0**-5)):
        ball = on_balls(name, [fmpq(order)])(acb(arb(z, 2.0**-7), arb(lift, 2.0**-7)))
        for corner in itertools.product((-1, 1), repeat=2):
            assert lies_in(ball, reference(name)(order, mpmath.mpc(z, lift) + mpmath.mpc(*corner) / 2**7))
        assert not ball.contains(0)


@rows("derivative")
def test_the_derivative_is_the_slope(name):
    """Balls give the difference quotient, since they were held against mpmath above."""
    step, checked = arb(2) ** -60, 0
    for *parameters, z in inside(name, [*some(POINTS, 3 if "_pi" in name else 6), fmpq(-1, 8), fmpq(0)]):
        with working(320):
            quotient = (on_balls(name, parameters)(z + step) - on_balls(name, parameters)(z - step)) / (2 * step)
            slope = evaluator(derivative(call(name, *map(term, parameters), x), x))(z)
        if quotient.rad() < 1e-25 * (1 + abs(slope)):
            checked += 1
            assert abs(slope - quotient) < 1e-20 * (1 + abs(slope)), (parameters, z)
    assert checked


@rows("parity")
def test_the_parity_holds_with_the_domain(name):
    for *parameters, z in samples(name):
        assert is_true(FUNCTIONS[name].domain, (*parameters, -z))
        assert is_close(true_value(name, *parameters, -z), FUNCTIONS[name].parity * true_value(name, *parameters, z))


@rows("values")
def test_the_special_values_are_right(name):
    entry = FUNCTIONS[name]
    for point, text in entry.values.items():
        lists = [(*map(term, parameters), parse(point)) for parameters in parameter_sets(name)]
        lists = [one for one in lists if read(filled(entry.domain, *one, is_condition=True))]
        assert lists
        for arguments in some(lists, 2 if "_pi" in name else 15):
            with mpmath.workdps(2 * DIGITS):  # a branch point halves the digits
                assert is_close(read(filled(text, *arguments)), read(Tree(name, *arguments))), arguments


@rows("image")
def test_the_values_lie_in_the_image(name):
    entry = FUNCTIONS[name]
    grid = [] if entry.parameters else inside(name, [fmpq(k, 16) for k in range(-80, 80)])
    for arguments in samples(name) + grid:
        images = [entry.image, *[entry.image_right] * all(argument > 0 for argument in arguments)]
        for low, high in [Range.read(image) for image in images if image != "(-oo, oo)"]:
            value = true_value(name, *arguments).real
            is_rounded = abs(arguments[-1]) > 7  # as erf is, to 1
            assert float(low.at) < value or (value == low.at and (low.is_closed or is_rounded)), arguments
            assert value < float(high.at) or (value == high.at and (high.is_closed or is_rounded)), arguments


@rows("inverse")
def test_the_inverse_undoes_the_function(name):
    for arguments in samples(name):
        if abs(arguments[-1]) < 8:
            undone = filled(FUNCTIONS[name].inverse, Tree(name, *map(term, arguments)))
            assert is_close(read(undone), to_mp(arguments[-1])), arguments


@rows("plain")
def test_the_plain_form_is_an_identity(name):
    for arguments in samples(name):
        assert is_close(text_at(FUNCTIONS[name].plain, arguments), true_value(name, *arguments)), arguments


def ends(is_bound):
    every = [(name, near) for name, entry in FUNCTIONS.items() for near in entry.ends if bool(near.slack) == is_bound]
    return pytest.mark.parametrize(("name", "near"), every, ids=[f"{name} at {near.at}" for name, near in every])


@ends(is_bound=False)
def test_a_form_without_slack_holds_on_the_whole_domain(name, near):
    lists = some(inside(name, [z for z in POINTS if abs(z) < 8 and z not in (0, 1)], near.when), 24)
    assert lists
    for arguments in lists:
        with mpmath.workdps(2 * DIGITS + 20):  # its terms may cancel
            value = text_at(near.formula, arguments)
        assert is_close(value, true_value(name, *arguments)), arguments


def approaching(near, parameters):
    """Points from the very edge of the region that a bound is stated for, to deep inside it."""
    if "oo" in near.at:
        least = max(2, text_at(near.beyond, (*parameters, 0)))
        sizes = [least * factor for factor in (1.001, 1.3, 3.1, 17.3)]
        points = [-size for size in sizes] if near.at == "-oo" else sizes
    else:
        points = [text_at(near.at, ()) + side * gap for side in (1, -1) for gap in (0.2499, 0.1, 1e-3, 1e-8)]
    return [fmpq(int(point * 2**40), 2**40) for point in points]


@ends(is_bound=True)
def test_a_bound_holds_from_the_edge_of_its_region_on(name, near):
    """Each formula is monotone in t."""
    lists = [(*parameters, z) for parameters in parameter_sets(name) for z in approaching(near, parameters)]
    lists = [one for one in lists if is_true(f"({FUNCTIONS[name].domain}) and ({near.when})", one)]
    assert lists
    for arguments in some(lists, 4 if "_pi" in name else 60):
        true = true_value(name, *arguments).real
        low, high = sorted(text_at(near.formula, arguments, t=t).real for t in near.slack)
        assert low - CLOSE * abs(true) <= true <= high + CLOSE * abs(true), arguments


# The names that SymPy lacks, or gives another meaning.
OWN_MEANINGS = {
    "GoldenRatio": lambda: sympy.GoldenRatio,
    "cbrt": lambda z: sympy.real_root(z, 3),
    "expm1": lambda z: sympy.exp(z) - 1,
    "log1p": lambda z: sympy.log(1 + z),
    "log2": lambda z: sympy.log(z, 2),
    "log10": lambda z: sympy.log(z, 10),
    "Rational": lambda a, b: a / b,
}


@pytest.mark.parametrize(
    ("name", "count"), [*DEFINED, *[(name, family.parameters + 2) for name, family in FAMILIES.items()]]
)
def test_a_defined_name_means_what_it_does_in_sympy(name, count):
    checked = 0
    lists = list(itertools.product(numbers("0 1 -1 2 5 1/2 -1/4 -5/2"), repeat=count))
    for arguments in some(lists, 12 if "_pi" in name else 64):
        try:
            ball = enclose(constant_value(Tree(name, *map(term, arguments))))
        except le.InputError:
            continue
        meaning = OWN_MEANINGS.get(name) or getattr(sympy, name)
        exact = [sympy.Rational(int(argument.p), int(argument.q)) for argument in arguments]
        if name in FAMILIES:  # as a polynomial in its parameters, since SymPy divides by zero at some of them
            free = sympy.symbols(f"p:{count - 1}")
            true = sympy.cancel(meaning(exact[0], *free)).subs(zip(free, exact[1:], strict=True))
        else:
            true = meaning(*exact)
        checked += 1
        assert is_close(to_mp(ball), mpmath.mpmathify(true.evalf(DIGITS))), arguments
    assert checked


def mean(f, lower, upper):
    return mpmath.quad(f, [lower, upper], method="gauss-legendre") / (upper - lower)


@pytest.mark.parametrize(
    ("f", "measure", "true"),
    [
        ("(zeta(0,x)-zeta(0,1)+(x-1)^2)/(x-1)", (1, 2), lambda: -0.5),
        ("(zeta(-1,x)-zeta(-1,1)+(x-1)/2)/(x-1)^2", (1, 2), lambda: -0.5),
        ("binomial(2,x)/(x+1)", (-1, 0), lambda: mean(lambda s: mpmath.binomial(2, s) / (s + 1), -1, 0)),
        ("expint(log(6)-log(2)-log(3)+1,x)", (0, 1), lambda: mpmath.e1(1) + 1 - mpmath.exp(-1)),
        ("besselj(log(8)/log(2),x)", (-1, 2), lambda: mean(lambda s: mpmath.besselj(3, s), -1, 2)),
        ("elliptic_e(x)", (0, 1), lambda: mpf(4) / 3),
        ("elliptic_f(pi/2,x)", (0, 1), lambda: 2),
        ("lowerbeta(1/2,1/3,x)", (0, 1), lambda: mpmath.beta(0.5, mpf(4) / 3)),
        ("expint(x,1)", (0, 2), lambda: mean(lambda s: mpmath.expint(s, 1), 0, 2)),
        ("1/besseli(0,x)", "laguerre", lambda: mpmath.quad(lambda s: mpmath.exp(-s) / mpmath.besseli(0, s), [0, 40])),
        ("uppergamma(3/2,x)", (0, 200), lambda: mpmath.gamma(2.5) / 200),  # what lies beyond is below 1e-80
        (
            "1/uppergamma(3/2,x)", (0, 60),
            lambda: mpmath.quad(lambda s: 1 / mpmath.gammainc(1.5, s), [20, 40, 60], method="gauss-legendre") / 60,
        ),  # what lies before is below 1e-16 of it
        ("x/(exp(x)-1)", (0, 80), lambda: mpmath.pi**2 / 480),
        ("besselj(3,x)", "hermite", lambda: 0),
        ("uppergamma(2,x)", "hermite", lambda: mpmath.exp(0.25) / 2),
        ("lowergamma(1,x)", "hermite", lambda: 1 - mpmath.exp(0.25)),
        ("hyp1f1(1/2,3/2,x/3)", "laguerre", lambda: mpmath.hyp2f1(0.5, 1, 1.5, mpf(1) / 3)),
    ],
)  # fmt: skip
def test_a_mean_is_proved(f, measure, true):
    rule = le.lebesgue_quadrature(f, measure if isinstance(measure, str) else le.measures.legendre(on=measure), 1, 12)
    assert rule.guarantee == "proved"
    assert abs(mpf(str(rule.nodes[0])) - true()) <= 1e-11 * abs(true())


@pytest.mark.parametrize(
    ("f", "cause"),
    [
        ("(zeta(0,x)-zeta(0,1)+(x-1)^2)/(x-1)^2", "diverges"),
        ("zeta_derivative(1/2,x+1)", "undefined"),
        ("log_bessel_series(x,1)", "undefined"),
        ("hyp1f1(1,-2,0)+x", "undefined"),
        ("hyp2f1(1,1,0,0)+x", "undefined"),
    ],
)
def test_a_mean_that_does_not_exist_is_refused(f, cause):
    with pytest.raises(le.InputError, match=cause):
        le.lebesgue_quadrature(f, le.measures.legendre(on=(1, 2)), 1, 12)
