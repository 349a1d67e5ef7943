"""Both sides of each comparison. A peer is handed the precision that it needs to agree, and little more."""

import itertools
import random
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import flint
import mpmath
import numpy as np

import lebesgue_exact as le
from lebesgue_exact.cli import main
from validation import textbook

Work = Callable[[], Iterable[Any]]


def proved_numbers(rule: le.Rule) -> Sequence[Any]:
    assert rule.guarantee == "proved"
    return rule.nodes + rule.weights


def joined(pair: tuple[Any, Any]) -> Sequence[Any]:
    return [*pair[0], *pair[1]]


def _dense_matrix(n: int) -> mpmath.matrix:
    """Return a symmetric matrix whose entries fill 300 digits."""
    mpmath.mp.dps, draw = 300, random.Random(0)
    upper = [[mpmath.ldexp(draw.getrandbits(990) - 2**989, -989) for _ in range(n)] for _ in range(n)]
    return mpmath.matrix([[upper[min(j, k)][max(j, k)] for k in range(n)] for j in range(n)])


def our_eigh() -> Work:
    """The values, and each vector's first entry, which our convention makes positive."""
    matrix = _dense_matrix(100)

    def work() -> Sequence[Any]:
        found = le.eigh(matrix, digits=300)
        assert found.guarantee == "proved"
        return [*found.values, *(vector[0] for vector in found.vectors)]

    return work


def mpmath_eigsy() -> Work:
    matrix = _dense_matrix(100)

    def work() -> Sequence[Any]:
        values, vectors = mpmath.eigsy(matrix)
        return [*values, *map(abs, vectors[0, :])]

    return work


def _ball_matrix(bits: int) -> flint.arb_mat:
    flint.ctx.prec = bits
    return flint.arb_mat([[flint.arb(entry) for entry in row] for row in _dense_matrix(100).tolist()])


def arb_eig() -> Work:
    matrix = flint.acb_mat(_ball_matrix(1130))

    def work() -> Sequence[Any]:
        values, vectors = matrix.eig(right=True)
        columns = vectors.transpose().tolist()
        firsts = [
            abs(column[0]) / sum((entry * entry.conjugate()).real for entry in column).sqrt() for column in columns
        ]
        return joined(
            tuple(zip(*sorted((v.real.mid(), f.mid()) for v, f in zip(values, firsts, strict=True)), strict=True))
        )

    return work


def one_product() -> Work:
    """The unit of cost for a dense solver: one product of two full-precision matrices."""
    matrix = _ball_matrix(1050)
    other = matrix / 3
    return lambda: [(matrix * other)[0, 0].mid()]


def our_exponential(n: int = 100) -> Work:
    return lambda: proved_numbers(le.lebesgue_quadrature("exp(x)", "legendre", n, 300))


def our_rule(f: str, weight: str, on: tuple[Any, Any], n: int, digits: int) -> Work:
    return lambda: proved_numbers(le.lebesgue_quadrature(f, le.measures.from_weight(weight, on=on), n, digits))


def our_derived(ask: Callable[[le.Rule], Any], f: str, weight: str, on: tuple[Any, Any], n: int, digits: int) -> Work:
    rule = le.lebesgue_quadrature(f, le.measures.from_weight(weight, on=on), n, digits)

    def work() -> Sequence[Any]:
        assert ask(rule).guarantee == "proved"
        return []

    return work


def flat_moments(lower: Any, upper: Any, count: int) -> list[Any]:
    return [(mpmath.mpf(upper) ** (k + 1) - mpmath.mpf(lower) ** (k + 1)) / (k + 1) for k in range(count)]


def textbook_exponential() -> Work:
    mpmath.mp.dps = 380
    return lambda: joined(
        textbook.lebesgue_rule(flat_moments(-1, 1, 199), textbook.quad_moments(mpmath.exp, [-1, 1], 199), 100)
    )


def our_two_stage() -> Work:
    text = "Piecewise((-1e-4, x < 800), (-5e-4, True))"
    return lambda: proved_numbers(le.lebesgue_quadrature(text, le.measures.legendre(on=(0, 1000)), 50, 100))


def textbook_two_stage() -> Work:
    """It gets the problem already moved to [−1, 1], where the monomials lose least, and moments in closed form."""
    mpmath.mp.dps = 260

    def work() -> Sequence[Any]:
        early, late = flat_moments(-1, "0.6", 99), flat_moments("0.6", 1, 99)
        own = [500 * (a + b) for a, b in zip(early, late, strict=True)]
        return joined(textbook.lebesgue_rule(own, [-(a + 5 * b) / 20 for a, b in zip(early, late, strict=True)], 50))

    return work


def our_gauss(measure: str, n: int, digits: int, kind: str = "gauss") -> Work:
    return lambda: proved_numbers(le.gauss_quadrature(measure, n, digits, kind=kind))


def mpmath_gauss(*kind: Any) -> Work:
    mpmath.mp.dps = 300
    return lambda: joined(mpmath.gauss_quadrature(100, *kind))


def arb_legendre() -> Work:
    flint.ctx.prec = 350

    def work() -> Sequence[Any]:
        pairs = [flint.arb.legendre_p_root(1000, k, weight=True) for k in reversed(range(1000))]
        return [ball.mid() for column in zip(*pairs, strict=True) for ball in column]

    return work


def textbook_patterson() -> Work:
    """Each step solves a Hankel system, and starts Newton's method midway in angle between the old nodes."""
    mpmath.mp.dps = 280

    def work() -> Sequence[Any]:
        moments, nodes = flat_moments(-1, 1, 384), [mpmath.mpf(0)]
        poly = np.array([1, 0], dtype=object)  # the highest power comes first
        while (count := len(nodes) + 1) < 256:
            signed = [mpmath.fdot(poly[::-1], moments[k:]) for k in range(2 * count)]
            factor = [1, *-mpmath.lu_solve(textbook.hankel(signed, count), signed[count:])[::-1]]
            for left, right in itertools.pairwise(map(mpmath.acos, [-1, *nodes, 1])):
                root, step = mpmath.cos((left + right) / 2), 1
                while abs(step) > 1e-60:
                    value, slope = mpmath.polyval(factor, root, derivative=True)
                    root -= (step := value / slope)
                nodes.append(root)
            poly, nodes = np.convolve(poly, factor), sorted(nodes)
        top, slope = list(np.convolve(poly, moments[:255])[:255]), list(np.polyder(poly))
        return nodes + [mpmath.polyval(top, node) / mpmath.polyval(slope, node) for node in nodes]

    return work


def textbook_clenshaw_curtis() -> Work:
    """The usual sum of cosines, from a table of them, for one half of the nodes."""
    mpmath.mp.dps, gaps = 105, 4096

    def work() -> Sequence[Any]:
        cosines = [mpmath.cospi(mpmath.mpf(k) / gaps) for k in range(2 * gaps)]
        terms = {j: mpmath.mpf(4 if 0 < j < gaps else 2) / (1 - j * j) / gaps for j in range(0, gaps + 1, 2)}
        half = [mpmath.fdot((c, cosines[j * k % (2 * gaps)]) for j, c in terms.items()) for k in range(gaps // 2 + 1)]
        half[0] /= 2
        return cosines[gaps::-1] + half + half[-2::-1]

    return work


def _second_moment(pairs: Iterable[Any], true: Any) -> Iterator[Any]:
    """Yield Σ w·x² over its true value. That is 1 for any measure, and is worked out once the clock has stopped."""
    yield mpmath.fsum(mpmath.mpf(weight) * mpmath.mpf(node) ** 2 for node, weight in pairs) / mpmath.mpf(true)


def our_large_gauss(measure: str, n: int, kind: str = "gauss") -> Work:
    true = le.gauss_quadrature(measure, 2, 30).integrate("x**2")

    def work() -> Iterable[Any]:
        rule = le.gauss_quadrature(measure, n, 17, kind=kind)
        assert rule.guarantee == "proved"
        return _second_moment(zip(*rule, strict=True), true)

    return work


def arb_large_legendre() -> Work:
    flint.ctx.prec = 64

    def work() -> Iterable[Any]:
        pairs = [flint.arb.legendre_p_root(20_000, k, weight=True) for k in range(20_000)]
        return _second_moment(((node.mid(), weight.mid()) for node, weight in pairs), "2/3")

    return work


def our_freud() -> Work:
    return lambda: proved_numbers(le.gauss_quadrature(le.measures.from_weight("exp(-x**4)", on=("-oo", "oo")), 50, 100))


def textbook_freud() -> Work:
    mpmath.mp.dps = 130
    points = [-mpmath.inf, 0, mpmath.inf]
    return lambda: joined(textbook.gauss_rule(textbook.quad_moments(lambda x: mpmath.exp(-(x**4)), points, 100), 50))


def textbook_lognormal() -> Work:
    """It gets the moments in closed form. The least weight is 1e-1350, so its digits need so many."""
    mpmath.mp.dps = 740
    return lambda: joined(textbook.gauss_rule([mpmath.exp(mpmath.mpf(k * k) / 2) for k in range(80)], 40))


def _sample(rows: int) -> tuple[Any, Any, Any]:
    """Return x, f and weights, as doubles with all their 53 bits in use."""
    draw = np.random.default_rng(0)
    x = draw.uniform(-1, 1, rows)
    return x, np.exp(x) + draw.normal(0, 0.1, rows), draw.uniform(0.5, 1.5, rows)


def our_sample(rows: int = 100_000) -> Work:
    x, f, weights = _sample(rows)
    return lambda: proved_numbers(le.lebesgue_quadrature(f, le.measures.from_points(x, weights), 50, 50))


def our_file(rows: int) -> Work:
    """The command, from a CSV file of two columns to a table of the rule."""
    folder = tempfile.TemporaryDirectory()
    data, table = Path(folder.name, "sample.csv"), Path(folder.name, "rule.txt")
    np.savetxt(data, np.column_stack(_sample(rows)[:2]), "%.17g", ",", header="x,f", comments="")

    def work() -> Sequence[Any]:
        with folder:
            main(["rule", "--data", str(data), "--f-column", "f", "-n", "20", "-o", str(table)], standalone_mode=False)
            assert "guarantee: proved" in table.read_text()
        return []

    return work


def textbook_sample() -> Work:
    mpmath.mp.dps = 90
    x, f, weights = (column.tolist() for column in _sample(100_000))
    return lambda: joined(textbook.lebesgue_rule(*textbook.sample_moments(x, f, weights, 99), 50))
