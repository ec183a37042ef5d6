import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from functools import partial
from operator import call

import pytest

from seizboard import SeizboardError
from seizboard.batch.cluster import on_cluster

distributed = pytest.importorskip("distributed")

SQUARES = [partial(pow, number, 2) for number in range(1, 6)]
FATAL = partial(os._exit, 1)
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
WITHOUT_SEIZBOARD = f"""
import asyncio, sys
sys.modules["seizboard"] = None
from distributed import Scheduler, Worker

async def main():
    make, arguments = (Worker, sys.argv[1:]) if sys.argv[1:] else (Scheduler, [])
    async with make(*arguments, port=0, dashboard=False, **{LOOPBACK}) as node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(main())
"""


@contextmanager
def without_seizboard(*scheduler):
    """The address of a new scheduler or, given one, of a worker for it."""
    command = [sys.executable, "-c", WITHOUT_SEIZBOARD, *scheduler]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as node:
        try:
            yield node.stdout.readline().strip()
        finally:
            node.kill()


@pytest.fixture
def empty_cluster():
    with distributed.LocalCluster(
        n_workers=0, scheduler_kwargs={"dashboard": False}, silence_logs=50, **LOOPBACK
    ) as running:
        yield running.scheduler_address


def test_a_job_that_kills_dask_workers_costs_no_other(cluster, recwarn):
    outcomes = dict(on_cluster(call, [FATAL, *SQUARES], cluster.scheduler_address))
    assert outcomes == {FATAL: None} | {job: job() for job in SQUARES}


def test_an_absent_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("seizboard.batch.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(SeizboardError, match=address):
            list(on_cluster(call, SQUARES, address))


def test_a_scheduler_without_seizboard_is_named():
    with (
        without_seizboard() as address,
        pytest.raises(SeizboardError, match=f"scheduler at {address} lacks seizboard"),
    ):
        list(on_cluster(call, SQUARES, address))


def test_a_worker_without_seizboard_is_named(empty_cluster):
    with (
        without_seizboard(empty_cluster) as worker,
        pytest.raises(SeizboardError, match=f"worker at {worker} lacks seizboard"),
    ):
        list(on_cluster(call, SQUARES, empty_cluster))


def test_another_release_on_the_cluster_is_refused(empty_cluster, monkeypatch):
    monkeypatch.setattr("seizboard.batch.cluster.__version__", "99.0")
    with pytest.raises(SeizboardError, match=r"has seizboard \d.* Install .* 99\.0"):
        list(on_cluster(call, SQUARES, empty_cluster))


def test_a_cluster_without_workers_is_not_waited_for_in_silence(empty_cluster, monkeypatch):
    monkeypatch.setattr("seizboard.batch.cluster.WORKER_SECONDS", 1)
    with (
        pytest.warns(RuntimeWarning, match="Waiting up to 1 s"),
        pytest.raises(SeizboardError, match=f"no workers.*dask worker {empty_cluster}"),
    ):
        list(on_cluster(call, SQUARES, empty_cluster))
