"""Time each public function at its usual size and at ten times that. Words choose the rows that contain them all.

A case makes a subject of a given size, such as a rule, and then asks things of it. Each step runs in a forked child
with caps on processor time and memory, so that no step finds another's results, and a cliff costs only the cap.
"""

import contextlib
import io
import math
import multiprocessing
import os
import resource
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import lebesgue_exact as le
from lebesgue_exact import cli

_MOST_SECONDS = 3
_MOST_BYTES = 2 * 10**9
_LEAST_SECONDS = 0.3  # a shorter time is no cliff, however it grew
_TICK = 0.001
_SLACK = 0.3  # in the exponent

Outcome = float | str  # seconds, or why there are none
Asks = dict[str, tuple[Callable[[Any], object], float]]  # what is asked of a subject, and the exponent that it needs


class Case(NamedTuple):
    """`make` takes the size, and its time should grow with the exponent `need`; with None it only prepares input."""

    name: str
    axis: str
    usual: int
    make: Callable[[int], Any]
    need: float | None
    asks: Asks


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


def _gauss(setting: Setting, kind: str = "gauss") -> le.Rule:
    return le.gauss_quadrature(*setting[1:], kind=kind)


def _command(*words: str) -> None:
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
    "gauss_quadrature": (_gauss, 2),
    "recurrence_coefficients": (lambda s: le.recurrence_coefficients(*s[1:]), 2),
    "orthogonal_polynomials": (lambda s: le.orthogonal_polynomials(*s[1:]), 2),
    "christoffel_function": (lambda s: le.christoffel_function("1/3", *s[1:]), 2),
    "basis_moments": (lambda s: le.basis_moments(*s[1:], f=s.f, basis="chebyshev"), 2),
    "operator_matrix": (lambda s: le.operator_matrix(*s), 2),
    "density_matrix": (lambda s: le.density_matrix("1 + x^2", *s[1:]), 3),
    "pure_state": (lambda s: le.pure_state("1 + x", *s[1:]), 2),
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
    "check": (lambda rule: _command("check", "golden.json"), 1),
    "grade": (lambda rule: _command("grade", "floats.txt", "--measure", str(rule.problem.measure)), 1),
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
    "kronrod": (lambda n, digits: le.gauss_quadrature("legendre", n + 1, digits, kind="kronrod"), 40, 2),
    **{
        kind: (partial(le.gauss_quadrature, "legendre", kind=kind), 200, 2)
        for kind in ("radau", "lobatto", "clenshaw-curtis", "fejer1", "fejer2", "newton-cotes")
    },
}
_PRODUCT_NEEDS = 1.6  # the exponent in digits of Karatsuba's product


def _in_digits(asks: Asks) -> Asks:
    return {name: (ask, _PRODUCT_NEEDS) for name, (ask, _) in asks.items()}


def _cases_of(kind: str) -> Iterator[Case]:
    of_measure = {"gauss_quadrature": OF_A_MEASURE["gauss_quadrature"]} if kind == "product" else OF_A_MEASURE
    of_rule = OF_A_RULE if kind in ("classical", "law", "sample") else OF_ANY_RULE
    if kind == "recurrence":  # which does not determine the averages of K
        of_rule = {name: ask for name, ask in of_rule.items() if name != "christoffel_weights"}
    yield Case(kind, "n", 10, lambda n: _setting(kind, n), None, of_measure)
    yield Case(kind, "digits", 50, lambda digits: _setting(kind, digits=digits), None, _in_digits(of_measure))
    name = f"{kind}, lebesgue_quadrature"
    yield Case(name, "n", 10, lambda n: le.lebesgue_quadrature(*_setting(kind, n)), 3, of_rule)
    in_digits = _PRODUCT_NEEDS, _in_digits(of_rule)
    yield Case(name, "digits", 50, lambda digits: le.lebesgue_quadrature(*_setting(kind, digits=digits)), *in_digits)


CASES = [
    *[case for kind in KINDS for case in _cases_of(kind)],
    Case("Gauss–Jacobi", "n", 100, partial(le.gauss_quadrature, "jacobi(1/2, 2)"), 1, OF_A_GAUSS_RULE),
    Case("Gauss–Laguerre, files", "n", 1000, partial(_files, "laguerre"), 1, OF_FILES),
    Case("Gauss–Legendre, files", "digits", 100, partial(_files, "legendre", 100), None, _in_digits(OF_FILES)),
    Case("table", "rows", 5000, _table, None, OF_ROWS),
    Case("sample", "rows", 5000, lambda rows: le.lebesgue_quadrature(*_setting("sample", rows=rows)), 1, OF_A_SAMPLE),
    Case("pencil", "n", 10, partial(_pencil, digits=50), None, OF_A_PENCIL),
    Case("pencil", "digits", 50, partial(_pencil, 10), None, _in_digits(OF_A_PENCIL)),
    *[Case(name, "n", n, lambda n, job=job: job(n, 50), need, {}) for name, (job, n, need) in OTHERS.items()],
    *[Case(name, "digits", 50, partial(job, n), _PRODUCT_NEEDS, {}) for name, (job, n, _) in OTHERS.items()],
]


def _capped(work: Callable[[], Any]) -> tuple[Outcome, Any]:
    """Return the time and the result of some work. At the cap the signal ends the process, even inside FLINT."""
    start = time.process_time()  # while the timer runs, Linux moves this clock only in ticks
    signal.setitimer(signal.ITIMER_PROF, _MOST_SECONDS)
    try:
        result = work()
    except le.LebesgueError:
        return "refused", None
    except MemoryError:
        return "out of memory", None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return time.process_time() - start, result


def _in_child(work: Callable[[Connection], None]) -> list[Outcome]:
    """Return what a forked child sends, and if it dies, why."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=work, args=(sender,))
    child.start()
    child.join()
    outcomes = []
    while receiver.poll():
        outcomes.append(receiver.recv())
    if child.exitcode:
        outcomes.append(f"over {_MOST_SECONDS} s" if child.exitcode == -signal.SIGPROF else "failed")
    return outcomes


def _answer(ask: Callable[[Any], object], subject: Any, sender: Connection) -> None:
    sender.send(_capped(partial(ask, subject))[0])


def _measure(case: Case, size: int, sender: Connection) -> None:
    """Send the outcome of making the subject, and then that of each ask."""
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    outcome, subject = _capped(partial(case.make, size))
    sender.send(outcome)
    if subject is not None:
        for ask, _ in case.asks.values():
            sender.send(_in_child(partial(_answer, ask, subject))[0])


def _row(name: str, case: Case, need: float, usual: Outcome, tenfold: Outcome) -> str:
    if isinstance(usual, float) and isinstance(tenfold, float):
        exponent = math.log10(max(tenfold, _TICK) / max(usual, _TICK))
        growth, is_steep = f"{exponent:.1f}", exponent > need + _SLACK and tenfold > _LEAST_SECONDS
    else:
        growth, is_steep = "", tenfold != "not reached"
    times = [f"{outcome:.3f} s" if isinstance(outcome, float) else outcome for outcome in (usual, tenfold)]
    cells = [name, f"{case.axis} = {case.usual:,}", *times, growth, f"{need:g}", "look" * is_steep]
    return f"| {' | '.join(cells)} |"


def rows(case: Case, words: list[str]) -> Iterator[str]:
    """Measure the rows of a case that contain all the words."""

    def is_chosen(name: str) -> bool:
        return all(word in f"{name}, {case.axis} =" for word in words)

    asks = {f"{case.name}: {name}": ask for name, ask in case.asks.items() if is_chosen(f"{case.name}: {name}")}
    if not asks and (case.need is None or not is_chosen(case.name)):
        return
    needs = {case.name: case.need} | {name: need for name, (_, need) in asks.items()}
    runs = [_in_child(partial(_measure, case._replace(asks=asks), size)) for size in (case.usual, 10 * case.usual)]
    padded = [run + ["not reached"] * len(needs) for run in runs]
    for (name, need), usual, tenfold in zip(needs.items(), *padded, strict=False):
        if need is not None:
            yield _row(name, case, need, usual, tenfold)


def _load_modules() -> None:
    """Do on a tiny, unrelated problem what would otherwise import modules on the clock."""
    for name in le.__all__:
        getattr(le, name)
    rule = le.lebesgue_quadrature("abs(cos(3*x))", le.measures.from_weight("2 + x"), 3, 5)
    rule.plot()
    rule.to_pandas()
    _command("rule", "--measure", "chebyshev2", "-n", "2")


def main(words: list[str]) -> None:
    warnings.simplefilter("ignore", le.LebesgueWarning)
    _load_modules()
    print("| job | usual size | time | at ten times the size | exponent | needed | |\n" + "|---" * 7 + "|", flush=True)
    home = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for case in CASES:
            for row in rows(case, words):
                print(row, flush=True)
        os.chdir(home)


if __name__ == "__main__":
    main(sys.argv[1:])
