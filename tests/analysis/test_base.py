import numpy as np
import param
import pytest

from seizboard import SeizboardError
from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import retired
from seizboard.analysis.stages import ENTRIES_PER_STAGE, stage
from seizboard.recording.channels import channel_named
from seizboard.recording.recording import from_array


@pytest.fixture
def toy():
    class Toy(Analysis):
        PAPER = {"window": 4, "threshold": 0.9}
        runs = []
        window = param.Integer(2, bounds=(1, 10))
        threshold = param.Number(0.5, bounds=(0, 1))
        marks = param.List([])

        @stage
        def _decomposition(self):
            self.runs.append(self.window)
            return 10 * self.window + len(self.marks)

        @stage
        def result(self):
            return self._decomposition + self.threshold

    return Toy(from_array(np.zeros((1, 10)), 10, [channel_named("Cz")], "toy"))


def test_a_stage_reruns_only_for_what_it_read(toy):
    assert toy.result == 20.5
    toy.threshold = 0.25
    assert (toy.result, toy.runs) == (20.25, [2])
    toy.window = 3
    assert (toy.result, toy.runs) == (30.25, [2, 3])


def test_a_list_changed_in_place_is_noticed(toy):
    before = toy.result
    toy.marks.append(1.0)
    assert toy.result == before + 1


def test_the_cache_is_bounded(toy):
    for window in [*range(1, ENTRIES_PER_STAGE + 2), 1]:
        toy.window = window
        assert toy.result == 10 * window + 0.5
    assert toy.runs.count(1) == 2


def test_a_preset_sets_values_and_yields_to_those_given_with_it(toy):
    toy.preset = "paper"
    assert (toy.window, toy.threshold) == (4, 0.9)
    toy.param.update(preset="robust", window=4)
    assert toy.settings() == {"preset": "robust", "window": 4}
    assert type(toy)(toy.recording, preset="paper", window=2).result == 20.9


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"windw": 3}, "Try window"),
        ({"window": 99}, "a whole number from 1 to 10"),
        ({"threshold": np.nan}, "nan. Give a number from 0 to 1"),
    ],
)
def test_bad_parameters_name_the_cure(toy, given, message):
    with pytest.raises(SeizboardError, match=message):
        type(toy)(toy.recording, **given)


def test_a_stage_can_build_on_the_one_it_overrides(toy):
    class Doubled(type(toy)):
        @stage
        def result(self):
            return 2 * super().result

    doubled = Doubled(toy.recording)
    assert doubled.result == 41
    doubled.window = 3
    assert doubled.result == 61


def test_former_parameters_are_still_accepted(toy):
    class Later(type(toy)):
        RENAMED = {"length": "window"}
        smooth = retired(param.Boolean(True), "Use the window.")

    later, seen = Later(toy.recording, preset="paper", length=5), []
    assert later.settings() == {"preset": "paper", "window": 5}
    later.param.watch(lambda change: seen.append(change.new), "length")
    later.window = 6
    later.param.update(length=7)
    assert (later.window, later.result, seen) == (7, 70.9, [6, 7])
    with pytest.raises(SeizboardError, match="Give only one"):
        Later(toy.recording, length=3, window=4)
    with pytest.warns(FutureWarning, match="Use the window"):
        later.smooth = False
