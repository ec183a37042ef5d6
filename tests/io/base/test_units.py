import numpy as np
import pytest

import seizboard as sb


def with_unit(files, unit, scale):
    pairs = zip(files.names, scale * files.data, strict=True)
    path = files.edf(signals=[files.signal(*pair, unit="????????") for pair in pairs])
    return files.edit(path, b"????????", unit.ljust(8))


@pytest.mark.parametrize(
    ("unit", "scale"),
    [
        *((u.encode(), 1) for u in ["uV", "UV", " uv", "µV", "μV", "ÂµV", "microV", "[uV]", "?V"]),
        *(("µV".encode(encoding), 1) for encoding in ["latin-1", "cp437", "mac-roman"]),
        *(("μV".encode(encoding), 1) for encoding in ["cp932", "gbk"]),
        *((unit, 1e-3) for unit in [b"mV", b"MV", b"mv", b"milliV"]),
        (b"Volts", 1e-6),
        (b"nV", 1e3),
    ],
)
def test_every_spelling_is_understood(files, unit, scale):
    recording = sb.read(with_unit(files, unit, scale))
    np.testing.assert_allclose(recording.get_data(), 1e-6 * files.data, atol=1e-7)
    assert recording.notes == []


@pytest.mark.parametrize(
    ("unit", "scale"),
    [(b"", 1), (b"", 1e-3), (b"a.u.", 1e-6), (b"V", 1), (b"mV", 1), (b"uV", 1e-6), (b"uV", 1e-3)],
)
def test_blank_and_implausible_units_are_inferred_and_can_be_overridden(files, unit, scale):
    recording = sb.read(path := with_unit(files, unit, scale))
    np.testing.assert_allclose(recording.get_data(), 1e-6 * files.data, atol=1e-7)
    assert "unit" in recording.notes[0]
    overridden = sb.read(path, unit="nV")
    np.testing.assert_allclose(overridden.get_data(), 1e-9 * scale * files.data, atol=scale * 1e-10)
    (doubt,) = overridden.notes
    assert doubt.startswith("In nV the signals are about")
    assert sb.read(path, unit={1: "uV", 1e-3: "mV", 1e-6: "V"}[scale]).notes == []


@pytest.mark.parametrize("microvolts", [0.5, 2000])
def test_suppressed_and_cortical_amplitudes_are_believed_under_any_offset(files, microvolts):
    raw = files.raw(data=files.data * microvolts / 20 + 50_000)
    np.testing.assert_array_equal(sb.read(raw).get_data(), raw.get_data())


def test_each_channel_has_its_own_unit(files):
    units = zip(files.names, files.data, ["uV", "mV", "", "V"], [1, 1e-3, 1e-3, 1e-6], strict=True)
    recording = sb.read(files.edf(signals=[files.signal(n, x * k, u) for n, x, u, k in units]))
    np.testing.assert_allclose(recording.get_data(), 1e-6 * files.data, atol=1e-7)
    assert recording.notes[0].startswith("The unit of C3 is blank")
