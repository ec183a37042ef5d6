"""Doing jobs in local processes, in a way that outlives a worker's death."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

from seizboard import parallel

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

# Once may be bad luck, such as another program's use of memory.
ATTEMPTS = 2
# A worker may hold a gigabyte, and a laptop has more cores than it has gigabytes to spare.
MAX_DEFAULT_WORKERS = 8
_THREAD_VARIABLES = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"]
_THREAD_VARIABLES += ["VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS", "SEIZBOARD_THREADS"]


def usable_cores() -> int:
    """Those granted to this process, which on a shared machine are fewer than it has."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def default_workers() -> int:
    return min(usable_cores(), MAX_DEFAULT_WORKERS)


def in_processes(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], processes: int
) -> Iterator[tuple[Job, Outcome | None]]:
    """(job, outcome) as jobs end, with None for a job that kills its worker every time.

    Each worker holds one job at a time, so a death costs that job alone. The standard library's
    pools fail or hang as a whole when one worker dies.
    """
    processes = min(processes, len(jobs))
    threads = min(max(usable_cores() // max(processes, 1), 1), parallel.thread_count())
    waiting = deque((job, 1) for job in jobs)
    idle: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, Job, int]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < processes:
                worker = idle.pop() if idle else _Worker(work, threads)
                job, attempt = waiting.popleft()
                busy[worker.pipe] = worker, job, attempt
                with suppress(OSError):  # A dead worker shows when its answer is read.
                    worker.pipe.send(job)
            for pipe in wait(list(busy)):
                worker, job, attempt = busy.pop(pipe)
                try:
                    outcome = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.stop()
                    outcome = None
                if outcome is None and attempt < ATTEMPTS:
                    waiting.append((job, attempt + 1))
                else:
                    yield job, outcome
    finally:
        for worker in [*idle, *(held[0] for held in busy.values())]:
            worker.stop()


class _Worker:
    def __init__(self, work: Callable[[Any], Any], threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, threads), daemon=True)
        self.process.start()
        far_end.close()
        # Sent afterwards, since unpickling it imports NumPy, which reads the thread limits.
        with suppress(OSError):
            self.pipe.send(work)

    def stop(self) -> None:
        self.process.terminate()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Any, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))
    with suppress(EOFError, ConnectionError):
        work = pipe.recv()
        while True:
            pipe.send(work(pipe.recv()))
