"""The page that holds the views: opening files, saving work, reports and teaching."""

from seizboard.dashboard.app import Dashboard

__all__ = ["Dashboard"]
