"""Running jobs in processes on this machine, with one thread each."""

import pickle
import signal
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, Self, TypeVar

from fem.machine import usable_cores

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in ("NUMBA", "MKL", "OPENBLAS", "OMP")}


def in_processes(
    work: Callable[[Job], Outcome], jobs: Mapping[int, Job], processes: int | None
) -> Generator[tuple[int, Outcome | None], None, None]:
    """As `Processes.run`, in new ones. By default, one per core."""
    import loky

    # loky sees only a quota on the topmost control group.
    processes = processes or min(loky.cpu_count(only_physical_cores=True), usable_cores())
    with Processes() as workers:
        yield from workers.run(work, jobs, processes)


class Processes:
    """For use in `with`. They start when first needed, and stay, since starting takes over a second."""

    def __init__(self) -> None:
        self._pools: dict[int, Any] = {}  # each process has its own, since one that dies breaks its pool

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for number in list(self._pools):
            self._pools.pop(number).shutdown(kill_workers=True)

    def run(
        self, work: Callable[[Job], Outcome], jobs: Mapping[int, Job], count: int, with_this: bool = False
    ) -> Generator[tuple[int, Outcome | None], None, None]:
        """Each job's number and outcome, as they come. The outcome is None if the process died.

        `with_this`: this process is one of the `count`. The others take jobs only once they have started.
        """
        import cloudpickle

        waiting, done = deque(sorted(jobs)), SimpleQueue[tuple[int, Any]]()
        sent, left = cloudpickle.dumps(work), len(jobs)  # now, before this process changes what it holds

        def feed(number: int) -> None:
            if not with_this or self._call(number, _load, sent):
                for index in _taken(waiting):
                    done.put((index, self._call(number, _do, sent, jobs[index])))

        def arrived() -> Iterator[tuple[int, Any]]:
            nonlocal left
            while not done.empty():
                left -= 1
                yield done.get()

        for number in range(min(count, len(jobs)) - with_this):
            self._pools[number] = self._pools.get(number) or _pool()
            Thread(target=feed, args=(number,), daemon=True).start()
        try:
            for index in _taken(waiting) if with_this else ():
                try:
                    done.put((index, work(jobs[index])))
                except KeyboardInterrupt:
                    yield from arrived()  # what the others have finished meanwhile
                    raise
                yield from arrived()
            while left:
                with suppress(Empty):
                    outcome = done.get(timeout=1)  # Windows needs a timeout
                    left -= 1
                    yield outcome
        finally:
            waiting.clear()

    def _call(self, number: int, *task: Any) -> Any:
        """None if the process died, or was ended. A new one then takes its place."""
        if (pool := self._pools.get(number)) is None:
            return None
        try:
            return pool.submit(*task).result()
        except BaseException:  # whatever the task raised, since a thread that ends would leave its job open
            if pool in list(self._pools.values()):
                self._pools[number] = _pool()
                pool.shutdown(kill_workers=True)
            return None


def _taken(waiting: deque[int]) -> Iterator[int]:
    """Each goes to one thread only."""
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


@lru_cache(1)
def _loaded(sent: bytes) -> Callable[[Any], Any]:
    return pickle.loads(sent)


def _load(sent: bytes) -> bool:
    return callable(_loaded(sent))


def _do(sent: bytes, job: Any) -> Any:
    return _loaded(sent)(job)


def _pool() -> Any:
    import loky  # unlike multiprocessing, it does not run the user's script again

    # A large model looks like a leak to it. It then starts a new worker, which loses no job.
    warnings.filterwarnings("ignore", "A worker was restarted", module="loky")
    return loky.ProcessPoolExecutor(
        max_workers=1,
        env=ONE_THREAD,
        timeout=60,  # an idle worker leaves, so none outlives a sweep that was killed
        initializer=signal.signal,  # Ctrl-C is for the parent to handle
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
