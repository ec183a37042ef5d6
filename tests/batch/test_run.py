import json
import multiprocessing
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from seizboard import OnsetZone, SeizboardError, progress, read
from seizboard.batch import pools
from seizboard.batch.job import Job
from seizboard.batch.results import Results
from seizboard.batch.run import plan, run
from seizboard.cli import main
from seizboard.io.export.naming import output_stems
from seizboard.io.marks.read import read_marks
from seizboard.workspace.workspace import Workspace

GOOD = ["sub-1/ieeg/sub-1_task-a_ieeg.edf", "sub-2/ieeg/sub-2_task-a_ieeg.edf"]
SAVED = Path(__file__).parents[1] / "saved"


@pytest.fixture(scope="module")
def seizure(tmp_path_factory):
    path = tmp_path_factory.mktemp("case") / "case.edf"
    assert main(["simulate", "onset", "-o", str(path)]) == 0
    return path


@pytest.fixture
def tree(tmp_path, seizure, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in GOOD:
        Path("data", name).parent.mkdir(parents=True)
        shutil.copy(seizure, Path("data", name))
    return Path("data")


@pytest.fixture
def in_this_process(monkeypatch):
    """Spares the start of workers, and lists the recordings that are worked on."""
    worked = []

    def in_processes(work, jobs, processes):
        worked[:] = [job.name for job in jobs]
        return ((job, work(job)) for job in jobs)

    monkeypatch.setattr(pools, "in_processes", in_processes)
    return worked


def batch(*options):
    return main(["batch", "data", "-o", "out", "--method", "onset", *options])


def summary():
    return pd.read_csv("out/summary.csv", index_col="recording")


def check_results(tree):
    expected = OnsetZone(tree / GOOD[0]).result
    for subject in ("sub-1", "sub-2"):
        stem = f"out/onset/{subject}/ieeg/{subject}_task-a"
        (found,), (event,) = read_marks(f"{stem}_events.tsv"), expected.events
        assert (found.onset, found.channels) == (pytest.approx(event.onset), event.channels)
        assert len(pd.read_csv(f"{stem}_table.csv")) == len(expected.to_dataframe())
    assert summary().summary[GOOD].tolist() == [expected.summary] * 2


def test_local_processes_mirror_the_tree_and_survive_a_bad_file(tree, capsys):
    (tree / "broken.edf").write_text("<html>")
    assert batch("--workers", "2") == 1
    assert "Failed: onset on broken.edf" in capsys.readouterr().err
    assert summary().status.to_dict() == {"broken.edf": "failed"} | dict.fromkeys(GOOD, "done")
    check_results(tree)


def test_a_killed_worker_is_replaced(tree):
    others, killed = set(multiprocessing.active_children()), []

    def kill_after_the_first(label, fraction, partial):
        if fraction == 0.5:
            killed.extend(set(multiprocessing.active_children()) - others)
            killed[0].kill()

    jobs = plan(tree, Path("out"), {"onset": {}}, {}, Workspace())
    with progress.listening(kill_after_the_first):
        run(jobs, Results(Path("out")), workers=1)
    assert len(killed) == 1
    check_results(tree)


def test_a_dask_cluster_gives_the_same(tree, cluster):
    (tree / "broken.edf").write_text("<html>")
    assert batch("--scheduler", cluster.scheduler_address) == 1
    check_results(tree)


def test_an_interrupted_batch_resumes(tree, in_this_process):
    def interrupt(label, fraction, partial):
        if label.startswith("1 of 2"):
            raise KeyboardInterrupt

    jobs = plan(tree, Path("out"), {"onset": {}}, {}, Workspace())
    with progress.listening(interrupt), pytest.raises(KeyboardInterrupt):
        run(jobs, Results(Path("out")))
    assert summary().status.tolist() == ["done", "waiting"]
    assert batch() == 0
    assert in_this_process == GOOD[1:]
    check_results(tree)


def test_only_what_changed_is_done_again(tree, in_this_process):
    def redone(*options):
        assert batch(*options) == 0
        return in_this_process

    assert redone() == GOOD
    assert redone() == []
    os.utime(tree / GOOD[0], (1e9, 1e9))
    assert redone() == GOOD[:1]
    Path("out/onset/sub-2/ieeg/sub-2_task-a_table.csv").unlink()
    assert redone() == GOOD[1:]
    marks = tree / "sub-1/ieeg/sub-1_task-a_events.tsv"
    for onset in ("35", "36.5"):
        marks.write_text(f"onset\tduration\teventType\n{onset}\t10\tsz\n")
        assert redone() == GOOD[:1]
    assert redone("--preset", "paper") == GOOD


def test_a_failure_removes_the_result_it_outdates(tree, in_this_process):
    assert batch() == 0
    (tree / GOOD[0]).write_text("<html>")
    assert batch() == 1
    assert not list(Path("out/onset/sub-1/ieeg").iterdir())


def test_a_workspace_lends_its_parameters_but_not_its_inputs(tree):
    workspace = Workspace()
    workspace.analysis("onset", read(tree / GOOD[0], bads=["A1"])).param.update(onset=33, rise=9)
    workspace.save("work.json")
    own, other = plan(tree, Path("out"), {"onset": {}}, {}, Workspace.load("work.json"))
    assert own.settings == {"preset": "robust", "rise": 9, "onset": 33}
    assert other.settings == {"preset": "robust", "rise": 9}
    assert (own.reading["bads"], other.reading) == (["A1"], {})


def test_results_can_be_scored_against_the_tree(tree, in_this_process, capsys):
    batch()
    capsys.readouterr()
    assert main(["score", "data", "out/onset", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["event"]["hits"] == 2


def test_results_never_land_among_the_recordings(tree):
    with pytest.raises(SeizboardError, match="their own folder"):
        plan(tree, tree, {"onset": {}}, {}, Workspace())


def test_recordings_of_one_name_keep_their_results_apart():
    paths = [Path("in", name) for name in ("a.edf", "A.vhdr", "b.1_eeg.edf")]
    assert list(output_stems(paths, Path("in")).values()) == ["a.edf", "A.vhdr", "b.1"]


def test_the_first_format_of_receipts_still_resumes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    job, results = Job(Path("a.edf"), "a.edf", "a", "onset", {}, {}), Results(Path("out"))
    job.path.write_text("1234")
    os.utime(job.path, (1e9, 1e9))
    monkeypatch.setattr("seizboard.batch.job.__version__", "0.1.0")
    Path("out/onset").mkdir()
    Path("out/onset/a_table.csv").touch()
    shutil.copy(SAVED / "receipt-1.json", results._receipt(job))
    assert results.finished(job)["summary"] == "No onset zone"
