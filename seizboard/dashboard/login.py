"""The login: passwords that are read once, and cookies that stay on TLS."""

import json
import secrets
from pathlib import Path
from typing import Any

from panel.auth import BasicLoginHandler

from seizboard.errors import SeizboardError

# Panel's own page loads its logo from the internet.
_PAGE = Path(__file__).parent / "static/login.html"


class _LoginHandler(BasicLoginHandler):
    """Older releases of Panel set none of these attributes."""

    def set_cookie(self, *args: Any, **attributes: Any) -> None:
        attributes |= {"httponly": True, "samesite": "Lax"}
        if self.request.protocol == "https":
            attributes["secure"] = True
        super().set_cookie(*args, **attributes)


def login_options(auth: Path) -> dict[str, Any]:
    """The arguments of Panel's server that put it behind the passwords in this file."""
    return {
        # Never the path: once the file has gone, Panel takes that for everybody's password.
        "basic_auth": _passwords(auth),
        "cookie_secret": secrets.token_urlsafe(32),
        "login_template": str(_PAGE),
        "logout_template": str(_PAGE),
        "extra_patterns": [("/login", _LoginHandler)],
    }


def _passwords(auth: Path) -> dict[str, str]:
    cure = 'Give a JSON file such as {"name": "a long password"}.'
    try:
        # As bytes, since PowerShell writes UTF-16.
        users = json.loads(auth.read_bytes())
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not plain JSON"
        raise SeizboardError(f"Cannot read the passwords in {auth}: {cause}. {cure}") from None
    if not (
        isinstance(users, dict) and users and all(p and isinstance(p, str) for p in users.values())
    ):
        raise SeizboardError(f"{auth} does not give every user a password. {cure}")
    return users
