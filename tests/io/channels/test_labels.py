import numpy as np
import pytest

import seizboard as sb
from seizboard.recording.electrodes import standard_position

SCALP = "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2".split()  # noqa: SIM905


def named(labels, **options):
    data = np.random.default_rng(0).normal(0, 20e-6, (len(labels), 400))
    return sb.read(data, sfreq=100, channel_names=labels, **options)


def series(**sizes):
    return [f"{strip}{number + 1}" for strip, size in sizes.items() for number in range(size)]


@pytest.mark.parametrize(
    "pattern",
    "{}|EEG {}-REF|EEG {}-LE|eeg_{}|EEG-{}|EEG{}|POL {}|  {}  |{}..|{}-Avg|{}:Ref|{}_REF|{} - AV"  # noqa: SIM905
    "|{}-G2|{}-CS2|{}-A1|{}-A1A2|{}-FCz|{}-|{}-0|{} (EEG)|{}\u2013Ref|EEG {}-Ref1".split("|"),
)
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_scalp_labels_are_cleaned(pattern, case):
    recording = named([pattern.format(case(name)) for name in SCALP])
    assert recording.channel_names == SCALP
    assert [c.position for c in recording.channels] == [standard_position(n) for n in SCALP]
    assert recording.is_scalp
    assert not recording.is_bipolar


def test_ears_are_references_except_in_a_bipolar_chain():
    assert named(["C3-M2", "C4-M1", "O1-A2"]).channel_names == ["C3", "C4", "O1"]
    chain = ["A1-T3", "T3-C3", "C3-Cz", "Cz-C4", "C4-T4", "T4-A2"]
    assert named(chain).channel_names == chain


def test_bipolar_duplicates_keep_their_pair_and_midpoint():
    recording = named(["FP1-F7", "T8-P8", "-", "EEG F4 - C4", "--0", "T8-P8", ".", "F3C3"])
    assert recording.channel_names == ["Fp1-F7", "T8-P8", "F4-C4", "T8-P8 (2)", "F3-C3"]
    midpoint = np.mean([standard_position("T4"), standard_position("T6")], axis=0)
    for index in recording.indices(["t4-t6", "T8-P8 (2)"]):
        assert recording.channels[index].pair == ("T8", "P8")
        np.testing.assert_allclose(recording.channels[index].position, midpoint)
    assert recording.indices(["t4-t6", "T8-P8 (2)"]) == [1, 3]


@pytest.mark.parametrize(
    ("kind", "labels"),
    {
        "ecg": ["ECG", "EEG EKG1-REF", "ECGL", "ekg+"],
        "eog": ["EOG left", "VEOG", "EEG LOC-REF", "ROC-A1", "E1-M2", "LOC-ROC"],
        "emg": ["EMG1", "Chin1-Chin2"],
        "resp": ["Resp Effort", "ABD"],
        "stim": ["PHOTIC-REF", "Status", "TRIG", "STI 014", "Event"],
        "misc": ["SpO2", "DC01", "POL $A1", "X1", "EEG 26-REF", "IBI", "HR", "", "VNS"],
    }.items(),
)
def test_other_channels_are_set_aside(kind, labels):
    recording = named([*SCALP, *labels])
    assert recording.channel_names == SCALP
    assert list(recording.set_aside.values()) == [kind] * len(labels)


def test_runs_of_spare_inputs_are_no_contacts():
    spare = series(X=7, DC=8, EXG=8, BP=4, ECG=4, Aux=4, Misc=4, EMG=6, Bio=4)
    assert named([*SCALP, "T1", "T2", "Sp1", *spare]).channel_names == [*SCALP, "T1", "T2", "Sp1"]


@pytest.mark.parametrize(
    ("labels", "kind"),
    [
        (series(C=64), "ecog"),
        (series(C=8), "ecog"),
        (series(G=32, F=6, P=4, T=6, O=4, AD=2), "ecog"),
        (series(A=10, B=12, C=12, F=8, TP=8, X=8), "seeg"),
        ([f"EEG {name}-Ref" for name in series(LA=8, LH=8, RH=10)], "seeg"),
        (["A'1", "A'2", "A'3", "B'1", "B'2"], "seeg"),
        (["Grid 01", "Grid 02", "Grid 03"], "ecog"),
        (series(TEMP=6, FRONT=6, ACC=4), "ecog"),
    ],
)
def test_contacts_are_not_scalp_electrodes(labels, kind):
    recording = named([*labels, "EKG1", "EKG2", "DC1"])
    assert [(c.kind, c.position) for c in recording.channels] == [(kind, None)] * len(labels)
    assert "intracranial" in " ".join(recording.notes)


def test_bipolar_contacts_keep_their_pairs():
    recording = named(["LH1-LH2", "LH2-LH3", "LH3-4"])
    assert [c.pair for c in recording.channels] == [("LH1", "LH2"), ("LH2", "LH3"), ("LH3", "LH4")]
    assert not recording.is_scalp


def test_short_pairs_on_a_grid_are_not_taken_for_duplicates():
    recording = named([f"C{number}-{number + 1}" for number in range(1, 12)])
    assert recording.channel_names[:2] == ["C1-C2", "C2-C3"]
    assert not recording.is_scalp


def test_scalp_and_depth_together():
    recording = named([*SCALP, "T1", "T2", *series(LH=8, RH=8)])
    assert [c.kind for c in recording.channels] == ["eeg"] * 21 + ["seeg"] * 16


@pytest.mark.parametrize(
    "labels",
    [
        series(E=64),
        series(Ch=8),
        ["1", "2", "3"],
        ["EEG 001", "EEG 002"],
        ["left", "right"],
        ["", ""],
    ],
)
def test_anonymous_channels_are_eeg_without_positions(labels):
    assert [(c.kind, c.position) for c in named(labels).channels] == [("eeg", None)] * len(labels)


def test_whole_caps_stay_on_the_scalp():
    rows = {"F": 10, "FC": 6, "C": 6, "CP": 6, "P": 10, "O": 2}
    recording = named([*series(**rows), *(f"{row}z" for row in rows), "PO7", "PO8", "CB1", "CB2"])
    assert {c.kind for c in recording.channels} == {"eeg"}
    assert [c.name for c in recording.channels if not c.position] == ["CB1", "CB2"]


def test_a_guess_can_be_overruled_for_all_channels():
    assert not named(series(C=6), types="ecog").is_scalp
    assert [c.position for c in named(series(A=32), types="eeg").channels] == [None] * 32


def kinds_of(recording):
    return ["eeg" if c.kind == "eeg" else "contact" for c in recording.channels]


@pytest.mark.parametrize("scalp", [[], ["Fz", "Cz"], SCALP])
@pytest.mark.parametrize("contacts_first", [False, True])
@pytest.mark.parametrize(
    "contacts",
    [
        series(A=8, Ap=8, B=8, Bp=8, Cp=8, Tp=8),
        series(Ap=12, Bp=4, Cp=3, Fp=10, Sp=8, Op=8),
        series(A=10, B=10, E=10, S=10, X=10),
        series(A=12, C=10, F=10, T=8, P=8, O=12),
        series(**{"A'": 8, "C'": 8, "E": 15}),
        series(LH=8, IN=10),
        series(A=8),
        [f"{shaft}{n}-{shaft}{n + 1}" for shaft in ("Ap", "Bp", "Cp", "E") for n in range(1, 7)],
    ],
)
def test_shafts_are_told_from_the_scalp_by_their_series(contacts, contacts_first, scalp):
    parts = [(contacts, "contact"), (scalp, "eeg")][:: 1 if contacts_first else -1]
    recording = named([name for names, _ in parts for name in names])
    assert kinds_of(recording) == [kind for names, kind in parts for _ in names]
    assert [c.name for c in recording.channels if c.position] == scalp


def test_each_close_call_is_noted():
    recording = named([*SCALP, "A1", "A2", *series(A=8, Cp=8)])
    assert kinds_of(recording) == ["eeg"] * 21 + ["contact"] * 16
    notes = " ".join(recording.notes)
    assert "contacts of their series: A1, A2, Cp1, Cp2, Cp3" in notes
    assert "series of their letter: A1, A2." in notes


def test_one_shaft_named_e_is_not_the_eyes():
    assert kinds_of(named([*SCALP, *series(E=8)])) == ["eeg"] * 19 + ["contact"] * 8
    assert named([*SCALP, *series(E=2, X=7)]).channel_names == SCALP


def test_a_cap_beside_shafts_stays_on_the_scalp():
    cap = [*series(F=8, FC=6, C=6, CP=6, P=8), "Fz", "FCz", "Cz", "CPz", "Pz", "Oz", "Fp1", "Fp2"]
    for scalp in (cap, sorted([*SCALP, "T1", "T2"])):
        recording = named([*scalp, *series(LH=8, RH=8)])
        assert kinds_of(recording) == ["eeg"] * len(scalp) + ["contact"] * 16


@pytest.mark.parametrize(
    ("used", "letter", "numbers"),
    [
        (SCALP, "C", range(33, 65)),
        (SCALP, "C", range(20, 33)),
        (SCALP, "A", range(25, 33)),
        (["Fp1", "Fp2", "C3", "C4", "O1", "O2", "T3", "T4"], "C", range(9, 33)),
        ([*series(A=12, C=12), "Fz", "Cz"], "C", range(97, 129)),
        (["C3", "C4", *series(LH=8, RH=8)], "C", range(65, 129)),
    ],
)
def test_unused_inputs_take_nothing_with_them(used, letter, numbers):
    spare = [f"{letter}{number}" for number in numbers]
    recording = named([*used, *spare])
    assert recording.channels == named(used).channels
    assert list(recording.set_aside) == spare
    assert f"jacks: {spare[0]}," in " ".join(recording.notes)


@pytest.mark.parametrize("others", [[], ["Fz", "Cz"], series(AD=4)])
def test_a_grid_that_lacks_contacts_is_not_unused(others):
    grid = [name for name in series(C=64) if name not in ("C1", "C19", "C20", "C40")]
    assert named([*grid, *others]).channel_names == [*grid, *others]


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_an_implants_contacts_does_not_matter(seed):
    labels = [*series(A=10, Bp=8, C=12, E=8, F=8, T=6), "Fz", "Cz"]
    recording = named(np.random.default_rng(seed).permutation(labels).tolist())
    assert {c.name for c in recording.channels if c.kind != "seeg"} == {"Fz", "Cz"}
    assert not recording.set_aside
