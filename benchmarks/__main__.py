"""Print the speed tables. Words on the command line choose the rows that contain them."""

import functools
import math
import sys
from functools import partial
from operator import attrgetter, methodcaller
from typing import NamedTuple

import mpmath

from . import closed, images, jobs, squares
from .timing import Job, Timing, agreeing_digits, timed

_SLACK = 8  # last digits that a peer, working at the nominal precision, may get wrong
_MOST_COMPARED = 390


class Race(NamedTuple):
    job: str
    ours: Job
    peer: str
    theirs: Job
    digits: int


def _gauss(name: str, measure: str, *kind: object) -> Race:
    ours, theirs = partial(jobs.our_gauss, measure, 100, 300), partial(jobs.mpmath_gauss, *kind)
    return Race(f"Gauss–{name}, n = 100, 300 digits", ours, "`mpmath.gauss_quadrature`", theirs, 300)


def _large(name: str, measure: str, kind: str = "gauss") -> Race:
    ours = partial(jobs.our_large_gauss, measure, 20_000, kind)
    return Race(f"{name}, n = 20,000, 17 digits", ours, "`arb.legendre_p_root`", jobs.arb_large_legendre, 17)


LAGUERRE, JACOBI = "laguerre(1/3)", "jacobi(1/2, -1/4)"
EIGH, TEXTBOOK = "`le.eigh`, dense, n = 100, 300 digits", "the textbook route"
RACES = [
    Race(EIGH, jobs.our_eigh, "`mpmath.eigsy`", jobs.mpmath_eigsy, 300),
    Race(EIGH, jobs.our_eigh, "`acb_mat.eig`", jobs.arb_eig, 300),
    Race("exp(x), n = 100, 300 digits", jobs.our_exponential, TEXTBOOK, jobs.textbook_exponential, 300),
    Race("two-stage model, n = 50, 100 digits", jobs.our_two_stage, TEXTBOOK, jobs.textbook_two_stage, 100),
    _gauss("Laguerre", "laguerre", "laguerre"),
    _gauss("Hermite", "hermite", "hermite"),
    _gauss("Jacobi(1/2, −1/4)", "jacobi(1/2, -1/4)", "jacobi", 0.5, -0.25),
    Race(
        "Gauss–Legendre, n = 1,000, 100 digits",
        partial(jobs.our_gauss, "legendre", 1000, 100),
        "`arb.legendre_p_root`",
        jobs.arb_legendre,
        100,
    ),
    Race(
        "Gauss–Chebyshev of the second kind, n = 3,000, 300 digits",
        partial(jobs.our_gauss, "chebyshev2", 3000, 300),
        "its cosines in mpmath",
        closed.textbook_chebyshev,
        300,
    ),
    _large("Gauss–Hermite", "hermite"),
    _large("Gauss–Laguerre(1/3)", LAGUERRE),
    _large("Gauss–Jacobi(1/2, −1/4)", JACOBI),
    _large("Radau–Laguerre(−0.999999)", "laguerre(-0.999999)", "radau"),
    _large("Lobatto–Jacobi(300, √2)", "jacobi(300, sqrt(2))", "lobatto"),
    Race("exp(−x⁴), n = 50, 100 digits", jobs.our_freud, "`mpmath.quad`, then the textbook", jobs.textbook_freud, 100),
    Race(
        "Patterson, n = 255, 100 digits",
        partial(jobs.our_gauss, "legendre", 255, 100, "patterson"),
        "a plain mpmath script",
        jobs.textbook_patterson,
        100,
    ),
    Race(
        "Clenshaw–Curtis, n = 4,097, 100 digits",
        partial(jobs.our_gauss, "legendre", 4097, 100, "clenshaw-curtis"),
        "a plain mpmath script",
        jobs.textbook_clenshaw_curtis,
        100,
    ),
    Race(
        "`lognormal(0, 1)`, n = 40, 100 digits",
        partial(jobs.our_gauss, "lognormal(0, 1)", 40, 100),
        TEXTBOOK,
        jobs.textbook_lognormal,
        100,
    ),
    *[
        Race(
            f"the recurrence of {name}, n = 200, 30 digits",
            partial(closed.our_recurrence, name),
            "closed moments and Chebyshev's algorithm",
            partial(closed.textbook_recurrence, name),
            30,
        )
        for name in closed.WEIGHTS
    ],
    *[
        Race(
            f"{f}, n = 10, 5,000 digits",
            partial(closed.our_long_rule, f),
            "closed moments, then the textbook",
            partial(closed.textbook_long_rule, f),
            5000,
        )
        for f in closed.MOMENTS
    ],
    Race(
        "the weight K_⅓(x), n = 20, 50 digits",
        closed.our_bessel,
        "`mpmath.quad`, then the textbook",
        closed.textbook_bessel,
        50,
    ),
    Race("100,000 rows, n = 50, 50 digits", jobs.our_sample, "a plain mpmath loop", jobs.textbook_sample, 50),
]
# Each of DERIVED is asked of each of these rules, once that is there: f, the weight, its interval, n and the digits.
RULES = {
    "exp(x) under Legendre's weight, n = 100, 300 digits": ("exp(x)", "1", (-1, 1), 100, 300),
    "√x under Laguerre's weight, n = 100, 50 digits": ("sqrt(x)", "exp(-x)", (0, "oo"), 100, 50),
    "exp(x) under −log x, n = 100, 50 digits": ("exp(x)", "-log(x)", (0, 1), 100, 50),
    "sin x under 1/(2 + cos x), n = 100, 300 digits": ("sin(x)", "1/(2 + cos(x))", (0, 2), 100, 300),
}
DERIVED = {
    "`christoffel_weights`": attrgetter("christoffel_weights"),
    "`positions`": attrgetter("positions"),
    "`variance_expansion()`": methodcaller("variance_expansion"),
    '`clusters(5, "christoffel")`': methodcaller("clusters", 5, "christoffel"),
}
GROWTH = {
    "rows, n = 50, 50 digits": (jobs.our_sample, (100_000, 1_000_000)),
    "rows of a CSV file, n = 20, 50 digits": (jobs.our_file, (100_000, 1_000_000)),
    "n, Gauss–Laguerre, 100 digits": (partial(jobs.our_gauss, "laguerre", digits=100), (250, 500, 1000, 2000)),
    "n, Gauss–Jacobi(1/2, −1/4), 100 digits": (
        partial(jobs.our_gauss, "jacobi(1/2, -1/4)", digits=100),
        (250, 500, 1000, 2000),
    ),
    "n, Lobatto–Legendre, 100 digits": (
        partial(jobs.our_gauss, "legendre", digits=100, kind="lobatto"),
        (250, 500, 1000, 2000),
    ),
    "n, Gauss–Hermite, 17 digits": (partial(jobs.our_large_gauss, "hermite"), (10_000, 100_000)),
    "n, Gauss–Jacobi(1/2, −1/4), 17 digits": (partial(jobs.our_large_gauss, JACOBI), (10_000, 100_000)),
    "n, Gauss–Laguerre(1/3), 17 digits": (partial(jobs.our_large_gauss, LAGUERRE), (10_000, 100_000, 1_000_000)),
    "n, exp(x), 300 digits": (jobs.our_exponential, (75, 150, 300)),
}

once = functools.cache(timed)


def _race(race: Race) -> str:
    ours, theirs = once(race.ours), once(race.theirs)
    if (agreed := agreeing_digits(ours, theirs)) < min(race.digits, _MOST_COMPARED) - _SLACK:
        raise SystemExit(f"{race.job}: the two sides agree to {agreed} digits only, so their times mean nothing")
    ratio = theirs.seconds / ours.seconds
    return f"| {race.job} | {ours.seconds:.3g} s | {race.peer} | {theirs.seconds:.3g} s | {ratio:.1f}× |"


def _derived(name: str) -> str:
    own = timed(partial(jobs.our_rule, *RULES[name])).seconds
    ratios = [timed(partial(jobs.our_derived, ask, *RULES[name])).seconds / own for ask in DERIVED.values()]
    return f"| {name} | {own:.3g} s | {' | '.join(f'{ratio:.1f}' for ratio in ratios)} |"


def _growth(name: str, sizes: tuple[int, ...], timings: list[Timing]) -> str:
    exponent = math.log(timings[-1].seconds / timings[0].seconds, sizes[-1] / sizes[0])
    times = ", ".join(f"{size:,}: {timing.seconds:.3g} s" for size, timing in zip(sizes, timings, strict=True))
    return f"| {name} | {times} | {exponent:.2f} | {timings[-1].megabytes:,.0f} MB |"


def main(words: list[str]) -> None:
    def is_chosen(name: str) -> bool:
        return not words or any(word in name for word in words)

    if mpmath.libmp.BACKEND != "gmpy":
        raise SystemExit("install gmpy2, or mpmath would be timed at its slowest")
    print("| job | ours, proved | peer | theirs | ratio |\n|---|---|---|---|---|")
    for race in (race for race in RACES if is_chosen(race.job)):
        print(_race(race), flush=True)
    if is_chosen(EIGH):
        product = timed(jobs.one_product).seconds
        print(f"\n`le.eigh` costs {once(jobs.our_eigh).seconds / product:.1f} matrix products of {product:.3g} s.")
    print("\n| rule | its time |", *(f"{name} |" for name in DERIVED), "\n|" + "---|" * (len(DERIVED) + 2))
    for name in (name for name in RULES if is_chosen(f"derived from {name}")):
        print(_derived(name), flush=True)
    for module in (module for module in (squares, images) if is_chosen(module.TITLE)):
        print("", *module.table(), sep="\n", flush=True)
    print("\n| growth in | times | exponent | peak memory |\n|---|---|---|---|")
    for name, (job, sizes) in GROWTH.items():
        if is_chosen(f"growth in {name}"):
            print(_growth(name, sizes, [timed(partial(job, size)) for size in sizes]), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
