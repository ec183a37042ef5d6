"""The bar along the top: pages, the current recording, and the Export menu."""

from markupsafe import Markup

from seizboard.dashboard.exports import DOWNLOADS
from seizboard.dashboard.session import Session
from seizboard.registry import METHODS
from seizboard.ui.widgets.html import button, choice, tag

PAGES = {"recording": "Recording", **{key: m.title for key, m in METHODS.items()}, "teach": "Teach"}


def header(page: str, session: Session, dark: bool) -> Markup:
    tabs = [button(title, "page", key, pressed=key == page) for key, title in PAGES.items()]
    recordings = None
    if session.current and page != "teach":
        names = dict(enumerate(recording.name for recording in session.files.recordings))
        current = session.files.reviews.index(session.current)
        recordings = choice("recording", names, current, aria_label="Recording")
    offered = [
        button(d.title, "download", kind) for kind, d in DOWNLOADS.items() if page in d.pages
    ]
    menu = tag("details", tag("summary", "Export ▾"), tag("div", offered), class_="menu")
    return tag(
        "div",
        tag("span", "seizboard", class_="brand"),
        tag("nav", tabs),
        tag("span", class_="spring"),
        tag(
            "span",
            "Not a medical device",
            class_="muted",
            style="white-space:nowrap;font-size:11px",
        ),
        recordings,
        button("Open", "page", "open", pressed=page == "open"),
        menu if offered else None,
        button("Light" if dark else "Dark", "theme"),
        class_="bar",
    )
