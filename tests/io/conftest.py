"""Writers of one small recording in every format."""

import struct
from datetime import UTC, date, datetime

import edfio
import eeglabio.raw
import mne
import numpy as np
import pybv
import pytest


class Files:
    """`data` is in µV, with a pulse on the first channel at the seizure mark."""

    names = ("Fp1", "Fp2", "C3", "C4")
    sfreq, seconds, mark = 200, 6, 4.0
    start = datetime(2020, 1, 2, 9, 30, 15)

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.data = self.noise(4)
        self.data[0, round(self.mark * self.sfreq)] = 400

    def within(self, name):
        return Files(self.folder / name)

    def noise(self, channels, samples=None):
        shape = channels, samples or self.seconds * self.sfreq
        return np.random.default_rng(0).normal(0, 20, shape)

    def raw(self, names=names, kinds="eeg", data=None, **options):
        data = self.data if data is None else data
        raw = mne.io.RawArray(1e-6 * data, mne.create_info([*names], self.sfreq, kinds), **options)
        raw.set_meas_date(self.start.replace(tzinfo=UTC))
        return raw.set_annotations(mne.Annotations([self.mark], [1], ["seizure"]))

    def signal(self, label, values, unit="uV", sfreq=sfreq, kind=edfio.EdfSignal):
        return kind(values, sfreq, label=label, physical_dimension=unit)

    def edf(self, name="rec.edf", labels=names, signals=None, texts=("seizure",), **options):
        data = self.data if len(labels) == 4 else self.noise(len(labels))
        signals = signals or [self.signal(*pair) for pair in zip(labels, data, strict=True)]
        (edfio.Bdf if name.endswith(".bdf") else edfio.Edf)(
            signals,
            recording=edfio.Recording(startdate=self.start.date()),
            starttime=self.start.time(),
            annotations=[edfio.EdfAnnotation(self.mark, 1, text) for text in texts] or None,
            patient=edfio.Patient(name="Ada_Quillfeather", birthdate=date(1971, 5, 23)),
            **options,
        ).write(self.folder / name)
        return self.folder / name

    def bdf(self):
        pairs = zip(self.names, self.data, strict=True)
        return self.edf("rec.bdf", signals=[self.signal(*p, kind=edfio.BdfSignal) for p in pairs])

    def brainvision(self, **options):
        onset = round(self.mark * self.sfreq)
        pybv.write_brainvision(
            data=1e-6 * self.data,
            sfreq=self.sfreq,
            ch_names=list(self.names),
            fname_base="rec",
            folder_out=self.folder,
            events=[{"onset": onset, "description": "seizure", "type": "Comment"}],
            meas_date=self.start.replace(tzinfo=UTC),
            **options,
        )
        return self.folder / "rec.vhdr"

    def eeglab(self, **options):
        path, marks = self.folder / "rec.set", [["seizure"], np.array([self.mark]), np.ones(1)]
        data, names = 1e-6 * self.data, list(self.names)
        eeglabio.raw.export_set(str(path), data, self.sfreq, names, annotations=marks, **options)
        return path

    def eeglab73(self):
        return self.eeglab(fmt="v7.3")

    def fif(self):
        self.raw().save(self.folder / "rec_raw.fif")
        return self.folder / "rec_raw.fif"

    def persyst(self, more="", comments="4.0,1.0,0,100,seizure"):
        np.round(self.data.T / 0.1).astype("<i2").tofile(self.folder / "rec.dat")
        channels = "".join(f"{name}-Ref={i + 1}\n" for i, name in enumerate(self.names))
        (self.folder / "rec.lay").write_text(
            "[FileInfo]\nFile=rec.dat\nFileType=Interleaved\nSamplingRate=200\n"
            "HeaderLength=0\nCalibration=0.1\nWaveformCount=4\nDataType=0\n"
            "[Patient]\nFirst=Ada\nLast=Quillfeather\nSex=f\nHand=r\nBirthDate=05/23/71\n"
            f"TestDate=01/02/2020\nTestTime=09:30:15\n[ChannelMap]\n{channels}{more}"
            f"[Comments]\n{comments}\n"
        )
        return self.folder / "rec.lay"

    def nicolet(self):
        np.round(self.data.T / 0.1).astype("<i2").tofile(self.folder / "rec.data")
        (self.folder / "rec.head").write_text(
            "start_ts=2020-01-02 09:30:15.000\nnum_samples=1200\nsample_freq=200\n"
            "conversion_factor=0.1\nnum_channels=4\nelec_names=[FP1,FP2,C3,C4]\nsample_bytes=2\n"
        )
        return self.folder / "rec.data"

    def nihon_kohden(self, starts=("093015",), text=b"seizure", extended=False):
        """The channels are on the inputs of F7, F8, T3 and T4, and renamed in the .21E file."""
        version = b"EEG-1200A V01.00" if extended else b"EEG-1100A V01.00"
        eeg = _laid_out({0: version, 0x81: version, 0x91: struct.pack("<BI", 1, 0x400)}, 0x17FE)
        eeg[0x411] = len(starts)
        steps = np.vstack([np.round(self.data * 32768 / 3200) + 32768, np.zeros(1200)])
        inputs = b"".join(struct.pack("<H8x", code) for code in range(10, 14))
        for i, part in enumerate(np.hsplit(steps, len(starts))):
            eeg[0x412 + 20 * i : 0x416 + 20 * i] = struct.pack("<I", len(eeg))
            timing = bytes.fromhex("200102" + starts[i]) + struct.pack(
                "<HI", 200, len(part.T) // 20
            )
            eeg += _laid_out({0: b"\1", 0x14: timing, 0x26: b"\0" if extended else b"\4"}, 0x27)
            if extended:
                eeg[0x3EE:0x3F2] = struct.pack("<I", at := len(eeg))
                chain = {18: struct.pack("<I", at + 30), 50: struct.pack("<I", at + 60), 128: b"\4"}
                eeg += _laid_out(chain, 132)
            eeg += inputs + part.T.astype("<u2").tobytes()
        patient = {0: version, 0x40: b"20200102093015", 0x62E: b"Quillfeather Ada"}
        log = {0: version, 0x91: struct.pack("<BI", 1, 0x400), 0x401: version, 0x412: b"\1"}
        labels = "".join(f"{10 + i:04}={name}\r\n" for i, name in enumerate(self.names))
        for suffix, content in {
            ".EEG": eeg,
            ".PNT": _laid_out(patient | {0x660: b"1971/05/23"}, 0x700),
            ".LOG": _laid_out(log | {0x414: text, 0x428: b"000004"}, 0x414 + 45),
            ".21E": f"[ELECTRODE]\r\n{labels}".encode(),
        }.items():
            (self.folder / f"rec{suffix}").write_bytes(content)
        return self.folder / "rec.EEG"

    def csv(self):
        table = np.column_stack([np.arange(1200) / self.sfreq, self.data.T])
        heading = ",".join(["time", *(f"{name} (uV)" for name in self.names)])
        np.savetxt(self.folder / "rec.csv", table, "%.3f", ",", header=heading, comments="")
        return self.folder / "rec.csv"

    def bids(self):
        folder = self.within("sub-01/eeg")
        rows = "".join(f"{name}\tEEG\tuV\tgood\n" for name in self.names)
        for name, text in {
            "task-rest_channels.tsv": f"name\ttype\tunits\tstatus\n{rows}",
            "task-rest_events.tsv": "onset\tduration\teventType\n4\t1\tsz\n",
            "electrodes.tsv": "name\tx\ty\tz\nC3\t-60\t0\t90\nC4\t60\t0\t90\n",
            "coordsystem.json": '{"EEGCoordinateSystem": "CapTrak", "EEGCoordinateUnits": "mm"}',
        }.items():
            (folder.folder / f"sub-01_{name}").write_text(text)
        return folder.edf("sub-01_task-rest_eeg.edf", texts=())

    @staticmethod
    def edit(path, old, new):
        content = path.read_bytes()
        assert old in content
        path.write_bytes(content.replace(old, new))
        return path

    @staticmethod
    def patch(path, offset, new):
        content = path.read_bytes()
        path.write_bytes(content[:offset] + new + content[offset + len(new) :])
        return path


def _laid_out(fields, size):
    content = bytearray(size)
    for offset, value in fields.items():
        content[offset : offset + len(value)] = value
    return content


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path / "data")


@pytest.fixture(
    params="edf bdf brainvision eeglab eeglab73 fif persyst nicolet nihon_kohden csv bids".split()  # noqa: SIM905
)
def written(request, files):
    """The path of the recording, in each format in turn."""
    return getattr(files, request.param)()
