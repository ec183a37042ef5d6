import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import param
import pytest

import seizboard as sb
from seizboard import progress
from seizboard.analysis.base import Analysis
from seizboard.analysis.stages import stage
from seizboard.ui.pages import runner as live_module
from seizboard.ui.pages.runner import AnalysisRunner


@pytest.fixture
def slow(monkeypatch):
    """An analysis whose costly stage runs until it is let go."""
    monkeypatch.setattr(live_module, "PATIENCE", 0)
    monkeypatch.setattr(live_module, "PREVIEW_INTERVAL", 0)

    class Slow(Analysis):
        window = param.Integer(1)
        threshold = param.Integer(0)
        started, finished, gate = [], [], threading.Event()

        @stage
        def _costly(self):
            window, _ = self.window, self.recording
            if window < 0:
                raise sb.SeizboardError("Raise the window.")
            self.started.append(window)
            while not self.gate.wait(0.005):
                progress.report("Working", 0.5, lambda: -100)
            self.finished.append(window)
            return 10 * window

        @stage
        def result(self):
            return self._costly + self.threshold

    yield Slow(sb.read(1e-5 * np.random.default_rng(0).normal(size=(1, 500)), sfreq=100))
    Slow.gate.set()


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.002)


def run(story):
    # In a thread of its own, as a browser test may have left a loop running in this one.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, story()).result()


def test_the_last_position_wins_and_superseded_work_is_dropped(slow):
    async def story():
        live = AnalysisRunner(slow)
        await until(lambda: slow.started)
        for window in (2, 3, 4):
            slow.window = window
        await until(lambda: slow.started[-1] == 4)
        slow.gate.set()
        await until(lambda: live.is_current)
        assert (live.result, live.stale, live.progress, slow.finished) == (40, False, None, [4])

    run(story)


def test_a_threshold_does_not_interrupt_the_decomposition(slow):
    async def story():
        live = AnalysisRunner(slow)
        await until(lambda: live.progress == ("Working", 0.5))
        slow.threshold = 3
        await asyncio.sleep(0.05)
        slow.gate.set()
        await until(lambda: live.is_current)
        assert (live.result, slow.started) == (13, [1])

    run(story)


def test_partial_results_show_as_stale_and_work_can_be_cancelled(slow):
    async def story():
        live = AnalysisRunner(slow)
        await until(lambda: live.result == -100)
        live.cancel()
        await until(lambda: live._run is None)
        assert (live.stale, live.progress, slow.finished) == (True, None, [])
        slow.gate.set()
        live.resume()
        await until(lambda: live.is_current)
        assert (live.result, live.stale) == (10, False)

    run(story)


def test_a_problem_is_a_sentence_until_its_cause_is_mended(slow):
    async def story():
        slow.gate.set()
        slow.window = -1
        live = AnalysisRunner(slow)
        await until(lambda: live.is_current)
        assert (live.result, live.problem) == (None, "Raise the window.")
        slow.window = 2
        await until(lambda: live.is_current)
        assert (live.result, live.problem) == (20, "")

    run(story)


def test_two_visitors_who_ask_the_same_share_the_costly_stage(slow):
    async def story():
        first = AnalysisRunner(slow)
        await until(lambda: slow.started)
        same, stricter = (AnalysisRunner(type(slow)(slow.recording)) for _ in range(2))
        await until(lambda: same.progress == ("Working", 0.5))
        slow.gate.set()
        await until(lambda: first.result and same.result and stricter.result)
        stricter.analysis.threshold = 3
        await until(lambda: stricter.result == 13)
        assert (first.result, same.result, slow.started) == (10, 10, [1])

    run(story)


def test_a_visitor_who_waits_takes_over_when_the_first_gives_up(slow):
    async def story():
        first = AnalysisRunner(slow)
        await until(lambda: slow.started)
        second = AnalysisRunner(type(slow)(slow.recording))
        await until(lambda: second.progress)
        first.cancel()
        await until(lambda: len(slow.started) == 2)
        slow.gate.set()
        await until(lambda: second.result == 10)
        assert (first.stale, slow.finished) == (True, [1])

    run(story)


def test_nothing_is_shared_between_recordings_or_settings(slow):
    async def story():
        slow.gate.set()
        first = AnalysisRunner(slow)
        await until(lambda: first.result)
        other = sb.read(slow.recording.get_data(), sfreq=100)
        rest = [
            AnalysisRunner(a) for a in (type(slow)(other), type(slow)(slow.recording, window=2))
        ]
        await until(lambda: all(runner.result for runner in rest))
        assert ([runner.result for runner in rest], sorted(slow.started)) == ([10, 20], [1, 1, 2])

    run(story)
