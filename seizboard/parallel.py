"""Spread blocks of work over threads without oversubscribing BLAS."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Each thread holds a block in memory, so more than a few would cost more than they gain.
MAX_THREADS = 4
# More than the largest array that a block of work makes, and within glibc's limit of 32 MB.
_REUSED_BYTES = 24 * 2**20

_lock = threading.Lock()
_blas_limit = ExitStack()
_users = 0


def thread_count() -> int:
    """SEIZBOARD_THREADS if set, otherwise the cores, up to MAX_THREADS."""
    asked = os.environ.get("SEIZBOARD_THREADS", "")
    return max(int(asked), 1) if asked.isdigit() else min(os.cpu_count() or 1, MAX_THREADS)


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes milliseconds, so it is done once, with NumPy's and SciPy's loaded."""
    import_module("scipy.linalg")
    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The limit is process-wide, so it is set by the first user and lifted by the last."""
    global _users
    with _lock:
        if not _users:
            _blas_limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _blas_limit.close()


def _reuse_freed_memory() -> None:
    """glibc hands freed memory back to the system, which must clear it again for the next block.

    That took up to a fifth of the time. Once it has freed one large piece, it keeps twice as much
    for reuse (mallopt(3), M_MMAP_THRESHOLD). Untouched, the piece costs nothing on any system.
    """
    np.empty(_REUSED_BYTES, np.uint8)


def ordered_map(function: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
    """Like `map`, on threads, never more than one item per thread ahead of the consumer."""
    items = list(items)
    _reuse_freed_memory()
    threads = min(thread_count(), len(items))
    if threads <= 1:
        yield from map(function, items)
        return
    with single_threaded_blas(), ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Outcome]] = deque()
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
