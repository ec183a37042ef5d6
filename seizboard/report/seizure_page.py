"""A confirmed seizure's page: its onset in the traces, its map and its spectrogram."""

from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from scipy import ndimage, signal

from seizboard.errors import SeizboardError
from seizboard.recording import clock
from seizboard.recording.events import Event
from seizboard.recording.stream import Stream
from seizboard.report.parts import WIDTH, Figures, part
from seizboard.report.tallies import Confirmed
from seizboard.ui.pages.eeg_browser import EegViewer
from seizboard.ui.plots.base import Shade
from seizboard.ui.plots.spectrogram import LONGEST, Spectrogram
from seizboard.ui.plots.topomap import map_figure, scalp_map, strongest
from seizboard.ui.widgets.html import muted, tag
from seizboard.ui.widgets.theme import palette
from seizboard.ui.widgets.viewport import Viewport
from seizboard.workspace.review import Review

# Seconds on a sheet of traces, and how many of them come before the onset.
PAGE, LEAD = 15, 3
# Seconds from the onset that the map shows, and before it that it is compared with.
MAPPED, BEFORE = 30.0, 60.0
# Seconds on each side of the seizure in its spectrogram.
MARGIN = 20.0
# Hertz. Ictal rhythms lie here; above, the scalp has mostly muscle.
SCALP_BAND, DEPTH_BAND = (1.5, 25.0), (1.5, 100.0)
# Hertz. A rise that is wider than this is not a rhythm.
_RHYTHM_WIDTH = 5.0
_MAP_WIDTH = 170
# What the report keeps of the reader's way of viewing.
DISPLAY = ("montage", "high_pass", "low_pass", "notch", "polygraphy_gain", "clock")


class Rhythm(NamedTuple):
    """The frequency that rises most in a seizure, and each channel's added amplitude there."""

    frequency: float
    amplitudes: np.ndarray


def rising_rhythm(stream: Stream, seizure: Event, band: tuple[float, float]) -> Rhythm | None:
    """With no EEG before the seizure, its clearest rhythm. None if it holds no EEG."""
    stop = seizure.onset + min(seizure.duration or MAPPED, MAPPED)
    freqs, during = _spectrum(stream, seizure.onset, max(stop, seizure.onset + 2))
    _, before = _spectrum(stream, seizure.onset - BEFORE, seizure.onset)
    inside = (band[0] <= freqs) & (freqs <= band[1])
    if during is None or not during[:, inside].any():
        return None
    tiny = during.max() * 1e-9
    # With nothing to compare with, the usual fall of EEG with frequency is taken out.
    size = np.sqrt(during) * (freqs if before is None else 1)
    rise = np.log((size**2 + tiny) / (tiny if before is None else before + tiny))
    # Muscle raises every frequency, and a rhythm only its own.
    sides = ndimage.grey_opening(rise, (1, round(_RHYTHM_WIDTH / freqs[1]) | 1))
    evidence = (rise - sides.clip(0)).clip(0) * size
    peak = freqs[inside][evidence[:, inside].sum(0).argmax()]
    added = (during - (0 if before is None else before))[:, abs(freqs - peak) <= 1]
    return Rhythm(float(peak), np.sqrt(added.sum(1).clip(0)))


def _spectrum(stream: Stream, start: float, stop: float) -> tuple[np.ndarray, np.ndarray | None]:
    """The median over 2 s windows, which a blink does not move."""
    size, data = round(2 * stream.sfreq), stream.between(start, stop)
    starts = range(0, data.shape[1] - size + 1, size // 2)
    windows = [w for at in starts if np.isfinite(w := data[:, at : at + size]).all()]
    freqs = np.fft.rfftfreq(size, 1 / stream.sfreq)
    if not windows:
        return freqs, None
    return freqs, np.median(signal.periodogram(windows, stream.sfreq, "hann")[1], axis=0)


def seizure_page(number: int, confirmed: Confirmed, review: Review, figures: Figures) -> Markup:
    (seizure, basis), recording = confirmed, review.recording
    length = f", {clock.length(round(seizure.duration))}" if seizure.duration else ""
    heading = tag("h2", f"Seizure {number}: {recording.when(seizure.onset)}{length}")
    viewing = Viewport(recording, {k: v for k, v in review.viewing.items() if k in DISPLAY})
    viewing.turn_to(seizure.onset - LEAD, length=PAGE)
    eeg = EegViewer(recording, viewing, [])
    shade = Shade(seizure.onset, seizure.end, palette().blue, "seizure", "Marks")
    band = SCALP_BAND if recording.is_scalp else DEPTH_BAND
    try:
        stream = Stream(
            recording, sfreq=4 * band[1], band=(1, None), average=len(recording.good_channels) > 3
        )
        rhythm = rising_rhythm(stream, seizure, band)
    except SeizboardError:  # Every channel is bad, or the file is gone, which the traces show.
        rhythm = None
    if rhythm:
        eeg.bring_into_view(stream.channel_names[rhythm.amplitudes.argmax()])
    eeg.traces.shade([shade])
    eeg.traces.hide_position()
    eeg.traces.figure.update(height=min(90 + 26 * len(eeg.traces.names), 640), output_backend="svg")
    traces = tag("div", tag("div", eeg.heading("eeg")), figures.place(eeg.traces))
    below = (
        _map_and_spectrogram(stream, rhythm, shade, viewing, band[1], figures) if rhythm else None
    )
    return tag("section", heading, muted(f"Confirmed as: {basis}."), traces, below, class_="page")


def _map_and_spectrogram(
    stream: Stream, rhythm: Rhythm, shade: Shade, viewing: Viewport, top: float, figures: Figures
) -> Markup:
    row = int(rhythm.amplitudes.argmax())
    start = max(shade.start - MARGIN, 0)
    stop = min(max(shade.stop, shade.start + MAPPED) + MARGIN, start + LONGEST, viewing.duration)
    spectrogram = Spectrogram(viewing, 190, top)
    spectrogram.supply(lambda a, b: (stream.between(a, b)[row], stream.sfreq), (start, stop))
    spectrogram.shade([shade])
    spectrogram.hide_position()
    picture = scalp_map(stream.channels, rhythm.amplitudes, _MAP_WIDTH - 20)
    caption = f"Largest at {strongest(stream.channels, rhythm.amplitudes)}"
    columns = [
        part(f"Map at {rhythm.frequency:.3g} Hz", map_figure(picture, caption)),
        part(
            f"Spectrogram of {stream.channel_names[row]}",
            figures.place(spectrogram, WIDTH - _MAP_WIDTH),
        ),
    ]
    remark = (
        f"The map shows the size of the rhythm that rises most in the first {MAPPED:g} s"
        f"{', against the average reference' * stream.averaged}. It is computed, and not confirmed."
    )
    return tag("div", tag("div", columns, class_="beside"), muted(remark), class_="part")
