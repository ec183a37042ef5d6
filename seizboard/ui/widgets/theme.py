"""Colours and styles, light and dark. The hues are Okabe and Ito's colour-blind-safe set."""

from dataclasses import asdict, dataclass
from pathlib import Path

import panel as pn

FONT = "system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"
CONTENT_CSS = (Path(__file__).parent / "static/content.css").read_text("utf-8")
WIDGET_CSS = (Path(__file__).parent / "static/widgets.css").read_text("utf-8")


@dataclass(frozen=True)
class Palette:
    paper: str
    wash: str
    rule: str
    ink: str
    muted: str
    faint: str
    blue: str
    red: str
    green: str
    orange: str
    purple: str
    sky: str

    def series(self, index: int) -> str:
        hues = (self.blue, self.orange, self.green, self.purple, self.sky, self.red, self.muted)
        return hues[index % len(hues)]

    def variables(self) -> str:
        """CSS declarations; custom properties reach into every component's shadow DOM."""
        scheme = "dark" if self is DARK else "light"
        colours = "".join(f"--sb-{name}:{value};" for name, value in asdict(self).items())
        return f"{colours}color-scheme:{scheme};color:{self.ink};font-family:{FONT};"


LIGHT = Palette(
    paper="#ffffff",
    wash="#f4f6f8",
    rule="#dde2e8",
    ink="#1d2733",
    muted="#5b6775",
    faint="#b4bdc8",
    blue="#0072b2",
    red="#c4500a",
    green="#008763",
    orange="#d99000",
    purple="#b25c92",
    sky="#56b4e9",
)
DARK = Palette(
    paper="#151a21",
    wash="#1d242d",
    rule="#313b47",
    ink="#dde4ec",
    muted="#9aa7b5",
    faint="#566372",
    blue="#56b4e9",
    red="#f0843c",
    green="#2fbf96",
    orange="#e6b422",
    purple="#d68fb8",
    sky="#8d9bf0",
)


def palette() -> Palette:
    """The visitor's choice, which Panel reads from `?theme=dark`."""
    return DARK if pn.config.theme == "dark" else LIGHT
