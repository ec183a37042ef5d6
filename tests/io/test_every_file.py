"""Each analysis gives a result, or a sentence, for each shared file that opens."""

from contextlib import suppress

import pytest

import seizboard as sb
from seizboard.io.read import find_recordings
from seizboard.registry import BUILT_IN, installed_methods


@pytest.fixture(scope="module")
def recordings(shared):
    opened = []
    for path in find_recordings(shared / "files"):
        with suppress(sb.SeizboardError):
            opened.append(sb.read(path))
    assert len(opened) >= 30
    # Many differ only in a header fault, and are one recording once that is repaired.
    return {(r.channels, r.sfreq, r.spans, r.seizures): r for r in opened}.values()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("key", BUILT_IN)
def test_each_analysis_runs_or_says_why_not(recordings, key):
    answers = {}
    for recording in recordings:
        inputs = {}
        try:
            if key == "tracking":
                seizure = (recording.duration / 4, min(recording.duration, 300))
                inputs["target"] = sb.learn_target(recording, seizure=seizure)
            answer = installed_methods()[key].analysis_class(recording, **inputs).result.summary
        except sb.SeizboardError as error:
            answer = str(error)
        except Exception as error:
            error.add_note(f"on {recording.name}")
            raise
        answers[recording.name] = answer
    assert all(answers.values()), answers
