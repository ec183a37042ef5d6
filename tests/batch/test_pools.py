import multiprocessing
import os
import socket
from functools import partial
from operator import call

import pytest

from seizboard import SeizboardError
from seizboard.batch import pools

SQUARES = [partial(pow, number, 2) for number in range(1, 6)]
FATAL = partial(os._exit, 1)


def test_a_job_that_kills_its_process_costs_no_other():
    outcomes = dict(pools.in_processes(call, [*SQUARES[:2], FATAL, *SQUARES[2:]], 2))
    assert outcomes == {FATAL: None} | {job: job() for job in SQUARES}


def test_processes_share_the_cores_without_oversubscribing():
    cores = min(pools.usable_cores(), 2)
    names = ["OPENBLAS_NUM_THREADS", "SEIZBOARD_THREADS"]
    outcomes = pools.in_processes(call, [partial(os.getenv, name) for name in names], cores)
    assert all(int(threads) * cores <= pools.usable_cores() for _, threads in outcomes)


def test_stopping_early_leaves_no_process():
    before = set(multiprocessing.active_children())
    outcomes = pools.in_processes(call, SQUARES, 2)
    next(outcomes)
    outcomes.close()
    assert set(multiprocessing.active_children()) == before


def test_a_job_that_kills_dask_workers_costs_no_other(cluster):
    outcomes = dict(pools.on_cluster(call, [FATAL, *SQUARES], cluster.scheduler_address))
    assert outcomes == {FATAL: None} | {job: job() for job in SQUARES}


def test_an_absent_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(SeizboardError, match=address):
            list(pools.on_cluster(call, SQUARES, address))
