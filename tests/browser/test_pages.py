"""The simulated pages, reading EEG, teaching, and the apps."""

import re
import socket
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import seizboard as sb
from seizboard.simulation import TrackingCase

APPS = Path(__file__).parents[2] / "apps"
# Whether the Recording page's traces have left the start, and have ink near their right edge.
TRACES_FILL_THEIR_FRAME = """() => {
  const plot = [...Bokeh.index.all_views()].find(({ model, el }) =>
    model.css_classes?.includes?.("plot-eeg") && el.checkVisibility())
  const { canvas } = plot.canvas_view.primary
  const pixels = canvas.getContext("2d").getImageData(0.9 * canvas.width, 50, 1, 200).data
  return plot.model.x_range.start > 0 && pixels.some((v) => v > 0 && v < 150)
}"""


@pytest.mark.parametrize("query", ["", "?theme=dark"])
def test_with_no_file_each_page_answers_on_its_simulation(serve, visit, query):
    tab = visit(serve() + query, (1920, 1080) if query else (1280, 720))
    answers = {
        "Tracking": "3 seizures",
        "Spikes": "spikes at",
        "Components": "components selected",
        "Space-time": "is ictal",
        "Onset": "Onset at",
    }
    for name, answer in answers.items():
        tab.turn_to(name)
        expect(tab.answer).to_contain_text(answer)
        expect(tab.page.locator(".badge", has_text="simulated")).to_be_visible()
        edges = tab.page.locator("button, select, canvas").evaluate_all(
            "(all) => all.map((element) => element.getBoundingClientRect().right - innerWidth)"
        )
        assert max(edges) <= 0


def test_keys_page_the_eeg_and_zoom_survives_a_slider(serve, visit):
    tab = visit(serve())
    tab.expect_shown("eeg", 0, 10)
    tab.press("ArrowRight")
    tab.expect_shown("eeg", 10, 20)
    tab.click("overview", 0.5)
    tab.expect_shown("eeg", 145, 155, tolerance=1)
    tab.press("b")
    expect(tab.page.get_by_text("Bad: Fp1")).to_be_visible()

    tab.turn_to("Tracking")
    expect(tab.answer).to_contain_text("3 seizures")
    tab.expect_shown("eeg", 145, 155, tolerance=1)
    tab.drag("correlation", 0.4, 0.6)
    tab.expect_shown("overview", 120, 180, tolerance=2)
    tab.slide("Sustained for", 1)
    expect(tab.answer).to_have_text("No seizure found")
    tab.expect_shown("correlation", 120, 180, tolerance=2)


def test_a_reader_who_pauses_with_the_button_down_still_marks_and_zooms(serve, visit):
    tab = visit(serve())
    tab.expect_shown("eeg", 0, 10)
    tab.take_tool("Artefact")
    tab.drag("eeg", 0.2, 0.8, pause_ms=800)
    expect(tab.button("Undo")).to_be_enabled()
    tab.drag("overview", 0.4, 0.6, pause_ms=800)
    tab.expect_shown("overview", 120, 180, tolerance=2)


def test_clicked_spikes_become_examples(serve, visit):
    tab = visit(serve() + "?page=spikes")
    expect(tab.answer).to_contain_text("spikes at")
    time = float(tab.page.get_by_label("Detection start (s)").input_value())
    tab.press("Home")
    tab.expect_shown("eeg", 0, 10)
    tab.take_tool("Spike")
    tab.click("eeg", time / 10)
    expect(tab.page.get_by_text("Example spikes: 1")).to_be_visible()
    tab.button("Copy as Python").click()
    expect(tab.page.locator("pre")).to_contain_text(re.compile(rf"examples=\[{int(time)}\."))


def test_a_teaching_link_opens_the_same_example(serve, visit):
    teacher = visit(serve() + "?page=teach&method=onset")
    score = "[data-score*=AUC] b"
    expect(teacher.page.locator(score)).to_have_text("1.00")
    teacher.slide("Background θ", 0.5)
    teacher.button("paper").click()
    expect(teacher.page).to_have_url(re.compile("case.background_theta=1.*preset=paper"))
    expect(teacher.page.locator(score)).to_have_text(re.compile(r"^0\.[0-7]"))
    answer = teacher.answer.inner_text()
    teacher.button("Hide the truth").click()
    expect(teacher.page).to_have_url(re.compile("truth=hidden"))

    student = visit(teacher.page.url)
    expect(student.answer).to_have_text(answer)
    expect(student.page.locator(score)).to_have_count(0)
    student.button("Reveal the truth").click()
    expect(student.page.locator(score)).to_have_count(1)


def test_the_traces_shrink_to_the_room_that_a_lesson_leaves(serve, visit):
    tab = visit(serve() + "?page=teach&method=spikes", size=(1366, 768))
    expect(tab.answer).to_contain_text("spikes at")
    expect(tab.page.locator(".plot-eeg canvas").first).to_be_in_viewport(ratio=1)


def test_panel_serves_the_apps(launch, visit, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = ["--address", "127.0.0.1", "--port", port]
    launch(
        "panel",
        "serve",
        *APPS.glob("*.py"),
        *options,
        ready="Starting Bokeh server with",
        cwd=tmp_path,
    )
    expect(visit(f"http://localhost:{port}/dashboard").answer).to_contain_text("Simulated")
    expect(visit(f"http://localhost:{port}/teaching").answer).to_contain_text("3 seizures")
    custom = visit(f"http://localhost:{port}/custom")
    expect(custom.answer).to_contain_text("Onset at")
    custom.slide("Rise", 1)
    expect(custom.answer).to_contain_text("No onset zone")


def test_a_page_seen_before_comes_back_where_the_reader_now_is(serve, visit, write_edf, tmp_path):
    recording = TrackingCase().simulate().recording
    tab = visit(serve(write_edf(tmp_path / "night.edf", recording)), size=(1366, 768))
    tab.expect_shown("eeg", 0, 10)
    tab.turn_to("Screening")
    expect(tab.answer).to_contain_text("possible seizure")
    tab.turn_to("Recording")
    tab.page.wait_for_timeout(1000)  # Until then the old paint could pass for the new.
    tab.page.wait_for_function(TRACES_FILL_THEIR_FRAME)
    tab.press("End")
    tab.expect_shown("eeg", 290, 300)
    tab.turn_to("Screening")
    tab.expect_shown("eeg", 290, 300)
    tab.press("Home")
    tab.expect_shown("eeg", 0, 10)
    tab.page.set_viewport_size({"width": 1100, "height": 700})
    tab.turn_to("Recording")
    tab.expect_shown("eeg", 0, 10)
    traces = tab.page.locator(".plot-eeg canvas").first
    expect(traces).to_have_css("width", "814px")
    tab.turn_to("Screening")
    tab.page.set_viewport_size({"width": 1600, "height": 900})
    expect(traces).to_have_css("width", "1314px")
    tab.turn_to("Recording")
    expect(traces).to_have_css("width", "1314px")


def test_keys_act_on_the_page_in_view_alone(serve, visit, write_edf, tmp_path):
    tab = visit(serve(write_edf(tmp_path / "night.edf", TrackingCase().simulate().recording)))
    tab.expect_shown("eeg", 0, 10)
    tab.take_tool("Seizure")
    marks = tab.page.get_by_label("Mark start")
    for count, start in enumerate((0.1, 0.4, 0.7), 1):
        tab.drag("eeg", start, start + 0.2)
        expect(marks).to_have_count(count)
    for page in ("Screening", "Open", "Recording"):
        tab.button(page).click()
        expect(tab.button(page)).to_have_attribute("aria-pressed", "true")
        if page != "Screening":
            tab.page.keyboard.press("Control+z")
    tab.press("End")  # The server has dealt with the earlier keys once it has turned the page.
    tab.expect_shown("eeg", 290, 300)
    expect(marks).to_have_count(2)


def test_the_spectrogram_follows_the_page_through_a_long_recording(
    serve, visit, write_edf, tmp_path
):
    noise = np.random.default_rng(0).normal(scale=2e-5, size=(2, 90_000))
    recording = sb.read(noise, sfreq=100, channel_names=["C3", "C4"])
    tab = visit(serve(write_edf(tmp_path / "night.edf", recording)))
    tab.expect_shown("spectrogram", 0, 300)
    tab.press("End")
    tab.expect_shown("spectrogram", 600, 900)
    tab.press("Home")
    tab.expect_shown("spectrogram", 0, 300)
