"""Doing jobs on a Dask cluster, in a way that outlives a worker's death."""

import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from pkgutil import resolve_name
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from seizboard import __version__, parallel
from seizboard.errors import SeizboardError

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

CONNECT_SECONDS = 10
# Time for workers to start, also in a cluster that starts them only once it has jobs.
WORKER_SECONDS = 60.0
_POLL_SECONDS = 1
_VERSION = "seizboard:__version__"


def on_cluster(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], address: str
) -> Iterator[tuple[Job, Outcome | None]]:
    """(job, outcome) as jobs end, with None for a job that kills its worker every time."""
    try:
        import distributed
    except ImportError:
        raise SeizboardError(
            "A Dask cluster needs the `cluster` extra. Run: pip install 'seizboard[cluster]'"
        ) from None

    def attempt(some: Sequence[Job]) -> Iterator[tuple[Job, Outcome | None]]:
        futures = {client.submit(_on_one_thread, work, job, pure=False): job for job in some}
        ended: SimpleQueue[Any] = SimpleQueue()
        for future in futures:
            future.add_done_callback(ended.put)
        while futures:
            try:
                future = ended.get(timeout=_POLL_SECONDS)
            except Empty:
                _await_workers(client, address)
                continue
            job = futures.pop(future)
            try:
                yield job, future.result()
            except distributed.KilledWorker:
                yield job, None

    try:
        with distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False) as client:
            _check_installed(client, address)
            suspects = []
            for job, outcome in attempt(jobs):
                if outcome is None:
                    suspects.append(job)
                else:
                    yield job, outcome
            # Dask blames every job that a dying worker held. Alone, the innocent ones pass.
            for job in suspects:
                yield from attempt([job])
    except SeizboardError:
        raise
    except (OSError, CancelledError, ValueError, ImportError, RuntimeError) as error:
        raise SeizboardError(
            f"Cannot work with the scheduler at {address} ({error}). Check the address, and that "
            "it and its workers have seizboard; then run the same command to resume."
        ) from None


def _check_installed(client: Any, address: str) -> None:
    """The scheduler needs seizboard too, since it unpickles every job that it hands on."""
    try:
        found = client.run_on_scheduler(resolve_name, _VERSION)
    except ImportError as error:
        found = error
    versions = {f"scheduler at {address}": found}
    workers = client.run(resolve_name, _VERSION, on_error="return")
    versions |= {f"worker at {worker}": version for worker, version in workers.items()}
    for machine, version in versions.items():
        if isinstance(version, str | ImportError) and version != __version__:
            has = f"has seizboard {version}" if isinstance(version, str) else "lacks seizboard"
            raise SeizboardError(
                f"The Dask {machine} {has}. Install seizboard[cluster] {__version__} for the "
                "scheduler and every worker, and restart them."
            )


def _await_workers(client: Any, address: str) -> None:
    """Dask would wait for ever, and in silence."""
    began, warned = time.monotonic(), False
    while not client.nthreads():
        waited = time.monotonic() - began
        if waited >= WORKER_SECONDS:
            raise SeizboardError(
                f"The Dask cluster has no workers. Start some with `dask worker {address}`, "
                "then run the same command to resume."
            )
        # A worker that has died is back within seconds, which is not worth a word.
        if waited >= WORKER_SECONDS / 10 and not warned:
            warned = True
            message = f"The Dask cluster has no workers. Waiting up to {WORKER_SECONDS:g} s."
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        time.sleep(min(_POLL_SECONDS, WORKER_SECONDS / 10))
    if warned:
        _check_installed(client, address)


def _on_one_thread(work: Callable[[Job], Outcome], job: Job) -> Outcome:
    """Dask already runs a job on each of a worker's cores."""
    os.environ.setdefault("SEIZBOARD_THREADS", "1")
    with parallel.single_threaded_blas():
        return work(job)
