"""A test for each error bound, which fails without it. `python -m tests.bounds` shows that it does.

With guard bits the digits come out right even if a bound is missing. So each test here works where only the bound can
cover the error: it plans for few bits, or starts from a poor guess, and requires the ball to hold the true value.
"""

from flint import arb

from lebesgue_exact.precision.context import working

GUARDS = []  # each entry is a bound, what stands in for it when it is switched off, and the test that must then fail
MISSES = []  # for each call of `holds`, whether a finite ball missed its reference


def guards(bound, off=None):
    """Name the decorated test as one that fails without `bound`, a function that is marked `error_bound`.

    Switched off, the function gives zeros. If that is not what it means to leave it out, `off` takes its place.
    """

    def register(test):
        GUARDS.append((bound, off or (lambda *args, **kwargs: _zeros_like(bound(*args, **kwargs))), test))
        return test

    return register


def _zeros_like(value):
    if isinstance(value, list | tuple):
        return type(value)(map(_zeros_like, value))
    # An infinite bound says that a hypothesis failed, and the planners still need to hear that.
    return value if isinstance(value, arb) and not value.is_finite() else type(value)(0)


def holds(ball, value):
    """Tell whether a finite ball holds a reference: a rational, a much narrower ball, or a number of mpmath."""
    with working(4000):
        MISSES.append(ball.is_finite() and not ball.contains(arb(value)))
    return ball.is_finite() and not MISSES[-1]
