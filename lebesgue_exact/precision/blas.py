"""Keep NumPy's linear algebra on one thread while we use it.

Our float64 jobs are small. On a busy or virtual machine, waking a second thread can take fifty times as long.
"""

import functools
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

from threadpoolctl import ThreadpoolController

from .context import setting


class _Libraries:
    """Those of BLAS and LAPACK that are loaded at first use."""

    def __init__(self) -> None:
        self.pools: list[Any] = ThreadpoolController().select(user_api="blas").lib_controllers

    @property
    def threads(self) -> Sequence[int]:
        return [pool.num_threads for pool in self.pools]

    @threads.setter
    def threads(self, counts: Sequence[int]) -> None:
        for pool, count in zip(self.pools, counts, strict=True):
            pool.set_num_threads(count)


_libraries = functools.cache(_Libraries)


def one_thread() -> AbstractContextManager[None]:
    """Limit BLAS and LAPACK for a block, and then restore the caller's setting."""
    return setting(_libraries(), "threads", [1] * len(_libraries().pools))
