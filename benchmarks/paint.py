"""From a slider's move to the finished paint, in Chromium."""

from collections.abc import Iterator

import numpy as np
import panel as pn
from playwright.sync_api import Browser

import seizboard as sb
from benchmarks.browser import arrive, chromium, server, settle, slider_latency
from benchmarks.harness import Row, eeg, speedup

SFREQ, POINTS, TRACES = 200, 2000, 25
SIZE = {"width": 1000, "height": 480}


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


def latency(browser: Browser, url: str) -> float:
    with arrive(browser, url) as page:
        settle(page)
        return slider_latency(page, "Page", [9, 10, 11, 12] * 4)


def measure() -> Iterator[Row]:
    with server("benchmarks.paint") as (url, _), chromium() as browser:
        mine, peer = (latency(browser, f"{url}/{name}") for name in ("ours", "holoviews"))
        yield speedup("Slider to paint, 25 traces", mine, "HoloViews overlay", peer, 4)


if __name__ == "__main__":
    apps = {app.__name__: app for app in (ours, holoviews)}
    pn.serve(apps, address="localhost", show=False)
