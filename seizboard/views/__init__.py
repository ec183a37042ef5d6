"""Live views: one for a recording and one for each analysis, over shared plots."""
