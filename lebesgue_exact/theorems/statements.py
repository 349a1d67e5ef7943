"""The statements. Each yields its cases; a refusal on the way means that it does not apply to this problem."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator

from flint import arb, arb_mat, fmpq

from ..analyses import averages, clustering, theorem1, variance
from ..analyses.coordinates import in_one_variable, polynomials
from ..analyses.density import Producing, Pure
from ..bases.powers import Powers
from ..calculus.pieces import pieces
from ..eigen.solve import spectrum_of
from ..eigen.spectrum import Spectrum, regrouped
from ..errors import Imprecise, InputError, Unproved
from ..expressions.algebra import ONE, x
from ..expressions.constants import real
from ..expressions.evaluate import enclose, evaluator
from ..expressions.tree import Tree
from ..gauss.kinds import Kind
from ..gauss.rule import GaussRule
from ..measures.observables import Christoffel, Samples
from ..moments.matrix_spaces import AttributeSpace
from ..moments.polynomial_space import PolynomialSpace
from ..moments.power_space import PowerSpace, matrix_accuracy
from ..precision.balls import Vector, dot, is_zero, matrix_of, norm_bound, orthonormalizer, plus_minus, rows, times
from ..precision.context import precision, working
from ..rules.tensor import TensorSolution
from ..several.arrays import outer
from ..several.sums import in_frame, point_sums
from ..several.tensor import TensorRule
from .materials import Materials
from .verdicts import Case

Cases = Iterator[Case]


def summed(note: str, terms: Vector, right: arb) -> Case:
    """Return the claim that some terms add up to a number."""
    return Case(note, sum(terms, arb(0)), right, sum(map(abs, terms), abs(right)))


def _power(degree: int) -> list[fmpq]:
    return [*[fmpq(0)] * degree, fmpq(1)]


def _polynomial_weights(given: Materials, degree: int) -> Vector:
    if degree == 0:
        return given.weights
    return list(map(arb, theorem1.polynomial_weights(given.solution.eigenproblem, _power(degree)).entries))


def _gauss_cases(given: Materials, first: int, last: int) -> Cases:
    return _moment_cases(given, given.nodes, given.weights, first, last)


def _moment_cases(given: Materials, nodes: Vector, weights: Vector, first: int, last: int) -> Cases:
    centre, half = map(enclose, in_one_variable(given.space).frame)
    places, terms = [(node - centre) / half for node in nodes], weights
    for degree, moment in enumerate(given.moments(ONE, last + 1)):
        if degree >= first:
            yield summed(f"degree {degree} of {first} to {last}" if first < last else f"degree {last}", terms, moment)
        terms = [term * place for term, place in zip(terms, places, strict=True)]


def _claimed_degree(gauss: GaussRule) -> int:
    """A rule with a recurrence is held to the degree of its kind, and any other to all that `Rule.degree` claims."""
    return gauss.kind.degree(gauss.size) if gauss.has_recurrence else int(min(gauss.degree(), 2 * gauss.size))


def _kind_cases(given: Materials, gauss: GaussRule) -> Cases:
    """The given nodes, and those of each earlier step. With them, the degree leaves only one rule."""
    ends, reach = gauss.space.measure.interval, norm_bound(given.nodes)
    for row, point in gauss.given().items():
        side = "left" if point == ends[0] else "right" if point == ends[1] else None
        note = f"the {side} end is a node" if side else f"node {row} is the given one"
        yield Case(note, given.nodes[row], enclose(point), reach)
    inner = gauss
    for _ in gauss.construction.steps[1:]:
        inner = inner.embedded()
        rows, name = (
            gauss.rows_of(inner),
            "Gauss node" if inner.kind.is_gauss else f"the {inner.size}-point rule's node",
        )
        for k, (row, own) in enumerate(zip(rows, inner.nodes().entries, strict=True)):
            yield Case(f"node {row} is {name} {k}", given.nodes[row], own, reach)
        if not inner.has_recurrence:
            nodes, weights = [given.nodes[row] for row in rows], list(map(arb, inner.weights().entries))
            for case in _moment_cases(given, nodes, weights, 0, inner.kind.degree(inner.size)):
                yield case._replace(note=f"{case.note}, on {inner.size} of the nodes", has_checked_terms=True)


def _each_entry(given: Materials, gauss: GaussRule) -> Cases:
    """Errors in several entries can cancel in every moment to within the rounding, so each is enclosed again."""
    yield from _paired("node", given.nodes, list(map(arb, gauss.nodes().entries)))
    yield from _paired("weight", given.weights, list(map(arb, gauss.weights().entries)))


def _tensor_cases(given: Materials, tensor: TensorRule) -> Cases:
    """Σ w_i·P(point_i) against ⟨P⟩ for each product of powers that the axes' rules are exact for, and each entry."""
    space, shape = tensor.space, [_claimed_degree(rule) + 1 for rule in tensor.rules]
    moments = space.on_axes(lambda axis, count: axis.plain_moments(ONE, count), shape)
    every = list(itertools.product(*map(range, shape)))
    places = list(map(in_frame, given.coordinates, space.measure.frames))
    sums = point_sums(places, given.weights, every)
    sizes = point_sums([[abs(arb(t)) for t in column] for column in places], list(map(abs, given.weights)), every)
    for degrees, total, moment, size in zip(every, sums, outer(moments, every), sizes, strict=True):
        yield Case(f"degrees {degrees}", total, moment, size + abs(moment), has_checked_terms=True)
    for variable, printed, column in zip(space.measure.variables, given.coordinates, tensor.nodes(), strict=True):
        yield from _paired(f"{variable} of node", printed, list(map(arb, column.entries)))
    yield from _paired("weight", given.weights, list(map(arb, tensor.weights().entries)))


def exactness(given: Materials) -> Cases:
    """Σ f_i·w_(P),i against the integral ⟨f·P⟩; for a Gauss-type rule, Σ w_i·P(x_i) against ⟨P⟩, and its kind."""
    if gauss := given.solution.gauss:
        # Rounding can swamp the high moments, as when the last weights underflow.
        for case in _gauss_cases(given, 0, _claimed_degree(gauss)):
            yield case._replace(has_checked_terms=True)
        yield from _kind_cases(given, gauss)
        yield from _each_entry(given, gauss)
    elif isinstance(given.solution, TensorSolution):
        yield from _tensor_cases(given, given.solution.tensor)
    elif not isinstance(given.space, PowerSpace):
        elements, gram, means = given.pencil
        one = matrix_of([means]) * gram.inv()
        terms = [node * weight for node, weight in zip(given.nodes, given.weights, strict=True)]
        yield summed("P = 1 only, as the basis is not polynomial", terms, (one * elements * one.transpose())[0, 0])
    else:
        products = given.space.powers.products
        for k, moment in enumerate(given.moments(given.f, len(products))):
            terms = [node * weight for node, weight in zip(given.nodes, _polynomial_weights(given, k), strict=True)]
            size = norm_bound(given.nodes) * norm_bound(given.weights) * 2.0 ** -sum(products[k])
            note = f"degree {k} of 0 to {len(products) - 1}" if len(products[k]) == 1 else f"degrees {products[k]}"
            case = summed(note, terms, moment)
            yield case._replace(size=case.size + size)


def beyond_exactness(given: Materials) -> Cases:
    """One degree more: P = t^n·p_{n−1}, where t^n no longer lies in the space, and only its projection is seen."""
    size = given.size
    if gauss := given.solution.gauss:
        yield from _gauss_cases(given, _claimed_degree(gauss) + 1, _claimed_degree(gauss) + 1)
        return
    members = in_one_variable(given.space).members()
    own, of_f = given.moments(ONE, 2 * size)[size:], given.moments(given.f, 2 * size)[size:]
    weights = given.states.overlaps([dot(member, own) for member in members], list(map(arb, _power(size - 1))))
    terms = [node * weight for node, weight in zip(given.nodes, weights, strict=True)]
    yield summed(f"degree {2 * size - 1}", terms, dot(members[-1], of_f))


def _mass(given: Materials) -> arb:
    if isinstance(given.space, AttributeSpace):
        if not given.space.holds_constants:
            raise InputError("the attributes do not span the constants")
        return arb(sum(given.space.weights))
    return given.moments(ONE, 1)[0] if isinstance(given.space, PowerSpace) else arb(given.space.covered_mass())


def weight_sum(given: Materials) -> Cases:
    """Σ w_i against the integral ⟨1⟩."""
    yield summed("", given.weights, _mass(given))


def _paired(name: str, left: Vector, right: Vector) -> Cases:
    size = norm_bound(left)
    for row, (a, b) in enumerate(zip(left, right, strict=True)):
        yield Case(f"{name} {row}", a, b, size)


def gauss_as_lebesgue(given: Materials) -> Cases:
    """The roots of the orthogonal polynomial and their weights, against the dense eigenproblem of f = x."""
    space, own = in_one_variable(given.space), given.solution.eigenproblem
    dense = own if own.f == x else Spectrum(space, x, own.grid)
    nodes, weights = given.nodes, given.weights
    if own.f != x:
        gauss = GaussRule(space, Kind())
        nodes, weights = (list(map(arb, column.entries)) for column in (gauss.nodes(), gauss.weights()))
    if len(dense.nodes().entries) != len(nodes):
        raise Imprecise("the Gauss nodes are too close for this precision")
    yield from _paired("node", nodes, list(map(arb, dense.nodes().entries)))
    yield from _paired("weight", weights, list(map(arb, dense.weights().entries)))


def orthonormality(given: Materials) -> Cases:
    """⟨ψ_i|ψ_j⟩ = δ_ij, ⟨ψ_i|f|ψ_j⟩ = f_i·δ_ij and ⟨ψ_i⟩² = w_i, with the averages taken from the moments."""
    (elements, gram, means), vectors, nodes = given.pencil, given.vectors, given.each_node
    overlaps, averages_of_f = (rows(vectors * matrix * vectors.transpose()) for matrix in (gram, elements))
    reach = norm_bound(nodes)
    for i, j in itertools.combinations_with_replacement(range(given.size), 2):
        yield Case(f"<psi{i}|psi{j}>", overlaps[i][j], fmpq(int(i == j)), fmpq(1))
        # Within an undecided cluster the vectors may be mixed, but only among values that its ball holds.
        expected = nodes[i] if i == j else plus_minus(2 * nodes[i].rad()) if nodes[i] is nodes[j] else arb(0)
        yield Case(f"<psi{i}|f|psi{j}>", averages_of_f[i][j], expected, reach)
    yield from _paired("<psi>^2 of row", given.states.by_row([m * m for m in times(vectors, means)]), given.weights)


def basis_independence(given: Materials) -> Cases:
    """The printed rule against a Cholesky solution in the basis R_k = Q_k/‖Q_k‖ + … + Q_{n−1}/‖Q_{n−1}‖.

    That basis is not graded. Without the norms, the largest Q_k would swamp the others in every sum.
    """
    (elements, gram, means), size = given.pencil, given.size
    scales = [gram[k, k].rsqrt().mid() for k in range(size)]
    mixing = matrix_of([[scales[k] * int(k >= j) for k in range(size)] for j in range(size)])
    change = orthonormalizer(mixing * gram * mixing.transpose(), "the Gram matrix") * mixing
    matrix, one = change * elements * change.transpose(), times(change, means)
    with working(int(min(precision(), max(matrix_accuracy(matrix), 0) + 64))):  # the other bits are lost already
        groups = regrouped(spectrum_of(matrix), given.rule.multiplicities)
    yield from _paired("node", given.nodes, [arb(value) for value, _ in groups])
    weights = [sum((dot(vector, one) * dot(vector, one) for vector in vectors), arb(0)) for _, vectors in groups]
    yield from _paired("weight", given.weights, weights)


def variance_expansion(given: Materials) -> Cases:
    """⟨(f − f̄)²⟩ − Σ (f_i − f̄)²·w_i against ⟨(f − f_LS)²⟩, with f_LS from the normal equations."""
    (elements, gram, means), (mass, first, second) = (
        given.pencil,
        map(arb, variance.averages(given.solution.eigenproblem)),
    )
    of_f = elements * gram.solve(matrix_of([means]).transpose())
    residual, mean = second - (of_f.transpose() * gram.solve(of_f))[0, 0], first / mass
    terms = [-(node - mean) * (node - mean) * weight for node, weight in zip(given.nodes, given.weights, strict=True)]
    yield summed("", [second, -first * mean, *terms], residual)
    terms = [-node * node * weight for node, weight in zip(given.nodes, given.weights, strict=True)]
    yield summed("about zero", [second, *terms], residual)


def stationarity(given: Materials) -> Cases:
    """The first variation ⟨δψ|f|ψ_i⟩ − f_i·⟨δψ|ψ_i⟩ vanishes for each δψ = Q_k (fvarpsi)."""
    (elements, gram, _), vectors, reach = given.pencil, given.vectors, norm_bound(given.nodes)
    images = zip(rows(vectors * elements), rows(vectors * gram), given.each_node, strict=True)
    for i, (of_f, plain, node) in enumerate(images):
        for k, (left, right) in enumerate(zip(of_f, plain, strict=True)):
            length = gram[k, k].sqrt()
            mixing = plus_minus(2 * node.rad() * length) if given.states.open_rows else 0
            yield Case(f"psi{i} along Q{k}", left, node * right + mixing, reach * length)


def _test_states(given: Materials) -> list[Vector]:
    """Return Q_k(t) at a few points; for any other basis these are distributed states."""
    places = [fmpq(-7, 9), fmpq(1, 10), fmpq(5, 6), fmpq(3, 2)]
    powers = given.space.powers if isinstance(given.space, PowerSpace) else Powers((given.size,))
    points = [[*places[k:], *places[:k]] for k in range(len(places))]
    return [[arb(math.prod(map(pow, point, exponents))) for exponents in powers.exponents] for point in points]


def _range_of_f(given: Materials) -> arb | None:
    """Return a ball that holds every value of f, if one is easily had."""
    f, space = given.f, given.space
    if isinstance(f, Samples):
        values = [arb(real(value)) for value in f.values]
        return min(values, key=arb.mid).union(max(values, key=arb.mid))
    if not (isinstance(f, Tree) and isinstance(space, PolynomialSpace) and space.measure.classical):
        return None
    try:
        parts = [
            (evaluator(p.formula), enclose(p.lower), enclose(p.upper - p.lower))
            for p in pieces(f, *space.measure.interval)
        ]
    except Unproved:
        return None
    values = [
        at(start + length * arb((k + 0.5) / 256, 1 / 512)).real for at, start, length in parts for k in range(256)
    ]
    return min(values, key=arb.lower).union(max(values, key=arb.upper)) if all(v.is_finite() for v in values) else None


def radon_nikodym_bounds(given: Materials) -> Cases:
    """Nevai's estimate from the nodes against q·G⁻¹·F·G⁻¹·q/q·G⁻¹·q. It lies among the nodes, and they in f's range."""
    (elements, gram, _), nodes, reach = given.pencil, given.each_node, norm_bound(given.nodes)
    for k, state in enumerate(_test_states(given)):
        shares = [value * value for value in times(given.vectors, state)]
        dual: arb_mat = gram.solve(matrix_of([state]).transpose())
        direct = (dual.transpose() * elements * dual)[0, 0] / dot(dual.entries(), state)
        yield Case(f"estimate at point {k}", dot(nodes, shares) / sum(shares), direct, reach)
        yield Case("least node <= estimate", nodes[0], direct, reach, is_inequality=True)
        yield Case("estimate <= largest node", direct, nodes[-1], reach, is_inequality=True)
    if (values := _range_of_f(given)) is not None:
        yield Case("inf f <= least node", values.lower(), nodes[0], reach, is_inequality=True)
        yield Case("largest node <= sup f", nodes[-1], values.upper(), reach, is_inequality=True)


def _density(given: Materials) -> tuple[Spectrum, int]:
    """Return the density matrix of P = 1 + (the last power)², and the place of that square among the moments."""
    space, own = polynomials(given.space), given.solution.eigenproblem
    terms = [fmpq(a + b) for a, b in itertools.zip_longest(_power(0), _power(space.count - 1), fillvalue=0)]
    return own.remembered("test density", lambda: Spectrum(space, Producing(terms), own.grid)), space.count - 1


def density_diagonal(given: Materials) -> Cases:
    """ρ(x, x) = P(x) from ρ's eigenstates, and Spur(f·ρ) from the printed nodes against ⟨f·P⟩."""
    (rho, degree), members = _density(given), matrix_of(polynomials(given.space).members())
    for powers in _test_states(given)[:3]:
        state = times(members, powers)
        terms = [v * share for v, share in zip(rho.states().values, rho.states().overlaps(state, state), strict=True)]
        yield summed("rho(x,x), for P = 1 + t^(2n-2)", terms, 1 + powers[-1] * powers[-1])
    weights, of_f = given.states.expectations(rho.operator().whole()), given.moments(given.f, degree + 1)
    mixing = plus_minus(
        2
        * sum(given.nodes[row].rad() for row in given.states.open_rows)
        * norm_bound(rho.operator().whole().entries())
        * given.size
    )
    yield summed(
        "Spur(f rho)",
        [mixing, *(node * w for node, w in zip(given.nodes, weights, strict=True))],
        of_f[0] + of_f[degree],
    )


def density_trace(given: Materials) -> Cases:
    """The sum of ρ's eigenvalues against ⟨P⟩, both from the moments and as Σ w_(P)."""
    rho, degree = _density(given)
    terms = [value * count for value, count in zip(rho.states().values, rho.states().multiplicities, strict=True)]
    own = given.moments(ONE, degree + 1)
    yield summed("against the moments", list(map(arb, terms)), own[0] + own[degree])
    yield summed("against the weights", list(map(arb, terms)), sum(_polynomial_weights(given, degree), given.total))


def _for_christoffel(given: Materials) -> contextlib.AbstractContextManager[None]:
    """In a basis of total degree K needs a cubature, which brings its own guard bits and pays dearly for others."""
    if not isinstance(given.space, PowerSpace) or given.space.powers.degree is None:
        return contextlib.nullcontext()
    return working(max(given.solution.spectrum.grid.bits + 24, precision() - 88 - 6 * given.size))


def christoffel_spectrum_sum(given: Materials) -> Cases:
    """The sum of the eigenvalues of K against the sum of the printed weights."""
    _mass(given)
    with _for_christoffel(given):
        states = Spectrum(given.space, Christoffel(), given.solution.eigenproblem.grid).states()
    yield summed(
        "", [arb(v * count) for v, count in zip(states.values, states.multiplicities, strict=True)], given.total
    )


def christoffel_weights(given: Materials) -> Cases:
    """The w_K are positive, and their sum is that of the printed weights."""
    _mass(given)
    with _for_christoffel(given):
        weights = list(map(arb, averages.christoffel_weights(given.solution.eigenproblem).entries))
    yield summed("their sum", weights, given.total)
    for row, weight in enumerate(weights):
        yield Case(f"sign of row {row}", fmpq(0), weight, weight, is_inequality=True)


def cluster_orthogonality(given: Materials) -> Cases:
    """The ψ_G are orthonormal under the printed rule, diagonalise f, and have ⟨ψ_G⟩² = w_G."""
    own = given.solution.eigenproblem
    count = min(3, sum(not weight.contains(0) for weight in given.weights))
    if not count:
        raise InputError("no value-node has weight, so there are no clusters")
    nodes, weights, functions = clustering.ClusterProblem(own, Spectrum(own.space, Pure(), own.grid), count).gauss()
    for m, s in itertools.combinations_with_replacement(range(count), 2):
        terms = [w * a * b for w, a, b in zip(given.weights, functions[m], functions[s], strict=True)]
        yield summed(f"<G{m}|G{s}>, D = {count}", terms, arb(int(m == s)))._replace(size=fmpq(1))
        with_f = [term * node for term, node in zip(terms, given.nodes, strict=True) if not is_zero(term)]
        case = summed(f"<G{m}|f|G{s}>, D = {count}", with_f, arb(nodes[m] * int(m == s)))
        yield case._replace(size=norm_bound(given.nodes))
        mean = dot(given.weights, functions[m])
        yield Case(f"<G{m}>^2, D = {count}", mean * mean, weights[m], given.total)


STATEMENTS: dict[str, Callable[[Materials], Cases]] = {
    "exactness (Theorem 1)": exactness,
    "one degree more": beyond_exactness,
    "weight sum": weight_sum,
    "Gauss is the case f = x": gauss_as_lebesgue,
    "orthonormality": orthonormality,
    "independence of the basis": basis_independence,
    "variance expansion": variance_expansion,
    "stationarity (Theorem 2)": stationarity,
    "Radon-Nikodym bounds": radon_nikodym_bounds,
    "rho(x,x) = P (Theorem 3)": density_diagonal,
    "trace of rho (Theorem 3)": density_trace,
    "Christoffel spectrum's sum (Theorem 4)": christoffel_spectrum_sum,
    "Christoffel weights' sum and sign": christoffel_weights,
    "cluster orthogonality": cluster_orthogonality,
}
