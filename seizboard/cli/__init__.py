"""The `seizboard` command. Only the subcommand that is asked for is imported."""

import glob
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import Annotated, Any

import typer
from rich.markup import escape

from seizboard import __version__
from seizboard.console.terminal import warn
from seizboard.errors import SeizboardError
from seizboard.registry import installed_methods

# Click's in an older Typer, and Typer's own in a newer one.
_USAGE_ERROR: Any = typer.BadParameter.__base__
# Each is the function of that name in the module of that name.
_FIRST = {
    "serve": "Open the dashboard in a browser.",
    "info": "Show what a recording holds, and what was repaired in reading it.",
}
_LAST = {
    "score": "Score detections against reference marks, as SzCORE does.",
    "report": "Write one self-contained HTML report.",
    "batch": "Run saved settings over a folder or BIDS tree.",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 1 for input that cannot be used, 2 for a wrong option."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None and sys.platform == "win32":
        words = [match for word in words for match in _matches(word)]
    for stream in (sys.stdout, sys.stderr):
        # θ and Ω must not stop a console that has a legacy code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    if words in ([], ["simulate"]):
        words.append("--help")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(f"Warning: {message}")
            return _app(words)(words, prog_name="seizboard", standalone_mode=False) or 0
    except SeizboardError as error:
        warn(f"Error: {error}")
    except MemoryError:
        warn("Error: Out of memory. Use fewer channels or a shorter recording.")
    except _USAGE_ERROR as error:
        warn(f"Error: {error.format_message().rstrip('.')}. See --help.")
        return error.exit_code
    return 1


def _matches(word: str) -> list[str]:
    """The files that a wildcard stands for: Windows' shells leave that to each program."""
    if word.startswith("-") or not {"*", "?"} & set(word):
        return [word]
    # There, brackets are ordinary characters of a name.
    pattern = os.path.expanduser(word).replace("[", "[[]")  # noqa: PTH111
    return sorted(glob.glob(pattern)) or [word]  # noqa: PTH207 (Path.glob takes no drive)


def _app(words: list[str]) -> typer.Typer:
    asked, case = [*(word for word in words if not word.startswith("-")), "", ""][:2]
    app = _group("Epilepsy EEG analysis. A research tool, not a medical device.")
    app.callback()(_root)

    def add(name: str, purpose: str, function: str, *arguments: Any, hidden: bool = False) -> None:
        command = _unasked if name != asked else _load(function, *arguments)
        app.command(name, help=escape(purpose), hidden=hidden)(command)

    simulate = _group("Write a simulated recording as EDF+, with its truth.")
    for name, purpose in _FIRST.items():
        add(name, purpose, f"{__name__}.{name}:{name}")
    for key, method in installed_methods().items():
        for name, (purpose, function) in method.commands.items():
            add(name, purpose, function)
        verb = method.verb or key
        for name in {verb, key}:
            add(name, method.purpose, f"{__name__}.analyse:command", method, hidden=name != verb)
        if method.case:
            wanted = (asked, case) == ("simulate", key)
            command = _load(f"{__name__}.simulate:command", method) if wanted else _unasked
            simulate.command(key, help=f"A case for `seizboard {verb}`.")(command)
    for name, purpose in _LAST.items():
        add(name, purpose, f"{__name__}.{name}:{name}")
    app.add_typer(simulate, name="simulate")
    return app


def _group(purpose: str) -> typer.Typer:
    return typer.Typer(
        help=purpose,
        add_completion=False,
        # Its tracebacks can show local variables, and with them a patient's details.
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def _load(function: str, *arguments: Any) -> Callable[..., Any]:
    """A command or, given `arguments`, what makes one from them."""
    loaded = resolve_name(function)
    return loaded(*arguments) if arguments else loaded


def _unasked() -> None:
    """Stands in the list of commands for one that is not being run."""


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"seizboard {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass
