import h5py
import pytest

import seizboard as sb
from seizboard.io.read import confined_to, find_recordings


def move_out(file, outside):
    """Leave a link in the place of a file."""
    moved = file.rename(outside / file.name)
    try:
        file.symlink_to(moved)
    except OSError:
        pytest.skip("this system makes no links")
    return moved


def test_no_part_is_read_through_a_link_that_leads_out(written, files, tmp_path):
    parts = sb.read(written).files
    for part in parts:
        moved = move_out(part, tmp_path)
        assert sb.read(written).files == parts
        with confined_to(files.folder):
            try:
                recording = sb.read(written)
            except sb.SeizboardError as error:
                assert "outside the data folder" in str(error)
            else:
                assert part not in recording.files
                assert recording.notes
        moved.replace(part)
    with confined_to(files.folder):
        assert sb.read(written).files == parts


def test_paths_and_marks_outside_are_refused_until_the_block_ends(files, tmp_path):
    inside, outside = files.within("in").edf(), files.edf()
    (marks := tmp_path / "marks.csv").write_text("start,end\n1,2\n")
    with confined_to(inside.parent):
        for path, table in [(outside, None), (inside.parent / "../rec.edf", None), (inside, marks)]:
            with pytest.raises(sb.SeizboardError, match="outside the data folder"):
                sb.read(path, marks=table)
        assert find_recordings(files.folder) == [inside]
    assert sb.read(outside, marks=marks).seizures == (sb.Event(1, 1),)


@pytest.mark.parametrize(
    ("writer", "part", "named"),
    [("brainvision", "rec.eeg", b"rec.eeg"), ("persyst", "rec.dat", b"rec.dat")],
)
def test_headers_cannot_name_samples_in_another_folder(files, tmp_path, writer, part, named):
    path = getattr(files, writer)()
    moved = (files.folder / part).rename(tmp_path / part)
    files.edit(path, b"File=" + named, b"File=" + bytes(moved))
    with confined_to(files.folder), pytest.raises(sb.SeizboardError, match="only a header"):
        sb.read(path)


def test_a_split_fif_cannot_lead_out_or_in_a_circle(files, tmp_path):
    raw = files.raw(data=files.noise(4, 100_000))
    first, second = files.folder / "abc_raw.fif", files.folder / "abc_raw-1.fif"
    raw.save(first, split_size="2MB")
    second.rename(tmp_path / "_raw-1.fif")
    files.edit(first, b"abc_raw-1.fif", b"../_raw-1.fif")
    assert sb.read(first).duration == 500
    with confined_to(files.folder), pytest.raises(sb.SeizboardError, match="outside"):
        sb.read(first)
    with pytest.raises(sb.SeizboardError, match="circle"):
        sb.read(files.edit(first, b"../_raw-1.fif", b"./abc_raw.fif"))


def test_eeglab_cannot_keep_its_samples_in_another_file(files, tmp_path):
    (tmp_path / "other").write_bytes(bytes(19200))
    with h5py.File(path := files.eeglab73(), "r+") as file:
        del file["data"]
        file.create_dataset("data", (1200, 4), "f4", external=[(tmp_path / "other", 0, 19200)])
    with pytest.raises(sb.SeizboardError, match="refers to other files"):
        sb.read(path)


def test_bids_parents_outside_are_not_consulted(files):
    path = files.bids()
    path.with_name("sub-01_task-rest_channels.tsv").unlink()
    (files.folder / "task-rest_channels.tsv").write_text("name\ttype\nC3\tECG\n")
    assert sb.read(path).set_aside == {"C3": "ecg"}
    with confined_to(path.parent):
        assert sb.read(path).set_aside == {}
