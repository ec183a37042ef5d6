"""Line length for each channel. This file is read at every start, so it imports nothing heavy."""

from seizboard.plugin import Method

METHOD = Method(
    title="Line length",
    purpose="Measure each channel's line length.",
    analysis="seizboard_linelength.analysis:LineLength",
    view="seizboard_linelength.view:LineLengthView",
)
