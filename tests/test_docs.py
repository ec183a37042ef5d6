import doctest
import re
import runpy
import shlex
import subprocess
import sys
from html.parser import HTMLParser
from importlib import import_module
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pooch
import pytest
import typer

from seizboard import cli
from seizboard.registry import BUILT_IN, method_named
from seizboard.simulation import TrackingCase

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
TUTORIAL, ACCURACY = ROOT / "docs/tutorial.md", ROOT / "docs/accuracy.md"
PUBLIC = [
    f"seizboard{m}"
    for m in ("", ".algorithms", ".simulation", ".datasets", ".plugin", ".dashboard")
]
EXCERPTS = runpy.run_path(str(ROOT / "docs/pictures/excerpts.py"))


def named(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def blocks(page, *languages):
    fenced = re.findall(r"^```(\S*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, text) for language, text in fenced if language in languages]


def commands(text):
    lines = re.findall(r"^(?:\$ )?seizboard (.*)", text.replace("\\\n", ""), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def run(page, *languages):
    """The page's examples in order, and the names that its Python leaves."""
    names = {}
    for language, text in blocks(page, *languages):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        else:
            assert [words for words in commands(text) if cli.main(words)] == []
    return names


@pytest.fixture(autouse=True)
def offline_in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SEIZBOARD_CACHE", str(tmp_path / "public"))
    monkeypatch.setattr(pooch.HTTPDownloader, "__call__", lambda *_: pytest.fail("A download"))


@pytest.fixture(params=["simulated", "excerpts"])
def stand_ins(request, tmp_path):
    """PhysioNet is out of reach, so `fetch` finds other EEG in its cache under PN00's names."""
    if request.param == "simulated":
        recordings = [TrackingCase(seed=seed).simulate().recording for seed in range(5)]
    else:
        recordings = EXCERPTS["pn00"](request.getfixturevalue("shared") / "data")
    EXCERPTS["fill_cache"](recordings, tmp_path / "public")
    return request.param


# The session in command-line.md is run with the commands' tests.
@named([page for page in PAGES if blocks(page, "python") and page not in (TUTORIAL, ACCURACY)])
def test_samples_run(page):
    assert "sb" in run(page, "python", "console")


def test_the_tutorial_finds_the_listed_seizures_and_reports_them(stand_ins, capsys):
    names = run(TUTORIAL, "python", "console")
    assert not names["stay"].seizures
    delays = [int(delay) for delay in re.findall(r"starts (\S+) s from", capsys.readouterr().out)]
    earliest, latest = (7, 12) if stand_ins == "excerpts" else (-5, 5)
    assert len(delays) == 5
    assert earliest <= min(delays) <= max(delays) <= latest
    assert f"{len(names['confirmed'])} confirmed seizures" in Path("report.html").read_text("utf-8")


@pytest.mark.parametrize("stand_ins", ["excerpts"], indirect=True)
def test_the_accuracy_can_be_checked_as_described(stand_ins):
    run(ACCURACY, "python", "sh")
    assert len(list(Path("results/targets").rglob("*.json"))) == 5


@named([page for page in PAGES if any(commands(text) for _, text in blocks(page, "sh"))])
def test_commands_on_the_readers_own_files_have_real_options(page, request):
    if page.name == "add-a-method.md":
        request.getfixturevalue("plugin")
    for words in (words for _, text in blocks(page, "sh") for words in commands(text)):
        command = typer.main.get_command(cli._app(words)).commands[words[0]]
        assert command.make_context(words[0], words[1:]).params


@named(PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


class SitePage(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.anchors, self.links, self.loads = set(), [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.anchors.add(given.get("id"))
        if address := given.get("href") or given.get("src"):
            (self.links if tag == "a" else self.loads).append(urlsplit(address))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site").resolve()
    subprocess.run([sys.executable, "-m", "sphinx", "-q", "-W", ROOT / "docs", folder], check=True)
    return {path: SitePage(path) for path in folder.rglob("*.html")}


def test_the_site_has_no_dead_link_and_loads_nothing_from_elsewhere(site):
    assert len(site) > len(PAGES)
    for path, page in site.items():
        assert [address for address in page.loads if address.netloc] == []
        for address in page.links + page.loads:
            if not address.scheme:
                target = (path.parent / unquote(address.path)).resolve() if address.path else path
                assert target.is_file(), (path.name, address)
                if address.fragment and target in site:
                    assert unquote(address.fragment) in site[target].anchors, (path.name, address)


@pytest.mark.parametrize("module", PUBLIC)
def test_every_public_name_is_listed_and_in_the_reference(module, site):
    listing = (ROOT / "docs/python-api.md").read_text("utf-8")
    anchors = set().union(*(page.anchors for page in site.values()))
    for name in import_module(module).__all__:
        assert getattr(import_module(module), name)
        assert f"`{name}`" in listing
        assert f"{module}.{name}" in anchors


@pytest.mark.parametrize("key", BUILT_IN)
def test_an_analysis_cites_its_paper_and_its_example_runs(key):
    kind = method_named(key).analysis_class
    text = kind.__doc__
    assert ("\nReferences\n" in text) == bool(kind.PAPER)
    example = doctest.DocTestParser().get_doctest(text, {}, key, None, 0)
    assert example.examples
    assert not doctest.DocTestRunner().run(example).failed
