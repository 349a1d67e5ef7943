"""A problem as a value: it can be solved, pickled, written down and read back."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ..bases.families import as_basis
from ..errors import InputError, excerpt
from ..expressions.algebra import x
from ..expressions.constants import Exact
from ..expressions.foreign import for_users, is_sympy
from ..expressions.inputs import as_exacts, as_symmetric
from ..expressions.tree import Tree
from ..limits import DEFAULT_DIGITS, MAX_GAUSS_NODES, check_memory, checked_count
from ..measures import observables
from ..measures.base import Measure
from ..measures.discrete import checked_weights, texts
from ..measures.lookup import as_measure, from_description
from ..measures.observables import Density, Elements, Samples, as_observable
from ..moments.matrix_spaces import AttributeSpace, GramSpace
from ..moments.polynomial_space import PolynomialSpace
from ..precision.context import isolated
from ..precision.rounding import Binary, grid_of
from ..quadratures import attribute_quadrature, gauss_quadrature, lebesgue_quadrature, quadrature_from_matrices
from ..rule import Rule
from ..rules.kinds import Kind


@dataclass(frozen=True)
class Attributes:
    """Columns of a sample that stand for the basis, in place of a measure."""

    columns: Mapping[str, Sequence[Exact]]
    weights: tuple[Exact, ...]

    def describe(self) -> dict[str, Any]:
        columns = [{"name": name, "values": texts(values)} for name, values in self.columns.items()]
        return {"attributes": columns, "weights": texts(self.weights)}

    def __str__(self) -> str:
        return f"a sample of {len(self.weights):,} rows with the attributes {', '.join(self.columns)}"


@dataclass(frozen=True)
class Gram:
    """⟨Q_j Q_k⟩ and ⟨Q_k⟩, in place of a measure."""

    table: Any
    means: Any

    def describe(self) -> dict[str, Any]:
        return {"gram": [texts(row) for row in self.table], "means": texts(self.means)}

    def __str__(self) -> str:
        return "a Gram matrix"


class _InSymPy:
    """The field f, which shows an expression to callers as a SymPy object."""

    def __get__(self, problem: "Problem | None", owner: type | None = None) -> Any:
        f = "x" if problem is None else problem.__dict__["f"]
        return for_users(f) if isinstance(f, Tree) else f

    def __set__(self, problem: "Problem", f: Any) -> None:
        problem.__dict__["f"] = f


@dataclass(frozen=True)
class Problem:
    """The arguments of `lebesgue_quadrature` or `gauss_quadrature`, and the further columns that a file shall hold.

    `eigenfunctions` is the name of the basis to give them in, or "orthonormal". A Problem is checked when it is
    made, and it pickles, so it can be sent to another process.
    """

    f: Any = _InSymPy()
    measure: Any = "legendre"
    n: int = 5
    digits: int = DEFAULT_DIGITS
    _: KW_ONLY
    kind: str = "gauss"
    end: str = "left"
    float_type: str | None = None
    christoffel_weights: bool = False
    scaled_weights: bool = False
    eigenfunctions: str | None = None
    _source: tuple[str, ...] = field(default=(), repr=False, compare=False)  # the options that named its files
    observable: Any = field(default=None, repr=False, compare=False)  # f as it was written, which `replace` keeps

    @isolated
    def __post_init__(self) -> None:
        grid, measure, f = grid_of(self.digits, self.float_type), self.measure, self.__dict__["f"]
        if isinstance(self.observable, Tree) and is_sympy(f) and f == for_users(self.observable):
            f = self.observable
        if not isinstance(measure, Attributes | Gram):
            measure = as_measure(measure)
        if not isinstance(f, Elements):
            f = as_observable(f, measure if isinstance(measure, Measure) else None)
        if (Kind(self.kind, self.end).name != "gauss" or self.scaled_weights) and f != x:
            raise InputError("Radau, Lobatto and Kronrod rules, and scaled weights, belong to f = x; leave f out")
        if self.eigenfunctions not in (None, "orthonormal"):
            as_basis(str(self.eigenfunctions))
        size = checked_count("n", self.n, MAX_GAUSS_NODES)
        if self.eigenfunctions:
            check_memory(size, grid.digits)
        for name, value in {"measure": measure, "f": f, "observable": f, "n": size, "digits": grid.digits}.items():
            object.__setattr__(self, name, value)

    def solve(self) -> Rule:
        """Return the rule."""
        f, measure = self.observable, self.measure
        options: dict[str, Any] = {"digits": self.digits, "float_type": self.float_type}
        if isinstance(measure, Gram) != isinstance(f, Elements):
            raise InputError("a matrix for f and a Gram matrix go together")
        if isinstance(measure, Gram):
            return quadrature_from_matrices(f.table, measure.table, means=measure.means, **options)
        if isinstance(measure, Attributes):
            values = f.values if isinstance(f, Samples) else observables.title(f)
            return attribute_quadrature(values, measure.columns, measure.weights, **options)
        if f == x:
            return gauss_quadrature(measure, self.n, kind=self.kind, end=self.end, **options)
        return lebesgue_quadrature(f, measure, self.n, **options)

    def describe(self) -> dict[str, Any]:
        """Return the problem as JSON data. Samples are included, so that it stands alone."""
        core = {"f": observables.describe(self.observable), "measure": self.measure.describe(), "n": self.n}
        return core | self._choices() | ({"float": self.float_type} if self.float_type else {})

    def command(self) -> str:
        """Return the command that computes this problem."""
        words = list(self._source)
        if not words:
            if not isinstance(self.measure, Measure) or isinstance(self.observable, Samples | Density):
                return "lebesgue_exact.save, from Python, on data that only the JSON format holds"
            stated, f = self.measure.describe(), observables.describe(self.observable)
            key = next((key for key in ("name", "weight") if isinstance(stated.get(key), str)), None)
            if key is None or not isinstance(f, str):
                return "lebesgue_exact.save, from Python, on data or a callable"
            words = [*(["--f", f] if f != "x" else []), "--measure" if key == "name" else "--weight", stated[key]]
            if "on" in stated and (key == "weight" or self.measure.interval != as_measure(stated[key]).interval):
                words += ["--on", *stated["on"]]
            words += ["--normalize"] * self.measure.is_normalized
        words += [] if isinstance(self.measure, Attributes) else ["-n", str(self.n)]
        words += ["--float", self.float_type] if self.float_type else ["--digits", str(self.digits)]
        for key, value in self._choices().items():
            words += [f"--{key.replace('_', '-')}", *([] if value is True else [value])]
        return shlex.join(["lebesgue-exact", "rule", *words])

    def _choices(self) -> dict[str, Any]:
        """Return the choices that differ from their defaults."""
        usual = Problem.__dataclass_fields__
        names = ("kind", "end", "christoffel_weights", "scaled_weights", "eigenfunctions")
        return {name: getattr(self, name) for name in names if getattr(self, name) != usual[name].default}


def problem_of(rule: Rule, **columns: Any) -> Problem:
    """Return the problem that a rule solves."""
    space, grid = rule._problem.space, rule._problem.grid
    measure: Measure | Attributes | Gram | None = None
    if isinstance(space, PolynomialSpace):
        measure = space.measure
    elif isinstance(space, AttributeSpace):
        measure = Attributes(dict(zip(space.names, space.columns, strict=True)), tuple(space.weights))
    elif isinstance(space, GramSpace):
        measure = Gram(space.gram, space.averages)
    kind, float_type = rule._gauss.kind if rule._gauss else Kind(), grid.name if isinstance(grid, Binary) else None
    return Problem(
        rule._problem.f, measure, rule.n, rule.digits, kind=kind.name, end=kind.end, float_type=float_type, **columns
    )


@isolated
def described_problem(data: Mapping[str, Any], digits: int) -> Problem:
    """Return the problem that `Problem.describe` wrote down."""
    options = dict(data)
    f, measure, n = options.pop("f"), options.pop("measure"), options.pop("n")
    if unknown := set(options) - {"kind", "end", "float", "christoffel_weights", "scaled_weights", "eigenfunctions"}:
        raise InputError(f"the problem has the unknown entry {excerpt(min(unknown))}")
    return Problem(
        _described_f(f), _described_measure(measure), n, digits, float_type=options.pop("float", None), **options
    )


def _described_measure(data: Mapping[str, Any]) -> Measure | Attributes | Gram:
    if "attributes" in data:
        columns = {str(column["name"]): as_exacts(column["values"], "an attribute") for column in data["attributes"]}
        return Attributes(columns, checked_weights(data["weights"], len(data["weights"])))
    if "gram" in data:
        return Gram(as_symmetric(data["gram"], "B"), as_exacts(data["means"], "means"))
    return from_description(data)


def _described_f(data: Any) -> Any:
    if isinstance(data, str):
        return data
    if "values" in data:
        return Samples(as_exacts(data["values"], "f"))
    if "matrix" in data:
        return Elements(as_symmetric(data["matrix"], "A"))
    if "density_of" in data:
        return Density(from_description(data["density_of"], signed=True))
    raise InputError("f was a Python callable, which a file cannot hold")
