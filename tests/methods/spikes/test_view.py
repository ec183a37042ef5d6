import numpy as np

import seizboard as sb
from seizboard.simulation import SpikesCase


def test_the_alpha_slider_comes_first_and_moves_the_point_and_the_channel():
    analysis = sb.SpikeExtraction(SpikesCase().simulate().recording)
    view = sb.view(analysis)
    slider, automatic, chosen = view.alpha.slider, view.alpha.automatic, analysis.result.main.alpha
    assert view.sidebar()[0] is view.alpha
    assert (slider.value, automatic.value, analysis.alpha) == (chosen, True, None)
    sources = []
    for point, alpha in ((0, 0.05), (18, 0.95)):
        slider.value = alpha
        assert (view.result.main.alpha, automatic.value) == (alpha, False)
        assert np.argmax(view.pareto.points.data["size"]) == point
        sources.append(view.result.source)
    assert 0.5 < np.corrcoef(sources)[0, 1] < 0.99
    automatic.value = True
    assert (slider.value, analysis.alpha) == (chosen, None)
    assert "pareto" in view.reported()
