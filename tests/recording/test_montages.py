import numpy as np
import pytest

from seizboard import SeizboardError
from seizboard.recording.channels import channel_named
from seizboard.recording.montages import apply_montage
from seizboard.recording.recording import from_array
from seizboard.synthetic.head import TEN_TWENTY


def noise(names, kind="eeg"):
    data = np.random.default_rng(0).normal(size=(len(names), 50))
    return from_array(data, 10, [channel_named(name, kind) for name in names], "noise")


@pytest.mark.parametrize(
    ("montage", "count"), [("longitudinal", 18), ("transverse", 18), ("neonatal", 12)]
)
def test_each_derivation_is_the_difference_that_it_names(montage, count):
    recording = noise(TEN_TWENTY)
    derived = apply_montage(recording, montage)
    assert len(derived.channels) == count
    for channel, row in zip(derived.channels, derived.get_data(), strict=True):
        first, second = recording.get_data(channels=channel.pair)
        np.testing.assert_allclose(row, first - second, atol=1e-9)


def test_one_bipolar_montage_turns_into_another():
    recording = noise(TEN_TWENTY)
    twice = apply_montage(apply_montage(recording, "longitudinal"), "transverse")
    direct = apply_montage(recording, "transverse").get_data(channels=twice.channel_names)
    assert "T3-C3" in twice.channel_names
    assert "C3-Cz" not in twice.channel_names  # No chain joins the midline to either side.
    np.testing.assert_allclose(twice.get_data(), direct, atol=1e-9)


def test_bad_channels_stay_out_of_the_average_and_the_chains():
    recording = noise(TEN_TWENTY).with_bads(["Fp1"])
    np.testing.assert_allclose(
        apply_montage(recording, "average").get_data()[1:].sum(0), 0, atol=1e-9
    )
    assert not any("Fp1" in name for name in apply_montage(recording, "transverse").channel_names)


def test_intracranial_contacts_pair_along_their_strip():
    recording = noise(["A1", "A2", "A4", "B1", "B2"], "ecog")
    assert apply_montage(recording, "longitudinal").channel_names == ["A1-A2", "B1-B2"]
    with pytest.raises(SeizboardError, match="lacks the electrodes"):
        apply_montage(recording, "neonatal")
