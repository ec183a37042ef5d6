"""Power against time and frequency."""

from collections.abc import Callable

import numpy as np
import scipy
from bokeh import models
from bokeh.palettes import Cividis256

from seizboard.ui.plots.base import TimePlot, assign
from seizboard.ui.widgets.viewport import Viewport

DYNAMIC_RANGE_DB = 30
COLUMNS = 400
# A longer stretch would take too long to read at each turn of the page.
LONGEST = 300.0

Supply = Callable[[float, float], tuple[np.ndarray, float] | None]


class Spectrogram(TimePlot):
    """Of the five minutes around the page, from `supply(start, stop)`: samples and their rate."""

    def __init__(self, viewing: Viewport, height: int, top_frequency: float = 30) -> None:
        super().__init__(viewing, height, "Frequency\n(Hz)", wide=True)
        self.top_frequency = top_frequency
        self._supply: Supply = lambda start, stop: None
        self._drawn: tuple[float, float] | None = None
        self._span: tuple[float, float] | None = None
        mapper = models.LinearColorMapper(
            palette=Cividis256, low=-DYNAMIC_RANGE_DB, high=0, nan_color=(0, 0, 0, 0)
        )
        self._image = self.layer("Image", "image x y dw dh", color_mapper=mapper)
        self.figure.grid.visible = False
        self.figure.yaxis.ticker.desired_num_ticks = 3
        self._page.update(line_color="white", line_alpha=0.9, fill_alpha=0)
        viewing.param.watch(lambda *_: self.refresh(), ["start"])

    def supply(self, supply: Supply, span: tuple[float, float] | None = None) -> None:
        """With `span`, that stretch is shown wherever the page is."""
        self._supply, self._span, self._drawn = supply, span, None
        self.refresh()

    def refresh(self) -> None:
        duration, third = self.viewing.duration, LONGEST / 3
        start = max(min((self.viewing.start // third - 1) * third, duration - LONGEST), 0)
        self.extent = self._span or (start, min(start + LONGEST, duration))
        super().refresh()

    def draw(self) -> None:
        if self._drawn == self.extent:
            return
        self._drawn = start, stop = self.extent
        samples, sfreq = self._supply(start, stop) or (np.empty(0), 1.0)
        window = min(round(2 * sfreq), len(samples) // 4)
        if window < 8:
            assign(self._image, image=[], x=[], y=[], dw=[], dh=[])
            return
        hop = max(len(samples) // COLUMNS, window // 8)
        transform = scipy.signal.ShortTimeFFT(scipy.signal.get_window("hann", window), hop, sfreq)
        power = transform.spectrogram(samples, p0=0, p1=len(samples) // hop + 1)
        power = power[transform.f <= self.top_frequency]
        decibels = 10 * np.log10(power + np.finfo(float).tiny)
        if np.isfinite(decibels).any():
            decibels -= np.nanpercentile(decibels, 99.5)
        step, height = transform.delta_t, len(power) * transform.delta_f
        assign(
            self._image,
            image=[decibels.astype(np.float32)],
            x=[start - step / 2],
            y=[-transform.delta_f / 2],
            dw=[power.shape[1] * step],
            dh=[height],
        )
        self.set_y(0, height - transform.delta_f)
