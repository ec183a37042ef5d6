"""Visitors who ask the same of one recording share the work, and its memory."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakSet

from seizboard import progress
from seizboard.analysis.base import Analysis
from seizboard.analysis.stages import agree

# How often someone who waits for another's work hears how far it is, and may give up.
_GLANCE_SECONDS = 0.1


@dataclass(eq=False)
class Job:
    """`reached` is its latest report of progress."""

    kind: type
    values: dict[str, Any]
    reached: tuple[str, float] = ("Computing", 0.0)
    is_waiting: bool = True
    done: threading.Event = field(default_factory=threading.Event)


_lock = threading.Lock()
_jobs: list[Job] = []
_analyses: WeakSet[Analysis] = WeakSet()


@contextmanager
def shared(analysis: Analysis, job: Job) -> Iterator[None]:
    """Wait for whoever is computing the very same, then take up every stage that others have."""
    while earlier := _start_unless_running(job):
        while not earlier.done.wait(_GLANCE_SECONDS):
            progress.report(*earlier.reached)
    job.is_waiting = False
    try:
        with _lock:
            _analyses.add(analysis)
            others = [other for other in _analyses if type(other) is job.kind]
        for other in others:
            analysis._cache.take_from(other._cache, job.values)
        yield
    finally:
        with _lock:
            _jobs.remove(job)
        job.done.set()


def _start_unless_running(job: Job) -> Job | None:
    with _lock:
        for other in _jobs:
            if other.kind is job.kind and agree(other.values, job.values):
                return other
        _jobs.append(job)
    return None
