import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard import SeizboardError, Target
from seizboard.methods.tracking.target import Phase, Thresholds
from seizboard.recording.channels import Channel, channel_named
from seizboard.recording.montages import apply_montage
from seizboard.recording.recording import from_array
from seizboard.synthetic.head import TEN_TWENTY, dipole_field

SAVED = Path(__file__).parents[2] / "saved" / "target-1.json"
TARGET = Target(
    "T4-T6 (θ)",
    (Channel("T4-T6", "eeg", (0.08, -0.03, 0.03), ("T4", "T6")), Channel("G1", "ecog")),
    (0.8, -0.6),
    (4.5, 6.0),
    3e-5,
    Thresholds("column", 0.9, 0.85),
)
EVOLVING = replace(
    TARGET,
    phases=(
        Phase((0.1, 0.9), (9.0, 11.5), 1e-5, (), (0.0, 9.0)),
        Phase((0.8, -0.6), (4.5, 6.0), 3e-5, (-1.5, 2.0, 7.5, 14.0, 18.5, 12.0), (10.0, 19.0)),
    ),
    duration=42.5,
    notes=("A doubt.",),
)
SCALP = from_array(np.zeros((19, 10)), 100, map(channel_named, TEN_TWENTY), "scalp")


def test_version_1_still_opens():
    assert Target.load(SAVED) == TARGET


def test_version_2_still_opens():
    assert Target.load(SAVED.with_name("target-2.json")) == EVOLVING


@pytest.mark.parametrize("target", [TARGET, EVOLVING])
def test_saving_loses_nothing(tmp_path, target):
    target.save(tmp_path / "target.json")
    assert Target.load(tmp_path / "target.json") == target
    assert Target.from_dict(target.to_dict()) == target != replace(target, thresholds=None)


def test_a_map_changed_by_hand_is_what_is_sought():
    (phase,) = replace(EVOLVING, topography=(1, 0)).phases
    assert phase == Phase((1, 0), TARGET.band, TARGET.amplitude)


def test_a_newer_format_asks_for_an_upgrade():
    with pytest.raises(SeizboardError, match="Upgrade"):
        Target.from_dict(TARGET.to_dict() | {"version": 3})


JUNK = [
    None,
    True,
    "x",
    "",
    [],
    {},
    -1,
    0,
    10**400,
    float("nan"),
    [1],
    ["a", 2],
    [[1, 2]],
    {"a": 1},
]


@pytest.mark.parametrize(
    ("part", "key"),
    [(None, key) for key in EVOLVING.to_dict()]
    + [(part, key) for part in ("channels", "phases") for key in EVOLVING.to_dict()[part][0]],
)
@given(junk=st.sampled_from(JUNK))
def test_a_damaged_target_is_refused_or_is_whole(part, key, junk):
    content = EVOLVING.to_dict()
    (content[part][0] if part else content)[key] = junk
    try:
        target = Target.from_dict(content)
    except SeizboardError:
        return
    assert hash(Target.from_dict(json.loads(target.to_json()))) == hash(target)


def test_a_dipole_gives_the_field_of_a_sphere():
    place, moment = np.array([0.05, 0.0, 0.02]), np.array([1.0, 0.2, 0.0])
    target = Target.from_dipole(SCALP, place, moment)
    # The skull makes a source look deeper than it is.
    uniform = dipole_field(TEN_TWENTY, 0.65 * place / 0.095, moment)
    assert np.corrcoef(target.topography, uniform)[0, 1] > 0.99
    assert target.label == "Dipole at T4"


def test_a_dipole_on_bipolar_channels_gives_the_differences():
    dipole = (0.0, 0.0, 0.0), (0, 1, 0)
    at = dict(zip(TEN_TWENTY, Target.from_dipole(SCALP, *dipole).topography, strict=True))
    bipolar = Target.from_dipole(apply_montage(SCALP, "longitudinal"), *dipole)
    expected = [at[channel.pair[0]] - at[channel.pair[1]] for channel in bipolar.channels]
    assert abs(np.corrcoef(bipolar.topography, expected)[0, 1]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("position", "orientation", "cause"),
    [((50, 0, 0), (1, 0, 0), "metres"), ((0, 0, 0), (0, 0, 0), "zero"), (1, 2, "x, y and z")],
)
def test_an_impossible_dipole_is_named(position, orientation, cause):
    with pytest.raises(SeizboardError, match=cause):
        Target.from_dipole(SCALP, position, orientation)
