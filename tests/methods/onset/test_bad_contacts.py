import numpy as np
import pytest

from seizboard.methods.onset import bad_contacts
from seizboard.synthetic.signals import shaped_noise

SFREQ = 400
TIMES = np.arange(20 * SFREQ) / SFREQ
IRREGULAR = [2.1, 2.9, 6.0, 6.5, 11.2, 13.0, 18.4]


@pytest.fixture
def data():
    return shaped_noise(8, len(TIMES), SFREQ, np.random.default_rng(0), (1, np.inf), slope=2)


def steps(moments):
    return sum(15 * np.exp(-np.abs(TIMES - at) / 0.2) * (at <= TIMES) for at in moments)


@pytest.mark.parametrize("mains", [50, 60])
def test_mains_is_found_with_the_contact_that_it_swamps(data, mains):
    assert bad_contacts.mains_hum(data, SFREQ)[0] is None
    hum = np.sin(2 * np.pi * mains * TIMES)
    data += 0.2 * hum
    data[3] += 20 * hum
    found, swamped = bad_contacts.mains_hum(data, SFREQ)
    assert (found, swamped.nonzero()[0].tolist()) == (mains, [3])


def test_a_contact_is_flat_if_silent_for_long_or_through_its_baseline(data):
    data[1] = 0
    data[2, : 4 * SFREQ] = 3
    data[3, 10 * SFREQ : 12 * SFREQ] = 0
    data[4] /= 20
    assert bad_contacts.flat(data, SFREQ, mark=5 * SFREQ).nonzero()[0].tolist() == [1, 2]


def test_white_noise_is_a_fault_and_fast_activity_is_not(data):
    rng = np.random.default_rng(1)
    data[1] += 3 * rng.normal(size=len(TIMES)) * (TIMES > 14)
    data[2] += 3 * np.sin(2 * np.pi * 90 * TIMES)
    data[3] += 3 * shaped_noise(1, len(TIMES), SFREQ, rng, band=(30, 90))[0]
    assert bad_contacts.noisy(data, SFREQ).nonzero()[0].tolist() == [1]
    assert not bad_contacts.noisy(data[:, ::2], SFREQ / 2).any()


def test_pops_are_told_from_spikes_rhythms_and_shared_jumps(data):
    data[1] += steps(IRREGULAR)
    data[2] += sum(15 * np.exp(-(((TIMES - at) / 0.008) ** 2)) for at in IRREGULAR)
    data[3] += steps(np.arange(7.13, 20, 0.4))
    data[4:6] += steps(np.add(IRREGULAR, 0.3))
    data[6] += steps([9.7])
    assert bad_contacts.popping(data, SFREQ).nonzero()[0].tolist() == [1]
