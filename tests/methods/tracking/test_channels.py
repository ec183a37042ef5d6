import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from seizboard.methods.tracking.channels import shared_montage
from seizboard.recording.channels import Channel, channel_named

VOLTS = {"F7": 3.0, "T3": -7.0, "T5": 2.0, "O1": 11.0, "Fz": 5.0, "Cz": -1.0, "Pz": 0.5}
ELECTRODES = st.sampled_from(list(VOLTS))
PAIRS = st.lists(ELECTRODES, min_size=2, max_size=2, unique=True).map("-".join)
MONTAGES = st.lists(ELECTRODES, min_size=1) | st.lists(PAIRS | ELECTRODES, min_size=1, max_size=12)


def named(names):
    return [channel_named(name) for name in (names.split() if isinstance(names, str) else names)]


def measured(channels, reference):
    return np.array(
        [
            VOLTS[c.pair[0]] - VOLTS[c.pair[1]] if c.pair else VOLTS[c.name] - reference
            for c in channels
        ]
    )


@given(MONTAGES, MONTAGES)
def test_a_map_carried_over_equals_the_map_measured_there(source, destination):
    source = named(source)
    if montage := shared_montage(named(destination), [source]):
        carried = montage.transfer(source) @ measured(source, reference=40)
        expected = montage.reference @ measured(montage.channels, reference=-9)
        np.testing.assert_allclose(carried, expected, atol=1e-9)


def test_old_and_new_names_match_and_are_averaged_over_what_is_common():
    montage = shared_montage(named("T7 P7 O1 Cz"), [named("T3 T5 Cz Fz")])
    assert montage.names == ["T7", "P7", "Cz"]
    np.testing.assert_allclose(montage.reference, np.eye(3) - 1 / 3)


def test_reversed_and_repeated_pairs_count_once_and_bipolar_data_is_not_averaged():
    montage = shared_montage(named("F7-T7 T7-P7 P7-T7 F7-T7"), [named("T3-F7 T5-T3")])
    assert montage.names == ["F7-T7", "T7-P7"]
    np.testing.assert_array_equal(montage.reference, np.eye(2))


def test_unconnected_chains_are_referenced_apart():
    montage = shared_montage(named("F7 T3 Fz Cz O1"), [named("F7-T3 Fz-Cz")])
    np.testing.assert_allclose(montage.reference, np.kron(np.eye(2), np.eye(2) - 0.5))


def test_grid_contacts_are_not_scalp_electrodes():
    grid = [Channel(name, "ecog") for name in ("C1", "C2", "C3")]
    assert shared_montage(grid, [named("C1 C2 C3")]) is None
