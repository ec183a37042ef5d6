from pathlib import Path

import pytest

from seizboard.batch.patients import by_patient


@pytest.mark.parametrize(
    ("files", "expected", "is_guess"),
    [
        ("sub-1/ses-a/sub-1_ses-a_eeg.edf sub-1/ses-b/sub-1_ses-b_eeg.edf", {"sub-1": 2}, False),
        ("1.0.0/chb01/chb01_03.edf 1.0.0/chb02/chb02_16.edf", {"chb01": 1, "chb02": 1}, True),
        ("chb17a_03.edf chb17b_63.edf PN00-1.edf", {"chb17": 2, "PN00": 1}, True),
        ("ann/day1/x.edf ann/day2/x.edf bo/x.edf", {"ann": 2, "bo": 1}, True),
        ("night1.edf night2.edf", {"db": 2}, True),
    ],
)
def test_patients_are_told_apart(files, expected, is_guess):
    patients, notes = by_patient([Path("/db", name) for name in files.split()])
    assert {name: len(paths) for name, paths in patients.items()} == expected
    assert bool(notes) == is_guess
