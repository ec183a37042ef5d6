"""Views inline in a real JupyterLab."""

import os
import re
import secrets

import nbformat
from playwright.sync_api import expect

CELLS = [
    "import seizboard as sb\nfrom seizboard.simulation import OnsetCase\n"
    "recording = OnsetCase().simulate().recording\nzone = sb.OnsetZone(recording, onset=36)\nzone",
    "zone.rise = 6.5",
    "print('rise is', zone.rise)",
    "zone.rise = 7.5",
    "recording",
    "zone",
    "print('followed by', len(zone.param.watchers['rise']['value']))",
]


def test_views_are_live_with_no_set_up(launch, visit, tmp_path):
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "a.ipynb")
    token = secrets.token_hex(8)
    homes = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    url = launch(
        "jupyterlab",
        *options,
        ready=r"http://127.0.0.1:[1-9]\d*",
        cwd=tmp_path,
        env=os.environ | homes,
    )
    tab = visit(f"{url}/lab/tree/a.ipynb?token={token}", (1400, 2400))
    page = tab.page

    def run(index):
        page.evaluate(
            """async (index) => {
                const panel = jupyterapp.shell.currentWidget
                await panel.sessionContext.ready
                panel.content.activeCellIndex = index
                await jupyterapp.commands.execute("notebook:run-cell")
            }""",
            index,
        )

    expect(page.get_by_text("| Idle")).to_be_visible()
    run(0)
    run(1)
    answer = page.locator(".jp-OutputArea h2").first
    expect(answer).to_contain_text("Onset at")
    expect(tab.slider("Rise")).to_contain_text("6.5")
    view, notebook = (
        page.locator(part).first.bounding_box() for part in (".plot-eeg", ".jp-Notebook")
    )
    assert view["x"] + view["width"] <= notebook["x"] + notebook["width"]

    tab.slide("Rise", 1)
    expect(answer).to_contain_text("No onset zone")
    run(2)
    expect(page.get_by_text("rise is 30")).to_be_visible()
    run(3)
    expect(tab.slider("Rise")).to_contain_text("7.5")
    expect(answer).to_contain_text("Onset at")

    tab.click("overview", 0.25)
    tab.expect_shown("eeg", 10, 20, tolerance=0.5)
    run(4)
    expect(page.locator(".jp-OutputArea h2").last).to_have_text("Simulated ECoG")

    run(5)
    run(6)
    followers = page.get_by_text(re.compile(r"followed by \d"))
    once = followers.inner_text()
    run(5)
    run(6)
    expect(followers).to_have_text(once)
    run(1)
    expect(page.locator(".jp-OutputArea").nth(5)).to_contain_text("6.5")
