"""The dashboard, opened on its teaching page."""

from seizboard.dashboard import Dashboard

Dashboard(page="teach").servable(title="seizboard: teaching")
