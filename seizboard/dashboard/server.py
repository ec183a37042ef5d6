"""Serve the dashboard: on loopback by default, and elsewhere only behind a login."""

import ipaddress
import json
import secrets
import socket
import warnings
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import panel as pn

from seizboard.dashboard.access import Site
from seizboard.dashboard.app import Dashboard
from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.parallel import single_threaded_blas

FIRST_PORT = 5006
_LOGIN_PAGE = Path(__file__).parent / "static/login.html"
_LOCAL_NAMES = ("localhost", "127.0.0.1")


def serve(
    files: Sequence[Path] = (),
    *,
    data: Path | None = None,
    port: int | None = None,
    address: str = "127.0.0.1",
    origins: Sequence[str] = (),
    auth: Path | None = None,
    upload_limit_mb: int = Site.upload_limit_mb,
    show: bool = True,
) -> None:
    """Run until interrupted. The data folder defaults to the first file's, or the current one."""
    security = security_options(address, origins, auth)
    paths = tuple(read(path).path or path for path in files)
    data = data or (paths[0].parent if paths else Site().data)
    if not data.is_dir():
        raise SeizboardError(f"The data folder {data} does not exist. Give a folder to --data.")
    site = Site(data, paths, upload_limit_mb)
    port = _free_port(address, port)
    server = pn.io.server.get_server(
        lambda: Dashboard(site),
        title="seizboard",
        address=address,
        port=port,
        websocket_origin=[*origins, *(f"{name}:{port}" for name in _LOCAL_NAMES)],
        location=False,
        check_unused_sessions_milliseconds=2000,
        unused_session_lifetime_milliseconds=15000,
        **security,
    )
    url = f"http://{origins[0] if origins else f'localhost:{port}'}"
    # Bokeh's browser side can send back a model that the server has, which does no harm.
    warnings.filterwarnings("ignore", "reference already known")
    server.start()
    print(
        f"seizboard is at {url} with the data folder {data.resolve()}. Ctrl+C stops it.", flush=True
    )
    if show:
        server.io_loop.run_in_executor(None, webbrowser.open, url)
    # BLAS threads that compete for cores spin and stall; the analyses use threads of their own.
    with single_threaded_blas():
        server.io_loop.start()


def security_options(address: str, origins: Sequence[str], auth: Path | None) -> dict[str, Any]:
    if any("*" in origin or "/" in origin or not origin for origin in origins):
        raise SeizboardError(
            "An origin is the exact host and port that visitors type, such as eeg.example.org:5006."
        )
    if not _is_loopback(address) and not (auth and origins):
        raise SeizboardError(
            f"Serving on {address!r} lets other machines reach patients' EEG. Add --auth FILE and "
            "--origin HOST:PORT, or leave out --address."
        )
    if not auth:
        if not all(_is_loopback(origin.rsplit(":", 1)[0]) for origin in origins):
            raise SeizboardError("An origin beyond this machine needs a login. Add --auth FILE.")
        return {}
    _check_passwords(auth)
    # Panel's own login page loads its logo from the internet.
    pages = dict.fromkeys(["login_template", "logout_template"], str(_LOGIN_PAGE))
    return {"basic_auth": str(auth), "cookie_secret": secrets.token_urlsafe(32)} | pages


def _check_passwords(auth: Path) -> None:
    cure = 'Give a JSON file such as {"name": "a long password"}.'
    try:
        users = json.loads(auth.read_text("utf-8"))
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not plain JSON"
        raise SeizboardError(f"Cannot read the passwords in {auth}: {cause}. {cure}") from None
    if not (
        isinstance(users, dict) and users and all(p and isinstance(p, str) for p in users.values())
    ):
        raise SeizboardError(f"{auth} does not give every user a password. {cure}")


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _free_port(address: str, wanted: int | None) -> int:
    """The port asked for (0 for any), or else the first free one from FIRST_PORT."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for port in range(FIRST_PORT, FIRST_PORT + 50) if wanted is None else [wanted]:
        try:
            with socket.create_server((address, port), family=family) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError) as error:
            cause = getattr(error, "strerror", None) or str(error)
    raise SeizboardError(f"Cannot listen on {address}:{port}: {cause}. Choose another with --port.")
