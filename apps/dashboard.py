"""The whole dashboard. Its data folder is SEIZBOARD_DATA, or else the current one."""

from seizboard.dashboard import Dashboard

Dashboard().servable(title="seizboard")
