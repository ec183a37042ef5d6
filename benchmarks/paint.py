"""From a slider's move to the finished paint, in Chromium."""

from collections.abc import Iterator
from statistics import median

import numpy as np
import panel as pn
from bokeh.plotting import figure
from playwright.sync_api import Browser

import seizboard as sb
from benchmarks.browser import chromium, server
from benchmarks.harness import Row, eeg, long_edf, speedup

SFREQ, POINTS, TRACES = 200, 2000, 25
SIZE = {"width": 1000, "height": 480}

# The frame after the last stroke begins once that stroke is on the screen.
_WATCH_CANVAS = """
const stroke = CanvasRenderingContext2D.prototype.stroke
let waiting = false
CanvasRenderingContext2D.prototype.stroke = function (...path) {
  if (!waiting) {
    waiting = true
    requestAnimationFrame(() => { waiting = false; window.painted = performance.now() })
  }
  return stroke.apply(this, path)
}
"""
_MOVE_SLIDER = """async ([title, value]) => {
  const slider = [...Bokeh.documents[0].all_models].find((m) => m.title?.startsWith?.(title))
  const start = performance.now()
  slider.value = value
  while (!(window.painted > start && performance.now() - window.painted > 700)) {
    if (performance.now() - start > 30000) throw new Error("nothing was painted")
    await new Promise((resolve) => setTimeout(resolve, 100))
  }
  return (window.painted - start) / 1000
}"""


def _slider() -> pn.widgets.IntSlider:
    return pn.widgets.IntSlider(label="Page", start=0, end=50)


def _traces() -> np.ndarray:
    data, _ = eeg(120, SFREQ)
    return np.vstack([data[:, : 60 * SFREQ], data[:, 60 * SFREQ :]])[:TRACES]


def ours() -> pn.Column:
    view, slider = sb.view(sb.read(_traces(), sfreq=SFREQ)), _slider()
    view.plots["eeg"].figure.update(sizing_mode="fixed", **SIZE)
    slider.param.watch(pn.io.hold()(lambda moved: view.viewing.turn_to(moved.new)), "value")
    return pn.Column(slider, view.plots["eeg"])


def holoviews() -> pn.Column:
    import holoviews as hv

    hv.extension("bokeh")
    hv.renderer("bokeh").webgl = False
    data, slider = _traces(), _slider()

    def overlay(start: int) -> hv.Overlay:
        page = data[:, start * SFREQ :][:, :POINTS]
        times = start + np.arange(POINTS) / SFREQ
        curves = [hv.Curve((times, row), label=f"C{i}") for i, row in enumerate(page)]
        look = {"subcoordinate_y": True, "color": "black", "line_width": 1, "framewise": True}
        return hv.Overlay([curve.opts(**look) for curve in curves]).opts(show_legend=False, **SIZE)

    return pn.Column(slider, hv.DynamicMap(pn.bind(overlay, slider)))


def threshold() -> pn.viewable.Viewer:
    """The whole Tracking page. The hour repeats a clip that has a seizure at 60-130 s."""
    recording = sb.read(long_edf(1))
    tracking = sb.Tracking(recording, target=sb.learn_target(recording, seizure=(60, 130)))
    assert tracking.result.times.size
    return sb.view(tracking)


def bare() -> pn.Column:
    data, slider, plot = _traces()[0], _slider(), figure(**SIZE)
    source = plot.line(np.arange(POINTS), data[:POINTS]).data_source
    slider.param.watch(
        lambda moved: source.data.update(y=data[moved.new * SFREQ :][:POINTS]), "value"
    )
    return pn.Column(slider, plot)


def latency(browser: Browser, url: str, title: str = "Page") -> float:
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.add_init_script(_WATCH_CANVAS)
    page.goto(url, timeout=300_000)
    page.wait_for_function("performance.now() - window.painted > 2000", timeout=300_000)
    times = [page.evaluate(_MOVE_SLIDER, [title, value]) for value in [9, 10, 11, 12] * 4]
    page.close()
    return median(times[2:])


def measure() -> Iterator[Row]:
    with server("benchmarks.paint") as (url, _), chromium() as browser:
        mine, peer = (latency(browser, f"{url}/{name}") for name in ("ours", "holoviews"))
        yield speedup("Slider to paint, 25 traces", mine, "HoloViews overlay", peer, 4)
        mine, peer = latency(browser, f"{url}/threshold", "Rise"), latency(browser, f"{url}/bare")
        yield Row(
            "Threshold to paint, Tracking page, 1 h",
            f"{1000 * mine:.0f} ms, {mine / peer:.1f}× its time",
            f"one Bokeh line: {1000 * peer:.0f} ms",
            "at most 2×",
            mine <= 2 * peer,
        )


if __name__ == "__main__":
    apps = {app.__name__: app for app in (ours, holoviews, threshold, bare)}
    pn.serve(apps, address="localhost", show=False)
