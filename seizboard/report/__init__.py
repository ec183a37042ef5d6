"""One self-contained HTML report: the recording at a glance, each seizure, then the methods."""

from seizboard.report.document import render_report

__all__ = ["render_report"]
