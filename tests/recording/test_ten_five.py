import mne
import numpy as np
import pytest

from seizboard.recording import ten_five


def test_the_sites_are_those_of_mnes_spherical_montage():
    if "spherical_1005" not in mne.channels.get_builtin_montages():
        pytest.skip("this MNE has no spherical 10-05 montage")
    montage = mne.channels.make_standard_montage("spherical_1005", head_size=1.0)
    theirs, ours = montage.get_positions()["ch_pos"], ten_five.sites()
    assert set(ours) == set(theirs)
    np.testing.assert_allclose([ours[name] for name in theirs], [*theirs.values()], atol=3e-4)
