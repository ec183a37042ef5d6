import numpy as np
import pytest

import seizboard as sb
from seizboard.recording.electrodes import standard_position


def test_tables_give_types_bads_and_positions_and_are_inherited(files):
    folder = files.within("sub-01/ses-1/ieeg")
    path = folder.edf("sub-01_ses-1_task-sz_run-1_ieeg.edf", ["C3", "C4", "Cz", "X"], texts=())
    rows = "C3\tECOG\tgood\nC4\tSEEG\tbad\nCz\tECG\tgood\nX\tDBS\tn/a\n"
    for name, text in {
        "task-sz_channels.tsv": f"name\ttype\tstatus\n{rows}",
        "sub-01/sub-01_task-sz_events.tsv": "onset\tduration\ttrial_type\n1\t2\tseizure\n",
        "sub-01/ses-1/ieeg/sub-01_ses-1_task-sz_run-2_channels.tsv": "name\ttype\nC3\tEMG\n",
        "sub-01/ses-1/ieeg/sub-01_ses-1_space-MNI_electrodes.tsv": "name\tx\ty\tz\nC3\t1\t2\t3\n",
        "sub-01/ses-1/ieeg/sub-01_ses-1_space-MNI_coordsystem.json": '{"iEEGCoordinateUnits":"cm"}',
    }.items():
        (files.folder / name).write_text(text)
    recording = sb.read(path)
    assert [channel.kind for channel in recording.channels] == ["ecog", "seeg", "seeg"]
    assert (recording.bads, recording.set_aside) == (["C4"], {"Cz": "ecg"})
    assert recording.channels[0].position == pytest.approx((0.01, 0.02, 0.03))
    assert recording.seizures == (sb.Event(1, 2),)
    assert sb.read(path, types={"Cz": "ecog"}, bads=[]).channel_names == ["C3", "C4", "Cz", "X"]


@pytest.mark.parametrize("system", ["CTF", "CapTrak"])
def test_axes_are_turned_or_else_the_positions_are_dropped(files, system):
    path = files.bids()
    places = {name: standard_position(name) for name in files.names}
    rows = "".join(f"{n}\t{1e3 * y}\t{-1e3 * x}\t{1e3 * z}\n" for n, (x, y, z) in places.items())
    path.with_name("sub-01_electrodes.tsv").write_text(f"name\tx\ty\tz\n{rows}")
    files.edit(path.with_name("sub-01_coordsystem.json"), b"CapTrak", system.encode())
    recording = sb.read(path)
    np.testing.assert_allclose(
        [c.position for c in recording.channels], [*places.values()], atol=1e-4
    )
    assert ("far from" in recording.notes[0]) == (system == "CapTrak")


@pytest.mark.parametrize("table", ["task-rest_channels.tsv", "electrodes.tsv", "coordsystem.json"])
def test_a_broken_table_earns_a_note(files, table):
    (path := files.bids()).with_name(f"sub-01_{table}").write_text("[1, 2")
    recording = sb.read(path)
    assert recording.channel_names == list(files.names)
    assert "was not used" in recording.notes[0]
