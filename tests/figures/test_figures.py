"""Every method's figures compose, carry their units, and save with both back ends."""

from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import GlyphRenderer

import seizboard as sb
from seizboard.figures.backends import load_backends, rendered
from seizboard.figures.topomap import scalp_map
from seizboard.recording.channels import channel_named
from seizboard.registry import BUILT_IN, method_named


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("preset", ["robust", "paper"])
@pytest.mark.parametrize("key", BUILT_IN)
def test_each_figure_saves_with_both_back_ends(key, preset):
    method = method_named(key)
    simulation = method.case_class().simulate()
    recording, inputs = simulation.recording, dict(simulation.inputs)
    if "target" in method.analysis_class.param:
        inputs["target"] = sb.learn_target(recording)
    result = method.analysis_class(recording, preset=preset, **inputs).result
    for name in result.figures():
        figure = result.plot(name)
        elements = figure.traverse(specs=[hv.Element])
        assert any(d.unit for element in elements for d in element.dimensions()), name
        assert ElementTree.fromstring(rendered(figure, ".svg")).tag.endswith("svg")
        assert any(
            isinstance(model, GlyphRenderer)
            for model in hv.render(figure, backend="bokeh").references()
        )
    with pytest.raises(sb.SeizboardError, match="figure"):
        result.plot("other")


def test_a_map_is_red_where_it_is_positive_and_text_stays_text():
    load_backends()
    names = ["Fp1", "Fp2", "T3", "Cz", "T4", "O1", "O2"]
    figure = scalp_map([*map(channel_named, names)], np.eye(7)[1], "{a} $b_$")
    (image,) = figure.traverse(specs=[hv.Image])
    right, front = image.dframe().sort_values("weight", na_position="first").iloc[-1, :2]
    assert right > 0 and front > 0.7
    assert "{a} $b_$" in rendered(figure, ".svg").decode()
    assert rendered(figure + figure, ".pdf").startswith(b"%PDF")
    assert b'<script src="http' not in rendered(figure, ".html")
