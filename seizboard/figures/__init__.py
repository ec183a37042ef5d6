"""What `result.plot()` is built from: HoloViews figures that look alike in both back ends."""
