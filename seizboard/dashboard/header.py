"""The bar along the top: pages, the current recording, and the Export menu."""

from markupsafe import Markup

from seizboard.dashboard.exports import downloads_on
from seizboard.dashboard.session import Session
from seizboard.registry import working_methods
from seizboard.ui.widgets.html import button, choice, tag


def pages() -> dict[str, str]:
    methods = {key: method.title for key, method in working_methods().items()}
    return {"recording": "Recording", **methods, "teach": "Teach"}


def header(page: str, session: Session, dark: bool) -> Markup:
    tabs = [button(title, "page", key, pressed=key == page) for key, title in pages().items()]
    recordings = None
    if session.current and page != "teach":
        names = dict(enumerate(recording.name for recording in session.files.recordings))
        current = session.files.reviews.index(session.current)
        recordings = choice("recording", names, current, aria_label="Recording")
    downloads = downloads_on(page, session.current.recording if session.current else None)
    offered = [button(d.title, "download", kind) for kind, d in downloads.items()]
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
