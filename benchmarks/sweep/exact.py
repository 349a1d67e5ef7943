"""The cases of the closed forms. Their numbers lengthen with n, so each needs one power more than its operations."""

from functools import partial

import lebesgue_exact as le

from .case import Asks, Case

MEASURES = {
    "classical": "legendre",
    "parameter": le.measures.laguerre("a"),
    "weight": le.measures.from_weight("1 + x^2", on=(0, 1)),
    "discrete": "poisson(3)",
}
OF_A_MEASURE: Asks = {
    "exact_moments": (lambda s: le.exact_moments(*s, f="x^2 + 1", basis="chebyshev"), 3),
    "exact_moments of exp(-x)": (lambda s: le.exact_moments(*s, f="exp(-x)"), 3),
    "exact_recurrence": (lambda s: le.exact_recurrence(*s), 3),
    "exact_quadrature": (lambda s: le.exact_quadrature("x", *s), 3),
}
OF_A_RULE: Asks = {
    "sheet": (lambda rule: str(rule.sheet), 2),
    "integrate": (lambda rule: rule.integrate("x^3"), 3),
    "eigenfunctions": (lambda rule: rule.eigenfunctions, 4),
    "christoffel_function": (lambda rule: rule.christoffel_function, 3),
    "polynomial_weights": (lambda rule: rule.polynomial_weights("1 + x^2"), 4),
    "density_moments": (lambda rule: rule.density_moments("1 + x^2"), 4),
    "radon_nikodym": (lambda rule: rule.radon_nikodym("1/3"), 3),
    "clusters": (lambda rule: rule.clusters(2), 4),
    "identities": (lambda rule: rule.identities(), 4),
    "steps": (lambda rule: str(rule.steps()), 4),
}
OF_A_GAUSS_RULE: Asks = OF_A_RULE | {
    "degree": (lambda rule: rule.degree, 3),
    "error_constant": (lambda rule: rule.error_constant, 3),
    "weights_under": (lambda rule: rule.weights_under(le.exact_density_matrix("x^2", "legendre", len(rule.nodes))), 4),
}
# The averages of K have a closed form only up to n = 13.
OF_A_SMALL_RULE: Asks = {"christoffel_weights": (lambda rule: rule.christoffel_weights, 4)}
OF_CLUSTERS: Asks = {
    "p": (lambda clusters: clusters.p("1/3"), 3),
    "f_rn": (lambda clusters: clusters.f_rn("1/3"), 3),
    "f_rnw": (lambda clusters: clusters.f_rnw("1/3"), 3),
    "sheet": (lambda clusters: str(clusters.sheet), 1),
}
OF_A_DENSITY_MATRIX: Asks = {
    "eigenfunctions": (lambda rho: rho.eigenfunctions, 4),
    "kernel": (lambda rho: rho("1/3", "1/5"), 3),
    "trace": (lambda rho: rho.trace, 2),
    "moments": (lambda rho: rho.moments("chebyshev"), 3),
    "sheet": (lambda rho: str(rho.sheet), 3),
}
OF_A_NESTED_RULE: Asks = {"embedded_weights": (lambda rule: rule.embedded_weights, 3)}
OF_A_FAMILY: Asks = {"subs": (lambda rule: rule.subs(h=3), 3)}


def _nested(kind: str, n: int) -> le.ExactRule:
    return le.exact_quadrature("x", "legendre", n | 1, kind=kind)


_gauss = partial(le.exact_quadrature, "x")
_lebesgue = partial(le.exact_quadrature, "x^3 + x^2", "legendre")

CASES = [
    *[Case(f"exact, {name}", "n", 3, lambda n, mu=mu: (mu, n), None, OF_A_MEASURE) for name, mu in MEASURES.items()],
    Case("exact, Gauss–Legendre", "n", 2, partial(_gauss, "legendre"), 3, OF_A_GAUSS_RULE),
    Case("exact, Gauss–Legendre", "n", 1, partial(_gauss, "legendre"), None, OF_A_SMALL_RULE),
    Case("exact, on [0, h]", "n", 2, partial(_gauss, "legendre", on=(0, "h")), 3, OF_A_FAMILY),
    Case("exact, x³ + x²", "n", 2, _lebesgue, 4, OF_A_RULE),
    Case("exact, exp(x)", "n", 1, partial(le.exact_quadrature, "exp(x)", "legendre"), 4, {}),
    Case("exact, clusters", "n", 2, lambda n: _lebesgue(n).clusters(2), None, OF_CLUSTERS),
    Case("exact_density_matrix", "n", 2, partial(le.exact_density_matrix, "1 + x", "legendre"), 4, OF_A_DENSITY_MATRIX),
    *[
        Case(f"exact, {kind}", "n", 3, partial(_nested, kind), 3, OF_A_NESTED_RULE)
        for kind in ("kronrod", "patterson", "clenshaw-curtis", "newton-cotes")
    ],
    Case("exact, product_table", "n", 5, lambda n: str(le.product_table("legendre", n)), 3, {}),
]
