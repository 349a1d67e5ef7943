"""Keep NumPy's linear algebra on one thread while we use it.

Our float64 jobs are small. On a busy or virtual machine, waking a second thread can take fifty times as long.
"""

import functools
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import ThreadpoolController

_pools = functools.cache(ThreadpoolController)  # it finds the libraries that are loaded, so it waits for first use


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS and LAPACK for a block, and then restore the caller's setting."""
    with _pools().limit(limits=1, user_api="blas"):
        yield
