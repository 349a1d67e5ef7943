"""Rules with given nodes and nested rules: against known fractions, and by the exactness that defines them."""

import dataclasses
import math
import pickle
import random
import re
from fractions import Fraction
from pathlib import Path

import mpmath as mp
import pytest
from flint import arb, arb_poly, fmpq

import lebesgue_exact as le
from lebesgue_exact.errors import Imprecise
from lebesgue_exact.expressions.algebra import ONE
from lebesgue_exact.gauss.cosines import TRANSFORMS
from lebesgue_exact.gauss.kinds import KINDS, Row
from lebesgue_exact.gauss.roots import all_real_roots
from lebesgue_exact.precision.context import working

from ..reference import assert_digits, moments, number, texts

pytestmark = pytest.mark.filterwarnings("ignore::lebesgue_exact.LebesgueWarning")

weighted, SAMPLE = le.measures.from_weight, le.measures.from_points([0, 1, 2, 4], [1, 2, 3, 4])
RAMP = le.measures.from_moments([Fraction(1, k + 2) for k in range(14)], on=(0, 1))
PRESCRIBED = ["clenshaw-curtis", "fejer1", "fejer2", "newton-cotes", "newton-cotes-open"]


def flat(k):
    return mp.mpf(2 * (k % 2 == 0)) / (k + 1)


def measured_degree(rule, moment):
    for k in range(2 * rule.n + 1):
        terms = [weight * node**k for node, weight in zip(*rule, strict=True)]
        if abs(mp.fsum(terms) - moment(k)) > mp.mpf(10) ** (4 - rule.digits) * mp.fsum(terms, absolute=True):
            return k - 1
    return math.inf


@pytest.mark.parametrize(
    ("kind", "weights", "degree"),
    [
        ("newton-cotes", "1 1", 1),
        ("newton-cotes", "1/4 3/4 3/4 1/4", 3),
        ("newton-cotes", "7/45 32/45 12/45 32/45 7/45", 5),
        ("newton-cotes-open", "4/3 -2/3 4/3", 3),
        ("clenshaw-curtis", "1/15 8/15 4/5 8/15 1/15", 5),
        ("fejer1", "4/9 10/9 4/9", 3),
        ("fejer2", "14/45 2/5 26/45 2/5 14/45", 5),
        ("patterson", "5/9 8/9 5/9", 5),
        *((kind, "2", 1) for kind in [*PRESCRIBED, "patterson"]),
    ],
)
def test_small_rules_have_their_known_weights(kind, weights, degree):
    rule = le.gauss_quadrature("legendre", len(weights.split()), 30, kind=kind)
    assert_digits(rule.weights, map(Fraction, weights.split()))
    assert (rule.guarantee, rule.kind, rule.degree) == ("proved", kind, degree)


@pytest.mark.parametrize("kind", [*PRESCRIBED, "patterson"])
@pytest.mark.parametrize(
    ("measure", "moment", "guarantee"),
    [
        (weighted("-log(x)", on=(0, 1)), lambda k: mp.mpf(k + 1) ** -2, "proved"),
        (weighted(lambda x: x * x + 1, on=(0, 1)), lambda k: mp.mpf(2 * k + 4) / (k + 1) / (k + 3), "estimated"),
        (le.measures.from_points(range(12)), lambda k: sum(j**k for j in range(12)), "proved"),
        (RAMP, lambda k: 1 / mp.mpf(k + 2), "proved"),
    ],
    ids=["weight", "callable", "points", "moments"],
)
def test_any_measure_has_the_degree_that_is_claimed(kind, measure, moment, guarantee):
    rule = le.gauss_quadrature(measure, 7, 20, kind=kind)
    assert (rule.guarantee, rule.degree) == (guarantee, measured_degree(rule, moment))
    assert rule.degree >= (10 if kind == "patterson" else 6)


@pytest.mark.parametrize("kind", list(TRANSFORMS))
@pytest.mark.parametrize("n", [2, 3, 16, 33])
def test_the_transform_agrees_with_the_general_construction(monkeypatch, kind, n):
    fast = le.gauss_quadrature("jacobi(1/3, 2)", n, 30, kind=kind)
    monkeypatch.delitem(TRANSFORMS, kind)
    assert list(map(texts, fast)) == list(map(texts, le.gauss_quadrature("jacobi(1/3, 2)", n, 30, kind=kind)))


@pytest.mark.parametrize(
    ("kind", "general"),
    [
        ("radau", {"fixed_nodes": [-1]}),
        ("lobatto", {"fixed_nodes": [-1, 1]}),
        ("kronrod", {"kind": "patterson", "sequence": [30, 61]}),
    ],
)
def test_the_recurrence_agrees_with_the_general_construction(kind, general):
    fast, slow = (le.gauss_quadrature("jacobi(1/3, 1/2)", 61, 30, **choices) for choices in ({"kind": kind}, general))
    assert list(map(texts, fast)) == list(map(texts, slow))


def test_a_new_kind_is_one_row(monkeypatch):
    row = Row(
        "Lobatto-Kronrod",
        places=lambda kind, n: [-ONE, ONE],
        levels=lambda kind, n: [(n + 1) // 2],
        embedded=lambda kind, n: ("lobatto", (n + 1) // 2),
    )
    monkeypatch.setitem(KINDS, "lobatto-kronrod", row)
    rule = le.gauss_quadrature("legendre", 7, 30, kind="lobatto-kronrod")
    assert_digits(rule.nodes[3:], [0, mp.sqrt(mp.mpf(1) / 5), mp.sqrt(mp.mpf(2) / 3), 1])
    assert_digits(rule.embedded_weights[3:], [0, Fraction(5, 6), 0, Fraction(1, 6)])
    assert rule.degree == measured_degree(rule, flat) == 9 and le.verify(rule).passed


@pytest.mark.parametrize(
    ("measure", "choices", "sizes"),
    [
        ("legendre", {"kind": "patterson"}, (127, 255)),
        ("legendre", {"kind": "patterson", "sequence": "10,21,43,87"}, (43, 87)),
        ("hermite", {"kind": "patterson", "sequence": (1, 3, 9, 19, 35)}, (19, 35)),
        ("jacobi(1, 1/2)", {"kind": "clenshaw-curtis"}, (129, 257)),
        ("chebyshev", {"kind": "fejer2"}, (5, 11)),
        ("legendre", {"kind": "newton-cotes"}, (11, 21)),
    ],
)
def test_a_nested_rule_holds_the_previous_one(measure, choices, sizes):
    inner, outer = (le.gauss_quadrature(measure, n, 25, **choices) for n in sizes)
    weights = dict(zip(*map(texts, inner), strict=True))
    assert weights.keys() < set(texts(outer.nodes))
    assert texts(outer.embedded_weights) == [weights.get(node, "0") for node in texts(outer.nodes)]
    assert outer.guarantee == outer.embedded_weights.guarantee == "proved"


@pytest.mark.parametrize(
    ("measure", "n", "choices", "column", "row"),
    [
        ("chebyshev2", 9, {"kind": "clenshaw-curtis"}, "weights", 0),
        ("chebyshev", 5, {"kind": "fejer2"}, "weights", 1),
        (weighted("1 + x"), 5, {"kind": "newton-cotes"}, "weights", 0),
        (weighted("cos(x)"), 4, {"fixed_nodes": [-1, 0, "0.3", 1]}, "weights", 2),
        ("legendre", 3, {"fixed_nodes": "-1/sqrt(3), 0.2, 1/sqrt(3)"}, "weights", 1),
        ("binomial(2, 1/pi)", 5, {"kind": "newton-cotes"}, "weights", 3),
        (le.measures.from_points([0, "sqrt(2)", 3]), 4, {"fixed_nodes": [1]}, "weights", 1),
        (weighted("cos(x)"), 7, {"kind": "patterson"}, "nodes", 3),
        (weighted("exp(x)", on=(-1, 3)), 4, {"kind": "clenshaw-curtis"}, "nodes", 1),
        (SAMPLE, 7, {"kind": "patterson"}, "nodes", 0),
        ("dirac(0) + 2*dirac(1) + dirac(pi)", 3, {}, "nodes", 0),
        ("dirac(-1) + pi*dirac(0) + dirac(2)", 3, {"kind": "lobatto"}, "nodes", 1),
    ],
)
def test_exact_zeros_are_proved(measure, n, choices, column, row):
    rule = le.gauss_quadrature(measure, n, 20, **choices)
    assert (str(getattr(rule, column)[row]), rule.guarantee) == ("0", "proved")


@pytest.mark.parametrize("nodes", ["-1, -1/2, 1/2, sin(1)^2 + cos(1)^2", "-log(4)/log(2)/2, -1/2, 1/2, 1"])
def test_a_rational_in_disguise_has_its_mirror_image(nodes):
    rule = le.gauss_quadrature("legendre", 4, 3, fixed_nodes=nodes)
    assert texts(rule.weights) == ["1.11e-1", "8.89e-1", "8.89e-1", "1.11e-1"]  # 2·w + (2 − 2·w)/4 = 2/3


def test_a_zero_that_is_not_shown_is_bounded():
    rule = le.gauss_quadrature("laguerre", 2, 10, fixed_nodes=[1, "pi"])  # 1 is the mean
    assert [(u.column, u.row, u.question) for u in rule.undecided] == [("weights", 1, "zero")]


def test_ties_go_to_even():
    rule = le.gauss_quadrature("legendre", 4, 2, on=(0, 1), kind="newton-cotes")
    assert (texts(rule.weights[:2]), rule.guarantee) == (["1.2e-1", "3.8e-1"], "proved")
    rule = le.gauss_quadrature(weighted("exp(x)", on=(0, 1)), 4, 1, kind="clenshaw-curtis")
    assert (texts(rule.nodes[1:3]), rule.guarantee) == (["2e-1", "8e-1"], "proved")


def test_the_weight_of_a_distant_node_has_its_digits():
    # With the Gauss nodes ±1/√3 all but kept, the weight is the error 8/45 for x⁴, over z⁴.
    rule = le.gauss_quadrature("legendre", 3, 10, fixed_nodes=["1e2000"])
    assert (str(rule.weights[2]), rule.guarantee) == ("1.777777778e-8001", "proved")


def test_many_free_nodes_beside_fixed_ones():
    rule = le.gauss_quadrature("legendre", 60, 50, fixed_nodes=["0.3", -2])
    assert {number("0.3"), -2} <= set(map(mp.mpf, texts(rule.nodes)))
    assert rule.degree == measured_degree(rule, flat) == 117


@pytest.mark.parametrize(
    ("measure", "n", "choices", "degree"),
    [
        ("laguerre", 5, {}, 9),
        ("legendre", 5, {"kind": "radau"}, 8),
        ("legendre", 5, {"kind": "lobatto"}, 7),
        ("legendre", 15, {"kind": "kronrod"}, 23),
        ("legendre", 21, {"kind": "kronrod"}, 31),
        ("chebyshev", 8, {"kind": "fejer1"}, 15),  # it is Gauss's rule
        ("chebyshev", 9, {"kind": "clenshaw-curtis"}, 15),  # it is Lobatto's
        (weighted("1/(1 + x**2)**3", on=("-oo", "oo")), 3, {"kind": "patterson"}, 4),  # ⟨x⁵⟩ diverges
        (le.measures.from_moments([2, 0, "2/3"], on=(-1, 1)), 3, {"kind": "newton-cotes"}, 2),
        (SAMPLE, 3, {}, 5),
        (SAMPLE, 4, {}, math.inf),
        (SAMPLE, 4, {"kind": "newton-cotes"}, 3),
        (SAMPLE, 5, {"kind": "newton-cotes"}, math.inf),
        ("binomial(4, 1/pi)", 5, {"kind": "radau"}, math.inf),
        (le.measures.from_moments([2, 0, 2, 0, 2]), 2, {}, math.inf),
    ],
)
def test_the_degree(measure, n, choices, degree):
    assert le.gauss_quadrature(measure, n, 10, **choices).degree == degree


def test_a_lebesgue_rule_has_no_degree_and_no_embedded_rule():
    rule = le.lebesgue_quadrature("x**2", "legendre", 3, 10)
    assert rule.degree is None
    with pytest.raises(le.InputError, match="no embedded rule"):
        _ = rule.embedded_weights


def test_a_sum_that_is_exactly_zero_is_proved_from_the_degree():
    total = le.gauss_quadrature("chebyshev", 4, 10, kind="fejer1").integrate("16*x**6 - 5")
    assert (str(total), total.guarantee) == ("0", "proved")


def test_negative_weights_and_outer_nodes_draw_a_warning():
    with pytest.warns(le.LebesgueWarning, match="3 of the 9 weights are negative"):
        le.gauss_quadrature("legendre", 9, 5, kind="newton-cotes")
    rule = le.gauss_quadrature("legendre", 17, 5, kind="newton-cotes")
    with pytest.warns(le.LebesgueWarning, match="3 of the 17 embedded weights are negative"):
        _ = rule.embedded_weights
    with pytest.warns(le.LebesgueWarning, match="a node outside the interval"):
        le.gauss_quadrature("laguerre", 3, 5, kind="patterson")


@pytest.mark.parametrize(
    ("measure", "n", "choices", "reason"),
    [
        ("legendre", 2, {"fixed_nodes": [0]}, "is not unique"),
        (weighted("cos(x)"), 4, {"fixed_nodes": [0]}, "is not unique"),
        ("laguerre", 2, {"fixed_nodes": [1]}, "is not unique"),
        (le.measures.from_points([0, "sqrt(2)", 3]), 4, {"fixed_nodes": [3]}, "is not unique"),
        (2 * le.measures.from_points([0, 1, 2, 3] * 150, [1, 0, 1, 1] * 150), 4, {"fixed_nodes": [0]}, "is not unique"),
        ("binomial(2, 1/pi)", 6, {"kind": "patterson", "sequence": [2, 6]}, "is not unique"),
        ("legendre", 11, {"kind": "patterson", "sequence": [10, 11]}, "more nodes than the one before"),
        ("legendre", 3, {"fixed_nodes": [1, "-1/2"]}, "has a repeated node"),
        (le.measures.from_points([2]), 3, {"kind": "fejer1"}, "are repeated"),
        ("hermite", 255, {"kind": "patterson"}, "from 3 to 7 nodes for this measure has complex nodes"),
        ("legendre", 8, {"kind": "patterson"}, "the nearest to 8 are 7 and 15"),
        ("legendre", 3, {"kind": "patterson", "sequence": [4, 9]}, "the nearest to 3 is 4"),
        ("legendre", 3, {"kind": "patterson", "sequence": "3,1"}, "must rise"),
        ("legendre", 3, {"kind": "patterson", "sequence": "1,x"}, "whole number"),
        ("legendre", 3, {"sequence": [1, 3]}, "only the kind patterson"),
        ("laguerre", 3, {"kind": "fejer2"}, "needs a finite interval"),
        ("legendre", 3, {"kind": "radau", "fixed_nodes": [0]}, "leave the kind out"),
        ("legendre", 1, {"fixed_nodes": [0, 1]}, "n ≥ 2"),
        ("legendre", 3, {"fixed_nodes": "1,,2"}, "an entry is missing"),
        ("legendre", 3, {"fixed_nodes": "1, sin(1)^2 + cos(1)^2"}, "is repeated"),
        (le.measures.from_moments([2, 0, "2/3", 0, "2/5"]), 7, {"kind": "patterson"}, "largest n that works is 3"),
        (le.measures.from_moments([2, 0, -1], on=(-1, 1)), 3, {"kind": "fejer1"}, "not the moments of a positive"),
    ],
)
def test_refusals_give_their_reason(measure, n, choices, reason):
    with pytest.raises(le.InputError, match=reason):
        le.gauss_quadrature(measure, n, 10, **choices)


def test_uncertain_moments_limit_the_digits():
    measure = le.measures.from_moments([2, 0, "2/3", 0, "2/5"], on=(-1, 1), uncertainty="1e-12")
    assert_digits(le.gauss_quadrature(measure, 5, 5, kind="clenshaw-curtis").weights[:1], [Fraction(1, 15)])
    for choices in ({"kind": "clenshaw-curtis"}, {"kind": "newton-cotes"}, {"fixed_nodes": [1]}):
        with pytest.raises(le.PrecisionError, match="stated uncertainty"):
            le.gauss_quadrature(measure, 3, 13, **choices)


def test_a_weight_in_machine_floats_limits_the_digits():
    rule = le.gauss_quadrature(weighted(math.exp), 3, 8, kind="newton-cotes")
    own = moments(mp.exp, [-1, 1], 3)
    assert_digits(rule.weights, [(own[2] - own[1]) / 2, own[0] - own[2], (own[2] + own[1]) / 2])
    for kind in ("newton-cotes", "clenshaw-curtis", "patterson"):
        with pytest.raises(le.PrecisionError, match="machine floats"):
            le.gauss_quadrature(weighted(math.exp), 3, 20, kind=kind)


def test_roots_are_enclosed_narrowly_or_shown_to_be_complex():
    draw = random.Random(14)
    with working(400):
        for size in range(1, 25):
            roots = sorted({fmpq(k, 7) * 10 ** (k % 3) for k in draw.sample(range(-40, 40), size)})
            poly = arb_poly.from_roots(list(map(arb, roots)))
            for ball, root in zip(all_real_roots(poly), roots, strict=True):
                assert not (ball < root or ball > root) and ball.rad() < 1e-60
            assert all_real_roots(poly * arb_poly([1 + arb(10) ** -20, 2, 1])) is None
        with pytest.raises(Imprecise):
            all_real_roots(arb_poly([arb(0, 1e-30), 0, 1]))  # real or complex, as the constant falls


@pytest.mark.parametrize(
    ("n", "choices"),
    [*((7, {"kind": kind}) for kind in [*PRESCRIBED, "patterson"]), (4, {"fixed_nodes": ["0.3", 2]})],
)
def test_verify_passes_each_kind_and_fails_another_rule_of_that_degree(n, choices):
    rule = le.gauss_quadrature("jacobi(1, 1/2)", n, 15, **choices)
    assert le.verify(rule).passed
    gauss = le.gauss_quadrature("jacobi(1, 1/2)", n, 15)
    impostor = dataclasses.replace(rule, nodes=gauss.nodes, weights=gauss.weights)
    assert le.verify(impostor).checks[0].verdict == "fails"


def test_the_manual_lists_every_kind():
    page = (Path(__file__).parents[2] / "docs" / "kinds.md").read_text()
    assert re.findall(r"(?m)^\| `([\w-]+)` \|", page) == ["kind", *KINDS]


def test_a_problem_keeps_its_choices():
    problem = le.Problem("x", "legendre", 4, 10, fixed_nodes="sqrt(2), -1, Max(0, 1/2)")
    assert pickle.loads(pickle.dumps(problem)) == problem == dataclasses.replace(problem)
    assert problem == le.Problem("x", "legendre", 4, 10, fixed_nodes=[-1, "0.5", "sqrt(2)"])
