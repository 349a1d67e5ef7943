"""The polynomials of degree below n, under a measure."""

import contextlib
import itertools
import math
from dataclasses import replace
from operator import mul

from flint import arb, arb_mat, fmpq

from ..bases.basis import Basis, power_basis, real_steps
from ..bases.powers import Powers
from ..bases.series import Step, multiples, values_at
from ..calculus.pieces import pieces
from ..errors import Imprecise, LebesgueError, MissingMoment
from ..expressions.algebra import ONE, ZERO, Term, add, term
from ..expressions.aliases import FunctionLike
from ..expressions.callables import BlackBox
from ..expressions.constants import Exact, real, stored
from ..expressions.evaluate import enclose
from ..expressions.inputs import as_point, as_polynomial
from ..expressions.meaning import constant_value, value_at
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.tree import Tree
from ..measures.base import Measure
from ..measures.observables import Christoffel, Elements, Observable, Samples
from ..precision.balls import Real, Vector, all_exact, error_bound, height, is_zero, matrix_of, plus_minus, rows
from ..precision.context import precision
from .atoms import atoms_of
from .combination import Divergences, Moments
from .kernel import Kernel
from .power_space import PowerSpace, matrix_accuracy
from .recurrence import Recurrence, chebyshev_algorithm
from .routes import Factor, deviations, kernel_routes, parity_of, power_moments
from .space import Listing, Operator, Pencil, Point

_MOST_EXACT_WORK = 3e7  # count² · bits of the moments, above which the exact recurrence is not tried
_KERNEL_SPARE_BITS = 32


class PolynomialSpace(PowerSpace):
    """The basis is that of the orthonormal polynomials. Power moments lead to it, with guard bits for their loss."""

    def __init__(self, measure: Measure, size: int) -> None:
        super().__init__(measure, Powers((size,)))
        self.frame = measure.frame
        self._knows_steps = measure.known_steps(0, real) is not None
        # In each step of Chebyshev's algorithm balls lose about log₂ n bits, and twice that on a half-line.
        is_half_line = sum(end.is_infinite for end in measure.interval) == 1
        loss = 4 if self._knows_steps else max(8, (1 + is_half_line) * math.log2(size))
        self._guard = int(loss * size) + 32
        self._guard_for_kernel = 7 * self._guard // 4  # its poles and residues lose most of that again

    def _moments(self, f: Factor, count: int) -> Moments:
        return power_moments(self.measure, f, count, self.evidence)

    def plain_moments(self, f: Factor, count: int) -> list[Real]:
        return self.basis_moments(f, power_basis(*self.frame), count)

    def basis_moments(self, f: Factor, basis: Basis, count: int) -> list[Real]:
        """Return ⟨f·Q_m⟩ for m < count, exactly where they are rational, and with any uncertainty of the input."""
        values = self.moments(f, count).in_basis(basis, self.frame).reals()
        for change in deviations(self.measure, f, self.frame, count):
            errors = change.in_basis(basis, self.frame).balls()
            values = [v if is_zero(e) else v + plus_minus(e) for v, e in zip(values, errors, strict=True)]
        if self.measure.is_normalized and (changes := deviations(self.measure, ONE, self.frame, 1)):
            values = [value / (1 + plus_minus(changes[0].balls()[0])) for value in values]
        if bits := min(self.evidence.noisy_bits.values(), default=None):
            sizes = itertools.accumulate((arb(value).abs_upper() for value in values), arb.max)
            values = [value + plus_minus(size * arb(2) ** -bits) for value, size in zip(values, sizes, strict=True)]
        return values

    def raw_recurrence(self, degree: int) -> Recurrence:
        """Return the coefficients in t that the moments up to a degree determine, with no guard bits."""
        measure = self.measure
        if (atoms := measure.atoms_up_to(degree // 2 + 1)) <= degree // 2:
            raise MissingMoment(f"the measure has only {atoms} distinct point{'s' * (atoms > 1)}", 2 * atoms)
        if known := measure.known_steps(degree, real):
            mass, alpha, beta = known
            return Recurrence(alpha, [fmpq(1) if measure.is_normalized else real(mass), *beta[1:]])
        moments = self.moments(ONE, degree + 1)
        try:
            alpha, beta = chebyshev_algorithm(moments.balls())
        except Imprecise:
            if not measure.is_proved_positive and measure.density is None:
                self.exact_recurrence(degree)  # it may show that a norm is exactly zero
            raise
        return Recurrence(alpha, [moments.reals()[0], *beta[1:]])

    def recurrence(self, degree: int) -> Recurrence:
        """Return the coefficients in t that the moments up to a degree determine."""
        if self._knows_steps:
            return self.raw_recurrence(degree)
        alpha, beta = self.remembered(
            ("recurrence", degree),
            lambda: self.guarded(lambda: self.raw_recurrence(degree), lambda r: arb(r.beta[-1]).rel_accuracy_bits()),
        )
        if bits := self.evidence.noisy_bits.get("the weight"):
            # A relative error ε in the weight moves the Jacobi matrix by about ε times its norm.
            noise = plus_minus(arb(2) ** -bits)
            size = sum(map(abs, alpha), arb(0)) / len(beta) + sum((arb(b).sqrt() for b in beta[1:]), arb(0)) / len(beta)
            return Recurrence([a + noise * size for a in alpha], [b * (1 + noise) for b in beta])
        return Recurrence(alpha, beta)

    def exact_recurrence(self, degree: int) -> tuple[Term, Recurrence] | None:
        """Return ⟨1⟩ and a rational recurrence with beta_0 = 1, if there is one and it is not too costly."""
        if known := self.measure.known_steps(degree, real):
            _, alpha, beta = known
            mass = ONE if self.measure.is_normalized else known.mass
            return (mass, Recurrence(alpha, beta)) if all_exact(alpha + beta) else None
        if not (split := self.known_moments(ONE, degree + 1).rational()):
            return None
        factor, vector = split
        if len(vector) ** 2 * height(vector) > _MOST_EXACT_WORK:
            return None
        unit = [moment / vector[0] for moment in vector]
        return factor * vector[0], self.remembered(("exact", degree), lambda: chebyshev_algorithm(unit), exact=True)

    @property
    def degree(self) -> int:
        """The highest degree of a product of two members."""
        return 2 * self.size - 2

    def mass(self) -> Real:
        mass: Real = self.recurrence(self.degree).beta[0]
        return mass

    def kernel(self, power: int = 1) -> Kernel:
        return Kernel.of(self.raw_recurrence(self.degree), power)

    def sandwich(self, moments: Vector) -> arb_mat:
        alpha, beta = self.raw_recurrence(self.degree)
        triangle = Recurrence(list(map(arb, alpha)), list(map(arb, beta))).products(moments)
        scales = [arb(norm).rsqrt() for norm in itertools.accumulate(beta, mul)]
        upper = [[scales[j] * entry * scales[k] for k, entry in enumerate(row, j)] for j, row in enumerate(triangle)]
        return matrix_of([[upper[k][j - k] for k in range(j)] + row for j, row in enumerate(upper)])

    def operator(self, f: Observable) -> Operator:
        return self.remembered(("operator", f), lambda: self._operator(f))

    def _operator(self, f: Observable) -> Operator:
        shift = ZERO
        if isinstance(f, Tree) and not f.symbols:
            shift, f = constant_value(f), ZERO
        elif isinstance(f, Tree) and (symmetry := parity_of(self.measure, f)) and symmetry.offset:
            shift, f = symmetry.offset, Tree("+", f, -symmetry.offset)
        routes = kernel_routes(self.measure) if isinstance(f, Christoffel) else set()
        if "poles" in routes:
            self._guard = max(self._guard, self._guard_for_kernel)
        if "panels" in routes:
            matrix = self._kernel_matrix()
        else:
            matrix = self.guarded(lambda: self.sandwich(self._moments_of_both(f).balls()), matrix_accuracy)
        if isinstance(f, Tree) and (band := degree_bound(f)) < self.size - 1:
            for j, k in itertools.combinations(range(self.size), 2):
                if k - j > band:  # p_k is orthogonal to f·p_j, whose degree is lower
                    matrix[j, k] = matrix[k, j] = 0
        noisy = [
            self.evidence.noisy_bits.get("the weight"),
            isinstance(f, BlackBox) and self.evidence.noisy_bits.get(f.name),
        ]
        if bits := min(filter(None, noisy), default=None):
            noise = plus_minus(max((entry.abs_upper() for entry in matrix.entries()), key=float) * arb(2) ** -bits)
            matrix += matrix_of([[noise / math.sqrt(self.size)] * self.size] * self.size)
        return Operator(matrix, shift)

    def _kernel_matrix(self) -> arb_mat:
        """Return ⟨p_j|K|p_k⟩ from the moments of a stand-in, widened by what that may be off."""
        leeway, size = arb(2) ** -precision(), self.size
        # Find the guard bits that K itself needs before paying for the panels.
        self.guarded(lambda: self.factor(Christoffel()), lambda kernel: kernel.accuracy() - _KERNEL_SPARE_BITS)

        def of_stand_in() -> arb_mat:
            kernel = replace(self.factor(Christoffel()), leeway=leeway)
            return self.sandwich(self._moments(kernel, self.count).balls())

        matrix, slack = self.guarded(of_stand_in, matrix_accuracy), plus_minus(self._stand_in_error(leeway))
        is_even = self.measure.is_symmetric  # then so is K, and the entries with j + k odd are zero
        return matrix + matrix_of([[0 if is_even and (j + k) % 2 else slack for k in range(size)] for j in range(size)])

    @error_bound
    def _stand_in_error(self, leeway: arb) -> arb:
        """ε·⟨1⟩. Each part errs by at most ε times its mass, and those masses add up to at most ⟨1⟩."""
        return leeway * self.mass()

    def _moments_of_both(self, f: Observable) -> Moments:
        """Return the moments of f. If those of f or of 1 run out, report whichever does so first."""
        with Divergences() as divergences:
            with divergences.noted():
                self.raw_recurrence(self.degree)
            with divergences.noted():
                moments = self.moments(self.factor(f), self.degree + 1)
        return moments

    def expect_clusters(self, f: Observable) -> None:
        """Where f is constant on a stretch, value-nodes crowd exponentially close. Skip the run that shows it."""
        if isinstance(f, Tree) and self.measure.classical and f.symbols:
            with contextlib.suppress(LebesgueError):
                if any(not piece.formula.symbols for piece in pieces(f, *self.measure.interval)):
                    self.evidence.head_start = 9 * self.size

    def steps_in_x(self) -> list[Step]:
        """Return the steps of the p_k/p_0 as polynomials in x."""
        centre, half = map(real, self.frame)
        steps = self.recurrence(self.degree).orthonormal_steps()
        return [(half * up, centre + half * same, half * down) for up, same, down in steps]

    def basis_at(self, point: Point) -> Vector:
        if isinstance(point, fmpq):
            t = arb((point - real(self.frame.centre)) / real(self.frame.half))
        else:
            t = enclose(self.frame.t(as_point(point)))
        first, steps = self.remembered(
            "steps", lambda: (arb(self.mass()).rsqrt(), self.recurrence(self.degree).orthonormal_steps())
        )
        return [first * value for value in values_at(steps, t, self.size)]

    def in_basis(self, basis: Basis) -> arb_mat:
        members = multiples(self.steps_in_x(), real_steps(basis, self.size - 1), [arb(self.mass()).rsqrt()])
        return matrix_of([member + [arb(0)] * (self.size - len(member)) for member in members])

    def members(self) -> list[Vector]:
        return self.remembered("members", lambda: rows(self.in_basis(power_basis(*self.frame))))

    def powers_at(self, point: Point) -> list[Exact]:
        t = (as_point(point) - self.frame.centre) / self.frame.half
        return [stored(t**k) for k in range(self.size)]

    def centre_at(self, f: Observable, point: Point) -> Term | None:
        if not isinstance(f, Tree) or self.evidence.noise or self.frame.t(as_point(point)) != 0:
            return None
        return symmetry.offset if (symmetry := parity_of(self.measure, f)) and symmetry.sign < 0 else None

    def holds(self, f: Tree) -> bool:
        return degree_bound(f) < self.size

    def terms_of(self, polynomial: FunctionLike, name: str, *, product: bool = False) -> list[Exact]:
        most, why = (self.degree, "2n − 2 is") if product else (self.size - 1, "n − 1 is")
        terms = coefficients(as_polynomial(polynomial, name, most, why), *self.frame)
        assert terms is not None
        return terms

    def exact_form(self, f: Observable) -> Pencil | Listing | None:
        if isinstance(f, Tree) and not f.symbols:
            mass = self.exact_recurrence(0)
            return Listing([constant_value(f)] * self.size, [mass[0] if mass else None, *[ZERO] * (self.size - 1)])
        if isinstance(f, BlackBox | Elements) or self.evidence.estimated or self.evidence.noise:
            return None
        if self.measure.atoms_up_to(self.size + 1) == self.size and (listing := self._listing(f)):
            return listing
        return self.pencil(f)

    def _listing(self, f: Observable) -> Listing | None:
        """With as many points as functions, the value-nodes are the values at the points."""
        if not isinstance(f, Tree | Samples | Christoffel):
            return None
        points, given = atoms_of(self.measure)
        weights = [weight for weight in given if not isinstance(weight, arb)]
        if len(weights) < len(given):
            return None
        groups: dict[Term, list[int]] = {}
        for row in itertools.compress(range(len(points)), weights):
            groups.setdefault(term(points[row]), []).append(row)
        masses = [add(*[weights[row] for row in rows]) for rows in groups.values()]
        total = add(*masses) if self.measure.is_normalized else ONE
        if isinstance(f, Samples):
            sums = [add(*[weights[row] * f.values[row] for row in rows]) for rows in groups.values()]
            values = [part / mass for part, mass in zip(sums, masses, strict=True)]
        else:
            values = [
                mass / total if isinstance(f, Christoffel) else value_at(f, p)
                for p, mass in zip(groups, masses, strict=True)
            ]
        return Listing(values, [mass / total for mass in masses]) if len(groups) == self.size else None
