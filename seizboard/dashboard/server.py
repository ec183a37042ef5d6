"""Serve the dashboard: on loopback by default, and elsewhere only behind a login."""

import asyncio
import ipaddress
import signal
import socket
import threading
import warnings
import webbrowser
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import panel as pn
from tornado.websocket import WebSocketClosedError

from seizboard.dashboard.access import Site
from seizboard.dashboard.app import Dashboard
from seizboard.dashboard.login import login_options
from seizboard.dashboard.uploads import delete_uploads
from seizboard.dashboard.warming import prepare_first_page
from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.io.stay.finding import files_in
from seizboard.parallel import single_threaded_blas
from seizboard.ui.widgets._bokeh_compat import remember_defaults

FIRST_PORT = 5006
# From systemd or Docker, a closed terminal, and Ctrl+Break on Windows. Panel handles Ctrl+C.
_STOP_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")
_LOCAL_NAMES = ("localhost", "127.0.0.1")


def serve(
    files: Sequence[Path] = (),
    *,
    data: Path | None = None,
    port: int | None = None,
    address: str = "127.0.0.1",
    origins: Sequence[str] = (),
    auth: Path | None = None,
    behind_proxy: bool = False,
    upload_limit_mb: int = Site.upload_limit_mb,
    show: bool = True,
    stay: bool = False,
    one_patient: bool = False,
) -> None:
    """Run until interrupted. The data folder defaults to the first file's, or the current one.

    A folder among the `files` is a stay. With `stay`, all of them together are one.
    """
    security = security_options(address, origins, auth)
    if behind_proxy and not origins:
        raise SeizboardError("Behind a proxy, give the host that visitors type: add --origin HOST.")
    # Browsers leave the usual port of HTTPS out of the origin that they send.
    origins = [*origins, *(o.removesuffix(":443") for o in origins if o.endswith(":443"))]
    groups = [files] if stay and files else [[path] for path in files]
    opened = [tuple(read(files_in(group), one_patient=one_patient).paths) for group in groups]
    data = data or (opened[0][0].parent if opened else Site().data)
    if not data.is_dir():
        raise SeizboardError(f"The data folder {data} does not exist. Give a folder to --data.")
    alone = tuple(paths[0] for paths in opened if len(paths) == 1)
    stays = tuple(paths for paths in opened if len(paths) > 1)
    site = Site(data, alone, upload_limit_mb, not auth, stays, one_patient)
    port = _free_port(address, port)
    server = pn.io.server.get_server(
        lambda: Dashboard(site),
        title="seizboard",
        address=address,
        port=port,
        websocket_origin=[*origins, *(f"{name}:{port}" for name in _LOCAL_NAMES)],
        use_xheaders=behind_proxy,
        location=False,
        check_unused_sessions_milliseconds=2000,
        unused_session_lifetime_milliseconds=15000,
        **security,
    )
    host = origins[0] if origins else f"localhost:{port}"
    url = f"{'https' if behind_proxy else 'http'}://{host}"
    place = f"{url} (through a proxy to port {port})" if behind_proxy else url
    # Bokeh's browser side can send back a model that the server has, which does no harm.
    warnings.filterwarnings("ignore", "reference already known")
    remember_defaults()
    server.start()
    loop: Any = server.io_loop
    loop.asyncio_loop.set_exception_handler(_log_unless_tab_closed)
    _on_stop_signals(lambda: loop.asyncio_loop.call_soon_threadsafe(loop.stop))
    print(
        f"seizboard is at {place} with the data folder {data.resolve()}. Ctrl+C stops it.",
        flush=True,
    )
    if show:
        server.io_loop.run_in_executor(None, webbrowser.open, url)
    try:
        # BLAS threads that compete for cores spin and stall; the analyses use threads of their own.
        with single_threaded_blas():
            prepare_first_page()
            server.io_loop.start()
    finally:
        # Not left to the exit, which waits for running analyses and may be killed meanwhile.
        delete_uploads()


def _log_unless_tab_closed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """Panel does not await what it sends, so a tab that closes meanwhile would log a traceback."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _on_stop_signals(stop: Callable[[], object]) -> None:
    """A signal that is ignored, as under nohup, or that has a handler already, is left alone."""
    if threading.current_thread() is threading.main_thread():
        for number in (getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)):
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, lambda *_: stop())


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
    return login_options(auth)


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
