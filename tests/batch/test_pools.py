import multiprocessing
import os
from functools import partial
from operator import call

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
