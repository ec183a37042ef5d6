"""What a user of MNE expects of every method's analysis and result."""

import inspect
import pickle
from dataclasses import dataclass

import mne
import numpy as np
import pytest

import seizboard as sb
from seizboard.plugin import Analysis, Result, stage
from seizboard.registry import BUILT_IN, method_named


@pytest.fixture(scope="module", params=BUILT_IN)
def analysis(request, tmp_path_factory):
    """On a file, whose reader is the hardest to carry."""
    method = method_named(request.param)
    simulation = method.case_class().simulate()
    made, path = simulation.recording, tmp_path_factory.mktemp("case") / "case.edf"
    sb.write_sources(
        path, made.get_data(), made.sfreq, made.channel_names, made, events=made.seizures
    )
    recording, inputs = sb.read(path), dict(simulation.inputs)
    if "target" in method.analysis_class.param:
        inputs["target"] = sb.learn_target(recording)
    return method.analysis_class(recording, **inputs)


def test_the_signature_and_docstring_give_every_parameter(analysis):
    kind = type(analysis)
    parameters, text = inspect.signature(kind).parameters, kind.__doc__
    assert set(parameters) == set(kind.param) - {"name"}
    for name in set(parameters) - {"recording"}:
        assert parameters[name].default == kind.param[name].default
        assert f"\n{name} : " in text
    assert f"result : {type(analysis.result).__name__}" in text


def test_a_result_describes_itself_briefly(analysis):
    result = analysis.result
    assert len(repr(result)) < 600
    assert "array" not in repr(result)
    assert result.summary[:20] in repr(result)
    assert "<table" in result._repr_html_()


def test_analyses_and_results_survive_pickle(analysis):
    view = sb.view(analysis)
    table = analysis.result.to_dataframe()
    assert pickle.loads(pickle.dumps(analysis.result)).to_dataframe().equals(table)
    assert pickle.loads(pickle.dumps(analysis)).result.to_dataframe().equals(table)
    view.close()


def test_no_array_of_a_result_can_be_changed(analysis):
    result = analysis.result
    for name in (name for name in dir(result) if not name.startswith("_")):
        # What is made anew for each caller is theirs to change.
        if isinstance(value := getattr(result, name), np.ndarray) and value is getattr(
            result, name
        ):
            assert not value.flags.writeable, name


def test_sources_come_out_as_a_raw(analysis):
    result = analysis.result
    expected = {
        "SpikeResult": lambda: result.source[None],
        "ComponentResult": lambda: result.rebuilt(),
        "SpaceTimeResult": lambda: result.components[result.ictal],
    }.get(type(result).__name__)
    assert hasattr(result, "to_mne") == bool(expected)
    if expected:
        raw, data = result.to_mne(), np.nan_to_num(expected())
        assert raw.info["sfreq"] == result.sfreq
        np.testing.assert_allclose(raw.get_data()[: len(data)], data, atol=1e-9)


@dataclass(frozen=True)
class Peak(Result):
    events: tuple
    summary = "<b>"
    notes = ()


class Tallest(Analysis):
    @stage
    def result(self) -> Peak:
        data = np.nan_to_num(self.recording.get_data())
        row, sample = np.unravel_index(data.argmax(), data.shape)
        name = self.recording.channel_names[row]
        return Peak((sb.Event(sample / self.recording.sfreq, 0.5, "peak", channels=(name,)),))


def raw_with_peak(dated):
    data = 1e-5 * np.random.default_rng(0).normal(size=(2, 3000))
    data[1, 1700] = 1e-3
    info = mne.create_info(["EEG Fp1-Ref", "EEG T3-Ref"], 100, "eeg")
    raw = mne.io.RawArray(data, info).set_meas_date(1e9 if dated else None)
    return raw.set_annotations(mne.Annotations([12], [1], ["eyes open"])) if dated else raw


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("analysed_from", [0, 4])
@pytest.mark.parametrize("annotated_from", [0, 4, 9.5])
def test_annotations_land_on_their_sample(dated, analysed_from, annotated_from):
    result = Tallest(raw_with_peak(dated).crop(analysed_from)).result
    raw = raw_with_peak(dated).crop(annotated_from)
    raw.set_annotations(raw.annotations + result.to_annotations(raw))
    (event,), _ = mne.events_from_annotations(raw, {"peak": 1})
    assert raw.get_data()[1, event[0] - raw.first_samp] == 1e-3
    assert raw.annotations.ch_names[-1] == ("EEG T3-Ref",)
    assert len(raw.annotations) == 1 + dated


def test_a_raw_of_another_time_is_refused():
    result = Tallest(raw_with_peak(True)).result
    with pytest.raises(sb.SeizboardError, match="covers another time"):
        result.to_annotations(raw_with_peak(True).set_meas_date(2e9))


def test_mnes_shift_of_an_undated_crop_is_warned_of():
    raw = raw_with_peak(True).set_meas_date(None).crop(4)
    with pytest.warns(RuntimeWarning, match="set_meas_date"):
        Tallest(raw).result.to_annotations(raw)


def test_a_changed_file_is_not_read_in_place_of_the_pickled_one(tmp_path):
    recording = sb.read(raw_with_peak(True))
    path, names = tmp_path / "a.edf", recording.channel_names
    sb.write_sources(path, recording.get_data(), 100, names, recording)
    carried = pickle.dumps(sb.read(path))
    path.unlink()
    sb.write_sources(path, recording.get_data(0, 9), 100, names, recording)
    with pytest.raises(sb.SeizboardError, match="has changed"):
        pickle.loads(carried).get_data()
