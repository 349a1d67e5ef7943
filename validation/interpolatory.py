"""Rules with given nodes in plain mpmath: a Hankel system and `polyroots` for each step, then Vandermonde's system.

Everything works at the ambient `mpmath.mp.dps` and proves nothing. Nothing here comes from the package under test.
"""

import itertools
from collections.abc import Sequence

import mpmath
from mpmath import mp, mpf

Numbers = list[mpf]


class NoRule(ArithmeticError):
    """Its text is the reason: "not unique", "complex" or "repeated"."""


def places(kind: str, n: int, end: str = "left") -> Numbers:
    """Return the nodes that a kind prescribes on [−1, 1]."""
    ks = list(map(mpf, range(n)))
    formulas = {
        "radau": lambda: [mpf(-1 if end == "left" else 1)],
        "lobatto": lambda: [mpf(-1), mpf(1)],
        "clenshaw-curtis": lambda: [-mp.cospi(k / (n - 1)) for k in ks] if n > 1 else [mpf(0)],
        "fejer1": lambda: [-mp.cospi((2 * k + 1) / (2 * n)) for k in ks],
        "fejer2": lambda: [-mp.cospi((k + 1) / (n + 1)) for k in ks],
        "newton-cotes": lambda: [2 * k / (n - 1) - 1 for k in ks] if n > 1 else [mpf(0)],
        "newton-cotes-open": lambda: [2 * (k + 1) / (n + 1) - 1 for k in ks],
    }
    return formulas.get(kind, list)()


def sizes(kind: str, n: int, sequence: Sequence[int] = ()) -> list[int]:
    """Return the sizes through which a rule is extended."""
    if kind == "patterson":
        return [size for size in sequence or [2**k - 1 for k in range(1, 12)] if size <= n]
    return [n // 2, n] if kind == "kronrod" else [n]


def _free_nodes(nodes: Numbers, count: int, moments: Numbers) -> Numbers:
    """Return the roots of the q of degree `count` with ⟨Π(x − node)·q·x^k⟩ = 0 for k < count."""
    signed = moments[: len(nodes) + 2 * count]
    scale = max(map(abs, signed))
    for node in nodes:
        signed = [raised - node * same for same, raised in itertools.pairwise(signed)]
        scale *= max(1, abs(node))
    matrix = mpmath.matrix([signed[j : j + count] for j in range(count)])
    if min(mp.svd_r(matrix, compute_uv=False)) <= scale * mp.eps ** (mpf(2) / 3):
        raise NoRule("not unique")
    lower = mp.lu_solve(matrix, [-moment for moment in signed[count:]])
    roots = mp.polyroots([1, *lower[::-1]], maxsteps=3000, extraprec=2 * mp.prec)
    if any(abs(mp.im(root)) > mp.eps ** (mpf(1) / 8) for root in roots):
        raise NoRule("complex")
    return list(map(mp.re, roots))


def rule(given: Numbers, levels: Sequence[int], moments: Numbers) -> tuple[Numbers, Numbers]:
    """Return the ascending nodes and the weights, from 2n power moments."""
    nodes = sorted(given)
    for size in levels:
        nodes = sorted(nodes + _free_nodes(nodes, size - len(nodes), moments)) if size > len(nodes) else nodes
        if any(right - left < mp.eps ** (mpf(1) / 8) for left, right in itertools.pairwise(nodes)):
            raise NoRule("repeated")
    powers = mpmath.matrix([[node**m for node in nodes] for m in range(len(nodes))])
    return nodes, list(mp.lu_solve(powers, moments[: len(nodes)]))


def degree(nodes: Numbers, weights: Numbers, moments: Numbers) -> float:
    """Return the degree up to which a rule matches the moments: inf if it matches them all."""
    for m, moment in enumerate(moments):
        terms = [weight * node**m for node, weight in zip(nodes, weights, strict=True)]
        if abs(mp.fsum(terms) - moment) > mp.sqrt(mp.eps) * (mp.fsum(terms, absolute=True) + moments[0]):
            return m - 1
    return float("inf")
