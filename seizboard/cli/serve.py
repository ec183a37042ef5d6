"""`seizboard serve`."""

import gc
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

_SHARING = "Serving to others"


def serve(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="FILE", help="Recordings; a folder is a stay. With none, simulated ones."),
    ] = None,
    stay: Annotated[
        bool, Option("--stay", metavar="", help="Join the files into one recording.")
    ] = False,
    one_patient: Annotated[
        bool,
        Option("--one-patient", metavar="", help="Even if they seem to be of several patients."),
    ] = False,
    data: Annotated[
        Path | None, Option(metavar="DIR", help="The folder that the page may browse.")
    ] = None,
    port: Annotated[
        int | None, Option(min=0, max=65535, metavar="N", help="By default, one that is free.")
    ] = None,
    no_browser: Annotated[
        bool, Option("--no-browser", metavar="", help="Only print the address.")
    ] = False,
    address: Annotated[
        str,
        Option(
            metavar="IP",
            help="Where to listen. Anything but loopback needs --auth and --origin.",
            rich_help_panel=_SHARING,
        ),
    ] = "127.0.0.1",
    origin: Annotated[
        list[str] | None,
        Option(
            metavar="HOST",
            help="The host, and port, that visitors type. May be repeated.",
            rich_help_panel=_SHARING,
        ),
    ] = None,
    auth: Annotated[
        Path | None,
        Option(metavar="FILE", help="JSON of user names and passwords.", rich_help_panel=_SHARING),
    ] = None,
    behind_proxy: Annotated[
        bool,
        Option(
            "--behind-proxy",
            metavar="",
            help="Believe a TLS proxy's X-Forwarded headers, so that cookies are Secure.",
            rich_help_panel=_SHARING,
        ),
    ] = False,
    upload_limit: Annotated[
        int, Option(min=0, metavar="MB", help="The cap on uploads.", rich_help_panel=_SHARING)
    ] = 2048,
) -> None:
    # What is imported lives as long as the server, so the collector need never walk it.
    gc.disable()
    from seizboard.dashboard.server import serve as serve_dashboard

    gc.freeze()
    gc.enable()

    serve_dashboard(
        files or [],
        data=data,
        port=port,
        address=address,
        origins=origin or [],
        auth=auth,
        behind_proxy=behind_proxy,
        upload_limit_mb=upload_limit,
        show=not no_browser,
        stay=stay,
        one_patient=one_patient,
    )
