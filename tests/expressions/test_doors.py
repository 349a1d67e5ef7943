"""What each public door does with a ball, with one of our own rounded numbers, and with a float of mpmath's."""

import dataclasses
import functools
import inspect
import pickle
import warnings

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import scipy.stats
import sympy
from flint import acb, acb_mat, arb, arb_mat, arb_poly

import lebesgue_exact as le
from lebesgue_exact import bases, measures
from lebesgue_exact.measures.laws import LAWS

from ..reference import assert_digits

# A parameter warns of a float and of a rounded result, data only of the second, and a point of neither.
PARAMETER, DATA, POINT, CLOSED_POINT = (1, 1), (0, 1), (0, 0), (1, 0)
L, PAIR, UNIT = "legendre", measures.from_points([0, 1]), [[1, 0], [0, 1]]


@functools.cache
def rule():
    return le.lebesgue_quadrature("x+2", L, 2, 5)


@functools.cache
def plane():
    return le.lebesgue_quadrature("x+2*y", "legendre * legendre", (1, 2), 5)


@functools.cache
def exact():
    return le.exact_quadrature("x+2", L, 2)


def both(v):
    return [[v, 0], [0, v]]


# Each name is that of the function or the method, and each call works when v is near 1/3.
DOORS = {
    "Problem f": (PARAMETER, lambda v: le.Problem(v)),
    "attribute_quadrature f": (DATA, lambda v: le.attribute_quadrature([v, v], {"a": [1, 1]})),
    "attribute_quadrature": (DATA, lambda v: le.attribute_quadrature([1, 2], [[v], [v]])),
    "attribute_quadrature weights": (DATA, lambda v: le.attribute_quadrature([1, 2], [[1], [1]], [v, v])),
    "basis_moments": (PARAMETER, lambda v: le.basis_moments(L, 1, 5, f=v)),
    "christoffel_function": (POINT, lambda v: le.christoffel_function([v], L, 2, 5)),
    "density_matrix": (PARAMETER, lambda v: le.density_matrix(v, L, 1, 5)),
    "eigh": (DATA, lambda v: le.eigh(both(v), both(v), 5)),
    "eigh of an array": (DATA, lambda v: le.eigh(np.array(both(v), object), digits=5)),
    "eigh of a frame": (DATA, lambda v: le.eigh(UNIT, pd.DataFrame(both(v), dtype=object), 5)),
    "eigh of a complex matrix": (DATA, lambda v: le.eigh([[v, 1j], [-1j, v]], digits=5)),
    "exact_density_matrix": (PARAMETER, lambda v: le.exact_density_matrix(v, L, 1)),
    "exact_moments": (PARAMETER, lambda v: le.exact_moments(L, 1, f=v)),
    "exact_quadrature": (PARAMETER, lambda v: le.exact_quadrature(v, L, 1)),
    "exact_quadrature fixed_nodes": (PARAMETER, lambda v: le.exact_quadrature("x", L, 1, fixed_nodes=[v])),
    "gauss_quadrature fixed_nodes": (PARAMETER, lambda v: le.gauss_quadrature(L, 1, 5, fixed_nodes=[v])),
    "joint_distribution": (DATA, lambda v: le.joint_distribution(rule(), rule(), both(v))),
    "lebesgue_quadrature": (PARAMETER, lambda v: le.lebesgue_quadrature(v, L, 1, 5)),
    "lebesgue_quadrature in the plane": (PARAMETER, lambda v: le.lebesgue_quadrature(v, PAIR * PAIR, (1, 1), 5)),
    "lebesgue_quadrature of samples": (DATA, lambda v: le.lebesgue_quadrature([v, v], PAIR, 1, 5)),
    "lebesgue_quadrature of a grid": (DATA, lambda v: le.lebesgue_quadrature(both(v), PAIR * PAIR, (1, 1), 5)),
    "lebesgue_quadrature of a callable": (DATA, lambda v: le.lebesgue_quadrature(lambda x: v, PAIR, 1, 5)),
    "lebesgue_quadrature of a series": (DATA, lambda v: le.Problem(np.poly1d(np.array([1, v], object)))),
    "lebesgue_quadrature breakpoints": (PARAMETER, lambda v: le.lebesgue_quadrature(abs, PAIR, 1, 5, breakpoints=[v])),
    "operator_matrix": (PARAMETER, lambda v: le.operator_matrix(v, L, 1, 5)),
    "pure_state": (PARAMETER, lambda v: le.pure_state(v, L, 1, 5)),
    "quadrature_from_matrices": (DATA, lambda v: le.quadrature_from_matrices([[v]], [[v]], 5)),
    "quadrature_from_matrices means": (DATA, lambda v: le.quadrature_from_matrices([[1]], [[1]], 5, means=[v])),
    "quadrature_from_moments": (DATA, lambda v: le.quadrature_from_moments([v], [v], digits=5)),
    "quadrature_from_moments f": (DATA, lambda v: le.quadrature_from_moments([1], [v], digits=5)),
    "radon_nikodym": (DATA, lambda v: le.radon_nikodym([v, v], PAIR, 1, digits=5)),
    "radon_nikodym at": (POINT, lambda v: le.radon_nikodym("x*y", PAIR * PAIR, (1, 1), [[v, v]], 5)),
    "relaxation x": (DATA, lambda v: le.relaxation([0, v], [1, 2], 1, 5)),
    "relaxation f": (DATA, lambda v: le.relaxation([0, 1], [1, v], 1, 5)),
    "spur": (DATA, lambda v: le.spur(rule(), both(v))),
    "two_stage_model": (PARAMETER, lambda v: le.two_stage_model(v)),
    "two_stage_model rates": (PARAMETER, lambda v: le.two_stage_model(rates=(0, v))),
    "binomial": (PARAMETER, lambda v: measures.binomial(2, v)),
    "dirac": (PARAMETER, measures.dirac),
    "from_moments": (DATA, lambda v: measures.from_moments([v, v])),
    "from_moments on": (PARAMETER, lambda v: measures.from_moments([1], on=(0, v))),
    "from_moments uncertainty": (POINT, lambda v: measures.from_moments([1], uncertainty=v)),
    "from_points": (DATA, lambda v: measures.from_points([0, v], [v, v])),
    "from_points weights": (DATA, lambda v: measures.from_points([0, 1], pd.Series([v, v], dtype=object))),
    "from_points in the plane": (DATA, lambda v: measures.from_points(both(v))),
    "from_recurrence": (DATA, lambda v: measures.from_recurrence([v], [v])),
    "from_recurrence mass": (PARAMETER, lambda v: measures.from_recurrence([0], [], mass=v)),
    "from_weight": (PARAMETER, measures.from_weight),
    "gegenbauer": (PARAMETER, measures.gegenbauer),
    "jacobi": (PARAMETER, lambda v: measures.jacobi(0, v)),
    "laguerre": (PARAMETER, measures.laguerre),
    "poisson": (PARAMETER, measures.poisson),
    "Measure factor": (PARAMETER, lambda v: PAIR * v),
    "Measure divisor": (PARAMETER, lambda v: PAIR / v),
    "Measure factor in the plane": (PARAMETER, lambda v: measures.from_points(UNIT) * v),
    "product": (PARAMETER, lambda v: measures.product(L, scipy.stats.norm(v))),
    "from_recurrence of a basis": (PARAMETER, lambda v: bases.from_recurrence([1], [v], [0])),
    "generalized_laguerre": (PARAMETER, bases.generalized_laguerre),
    "jacobi basis": (PARAMETER, lambda v: bases.jacobi(v, 0)),
    "Basis.on": (PARAMETER, lambda v: bases.legendre.on(0, v)),
    "Basis.evaluate": (PARAMETER, lambda v: bases.legendre.evaluate([v], 0)),
    "Basis.evaluate point": (CLOSED_POINT, lambda v: bases.legendre.evaluate([0, 1], v)),
    "Basis.expand": (PARAMETER, bases.legendre.expand),
    "Basis.convert": (PARAMETER, lambda v: bases.legendre.convert([v], bases.hermite)),
    "Basis.multiply": (PARAMETER, lambda v: bases.legendre.multiply([1], [v])),
    "Basis.divide": (PARAMETER, lambda v: bases.legendre.divide([1], [v])),
    "Basis.derivative": (PARAMETER, lambda v: bases.legendre.derivative([0, v])),
    "Rule.integrate": (PARAMETER, lambda v: rule().integrate(v)),
    "Rule.integrate of a callable": (DATA, lambda v: rule().integrate(lambda x: v)),
    "Rule.polynomial_weights": (PARAMETER, lambda v: rule().polynomial_weights(v)),
    "Rule.integrate_f_times": (PARAMETER, lambda v: rule().integrate_f_times(v)),
    "Rule.matrix_element": (PARAMETER, lambda v: rule().matrix_element(1, v)),
    "Rule.radon_nikodym": (POINT, lambda v: rule().radon_nikodym(v)),
    "Rule.radon_nikodym in the plane": (POINT, lambda v: plane().radon_nikodym((v, v))),
    "Rule.radon_nikodym gamma": (PARAMETER, lambda v: rule().radon_nikodym(0, v)),
    "Rule.radon_nikodym_distributed": (DATA, lambda v: rule().radon_nikodym_distributed([1, v])),
    "Rule.christoffel_function": (POINT, lambda v: rule().christoffel_function(np.array([v], object))),
    "Rule.christoffel_function by values": (
        POINT,
        lambda v: le.quadrature_from_matrices([[1]], [[1]], 5).christoffel_function([v]),
    ),
    "Rule.weights_under": (DATA, lambda v: rule().weights_under(both(v))),
    "Rule.clusters": (DATA, lambda v: rule().clusters(1, both(v))),
    "Rule.to_numpy": (POINT, lambda v: dataclasses.replace(rule(), weights=[v, v]).to_numpy()),
    "eigenfunction": (POINT, lambda v: rule().eigenfunctions[0](v)),
    "clusters": (POINT, lambda v: [getattr(rule().clusters(1), name)(v) for name in ("p", "psi", "f_rn", "f_rnw")]),
    "DensityMatrix": (POINT, lambda v: le.density_matrix(1, L, 2, 5)(0, v)),
    "ExactRule.subs": (PARAMETER, lambda v: le.exact_quadrature("a*x", L, 1).subs(a=v)),
    "ExactRule.radon_nikodym": (CLOSED_POINT, lambda v: exact().radon_nikodym(v)),
    "ExactRule.clusters": (CLOSED_POINT, lambda v: exact().clusters(1).p(v)),
    "exact_density_matrix at": (CLOSED_POINT, lambda v: le.exact_density_matrix(1, L, 1)(0, v)),
    "ExactRule.integrate": (PARAMETER, lambda v: exact().integrate(v)),
    "ExactRule.polynomial_weights": (PARAMETER, lambda v: exact().polynomial_weights(v)),
    "ExactRule.density_moments": (PARAMETER, lambda v: exact().density_moments(v)),
    "exact_density_matrix subs": (PARAMETER, lambda v: le.exact_density_matrix("a", L, 1).subs({"a": v})),
    "exact_recurrence subs": (PARAMETER, lambda v: le.exact_recurrence("laguerre(a)", 1).subs("a", v)),
}
# These take an interval, after the arguments here.
INTERVALS = {
    le.Problem: (),
    le.basis_moments: (L, 1),
    le.christoffel_function: (0, L, 1),
    le.density_matrix: (1, L, 1),
    le.exact_density_matrix: (1, L, 1),
    le.exact_moments: (L, 1),
    le.exact_quadrature: ("x", L, 1),
    le.exact_recurrence: (L, 1),
    le.gauss_quadrature: (L, 1),
    le.lebesgue_quadrature: ("x", L, 1),
    le.operator_matrix: ("x", L, 1),
    le.orthogonal_polynomials: (L, 1),
    le.pure_state: (1, L, 1),
    le.radon_nikodym: ("x", L, 1, 0),
    le.recurrence_coefficients: (L, 1),
    measures.chebyshev: (),
    measures.chebyshev2: (),
    measures.from_recurrence: ([0], [1]),
    measures.from_weight: ("1",),
    measures.gegenbauer: (1,),
    measures.jacobi: (1, 1),
    measures.legendre: (),
    measures.normal: (0, 1),
}
for door, first in INTERVALS.items():
    DOORS[f"{door.__name__} on"] = PARAMETER, lambda v, door=door, first=first: door(*first, on=(0, v))
DOORS["radon_nikodym_spectrum"] = DATA, lambda v: le.radon_nikodym_spectrum(measures.from_points([v]), PAIR, 1, 5)
for law in LAWS:
    rest = [2, 1][: sum(not default for default in LAWS[law].defaults.values()) - 1]
    DOORS[f"{law} law"] = PARAMETER, lambda v, law=law, rest=rest: getattr(measures, law)(v, *rest)
WITHOUT_REAL_NUMBERS = {"hermite", "hermite_e", "load", "product_table", "read_columns", "run_batch", "save", "verify"}
every_door = pytest.mark.parametrize(("sort", "call"), DOORS.values(), ids=DOORS)


def warned(call, *arguments, **named):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **named)
    assert all(entry.category is le.LebesgueWarning and entry.filename == __file__ for entry in caught)
    return [str(entry.message) for entry in caught]


@functools.cache
def third():
    return le.basis_moments(L, 3, 12, on=(0, 1))[2]


def test_the_table_has_every_public_function():
    listed = {name.split()[0] for name in DOORS} | WITHOUT_REAL_NUMBERS
    for module in (le, bases, measures):
        assert {name for name in module.__all__ if inspect.isfunction(getattr(module, name))} <= listed


@every_door
def test_a_radius_is_refused(sort, call):
    for ball in (arb("0.25 +/- 1e-9"), acb(0.25, arb(0, 1e-9)), mp.iv.mpf([0.25, 0.26]), mp.iv.mpc(0.25, [0, 1])):
        with pytest.raises(le.InputError, match="radius"):
            call(ball)


@every_door
def test_an_exact_ball_is_a_number(sort, call):
    assert warned(call, arb(0.25)) == []


@every_door
def test_a_rounded_result_draws_one_warning_as_data(sort, call):
    found = warned(call, third())
    assert len(found) == sort[1]
    assert all("rounded to 12 digits" in text and "uncertainty=" in text for text in found)


@every_door
def test_a_float_of_mpmath_warns_as_a_float_does(sort, call):
    found = warned(call, mp.mpf(0.3))
    assert found == warned(call, 0.3)
    assert bool(found) == bool(sort[0])


@pytest.mark.parametrize(
    "matrix",
    [
        arb_mat([[arb(1, 1e-30)]]),
        acb_mat([[acb(1, arb(0, 1))]]),
        mp.iv.matrix([[mp.iv.pi]]),
        [[arb(0, arb.pos_inf())]],
    ],
)
def test_a_matrix_of_balls_is_refused(matrix):
    with pytest.raises(le.InputError, match=r"A\[0\]\[0\].* radius"):
        le.eigh(matrix)


@pytest.mark.parametrize("ball", [arb(0.375), acb(0.375), mp.iv.mpf(0.375), mp.iv.mpc(0.375)])
def test_an_exact_ball_keeps_its_value(ball):
    assert le.eigh([[ball]]).values == le.lebesgue_quadrature(lambda x: ball, PAIR, 1).nodes == (0.375,)


@pytest.mark.parametrize("ball", [arb.pos_inf(), arb((1, 2**70)), acb(1, 1), mp.iv.mpc(1, 1), mp.iv.mpf("inf")])
def test_an_exact_ball_that_is_no_plain_number_is_refused(ball):
    with pytest.raises(le.InputError, match="finite real number"):
        measures.from_points([ball])


@pytest.mark.parametrize("f", [arb_poly([arb(1, 1e-30), 1]), lambda x: arb(x).exp() * arb("1 +/- 1e-3")])
@pytest.mark.parametrize("measure", [L, "poisson(1)"])
def test_a_callable_with_a_radius_of_its_own_is_refused(f, measure):
    with pytest.raises(le.InputError, match="radius"):
        le.lebesgue_quadrature(f, measure, 1, 40)


def test_an_exact_complex_ball_is_a_number():
    assert le.eigh(acb_mat([[0, -2j], [2j, 0]]), digits=5).values == (-2, 2)


def test_a_callable_may_compute_in_balls():
    found = le.lebesgue_quadrature(lambda x: (arb(x).exp() + 2**50) - 2**50, L, 1, 12)
    assert_digits(found.nodes, [mp.sinh(1)])


def test_sympys_bounds_are_no_number():
    for call in (lambda v: le.eigh([[v]]), lambda v: le.lebesgue_quadrature(le.x * v, PAIR, 1, 5)):
        with pytest.raises(le.InputError):
            call(sympy.AccumBounds(1, 2))


def test_an_uncertainty_must_cover_the_rounding():
    moments = le.basis_moments(L, 4, 30, on=(0, 1))  # 1, 1/2, 1/3 and 1/4, of which one is rounded
    assert warned(measures.from_moments, moments, uncertainty=5e-31) == []
    assert warned(le.quadrature_from_moments, moments, moments, 1, 5, uncertainty=1e-30, f_uncertainty="1e-30") == []
    for uncertainty in ("4e-31", [1, 1, 0, 1]):
        (text,) = warned(measures.from_moments, moments, uncertainty=uncertainty)
        assert text.startswith("moments[2]")
    assert len(warned(le.quadrature_from_moments, moments, moments, 1, 5, uncertainty=1e-30)) == 1


def test_only_results_that_are_known_to_be_exact_are_quiet():
    zero, two = (column[0] for column in le.gauss_quadrature(L, 1, 5))
    assert warned(measures.from_points, [zero], [pickle.loads(pickle.dumps(two))]) == []
    nearly_two, undecided = le.eigh([["2+1e-9"]], digits=5).values[0], le.lebesgue_quadrature("cos(x)", "hermite", 4, 8)
    assert str(nearly_two) == str(two)
    assert [len(warned(measures.dirac, value)) for value in (nearly_two, undecided.nodes[1])] == [1, 1]


def test_a_rounded_result_is_still_taken_at_its_value():
    with pytest.warns(le.LebesgueWarning):
        assert_digits(le.eigh([[third()]], digits=20).values, ["0.333333333333"])


def test_the_parts_of_a_complex_result_warn():
    entry = le.eigh([[0, -1j], [1j, 0]], digits=3).vectors[1][0]
    assert len(warned(le.eigh, [[entry]])) == 1


def test_the_survey_does_not_swallow_the_warning():
    assert len(warned(le.lebesgue_quadrature, lambda x: third(), "poisson(1)", 1, 3)) == 1


def test_what_is_compared_draws_no_warning():
    reference = le.gauss_quadrature(L, 3, 20)
    assert warned(le.testing.assert_rule_close, *reference, reference) == warned(le.verify, reference) == []


def test_an_mpmath_number_is_a_float_by_its_bits():
    with mp.workprec(53):
        floats, others = [+mp.pi, mp.mpf("1e-400")], [mp.pi, mp.mpf(0.5), mp.mpf(10**15)]
        assert warned(le.eigh, mp.matrix([[0.1, mp.mpc(0, 0.1)], [mp.mpc(0, -0.1), 0.1]]), digits=5) == []
        assert len(warned(measures.legendre, on=mp.matrix([0, 0.1]))) == 1
    assert [len(warned(measures.dirac, value)) for value in (*floats, *others, mp.mpf("0.1"))] == [1, 1, 0, 0, 0, 0]
