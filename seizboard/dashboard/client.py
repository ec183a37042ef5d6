"""The visitor's browser: its storage, address bar, downloads and dropped files."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from panel.custom import JSComponent


class Client(JSComponent):
    """Calls `handlers[kind](**details)` for the messages `hello`, `offer`, `chunk` and `full`."""

    _esm = (Path(__file__).parent / "static/client.js").read_text("utf-8")

    def __init__(self, handlers: Mapping[str, Any]) -> None:
        super().__init__(margin=0, width=0, height=0)
        self.handlers = {**handlers, "ping": self._echo}

    def remember(self, state: str, unsaved: bool) -> None:
        """Kept by this tab alone, and handed back in `hello` after a reload.

        While there is `unsaved` work, the browser asks before it leaves the page.
        """
        self._send_msg({"kind": "remember", "state": state, "unsaved": unsaved})

    def set_query(self, query: str, reload: bool = False) -> None:
        self._send_msg({"kind": "query", "query": query, "reload": reload})

    def download(self, name: str, content: str | bytes) -> None:
        content = content.encode() if isinstance(content, str) else content
        self._send_msg(
            {"kind": "download", "name": name, "content": base64.b64encode(content).decode()}
        )

    def ask_for(self, index: int, start: int, size: int) -> None:
        """Ask for part of a dropped file. One request at a time keeps memory flat."""
        self._send_msg({"kind": "send", "index": index, "start": start, "size": size})

    def _echo(self, number: int) -> None:
        self._send_msg({"kind": "echo", "number": number})

    def _handle_msg(self, message: Any) -> None:
        self.handlers[message["kind"]](**message["details"])
