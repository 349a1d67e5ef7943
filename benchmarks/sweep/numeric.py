"""The cases of the numeric functions, and of the methods of their results."""

import contextlib
import io
import math
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import lebesgue_exact as le
from lebesgue_exact import cli

from .case import Asks, Case


class Setting(NamedTuple):
    """The arguments of the functions that take a measure."""

    f: Any
    measure: Any
    n: Any
    digits: int


def _columns(rows: int, count: int = 2) -> np.ndarray:
    return np.random.default_rng(0).uniform(-1, 1, (count, rows))


def _setting(kind: str, n: int = 10, digits: int = 50, rows: int = 1000) -> Setting:
    """Return a problem with n basis functions, or in two variables about as many."""
    if kind == "sample":
        x, f = _columns(rows)
        return Setting(f, le.measures.from_points(x), n, digits)
    if kind == "recurrence":
        return Setting("x^3 + x", le.measures.from_recurrence([0] * (n + 2), range(1, n + 3)), n, digits)
    if kind == "product":
        sides = math.isqrt(n), math.isqrt(n)
        return Setting("exp(x)*(2 + y) + y", le.measures.product("legendre", "chebyshev"), sides, digits)
    return Setting(*MEASURES[kind], n, digits)


def _lebesgue(kind: str, n: int, digits: int) -> le.Rule:
    return le.lebesgue_quadrature(*_setting(kind, n, digits))


def command(*words: str) -> None:
    """Run the command line in this process, and drop what it prints."""
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())), contextlib.redirect_stderr(io.StringIO()):
        try:
            cli.main(list(words))
        except SystemExit as end:
            if end.code:
                raise le.LebesgueError(f"status {end.code}") from None


def _files(measure: str, n: int, digits: int = 17) -> le.Rule:
    rule = le.gauss_quadrature(measure, n, digits)
    le.save(rule, "golden.json")
    np.savetxt("floats.txt", np.column_stack(rule.to_numpy()))
    return rule


def _table(rows: int) -> np.ndarray:
    np.savetxt("rows.csv", _columns(rows, 4).T, delimiter=",")
    return _columns(rows, 4)


def _pencil(n: int, digits: int) -> tuple[np.ndarray, np.ndarray, int]:
    entries = np.random.default_rng(0).integers(-99, 99, (n, n))
    return entries + entries.T, entries @ entries.T + np.eye(n, dtype=int), digits


def _moments(n: int, digits: int) -> tuple[list[str], list[str], int, int]:
    return [f"1/{k + 1}" for k in range(2 * n - 1)], [f"1/{k + 3}" for k in range(2 * n - 1)], n, digits


def _from_moments(n: int) -> le.measures.Measure:
    return le.measures.from_moments([f"1/{k + 1}" for k in range(2 * n)])


def _nested(kind: str, n: int, digits: int) -> le.Rule:
    """Return the rule of about n nodes: an odd number, and for Patterson's one less than a power of 2."""
    size = 2 ** round(math.log2(n)) - 1 if kind == "patterson" else n | 1
    return le.gauss_quadrature("legendre", size, digits, kind=kind)


def _pair(n: int, digits: int) -> list[le.Rule]:
    return [le.lebesgue_quadrature(f, "legendre", n, digits) for f in ("exp(x)", "sin(3*x + 1)")]


def _density_matrix(n: int, digits: int) -> le.DensityMatrix:
    return le.density_matrix("2 + x + x^2", "legendre", n, digits)


# f and the measure. A sample, a recurrence and a product depend on the size, and are in `_setting`.
MEASURES = {
    "classical": ("exp(x)", "legendre"),
    "weight": ("sin(x)", le.measures.from_weight("1/(2 + cos(x))", on=(0, 2))),
    "law": ("sqrt(x)", "weibull(3/2, 1)"),
    "mixture": ("exp(x)", le.measures.legendre() + le.measures.normal(1, 1) + le.measures.dirac(2)),
    "discrete": ("1/(1 + x)", "poisson(3)"),
}
_MODEL = le.two_stage_model()
KINDS = [*MEASURES, "sample", "recurrence", "product"]

# The exponents are those in n, and count operations. A dense eigenproblem needs 3, and a recurrence 2.
OF_A_MEASURE: Asks = {
    "gauss_quadrature": (lambda s: le.gauss_quadrature(*s[1:]), 2),
    "recurrence_coefficients": (lambda s: le.recurrence_coefficients(*s[1:]), 2),
    "orthogonal_polynomials": (lambda s: le.orthogonal_polynomials(*s[1:]), 2),
    "christoffel_function": (lambda s: le.christoffel_function("1/3", *s[1:]), 2),
    "basis_moments": (lambda s: le.basis_moments(*s[1:], f=s.f, basis="chebyshev"), 2),
    "operator_matrix": (lambda s: le.operator_matrix(*s), 2),
    "density_matrix": (lambda s: le.density_matrix("1 + x^2", *s[1:]), 3),
    "pure_state": (lambda s: le.pure_state("1 + x", *s[1:]), 2),
    "le.radon_nikodym": (lambda s: le.radon_nikodym(s.f, s.measure, s.n, "1/3", s.digits), 2),
}
OF_ANY_RULE: Asks = {
    "christoffel_weights": (lambda rule: rule.christoffel_weights, 3),
    "positions": (lambda rule: rule.positions, 3),
    "eigenfunctions": (lambda rule: [state.coefficients() for state in rule.eigenfunctions], 3),
    "integrate": (lambda rule: rule.integrate("cos(x)"), 1),
    "variance_expansion": (lambda rule: rule.variance_expansion(), 3),
    "clusters": (lambda rule: rule.clusters(3), 2),
    "to_numpy": (lambda rule: rule.to_numpy(), 1),
}
OF_A_RULE: Asks = OF_ANY_RULE | {
    "polynomial_weights": (lambda rule: rule.polynomial_weights("1 + x^2"), 2),
    "integrate_f_times": (lambda rule: rule.integrate_f_times("1 + x^2"), 2),
    "matrix_element": (lambda rule: rule.matrix_element("x", "1 + x"), 2),
    "radon_nikodym": (lambda rule: rule.radon_nikodym("1/3"), 2),
    "radon_nikodym_distributed": (lambda rule: rule.radon_nikodym_distributed([1] + [0] * (rule.n - 1)), 2),
    "Rule.christoffel_function": (lambda rule: rule.christoffel_function("1/3"), 1),
    "weights_under": (lambda rule: rule.weights_under("christoffel"), 3),
    "histogram": (lambda rule: rule.histogram(), 1),
    "spur": (lambda rule: le.spur(rule, rule), 3),
    "verify": (lambda rule: le.verify(rule), 3),
}
OF_A_GAUSS_RULE: Asks = {
    "degree": (lambda rule: rule.degree, 1),
    "scaled_weights": (lambda rule: rule.scaled_weights, 1),
    "christoffel_weights": (lambda rule: rule.christoffel_weights, 2),
    "integrate": (lambda rule: rule.integrate("cos(x)"), 1),
    "Rule.christoffel_function": (lambda rule: rule.christoffel_function("1/3"), 1),
    "clusters": (lambda rule: rule.clusters(3), 1),
    "histogram": (lambda rule: rule.histogram(), 1),
    "to_pandas": (lambda rule: rule.to_pandas(), 1),
    "plot": (lambda rule: rule.plot(), 1),
    "verify": (lambda rule: le.verify(rule), 2),
}
OF_FILES: Asks = {
    "str": (str, 1),
    "save": (lambda rule: le.save(rule, "rule.c"), 1),
    "load": (lambda rule: le.load("golden.json"), 1),
    "check": (lambda rule: command("check", "golden.json"), 1),
    "grade": (lambda rule: command("grade", "floats.txt", "--measure", str(rule.problem.measure)), 1),
    "assert_rule_close": (lambda rule: le.testing.assert_rule_close(*np.loadtxt("floats.txt").T, rule), 1),
    "run_batch": (lambda rule: le.run_batch({"rule": rule.problem}, tempfile.mkdtemp(dir=".")), 1),
}
OF_ROWS: Asks = {
    "read_columns": (lambda table: le.read_columns("rows.csv", 0, 1), 1),
    "gauss_quadrature": (lambda table: le.gauss_quadrature(le.measures.from_points(table[0]), 10), 1),
    "exp(x)": (lambda table: le.lebesgue_quadrature("exp(x)", le.measures.from_points(table[0]), 10), 1),
    "attribute_quadrature": (lambda table: le.attribute_quadrature(table[0], table[1:].T), 1),
    "relaxation": (lambda table: le.relaxation(table[0], table[1] + 2, 10), 1),
}
OF_A_SAMPLE: Asks = {
    "row_values": (lambda rule: rule.row_values(), 1),
    "variance_expansion": (lambda rule: rule.variance_expansion(), 1),
    "plot": (lambda rule: rule.plot(), 1),
    "verify": (lambda rule: le.verify(rule), 1),
}
OF_A_PENCIL: Asks = {
    "eigh": (lambda pencil: le.eigh(*pencil), 3),
    "quadrature_from_matrices": (lambda pencil: le.quadrature_from_matrices(*pencil), 3),
}
OF_A_PAIR: Asks = {
    "joint_distribution": (lambda rules: le.joint_distribution(*rules), 3),
    "joint_distribution, identity": (lambda rules: le.joint_distribution(*rules, "identity"), 3),
    "joint_distribution, christoffel": (lambda rules: le.joint_distribution(*rules, "christoffel"), 3),
    "joint_distribution, plot": (lambda rules: le.joint_distribution(*rules).plot(), 3),
    "joint_distribution, verify": (lambda rules: le.verify(le.joint_distribution(*rules)), 3),
}
OF_A_DENSITY_MATRIX: Asks = {
    "eigenfunctions": (lambda rho: [state.coefficients() for state in rho.eigenfunctions], 3),
    "moments": (lambda rho: rho.moments("chebyshev"), 2),
    "trace": (lambda rho: rho.trace, 1),
    "kernel": (lambda rho: rho("1/3", "1/5"), 2),
}
OF_A_NESTED_RULE: Asks = {
    "embedded_weights": (lambda rule: rule.embedded_weights, 2),
    "degree": (lambda rule: rule.degree, 2),
}
OF_POINTS: Asks = {
    "le.radon_nikodym": (lambda points: le.radon_nikodym("exp(x)", "legendre", 10, points), 1),
    "christoffel_function": (lambda points: le.christoffel_function(points, "legendre", 10), 1),
    "eigenfunction": (lambda points: le.lebesgue_quadrature("exp(x)", "legendre", 10).eigenfunctions[3](points), 1),
}
# Beside each, its n and the exponent that it needs.
OTHERS: dict[str, tuple[Callable[[int, int], object], int, float]] = {
    "quadrature_from_moments": (lambda n, digits: le.quadrature_from_moments(*_moments(n, digits)), 10, 3),
    "radon_nikodym_spectrum": (partial(le.radon_nikodym_spectrum, "jacobi(1, 2)", "legendre"), 10, 3),
    "two_stage_model": (lambda n, digits: le.lebesgue_quadrature(_MODEL.rate, _MODEL.measure, n, digits), 10, 3),
    "lognormal": (partial(le.gauss_quadrature, "lognormal(0, 1)"), 6, 2),
    "lognormal, radau": (partial(le.gauss_quadrature, "lognormal(0, 1)", kind="radau"), 6, 2),
    "lognormal on [1, ∞)": (partial(le.gauss_quadrature, le.measures.lognormal(0, 1, on=(1, "oo"))), 6, 2),
    "binomial": (partial(le.gauss_quadrature, "binomial(1000, 1/3)"), 20, 2),
    "fixed nodes": (partial(le.gauss_quadrature, "legendre", fixed_nodes=["-1", "2"]), 20, 2),
    "from_moments": (lambda n, digits: le.gauss_quadrature(_from_moments(n), n, digits), 10, 2),
    **{
        kind: (partial(le.gauss_quadrature, "legendre", kind=kind), 200, 2)
        for kind in ("radau", "lobatto", "fejer1", "newton-cotes-open")
    },
}
# Beside each nested kind, its usual n and the exponent that it needs.
NESTED = {
    "kronrod": (40, 2),
    "patterson": (31, 3),
    **dict.fromkeys(("clenshaw-curtis", "fejer2", "newton-cotes"), (200, 2)),
}
_PRODUCT_NEEDS = 1.6  # the exponent in digits of Karatsuba's product


def _in_digits(asks: Asks) -> Asks:
    return {name: (ask, _PRODUCT_NEEDS) for name, (ask, _) in asks.items()}


def _in_n_and_digits(name: str, make: Callable[[int, int], Any], n: int, need: float | None, asks: Asks) -> list[Case]:
    return [
        Case(name, "n", n, lambda n: make(n, 50), need, asks),
        Case(name, "digits", 50, partial(make, n), need and _PRODUCT_NEEDS, _in_digits(asks)),
    ]


def _cases_of(kind: str) -> Iterator[Case]:
    of_measure = {"gauss_quadrature": OF_A_MEASURE["gauss_quadrature"]} if kind == "product" else OF_A_MEASURE
    of_rule = OF_A_RULE if kind in ("classical", "law", "sample") else OF_ANY_RULE
    if kind == "recurrence":  # which does not determine the averages of K
        of_rule = {name: ask for name, ask in of_rule.items() if name != "christoffel_weights"}
    yield from _in_n_and_digits(kind, partial(_setting, kind), 10, None, of_measure)
    yield from _in_n_and_digits(f"{kind}, lebesgue_quadrature", partial(_lebesgue, kind), 10, 3, of_rule)


CASES = [
    *[case for kind in KINDS for case in _cases_of(kind)],
    Case("Gauss–Jacobi", "n", 100, partial(le.gauss_quadrature, "jacobi(1/2, 2)"), 1, OF_A_GAUSS_RULE),
    Case("Gauss–Laguerre, files", "n", 1000, partial(_files, "laguerre"), 1, OF_FILES),
    Case("Gauss–Legendre, files", "digits", 100, partial(_files, "legendre", 100), None, _in_digits(OF_FILES)),
    Case("table", "rows", 5000, _table, None, OF_ROWS),
    Case("sample", "rows", 5000, lambda rows: le.lebesgue_quadrature(*_setting("sample", rows=rows)), 1, OF_A_SAMPLE),
    Case("points", "points", 1000, lambda count: _columns(count)[0], None, OF_POINTS),
    *_in_n_and_digits("pencil", _pencil, 10, None, OF_A_PENCIL),
    *_in_n_and_digits("two rules", _pair, 10, None, OF_A_PAIR),
    *_in_n_and_digits("a density matrix", _density_matrix, 10, None, OF_A_DENSITY_MATRIX),
    *[case for name, row in OTHERS.items() for case in _in_n_and_digits(name, *row, {})],
    *[
        case
        for kind, (n, need) in NESTED.items()
        for case in _in_n_and_digits(kind, partial(_nested, kind), n, need, OF_A_NESTED_RULE)
    ],
]
