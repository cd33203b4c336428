"""One pool of threads, for work that releases the GIL.

Unlike those of numba and OpenMP, they sleep when idle, and several analyses may use them at once.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")
THREADS_FROM = 200_000  # entries of a matrix; below this, waking a thread costs more than it saves; by trial


def share(work: Callable[[T], R], pieces: Sequence[T], threads: int) -> list[R]:
    """Do all pieces, in this thread and in others."""
    if threads == 1:
        return [work(piece) for piece in pieces]
    queue, done = iter(range(len(pieces))), {}

    def drain() -> None:
        for index in queue:
            done[index] = work(pieces[index])

    helpers = [_pool(os.getpid()).submit(drain) for _ in range(min(threads, len(pieces)) - 1)]
    drain()
    for helper in helpers:
        helper.result()
    return [done[index] for index in range(len(pieces))]


def blas_threads(count: int) -> AbstractContextManager:
    return _openblas().limit(limits=count)


@cache
def _openblas() -> ThreadpoolController:
    return ThreadpoolController().select(internal_api="openblas")


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Threads do not survive a fork, hence one pool per process."""
    return ThreadPoolExecutor(thread_name_prefix="fem")
