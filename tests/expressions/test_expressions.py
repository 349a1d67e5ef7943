"""The parser, and enclosures of what it reads."""

import random
import sys
import warnings
from fractions import Fraction

import mpmath as mp
import pytest
import sympy
from flint import acb, arb

import lebesgue_exact as le
from lebesgue_exact.expressions.evaluate import evaluator
from lebesgue_exact.expressions.meaning import with_constants_known
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.expressions.tree import Tree
from lebesgue_exact.precision.context import working

from ..reference import assert_digits, number, texts

CALLS = {"sin": mp.sin, "cos": mp.cos, "atan": mp.atan, "tanh": mp.tanh, "erf": mp.erf, "abs": abs, "asinh": mp.asinh}


def random_expression(draw, depth):
    """Return a text, and a Python function that means the same."""
    kind = draw.choice(["x", "number"] if depth == 0 else ["+", "-", "*", "call", "call", "power", "max", "ratio"])
    if kind == "x":
        return "x", lambda x: x
    if kind == "number":
        text = draw.choice(["0.1", "2", "1e-3", "7.25", ".5"])
        return text, lambda x: number(Fraction(text))
    (a, f), (b, g), name = (
        random_expression(draw, depth - 1),
        random_expression(draw, depth - 1),
        draw.choice(list(CALLS)),
    )
    return {
        "+": (f"{a} + {b}", lambda x: f(x) + g(x)),
        "-": (f"{a} - ({b})", lambda x: f(x) - g(x)),
        "*": (f"({a})*({b})", lambda x: f(x) * g(x)),
        "call": (f"{name}({a})", lambda x: CALLS[name](f(x))),
        "power": (f"-({a})^2", lambda x: -(f(x) ** 2)),
        "max": (f"Max({a}, {b} + 1/7)", lambda x: max(f(x), g(x) + mp.mpf(1) / 7)),
        "ratio": (f"({a})/(3 + ({b})**2)", lambda x: f(x) / (3 + g(x) ** 2)),
    }[kind]


def test_random_texts_are_enclosed_narrowly_and_survive_printing():
    draw = random.Random(3)
    for _ in range(200):
        text, function = random_expression(draw, 3)
        expr, point = parse(text), draw.uniform(-2, 2)
        for version in (expr, parse(str(expr))):
            with working(120):
                ball = evaluator(with_constants_known(version))(arb(point)).real
                assert (ball + arb(0, 1e-50)).contains(arb(function(mp.mpf(point)))), text
                assert ball.rad() < 1e-25 * (1 + abs(ball)), text


def test_decimal_text_is_exact():
    assert le.Problem("0.1 + 1e-30*x", "legendre", 1).f == sympy.Rational(1, 10) + le.x / 10**30


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').getcwd()", "not allowed"),
        ("x.real", "not allowed"),
        ("[x for x in (1,)]", "not allowed"),
        ("open('f')", "unknown function"),
        ("'a'", "not allowed"),
        ("y + 1", "unknown name 'y'"),
        ("2x", "products"),
        ("", "cannot read"),
        ("9**9**9**9", "too large"),
        ("exp(exp(exp(100)))", "too large"),
        ("1e999999999", "too large"),
        ("x**(10**9)", "too large"),
        ("gamma(10**9)", "too large"),
        ("sin(" * 100 + "x" + ")" * 100, "nested"),
        ("x+" * 20000 + "x", "longer"),
        ("1/0", "undefined"),
        ("sin(oo)", "undefined"),
        ("x < 1", "condition"),
        ("sin(x, 2)", "cannot take"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(le.InputError, match=cause):
        le.basis_moments("legendre", 1, f=text)


@pytest.mark.parametrize("text", ["sqrt(x)", "log(x)", "1/x", "x**(1/3)", "bessely(0, x)", "gamma(x)", "abs(x)"])
def test_no_enclosure_is_given_across_a_singularity(text):
    with working(64):
        assert not evaluator(parse(text))(acb(arb(0, 0.1), arb(0, 0.1))).is_finite()
        assert evaluator(parse(text))(acb(arb(1, 0.1), arb(0, 0.1))).is_finite()


@pytest.mark.parametrize(
    ("text", "true"),
    [
        ("x*sin(log(1+exp(-50)))", lambda: mp.sin(mp.log1p(mp.exp(-50))) / 2),
        ("sin(log(1+exp(-100*Heaviside(x))))", lambda: mp.sin(mp.log1p(mp.exp(-100)))),
        ("floor(erf(20))", lambda: 0),
        ("ceil(cosh(1e-80))", lambda: 2),
        ("Heaviside(acos(1-1e-30))", lambda: 1),
        ("Max(acos(1-1e-30), 0)", lambda: mp.acos(1 - mp.mpf(10) ** -30)),
        ("sqrt(tan(1.57079632679489661923132169164)**2)", lambda: -mp.tan(mp.mpf("1.57079632679489661923132169164"))),
    ],
)
def test_constants_that_fool_sympy_are_right(text, true):
    found = le.basis_moments(le.measures.legendre(on=(0, 1)), 1, 12, f=text)
    assert found.guarantee == "proved"
    assert_digits(found, [true()])


def test_a_floor_at_a_point_is_decided_by_balls():
    assert texts(le.basis_moments("binomial(40, 1/2)", 1, 5, f="floor(erf(x))")) == ["0"]


def test_any_symbol_named_x_is_x_and_floats_warn():
    assert texts(le.lebesgue_quadrature(sympy.Symbol("x") ** 2, "legendre", 1, 3).nodes) == ["3.33e-1"]
    with pytest.warns(le.LebesgueWarning, match='"0.1"'):
        measure = le.measures.legendre(on=(0, 0.1))
    assert_digits(le.gauss_quadrature(measure, 1, 30).weights, [Fraction(0.1)])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_digits(le.gauss_quadrature(le.measures.legendre(on=(0.5, mp.pi)), 1, 30).weights, [mp.pi - 0.5])


def test_a_tree_is_freed_without_hashing_its_value(monkeypatch):
    """As Python exits, a hash that imports a module fails, and "Exception ignored" would be printed."""

    class Leaf:
        pass

    tree, ignored = Tree("root", value=Leaf()), []
    monkeypatch.setattr(sys, "unraisablehook", ignored.append)
    Leaf.__hash__ = None
    del tree
    assert ignored == []
