"""A recording of four minutes across midnight, and ways to read marks for it."""

from datetime import datetime

import edfio
import numpy as np
import pytest

import seizboard as sb


class Night:
    start = datetime(2020, 3, 5, 23, 58, 30)

    def __init__(self, folder):
        self.folder = folder

    def edf(self, name="night.edf", start=start):
        noise = np.random.default_rng(0).normal(0, 20, 240 * 20)
        edfio.Edf(
            [edfio.EdfSignal(noise, 20, label="Cz", physical_dimension="uV")],
            recording=edfio.Recording(startdate=start.date()),
            starttime=start.time(),
            annotations=[],
        ).write(self.folder / name)
        return self.folder / name

    def read(self, text, name="marks.csv"):
        (self.folder / name).write_text(text, encoding="utf-8")
        return sb.read(self.edf(), marks=self.folder / name)

    @staticmethod
    def spans(recording):
        return [(round(s.onset, 3), round(s.end, 3)) for s in recording.seizures]


@pytest.fixture
def night(tmp_path):
    return Night(tmp_path)
