"""The notebooks run quietly and are stored without outputs, and each exercise has a solution."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
LESSONS, SOLUTIONS = sorted(FOLDER.glob("*.ipynb")), sorted(FOLDER.glob("solutions/*.ipynb"))
HOLOVIEWS = "application/vnd.holoviews_exec.v0+json"
each_notebook = pytest.mark.parametrize(
    "path", LESSONS + SOLUTIONS, ids=lambda p: p.relative_to(FOLDER).with_suffix("").as_posix()
)


def text_of(path):
    return "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@each_notebook
def test_is_stored_without_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    for cell in code_cells(notebook):
        assert not cell.outputs and cell.execution_count is None, cell.source


@each_notebook
def test_runs_without_errors_or_warnings(path, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert any("image/png" in output.get("data", {}) for output in outputs)
    for cell in code_cells(notebook):
        shown = {kind for output in cell.outputs for kind in output.get("data", {})}
        if "plt.subplot" in cell.source and "def " not in cell.source:
            assert "image/png" in shown, cell.source
        if re.search(r'\.plot\(("\w+")?\)$', cell.source):
            assert HOLOVIEWS in shown, cell.source


@each_notebook
def test_links_lead_somewhere(path):
    links = re.findall(r"\]\(([\w./-]+\.(?:md|ipynb))[#)]", text_of(path))
    assert links
    assert [link for link in links if not (path.parent / link).exists()] == []


@pytest.mark.parametrize("name", sorted({path.name for path in LESSONS + SOLUTIONS}))
def test_each_exercise_has_a_solution_that_checks_itself(name):
    exercises = text_of(FOLDER / name).partition("## Exercises")[2]
    asked = re.findall(r"^(\d+)\. (.+)", exercises, re.MULTILINE)
    solutions = FOLDER / "solutions" / name
    assert solutions.exists() == bool(asked)
    if asked:
        worked = text_of(solutions).split("## Exercise ")[1:]
        assert [re.match(r"(\d+)\s+(?:> (.+))?", each).groups() for each in worked] == asked
        assert [each for each in worked if not re.search(r"^ *assert ", each, re.MULTILINE)] == []


def test_the_figures_from_real_eeg_are_the_manuals():
    lesson = text_of(FOLDER / "07-judging-a-detector.ipynb")
    manual = (FOLDER.parent / "docs/accuracy.md").read_text("utf-8").partition("\n## Spikes\n")[2]
    rows = re.findall(r"^\| (`.+?) (\| [\d.]+ \| [\d.]+ \|)$", lesson, re.MULTILINE)
    assert len(rows) == 3
    for name, figures in rows:
        assert re.search(rf"^\| {name}[^|]*{re.escape(figures)}$", manual, re.MULTILINE), name
    control = re.search(r"peak picker already scores (\d\.\d+)", lesson)[1]
    assert re.search(rf"^\| F1 on 180 marked .* {control} \|$", manual, re.MULTILINE)
