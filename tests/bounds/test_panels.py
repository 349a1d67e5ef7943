"""The panels, their tails, and the kernel's share in their bound. The plans are made by hand, or for a few bits."""

import itertools
from dataclasses import replace

import mpmath as mp
import pytest
from flint import acb, arb, fmpq

import lebesgue_exact as le
from lebesgue_exact.calculus.pieces import pieces
from lebesgue_exact.errors import Unproved
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.measures.base import as_interval, frame_of
from lebesgue_exact.measures.lookup import as_measure
from lebesgue_exact.measures.observables import Christoffel
from lebesgue_exact.moments import kernel, panel_bounds, panels, polynomial_space, projector, proved, tails
from lebesgue_exact.moments.charts import charts
from lebesgue_exact.moments.panel_bounds import Panel
from lebesgue_exact.moments.polynomial_space import PolynomialSpace
from lebesgue_exact.moments.recurrence import Recurrence
from lebesgue_exact.precision.context import working

from .. import reference
from . import guards, holds

HALF = fmpq(1, 2)


def charts_of(function, on, count=1):
    ends = as_interval(on)
    (piece,) = pieces(parse(function), *ends)
    return list(charts(piece, frame_of(*ends), count, ""))


def by_hand(monkeypatch, function, on, stretches, count=1, factor=None):
    """Return the moments from panels that are given as (lower, upper, nodes, ρ), on the only chart."""
    with working(100):
        (chart,) = charts_of(function, on)
        plan = [Panel(chart, fmpq(lower), upper and fmpq(upper), *rest) for lower, upper, *rest in stretches]
        monkeypatch.setattr(panels, "plan", lambda *_: plan)
        return panels.enclosed_moments([chart], count, factor, is_weight=False)


def with_tails(monkeypatch, function, on, stretches, count=1, factor=None):
    """The same, where the panels that are given cover the tails, and each chart's own span has a fine rule."""

    def plan(charts, *_):
        ends = [chart for chart in charts if chart.has_tail]
        tails = [Panel(end, fmpq(a), b and fmpq(b), *rest) for end in ends for a, b, *rest in stretches]
        return tails + [Panel(chart, *chart.span, 60, 2) for chart in charts]

    monkeypatch.setattr(panels, "plan", plan)
    with working(100):
        return panels.enclosed_moments(charts_of(function, on), count, factor, is_weight=False)


def constant_kernel(total, power=1):
    """With n = 1 the kernel is the total of the measure."""
    with working(100):
        return kernel.Kernel.of(Recurrence([], [arb(total)]), power)


@guards(panel_bounds.rule_error)
@pytest.mark.parametrize(("nodes", "rho"), [(1, 2), (3, 4), (4, 2), (7, 5), (8, 16)])
def test_a_short_rule_keeps_its_error_in_the_ball(nodes, rho, monkeypatch):
    moments = by_hand(monkeypatch, "exp(x)", (-1, 1), [(0, 1, nodes, rho)], count=4)
    for k, ball in enumerate(moments):
        assert holds(ball, mp.quad(lambda x, k=k: x**k * mp.exp(x), [-1, 1]))
        assert ball.rad() < 100 * mp.exp(rho / 2) * rho ** (k - 2 * nodes)


@pytest.mark.parametrize("nodes", [1, 2, 5, 8])
def test_the_constant_of_the_rule_is_nearly_reached(nodes, monkeypatch):
    """Given the true M of T_2N on the ellipse, the bound is under twice the error, so no factor can be lost."""
    degree, rho = 2 * nodes, 1000
    monkeypatch.setattr(panel_bounds, "_largest", lambda *_: [arb(rho) ** degree + 1])  # the chart doubles T_2N
    (ball,) = by_hand(monkeypatch, f"chebyshevt({degree}, x)", (-1, 1), [(0, 1, nodes, rho)])
    true = fmpq(2, 1 - degree**2)
    assert holds(ball, true) and ball.rad() < 2 * abs(ball.mid() - true) + 1e-3


@guards(panel_bounds.rule_error)
def test_the_error_of_a_rule_grows_with_its_panel(monkeypatch):
    stretches = [(1, 4001, 1, 2), (4001, 20001, 30, 2), (20001, None)]
    (ball,) = with_tails(monkeypatch, "x^(-0.999)", (0, 1), stretches)
    assert holds(ball, 1000) and 100 < abs(ball.mid() - 1000) < ball.rad() < 1e5


@guards(kernel.Kernel.bound)
@pytest.mark.parametrize(
    "stretches",
    [
        [(1, 4, 1, 2), (4, 99, 80, 2), (99, None)],
        [(1, 2), (2, 99, 80, 2), (99, None)],
        [(1, 4, 60, 2), (4, None)],
    ],
    ids=["a short rule", "a panel left out", "a near tail"],
)
def test_each_error_is_added_and_grows_with_the_kernel(stretches, monkeypatch):
    """Just one panel is coarse, and fine ones follow it. The kernel is 10¹²."""
    (ball,) = with_tails(monkeypatch, "-log(x)", (0, 1), stretches, factor=constant_kernel(10**6, 2))
    assert holds(ball, 10**12) and 1e9 < abs(ball.mid() - 10**12) < ball.rad() < 1e14


@pytest.mark.parametrize("rho", [2, 3, 16])
def test_the_boxes_cover_the_ellipse(rho):
    boxes = Panel(None, fmpq(1), fmpq(3), 1, rho).ellipse()
    for reach, step in itertools.product((1.001, (1 + rho) / 2, rho - 1e-9), range(1, 180)):
        w = reach * mp.expjpi(mp.mpf(step) / 180)
        assert any(box.contains(acb(complex(2 + (w + 1 / w) / 2))) for box in boxes)


@guards(panel_bounds.omitted_panel)
def test_a_panel_that_is_left_out_stays_in_the_ball(monkeypatch):
    """On the upper half x^k is nearly at its bound, so the whole length counts."""
    stretches = [(0, fmpq(99, 100), 40, 4), (fmpq(99, 100), 1)]
    for k, ball in enumerate(by_hand(monkeypatch, "1", (-1, 1), stretches, count=3)):
        assert holds(ball, fmpq(1 + (-1) ** k, k + 1)) and ball.rad() < 0.021


@guards(panel_bounds.omitted_tail)
@guards(tails.Remainder.integral)
@pytest.mark.parametrize(
    ("function", "on", "start", "total"),
    [("1/(1 + x)^3", (0, "oo"), 1, 0.5), ("-log(x)", (0, 1), 1, 1), ("exp(-x)", (0, "oo"), 4, 1)],
)
def test_a_tail_that_is_left_out_stays_in_the_ball(function, on, start, total, monkeypatch):
    (ball,) = with_tails(monkeypatch, function, on, [(start, 6, 60, 2), (6, None)])
    assert holds(ball, total) and 1e-9 < abs(ball.mid() - total) < ball.rad() < 0.1


@guards(panel_bounds.omitted_tail)
def test_a_tail_at_infinity_is_bounded_for_the_highest_power(monkeypatch):
    moments = with_tails(monkeypatch, "exp(-x)", (0, "oo"), [(4, 20, 60, 2), (20, None)], count=6)
    assert all(holds(ball, mp.factorial(k)) and ball.rad() < 0.1 for k, ball in enumerate(moments))


@guards(tails.Remainder._reach, off=lambda self, degree: arb(1))
def test_a_tail_is_bounded_for_every_power():
    """The frame is far from the end, so t is about 100 there."""
    with working(100):
        (piece,) = pieces(parse("-log(x)"), *as_interval((0, 1)))
        chart = next(charts(piece, frame_of(*as_interval((99, 101))), 4, ""))
        edge = mp.mpf((chart.place(acb(5)).real + 100).mid())
        bound = chart.tail(fmpq(5), 3)
    true = mp.quad(lambda x: -((100 - x) ** 3) * mp.log(x), [0, edge])
    assert true < bound < 100 * true


@pytest.mark.parametrize(
    "stretches",
    [
        [],
        [(0, HALF, 8)],
        [(HALF, 1, 8)],
        [(0, 1, 8), (0, 1, 8)],
        [(0, 1, 8), (HALF, 1, 8)],
        [(0, 2, 8)],
        [(0, 2, 8), (2, 1, 8)],
        [(0, 1, 8), (1, None)],
        [(0, 1, 8, 1)],
        [(0, 1, 8, -2)],
        [(0, 1, -8)],
    ],
)
def test_a_plan_that_does_not_cover_its_chart_just_once_is_refused(stretches, monkeypatch):
    with pytest.raises(Unproved, match="do not cover"):
        by_hand(monkeypatch, "exp(x)", (-1, 1), stretches)


def test_an_integrand_too_small_to_be_written_gives_an_undecided_zero():
    rule = le.lebesgue_quadrature("exp(-exp(x))", le.measures.from_weight("1", on=(100, 101)), 1, 10)
    assert rule.guarantee == "bounded" and rule.nodes[0] == 0 and rule.weights[0] == 1


def test_an_ellipse_around_a_pole_proves_nothing(monkeypatch):
    (ball,) = by_hand(monkeypatch, "1/(x^2 + 1/4)", (-1, 1), [(0, 1, 50, 2)])
    assert not ball.is_finite()


@guards(tails.Remainder.integral)
def test_endless_jumps_that_are_left_out_stay_in_the_ball(monkeypatch):
    monkeypatch.setattr(proved, "precision", lambda: 6)
    measure = as_measure("laguerre")
    with working(100):
        moments = proved.proved_moments(measure, parse("exp(-x)"), parse("floor(x)"), None, 4).balls()
    for k, ball in enumerate(moments):
        assert holds(ball, mp.fsum(mp.gammainc(k + 1, jump) for jump in range(1, 99))) and 1e-9 < ball.rad() < 0.1


@guards(proved._Integral._with_kernel, off=lambda self, bound: bound)
def test_endless_jumps_under_a_large_kernel(monkeypatch):
    monkeypatch.setattr(proved, "precision", lambda: 6)
    weight = "1e6*exp(-floor(x))"
    measure, total = le.measures.from_weight(weight, on=(0, "oo")), 1e6 / (1 - 1 / mp.e)
    with working(100):
        (ball,) = proved.proved_moments(measure, parse(weight), parse("1"), constant_kernel(total), 1).balls()
    assert holds(ball, total**2) and 1e-9 < ball.rad() / arb(total**2) < 0.1


@guards(kernel.Kernel.bound, off=lambda self, t: self.ceiling)
def test_the_poles_of_the_kernel_limit_the_ellipse(monkeypatch):
    """For n = 2, K is 2/(1 + 3x²). Its poles lie inside the larger ellipse."""
    with working(100):
        factor = PolynomialSpace(as_measure("legendre"), 2).kernel()
    true = 4 * mp.pi / mp.sqrt(27)
    (narrow,) = by_hand(monkeypatch, "1", (-1, 1), [(0, HALF, 8, 2), (HALF, 1, 8, 2)], factor=factor)
    (wide,) = by_hand(monkeypatch, "1", (-1, 1), [(0, 1, 8, 64)], factor=factor)
    assert holds(narrow, true) and narrow.rad() < 0.01
    assert holds(wide, true) or not wide.is_finite()


@guards(PolynomialSpace._stand_in_error)
def test_the_matrix_of_a_coarse_stand_in_holds_the_true_one(monkeypatch):
    """Under −log x, times 10¹² so that the total counts. The leeway is 2^−12, and all else has 100 bits."""
    monkeypatch.setattr(polynomial_space, "precision", lambda: 12)
    with working(100):
        space = PolynomialSpace(le.measures.from_weight("-1e12*log(x)", on=(0, 1)), 3)
        matrix = space.operator(Christoffel()).matrix / 10**12
    with mp.workdps(30):
        basis = reference.spectrum(mp.exp, lambda x: -mp.log(x), [0, 1], 3)
        change = mp.cholesky(basis.gram) ** -1
        true = change * reference.hankel(reference.moments(lambda x: -basis.kernel(x) * mp.log(x), [0, 1], 5), 3)
        pairs = list(zip(matrix.entries(), true * change.T, strict=True))
    assert all(holds(ball, value) and ball.rad() < 1e-3 for ball, value in pairs)
    assert any(abs(ball.mid() - arb(value)) > 1e-20 for ball, value in pairs)


def stand_in_for_the_mean_of_the_kernel(weight="1"):
    """With n = 2 under dx, ⟨K⟩ = 4π/√27, and ⟨p_0·p_0·K⟩ is half of it. The leeway is 2^−20."""
    with working(100):
        factor = replace(PolynomialSpace(le.measures.from_weight(weight), 2).kernel(), leeway=arb(2) ** -20)
        return projector.stand_in_moments(charts_of(weight, (-1, 1)), 1, factor)


@guards(projector.Projector.bound, off=lambda self, t: arb(1))
def test_a_stand_in_is_within_its_leeway():
    (ball,) = stand_in_for_the_mean_of_the_kernel()
    assert abs(ball - arb(4 * mp.pi / mp.sqrt(27))) < 2.0**-18


@guards(panel_bounds.rule_error)
def test_a_stand_in_is_declined_if_its_panels_are_too_rough(monkeypatch):
    assert stand_in_for_the_mean_of_the_kernel("1e-9")
    halves = (fmpq(0), HALF), (HALF, fmpq(1))
    monkeypatch.setattr(panels, "plan", lambda charts, *_: [Panel(*charts, *half, 4, 2) for half in halves])
    assert stand_in_for_the_mean_of_the_kernel("1e-9") is None


@guards(projector._midpoint_error)
def test_a_stand_in_is_declined_if_its_midpoints_are_too_rough(monkeypatch):
    """Each share is widened upwards by 1 in 1,000, which moves the midpoints by far more than the leeway."""
    share = projector._share
    monkeypatch.setattr(projector, "_share", lambda *arguments: share(*arguments) * arb(1.001, 0.0011))
    assert stand_in_for_the_mean_of_the_kernel("1e-9") is None
