"""The bounds of the classical walk. The true solution is u = P_n·√(1 − x²), from Arb's own functions."""

import pytest
from flint import arb, arb_poly, fmpq, fmpq_poly

from lebesgue_exact.errors import Imprecise
from lebesgue_exact.gauss.classical import leap, step, walk
from lebesgue_exact.gauss.classical.equation import Equation
from lebesgue_exact.precision.context import working

from . import guards, holds


@pytest.fixture(autouse=True)
def many_bits():
    with working(300):
        yield


def legendre(n):
    return Equation(arb_poly([1, 0, -1]), arb_poly([0, -2]), n)


def solution(n, x):
    """u and u′."""
    with working(300 + 2 * n):
        value, before, root = x.legendre_p(n), x.legendre_p(n - 1), (1 - x * x).sqrt()
        return value * root, (n * (before - x * value) - x * value) / root


def root(n, row):
    with working(300 + 2 * n):
        return arb.legendre_p_root(n, row)


def past_root(n, row, angle):
    """The place that is about this phase to the right of a root."""
    node, equation = root(n, row), legendre(n)
    return equation.at((node + angle / equation.at(node).frequency).mid())


def true_state(n, place):
    return step.state_at(place, *solution(n, place.x))


def shrunk_state(n, place, share):
    """A state that is too small by a share, and whose error is exactly the norm of what it lacks."""
    (value, slope), k = solution(n, place.x), place.frequency
    norm = (k * value * value + slope * slope / k).sqrt()
    return step.State(place, value * (1 - arb(share)), slope * (1 - arb(share)), norm * share)


def assert_encloses(n, state, radius):
    for ball, true in zip(state.enclosures(), solution(n, state.place.x), strict=True):
        assert holds(ball, true)
    assert state.error < radius


def assert_root(n, row, found, radius):
    node = root(n, row)
    assert holds(found.node, node) and holds(found.squared_slope, solution(n, node)[1] ** 2)
    assert found.node.rad() < radius and found.squared_slope.rel_accuracy_bits() > 4


def assert_residual_is_bounded(value, slope, quartic, quadratic, bits, off_by=0):
    """S and r are the given whole numbers over U, with `off_by`/U added to r_0."""
    terms = step.series(value, slope, quartic, quadratic, bits)
    s, r = fmpq_poly([2**bits, *quartic]) / 2**bits, (fmpq_poly(quadratic) + off_by) / 2**bits
    p = fmpq_poly(terms)
    true = abs((s * p.derivative().derivative() + r * p)(1))
    assert true < step.residual_bound(terms, quartic, quadratic, bits) < 1000 * true


@guards(step._truncation)
def test_the_residual_of_a_series_that_stops_at_once():
    assert_residual_is_bounded(2000, 2000, [0] * 4, [2**40, 0, 0], 40)


@guards(step._rounded_terms)
def test_the_residual_of_a_series_whose_terms_are_rounded():
    """With r so small, nothing is left to truncate, but c_3 and c_4 are not whole."""
    assert_residual_is_bounded(2**40, 2**40, [0] * 4, [2**40, 0, 0], 60)


@guards(step._rounded_equation)
def test_the_residual_of_an_equation_that_is_rounded():
    assert_residual_is_bounded(2**40, 0, [0] * 4, [0] * 3, 20, off_by=fmpq(99, 100))


@guards(step._added_error, off=lambda angle, residual: angle + 1)
def test_a_coarse_step():
    start = true_state(30, past_root(30, 7, 0.5))
    moved = step.Stepper(legendre(30), 40).moved(start, (start.place.x + 0.3 / start.place.rate).mid())
    assert_encloses(30, moved, 1e-5)


@guards(step._added_error, off=lambda angle, residual: 2 * residual)
def test_a_step_so_short_that_only_its_start_is_rounded(monkeypatch):
    """P is a line, whose residual r·P is below 10⁻⁶. The usual bound of it would hide the rounding of c_0 and c_1."""
    monkeypatch.setattr(step, "residual_bound", lambda *series: arb(1e-6))
    start = true_state(30, past_root(30, 7, 0.5))
    assert_encloses(30, step.Stepper(legendre(30), 40).moved(start, (start.place.x + 2.0**-36).mid()), 0.01)


@guards(step._growth, off=lambda t: arb(1))
def test_an_error_grows_in_a_step():
    """At an extremum of u the error is all in the value. It hardly changes in a short step, but Q rises."""
    place = legendre(31).at(root(31, 3))
    for _ in range(8):
        value, slope = solution(31, place.x)
        place = legendre(31).at((place.x + arb.atan2(slope / place.frequency, value) / place.frequency).mid())
    moved = step.Stepper(legendre(31), 100).moved(shrunk_state(31, place, 0.01), (place.x + 1e-5).mid())
    assert_encloses(31, moved, 0.02)


@guards(step._norm)
@guards(step._radii)
@pytest.mark.parametrize("radii", [(1e-3, 0), (0, 1e-3)])
def test_balls_pass_into_the_norm_and_back(radii):
    place = past_root(30, 7, 0.5)
    balls = [true + arb(0.99 * radius, radius) for true, radius in zip(solution(30, place.x), radii, strict=True)]
    assert_encloses(30, step.state_at(place, *balls), 0.01)


@guards(walk._slope_change)
@guards(walk._q_change)
@pytest.mark.parametrize("angle", [0.1, -0.03, 0.001])
def test_a_root_is_enclosed_from_a_poor_guess(angle):
    assert_root(30, 7, walk.root_near(true_state(30, past_root(30, 7, angle))), abs(angle) ** 3)


def assert_leap(start, direction, bits, radius):
    """Leap from near root 200 of P_1000, and hold each root and the landing against the truth."""
    roots, row = leap.leap(start, legendre(1000), direction, bits), 200
    with pytest.raises(StopIteration) as end:
        while found := next(roots):
            row -= direction
            assert_root(1000, row, found, radius)
    assert abs(row - 200) > 1
    assert_encloses(1000, end.value.value, 1000 * radius)


@guards(leap.defect_bound)
@guards(leap._gronwall)
@guards(leap._phase_error)
@pytest.mark.parametrize("direction", [1, -1])
def test_a_coarse_leap(direction):
    assert_leap(true_state(1000, past_root(1000, 200, 0.1)), direction, 24, 1e-6)


@guards(leap._energy, off=lambda amplitude, error: amplitude**2)
@guards(leap._gronwall, off=lambda amplitude, initial, defect, length: amplitude * (defect * length).expm1())
@guards(leap._change_of_norm, off=lambda place, speed, bend: arb(1))
@pytest.mark.parametrize("angle", [0.8, -0.8])
def test_a_leap_from_a_poor_state(angle):
    """Halfway between a root and an extremum, |z| and N differ the most."""
    assert_leap(shrunk_state(1000, past_root(1000, 200, angle), 1e-3), 1, 48, 1e-5)


@pytest.mark.parametrize(("row", "direction"), [(500, 1), (450, -1)], ids=["outwards", "inwards"])
@pytest.mark.parametrize("turn", [0.4, 0.8, 1.2, 2, 2.4, 2.8])
def test_the_norm_of_an_error_after_a_leap(row, direction, turn):
    """N and |z| agree at the centre, so only the change of norm at the other end of the leap covers the difference."""
    true = true_state(1000, past_root(1000, row, 0))
    unit, size = true.place.frequency.sqrt(), arb(1e-6)
    value, slope = true.value + size * arb(turn).cos() / unit, true.slope + size * arb(turn).sin() * unit
    roots = leap.leap(step.State(true.place, value, slope, size), legendre(1000), direction, 100)
    with pytest.raises(StopIteration) as end:
        while True:
            next(roots)
    landed = end.value.value
    (value, slope), k = solution(1000, landed.place.x.mid()), landed.place.frequency
    norm = (k * (value - landed.value) ** 2 + (slope - landed.slope) ** 2 / k).sqrt()
    assert norm < landed.error < 1.01 * norm


@pytest.mark.parametrize(("n", "row", "angle"), [(30, 7, 0.13), (2, 0, 0.1)], ids=["kd", "d·rate"])
def test_a_guess_that_is_too_far_from_its_root_is_rejected(n, row, angle):
    state = true_state(n, past_root(n, row, angle))
    reach = 2 * abs(state.value / state.slope)
    assert (4 * reach * state.place.frequency > 1) != (3 * reach * state.place.rate > 1)
    with pytest.raises(Imprecise):
        walk.root_near(state)


@pytest.mark.parametrize("t", [0.34, -0.34, 0])
def test_a_step_that_is_too_long_or_empty_is_rejected(t):
    start = true_state(30, past_root(30, 7, 0))
    with pytest.raises(Imprecise):
        step.Stepper(legendre(30), 40).moved(start, (start.place.x + t / start.place.rate).mid())


def test_a_place_where_u_does_not_oscillate_is_rejected():
    with pytest.raises(Imprecise):
        legendre(30).at(arb(1.5))


def test_a_leap_whose_error_could_hide_a_root_is_rejected():
    with pytest.raises(Imprecise):
        next(leap.leap(shrunk_state(1000, past_root(1000, 200, 0), 0.34), legendre(1000), 1, 24))


@pytest.mark.parametrize("shift", [[0, 0.01, 0.01], [0, 0.5]], ids=["turns back", "passes an end"])
def test_a_proposal_that_is_no_change_of_variable_is_rejected(shift):
    with pytest.raises(Imprecise):
        leap.defect_bound(past_root(1000, 200, 0), arb_poly(shift), arb(10))
