import doctest
import re
from importlib import import_module
from pathlib import Path

import pytest

from seizboard.registry import BUILT_IN, method_named

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


def named(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@named([page for page in PAGES if SAMPLE.search(page.read_text("utf-8"))])
def test_samples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for sample in SAMPLE.findall(page.read_text("utf-8")):
        exec(compile(sample, page.name, "exec"), names)
    assert "sb" in names


@named(PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    "module", ["", ".algorithms", ".simulation", ".datasets", ".plugin", ".dashboard"]
)
def test_every_public_name_exists_and_is_listed(module):
    module, listing = (
        import_module(f"seizboard{module}"),
        (ROOT / "docs/python-api.md").read_text("utf-8"),
    )
    assert [n for n in module.__all__ if not (getattr(module, n) and f"`{n}`" in listing)] == []


@pytest.mark.parametrize("key", BUILT_IN)
def test_an_analysis_cites_its_paper_and_its_example_runs(key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    kind = method_named(key).analysis_class
    text = kind.__doc__
    assert ("\nReferences\n" in text) == bool(kind.PAPER)
    example = doctest.DocTestParser().get_doctest(text, {}, key, None, 0)
    assert example.examples
    assert not doctest.DocTestRunner().run(example).failed
