"""How the kernels' work is divided among threads."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from fem.machine import usable_cores
from solvers.threads import share

T = TypeVar("T")
_LEAST_POINTS = 2_000  # in a chunk: with fewer, handing over costs more than it saves; by trial
_CHUNKS_PER_THREAD = 3  # since the cracked ones take far longer; by trial
_POINTS_PER_CHUNK = 30_000  # so that a chunk's strains and stresses stay in the cache; by trial
_alone = ContextVar("alone", default=False)


def thread_count() -> int:
    """The usable cores, or `NUMBA_NUM_THREADS`."""
    return 1 if _alone.get() else int(os.environ.get("NUMBA_NUM_THREADS") or usable_cores())


@contextmanager
def one_thread() -> Iterator[None]:
    """For while other processes have the other cores."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


def chunks(elements: int, points_each: int) -> list[slice]:
    points = elements * points_each
    shared = min(_CHUNKS_PER_THREAD * thread_count(), points // _LEAST_POINTS) if thread_count() > 1 else 1
    count = min(max(shared, -(-points // _POINTS_PER_CHUNK)), elements)
    return [slice(elements * i // count, elements * (i + 1) // count) for i in range(count)]


def for_each(work: Callable[[slice], T], pieces: list[slice]) -> list[T]:
    return share(work, pieces, thread_count() if len(pieces) > 1 else 1)
