"""The options that several commands share."""

import functools
import importlib
import re
from collections.abc import Callable, Sequence
from typing import Any

import click

from ..limits import DEFAULT_DIGITS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class _NamesIn(click.Choice[str]):
    """The names in one of the package's tables. It is loaded only when they are needed, as that takes a moment."""

    def __init__(self, module: str, table: str) -> None:
        self.module, self.table, self.case_sensitive = module, table, True

    @functools.cached_property
    def choices(self) -> Sequence[str]:  # type: ignore[override]
        return tuple(getattr(importlib.import_module(f"..{self.module}", __package__), self.table))


class _Size(click.ParamType[Any]):
    """A whole number, or one for each variable: 3x2."""

    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int | tuple[int, ...]:
        try:
            first, *others = map(int, re.split("[xX×]", str(value)))
        except ValueError:
            self.fail(f"{value!r} is not a valid integer, nor one for each variable, such as 3x2.", param, ctx)
        return (first, *others) if others else first


FLOAT_TYPES = _NamesIn("precision.rounding", "BINARY_TYPES")


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _text(flag: str, metavar: str, text: str) -> Decorator:
    return click.option(flag, metavar=metavar, help=text)


columns = _together(
    _text("--x-column", "COL", "The column of x: a header name or a 0-based index.  [default: the first]"),
    _text("--f-column", "COL", "The column of f."),
)
dialect = _together(
    click.option(
        "--delimiter",
        type=click.Choice(["comma", "tab", "semicolon", "pipe", "space"]),
        help="If it cannot be told from the file.",
    ),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="If it cannot be told from the file."),
    _text("--encoding", "NAME", "If it is not Unicode or Windows-1252."),
    _text("--sheet", "NAME", "Of an .xlsx workbook.  [default: the first that has numbers]"),
    click.option("--header", type=int, metavar="LINE", help="The line of the names, from 1; 0 if there is none."),
    _text("--lines", "A:B", "Read only the lines from A to B, which count from 1."),
    click.option("--skip-missing", is_flag=True, help="Pass over rows that lack a value: empty, NaN, #N/A."),
    _text("--date-format", "FORMAT", "Of x, such as %d/%m/%Y, if it cannot be told from the file."),
    click.option(
        "--time-unit",
        type=click.Choice(["seconds", "minutes", "hours", "days"]),
        help="In which dates and times count from the earliest.  [default: seconds]",
    ),
)
statement = _together(
    _text("--f", "EXPR", "The function of x, y and z, or 'christoffel' for K(x).  [default: x]"),
    _text(
        "--measure",
        "NAME",
        "legendre, chebyshev, chebyshev2, gegenbauer(l), jacobi(a, b), laguerre, laguerre(a), hermite, hermite_e, "
        "poisson(a), binomial(N, p), dirac(a); a law: normal(mu, sigma), uniform(a, b), exponential(scale), "
        "gamma(shape, scale), beta(a, b), lognormal(mu, sigma), weibull(shape, scale), student_t(nu), chi(nu), "
        "chi_squared(nu), laplace(mu, scale), logistic(mu, scale), gumbel(mu, scale), frechet(shape, scale), "
        "pareto(shape, scale), rayleigh(sigma), triangular(a, b, mode), f(d1, d2), inverse_gamma(shape, scale), "
        "cauchy(mu, scale); a sum such as '0.3*normal(0, 1) + 0.7*dirac(4)'; or a product for x, y and z, such as "
        "'legendre on [0, 1] * hermite'.  [default: legendre]",
    ),
    click.option("--on", nargs=2, metavar="A B", help="The interval; ends such as -1, pi/2 or oo. It truncates a law."),
    _text("--weight", "EXPR", "The measure EXPR dx on the interval."),
    _text("--moments", "FILE", "The measure by its moments, one in each row."),
    _text("--moment-basis", "NAME", "The basis of those moments.  [default: monomial]"),
    _text("--uncertainty", "NUMBER", "The absolute error of each of those moments.  [default: exact]"),
    _text("--recurrence", "FILE", "The measure by the columns alpha and beta; beta_0 is its total."),
    _text("--data", "FILE", "The measure as a sample; - is standard input."),
    columns,
    _text("--y-column", "COL", "The column of y, for a sample in several variables."),
    _text("--z-column", "COL", "The column of z."),
    _text("--weight-column", "COL", "The column of weights.  [default: 1 for each row]"),
    click.option(
        "--spacing",
        type=click.Choice(["trapezoid", "step", "linear"]),
        help="Weigh the rows by dx, or join them to a piecewise linear density.",
    ),
    _text("--attributes", "COLS", "Columns that stand for the basis, as a,b,c or first:last."),
    dialect,
    click.option("--normalize", is_flag=True, help="Scale the measure to total 1."),
)
degree = click.option(
    "--degree", type=int, metavar="D", help="In place of -n: all polynomials up to this total degree."
)
digits = click.option(
    "--digits", type=int, help=f"Correct significant digits in each number.  [default: {DEFAULT_DIGITS}]"
)
kind = _together(
    click.option(
        "--kind",
        type=_NamesIn("gauss.kinds", "KINDS"),
        default="gauss",
        help="For f = x.  [default: gauss]",
    ),
    click.option(
        "--end", type=click.Choice(["left", "right"]), default="left", help="Radau's fixed end.  [default: left]"
    ),
    _text("--sequence", "N,N,...", "The sizes of Patterson's nested rules.  [default: 1,3,7,15,...]"),
    _text("--fixed-nodes", "A,B,...", "Nodes to keep; the others are chosen for the highest degree."),
)
scaled = click.option("--scaled-weights", is_flag=True, help="Also: each weight over the weight function at its node.")
embedded = click.option("--embedded-weights", is_flag=True, help="Also: the weights of the previous nested rule, or 0.")
bins = click.option("--bins", type=int, default=25, show_default=True, help="The number of bins of equal width.")
plot = _text("--plot", "FILE", "Draw a picture: .png, .svg or .pdf.")


def size(text: str = "The size of the basis, so the number of nodes. In several variables, such as 3x2.") -> Decorator:
    """Return the option -n."""
    return click.option("-n", type=_Size(), metavar="N", help=text)


def single_size(text: str) -> Decorator:
    """Return the option -n of a command that works in one variable only."""
    return click.option("-n", type=int, metavar="N", help=text)


def output(*formats: str) -> Decorator:
    """Return the options --format and -o, and --plain-header where CSV is among the formats: by default, a rule's."""
    choice = click.Choice(formats) if formats else _NamesIn("golden.export", "FORMATS")
    plain = click.option("--plain-header", is_flag=True, help="In CSV, write the names as a row, not as a comment.")
    return _together(
        click.option("--format", type=choice, help="[default: a table, or what the suffix of -o says]"),
        click.option("-o", "--output", metavar="FILE", help="Write to this file, replacing it atomically."),
        *([plain] if "csv" in formats or not formats else []),
    )
