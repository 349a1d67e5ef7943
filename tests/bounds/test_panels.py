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
    ("function", "on", "total"), [("1/(1 + x)^3", (0, "oo"), 0.5), ("-log(x)", (0, 1), 1), ("exp(-x)", (0, "oo"), 1)]
)
def test_a_tail_that_is_left_out_stays_in_the_ball(function, on, total, monkeypatch):
    def plan(charts, *_):
        parts = [Panel(chart, *chart.span, 60, 2) for chart in charts]
        for chart in (chart for chart in charts if chart.has_tail):
            parts += [Panel(chart, chart.span[1], fmpq(6), 60, 2), Panel(chart, fmpq(6), None)]
        return parts

    monkeypatch.setattr(panels, "plan", plan)
    with working(100):
        (ball,) = panels.enclosed_moments(charts_of(function, on), 1, None, is_weight=False)
    assert holds(ball, total) and 1e-9 < abs(ball.mid() - total) < ball.rad() < 0.1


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


def test_an_ellipse_around_a_pole_proves_nothing(monkeypatch):
    (ball,) = by_hand(monkeypatch, "1/(x^2 + 1/4)", (-1, 1), [(0, 1, 50, 2)])
    assert not ball.is_finite()


@guards(tails.Remainder.integral)
def test_endless_jumps_that_are_left_out_stay_in_the_ball(monkeypatch):
    monkeypatch.setattr(proved, "precision", lambda: 6)
    measure = as_measure("laguerre")
    with working(100):
        (ball,) = proved.proved_moments(measure, parse("exp(-x)"), parse("floor(x)"), None, 1).balls()
    assert holds(ball, 1 / (mp.e - 1)) and 1e-9 < ball.rad() < 0.1


@guards(proved._Integral._with_kernel, off=lambda self, bound: bound)
def test_endless_jumps_under_a_large_kernel(monkeypatch):
    """With n = 1 the kernel is the total of the measure."""
    monkeypatch.setattr(proved, "precision", lambda: 6)
    weight = "1e6*exp(-floor(x))"
    measure, total = le.measures.from_weight(weight, on=(0, "oo")), 1e6 / (1 - 1 / mp.e)
    with working(100):
        constant = kernel.Kernel.of(Recurrence([], [arb(total)]), 1)
        (ball,) = proved.proved_moments(measure, parse(weight), parse("1"), constant, 1).balls()
    assert holds(ball, total**2) and 1e-9 < ball.rad() / arb(total**2) < 0.1


@guards(kernel.Kernel.bound, off=lambda self, t: self.ceiling)
def test_the_poles_of_the_kernel_limit_the_ellipse(monkeypatch):
    """For n = 2, K is 2/(1 + 3x²). Its poles lie inside the larger ellipse."""
    with working(100):
        factor = PolynomialSpace(as_measure("legendre"), 2).kernel()
    true = 4 * mp.pi / mp.sqrt(27)
    (narrow,) = by_hand(monkeypatch, "1", (-1, 1), [(0, HALF, 8, 2), (HALF, 1, 8, 2)], factor=factor)
    (wide,) = by_hand(monkeypatch, "1", (-1, 1), [(0, 1, 8, 64)], factor=factor)
    assert holds(narrow, true) and narrow.rad() < 0.01 and not wide.is_finite()


@guards(PolynomialSpace._stand_in_error)
def test_the_matrix_of_a_coarse_stand_in_holds_the_true_one(monkeypatch):
    """Under −log x. The leeway is 2^−12, and all else has 100 bits."""
    monkeypatch.setattr(polynomial_space, "precision", lambda: 12)
    with working(100):
        matrix = PolynomialSpace(le.measures.from_weight("-log(x)", on=(0, 1)), 3).operator(Christoffel()).matrix
    with mp.workdps(30):
        basis = reference.spectrum(mp.exp, lambda x: -mp.log(x), [0, 1], 3)
        change = mp.cholesky(basis.gram) ** -1
        true = change * reference.hankel(reference.moments(lambda x: -basis.kernel(x) * mp.log(x), [0, 1], 5), 3)
        pairs = list(zip(matrix.entries(), true * change.T, strict=True))
    assert all(holds(ball, value) and ball.rad() < 1e-3 for ball, value in pairs)
    assert any(abs(ball.mid() - arb(value)) > 1e-20 for ball, value in pairs)


def stand_in_for_the_mean_of_the_kernel():
    """With n = 2 under dx, ⟨K⟩ = 4π/√27, and ⟨p_0·p_0·K⟩ is half of it. The leeway is 2^−20."""
    with working(100):
        factor = replace(PolynomialSpace(as_measure("legendre"), 2).kernel(), leeway=arb(2) ** -20)
        return projector.stand_in_moments(charts_of("1", (-1, 1)), 1, factor)


@guards(projector.Projector.bound, off=lambda self, t: arb(1))
def test_a_stand_in_is_within_its_leeway():
    (ball,) = stand_in_for_the_mean_of_the_kernel()
    assert abs(ball - arb(4 * mp.pi / mp.sqrt(27))) < 2.0**-18


@guards(projector._midpoint_error)
def test_a_stand_in_is_declined_if_its_midpoints_are_too_rough(monkeypatch):
    """Each share is widened upwards by 1 in 1,000, which moves the midpoints by far more than the leeway."""
    share = projector._share
    monkeypatch.setattr(projector, "_share", lambda *arguments: share(*arguments) * arb(1.001, 0.0011))
    assert stand_in_for_the_mean_of_the_kernel() is None
