"""The commands and their options. Nothing heavy is imported here, so that --help answers at once."""

import importlib
from typing import Any

import click

from .. import __version__
from . import options
from .console import console
from .interrupts import supervise

_NUMBER_FORMATS = ("table", "json", "csv", "latex")
_SHEET_FORMATS = ("table", "json", "latex")


def _run(action: str, given: dict[str, Any]) -> None:
    """Load an action and run it. It returns whether what it checked is in order."""
    module, _, name = action.partition(".")
    with console():
        is_sound = getattr(importlib.import_module(f".actions.{module}", __package__), name)(**given)
    if is_sound is False:
        raise SystemExit(1)


class _Program(click.Group):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if not args and not kwargs:  # the process is ours, and not that of a program that passes us arguments
            supervise()
        return super().__call__(*args, **kwargs)


@click.group(
    "lebesgue-exact", cls=_Program, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__)
def main() -> None:
    """Lebesgue and Gauss quadrature rules in which every printed digit is right.

    \b
    lebesgue-exact rule --f "1/(1+25*x^2)" -n 7 --digits 30
    lebesgue-exact rule --measure laguerre -n 20 -o laguerre.json
    lebesgue-exact exact -n 3 --steps

    Exit status: 0 done; 1 a check or a tolerance failed; 2 refused, with the cause on standard error;
    130 interrupted.
    """


@main.command()
@options.statement
@options.size()
@options.degree
@options.digits
@click.option("--float", "float_type", type=options.FLOAT_TYPES, help="Round once, straight to this type.")
@options.kind
@click.option("--christoffel-weights", is_flag=True, help="Also: the weights <psi|K|psi>.")
@options.scaled
@options.embedded
@click.option(
    "--eigenfunctions", is_flag=False, flag_value="orthonormal", metavar="[BASIS]", help="Also: their coefficients."
)
@click.option(
    "--row-values", metavar="FILE", help="Write K and the Radon-Nikodym estimate at each row of --data, as CSV."
)
@options.plot
@click.option("--name", default="rule", show_default=True, help="What identifiers begin with, in source code.")
@options.output()
def rule(**given: Any) -> None:
    """Compute nodes and weights: a Lebesgue rule, or Gauss's if f is x."""
    _run("rules.rule", given)


@main.command()
@options.statement
@options.size()
@options.degree
@options.kind
@click.option("--christoffel-weights", is_flag=True, help="Also: the weights <psi|K|psi>.")
@options.embedded
@click.option("--integrate", metavar="EXPR", help="Also: the rule's sum for this function.")
@click.option("--error-term", is_flag=True, help="In JSON, also: the degree and the error constant.")
@click.option("--steps", is_flag=True, help="Show the derivation.")
@click.option("--theorem", type=click.IntRange(1, 4), multiple=True, help="Show the derivation, with this theorem.")
@click.option("--basis", metavar="NAME", help="The basis of the derivation.  [default: the measure's own]")
@options.output(*_SHEET_FORMATS)
def exact(**given: Any) -> None:
    """Give nodes and weights in closed form; free parameters are allowed."""
    _run("symbolic.exact", given)


@main.command()
@options.statement
@options.single_size("List Q_j*Q_k for j, k below N.")
@click.option("--basis", metavar="NAME", help="Such as chebyshev or 'jacobi(a, b)'.  [default: the measure's own]")
@options.output(*_SHEET_FORMATS)
def products(**given: Any) -> None:
    """Print the multiplication table of a basis."""
    _run("symbolic.products", given)


@main.command()
@options.statement
@options.single_size("Print the 2N moments, or the N steps, that fix the N-point Gauss rule.")
@click.option("--count", type=int, help="Print this many moments instead.")
@click.option("--basis", default="monomial", show_default=True, metavar="NAME", help="The Q_m of <f Q_m>.")
@click.option(
    "--show",
    type=click.Choice(["moments", "recurrence", "polynomials"]),
    default="moments",
    show_default=True,
    help="Or the measure's recurrence, or its orthonormal polynomials in the basis.",
)
@click.option("--exact", is_flag=True, help="In closed form.")
@options.digits
@options.output(*_NUMBER_FORMATS)
def moments(**given: Any) -> None:
    """Print moments in a basis, or the three-term recurrence."""
    _run("moments.moments", given)


@main.command()
@click.argument("file")
@options.columns
@options.dialect
@options.single_size("The size of the basis, so the number of nodes.")
@options.digits
@click.option(
    "--spectrum", type=click.Choice(["value", "rate", "relative_rate"]), help="Print only f, df/dx or (df/dx)/f."
)
@options.bins
@options.plot
@options.output("table", "json", "csv")
def relaxation(**given: Any) -> None:
    """From rows (x, f): the spectra of f, df/dx and (df/dx)/f."""
    _run("spectra.relaxation", given)


@main.command()
@click.argument("file", required=False)
@options.statement
@options.size()
@options.degree
@options.digits
@click.option(
    "--by",
    type=click.Choice(["lebesgue", "christoffel", "equal"]),
    default="lebesgue",
    show_default=True,
    help="The weights.",
)
@click.option(
    "--spectrum",
    type=click.Choice(["value", "rate", "relative_rate"]),
    default="rate",
    show_default=True,
    help="If FILE holds all three of `relaxation`.",
)
@options.bins
@options.plot
@options.output(*_NUMBER_FORMATS)
def histogram(**given: Any) -> None:
    """Bin a spectrum: a problem's, or one in a JSON or CSV FILE."""
    _run("spectra.histogram", given)


@main.command("two-stage")
@click.option("--lengths", nargs=2, default=("800", "200"), show_default=True, metavar="A B", help="Of the stages.")
@click.option("--rates", nargs=2, default=("1e-4", "5e-4"), show_default=True, metavar="A B", help="Of the loss.")
@click.option("--rows", type=int, default=10_001, show_default=True, help="Of the sample.")
@click.option("--expression", is_flag=True, help="Print the slope as an expression for --f, not a sample.")
@click.option("-o", "--output", metavar="FILE", help="Write to this file, replacing it atomically.")
def two_stage(**given: Any) -> None:
    """Generate the paper's model of a fading battery, as CSV."""
    _run("spectra.two_stage", given)


@main.command()
@options.statement
@options.size()
@options.degree
@options.digits
@click.option("--float", "float_type", type=options.FLOAT_TYPES, help="Check the rule as rounded to this type.")
@options.kind
@options.output("table", "json")
def verify(**given: Any) -> None:
    """Check the paper's theorems on a rule, each by two routes."""
    _run("checks.verify", given)


@main.command()
@click.argument("files", nargs=-1, required=True)
def check(**given: Any) -> None:
    """Recompute golden JSON files, and name any entry that differs."""
    _run("checks.check", given)


@main.command()
@click.argument("table")
@click.argument("weights", required=False)
@options.statement
@options.size("The size of the rule.  [default: from the rows of TABLE]")
@options.degree
@options.kind
@click.option("--scaled-weights", is_flag=True, help="The table's weights are divided by the weight function.")
@click.option("--columns", nargs=2, metavar="NODE WEIGHT", help="Of TABLE.  [default: by name, or the first two]")
@click.option("--arrays", nargs=2, metavar="NODES WEIGHTS", help="Their names, if TABLE is source code.")
@click.option("--whole", is_flag=True, help="Exit with 1 if TABLE lists only half of a symmetric rule.")
@click.option("--float", "float_type", type=options.FLOAT_TYPES, help="The type of the ulps.  [default: binary64]")
@click.option("--digits", type=int, help="The least for the true values, which always go well beyond the table's.")
@click.option("--max-ulps", metavar="U", help="Exit with 1 if an entry is off by more.")
@click.option("--min-digits", metavar="D", help="Exit with 1 if an entry has fewer correct digits.")
@options.output("table", "json")
def grade(**given: Any) -> None:
    """Give the correct digits and ulps of someone's nodes and weights.

    TABLE holds both, or the nodes alone if a file of WEIGHTS follows.
    """
    _run("grades.grade", given)


@main.command()
@click.argument("file")
@click.option("-o", "--output", required=True, metavar="FOLDER", help="Where the golden files go.")
@click.option("--jobs", type=click.IntRange(1, 256), default=1, help="Processes to run at once.  [default: 1]")
def batch(**given: Any) -> None:
    """Make golden files from a TOML list, skipping those that are current."""
    _run("rules.batch", given)
