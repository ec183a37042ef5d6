"""What the dashboard's waits are compared with: one slider and one line, beside MNE and SciPy."""

import mne  # noqa: F401
import numpy as np
import panel as pn
import scipy.signal  # noqa: F401
from bokeh.plotting import figure

POINTS = 2000

signal = np.random.default_rng(0).standard_normal(10 * POINTS).cumsum()
slider, plot = pn.widgets.IntSlider(label="Page", end=50), figure(width=1000, height=480)
source = plot.line(np.arange(POINTS), signal[:POINTS]).data_source
slider.param.watch(lambda moved: source.data.update(y=signal[200 * moved.new :][:POINTS]), "value")
pn.Column(slider, plot).servable()
