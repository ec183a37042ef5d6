"""Results on stdout; notes, errors and progress on stderr. No text is ever markup."""

import re
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from seizboard import progress

MAX_ROWS = 20
# A log gets a line of progress at most this often, and none for quick work.
LOG_SECONDS = 5.0


def plain(text: object) -> str:
    """One line, without the control characters by which a file could drive the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def say(text: str) -> None:
    print(plain(text))


def warn(text: str) -> None:
    print(plain(text), file=sys.stderr)


def show_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        warn(f"Note: {note}")


def show_table(rows: Sequence[Mapping[str, Any]], limit: int | None = MAX_ROWS) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    if not rows:
        return
    columns = (Column(Text(plain(name)), overflow="fold") for name in rows[0])
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows[:limit]:
        table.add_row(*(Text(_cell(value)) for value in row.values()))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)
    if limit and len(rows) > limit:
        say(f"… and {len(rows) - limit} more rows, which --json or --output gives.")


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3f}".rstrip("0").rstrip(".")
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    return "" if value is None else plain(value)


@contextmanager
def showing_progress() -> Iterator[None]:
    with _bar() if sys.stderr.isatty() else progress.listening(_Log()):
        yield


@contextmanager
def _bar() -> Iterator[None]:
    from rich import progress as bars
    from rich.console import Console

    bar = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("Working", total=1)

    def update(label: str, fraction: float, partial: progress.Partial | None) -> None:
        if fraction < bar.tasks[0].completed:
            bar.reset(task)
        bar.update(task, description=plain(label), completed=fraction)

    with bar, progress.listening(update):
        yield


class _Log:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, label: str, fraction: float, partial: progress.Partial | None) -> None:
        if time.monotonic() - self._last >= LOG_SECONDS:
            self._last = time.monotonic()
            warn(f"{label}: {fraction:.0%}")
