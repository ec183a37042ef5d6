"""An app of your own, made of one slider and two of seizboard's plots."""

import panel as pn

import seizboard as sb
from seizboard.simulation import OnsetCase

simulation = OnsetCase(pattern="fast", flattening=5).simulate()
zone = sb.OnsetZone(simulation.recording, **simulation.inputs)
view = sb.view(zone)

pn.Column(
    pn.widgets.FloatSlider.from_param(zone.param.rise),
    view.answer,
    view.plots["timeline"],
    view.plots["measure"],
    width=900,
).servable(title="Stages of an onset")
