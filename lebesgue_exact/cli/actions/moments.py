"""The command `moments`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...analyses.orthogonal import basis_moments, orthogonal_polynomials, recurrence_coefficients
from ...bases.basis import Basis
from ...bases.families import as_basis
from ...display.guarantees import guarantee_lines
from ...display.tables import Report
from ...errors import InputError
from ...exact.listed_moments import exact_moments
from ...exact.printing import as_text
from ...exact.recurrence import ExactRecurrence, exact_recurrence, polynomials_in
from ...golden.formats.common import undecided_entry
from ...golden.options import required
from ...limits import DEFAULT_DIGITS, MAX_DEGREE, checked_count
from ...measures.observables import Density
from ...precision.values import Values, weakest
from .shared import Destination, statement_in
from .symbolic import SHEET_FORMATS, deliver, naming_the_digits, on_a_measure


def moments(
    *, n: int | None, count: int | None, basis: str, show: str, exact: bool, digits: int | None, **given: Any
) -> None:
    """Write moments, a recurrence or orthogonal polynomials."""
    statement, places = statement_in(given), DEFAULT_DIGITS if digits is None else digits
    destination = Destination(given, SHEET_FORMATS if exact else (*SHEET_FORMATS, "csv"), statement.files)
    (f, measure), chosen = on_a_measure(statement), as_basis(basis)
    has_f = statement.f is not None or statement.f_column is not None or isinstance(f, Density)
    if show != "moments" and (count is not None or statement.f or statement.f_column):
        raise InputError(f"--show {show} belongs to the measure alone; leave out --count and f")
    subject = f"{measure}, in the {chosen.name} basis"
    if show == "moments":
        length, factor = 2 * checked_count("n", required(n), MAX_DEGREE) if count is None else count, f if has_f else 1
        heading = f"Moments <{'f ' * has_f}Q_m> of {f'f = {f} for ' if has_f and isinstance(f, str) else ''}{subject}"
        if exact:
            with naming_the_digits("moments", statement, n=n, count=count, basis=basis):
                closed = exact_moments(measure, length, f=factor, basis=chosen)
            data = {"basis": chosen.name, "moments": _forms(closed), "assumptions": _forms(closed.assumptions)}
            return deliver(destination, replace(closed.sheet, heading=heading), data)
        values = basis_moments(measure, length, places, f=factor, basis=chosen)
        return _deliver(
            destination, heading, "m", {"moment": values}, {"basis": chosen.name, "moments": _texts(values)}
        )
    if exact:
        with naming_the_digits("moments", statement, n=n, show=show, basis=basis):
            steps = exact_recurrence(measure, required(n))
        return _deliver_exactly(destination, steps, chosen if show == "polynomials" else None)
    if show == "recurrence":
        found = recurrence_coefficients(measure, required(n), places)
        heading = f"Recurrence pi_(k+1) = (x - alpha_k) pi_k - beta_k pi_(k-1) of {measure}; beta_0 is the total"
        columns = {"alpha": found.alpha, "beta": found.beta}
        return _deliver(destination, heading, "k", columns, {name: _texts(part) for name, part in columns.items()})
    members = orthogonal_polynomials(measure, required(n), places, basis=chosen)
    listed = {"basis": chosen.name, "polynomials": list(map(_texts, members))}
    return _deliver(
        destination, f"Orthonormal polynomials of {subject}", "m", {f"p{k}": p for k, p in enumerate(members)}, listed
    )


def _deliver_exactly(destination: Destination, steps: ExactRecurrence, basis: Basis | None) -> None:
    data: dict[str, Any] = {"assumptions": _forms(steps.assumptions)}
    if basis is None:
        return deliver(destination, steps.sheet, {"alpha": _forms(steps.alpha), "beta": _forms(steps.beta), **data})
    rows, sheet = polynomials_in(basis, steps)
    return deliver(destination, sheet, {"basis": basis.name, "polynomials": list(map(_forms, rows)), **data})


def _forms(values: Iterable[object]) -> list[str]:
    return list(map(as_text, values))


def _texts(values: Values) -> list[str]:
    return list(map(str, values))


def _deliver(
    destination: Destination, heading: str, index: str, columns: dict[str, Values], data: dict[str, Any]
) -> None:
    guarantee, length = weakest(column.guarantee for column in columns.values()), max(map(len, columns.values()))
    undecided = [entry for column in columns.values() for entry in column.undecided]
    table = {name: _texts(column) + ["0"] * (length - len(column)) for name, column in columns.items()}
    report = Report([heading, *guarantee_lines(guarantee, undecided)], {index: list(map(str, range(length))), **table})
    destination.report(report, {"guarantee": guarantee, **data} | undecided_entry(undecided))
