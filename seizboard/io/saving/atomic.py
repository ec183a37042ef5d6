"""Writing files safely, and the versioned JSON that targets and workspaces are saved as."""

import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from seizboard.errors import SeizboardError
from seizboard.io.formats.identify import is_recording_file

MAX_JSON_BYTES = 64 * 2**20


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a folder, any part of any recording, and any of the `inputs` that were read."""
    with writing(path):
        if path.is_dir() or not path.parent.is_dir():
            raise SeizboardError(f"Cannot write {path}. Name a file in a folder that exists.")
        if not path.exists():
            return
        if not path.is_file():
            raise SeizboardError(f"{path} is not an ordinary file. Choose another name.")
        was_read = any(file.exists() and path.samefile(file) for file in inputs)
        if was_read or is_recording_file(path):
            raise SeizboardError(
                f"{path} is a recording or belongs to one, and is never overwritten. "
                "Choose another name, or delete it yourself."
            )


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path that becomes `path` only if the writing succeeds."""
    path = Path(path).expanduser()
    check_writable(path)
    # The name keeps its ending, which some writers choose the format by.
    temporary = path.with_name(f".{secrets.token_hex(4)}{path.suffix}")
    with writing(path):
        try:
            yield temporary
            with temporary.open("r+b") as written:
                os.fsync(written.fileno())
            if path.exists():
                shutil.copymode(path, temporary)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with atomic(path) as temporary:
        # A file name that is not valid Unicode is no reason to lose the rest.
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into a plain error."""
    try:
        yield
    except OSError as error:
        raise SeizboardError(
            f"Cannot write {path}: {error.strerror or error}. Choose a folder that is writable."
        ) from None


def dump_versioned(kind: str, version: int, content: dict[str, Any]) -> str:
    header = {"format": f"seizboard-{kind}", "version": version}
    return json.dumps(header | content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def parse_versioned(text: str | bytes, kind: str, newest: int, name: str) -> dict[str, Any]:
    """The content of a saved `kind`, if this release knows its version."""
    try:
        content = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != f"seizboard-{kind}":
        raise SeizboardError(f"{name} is not a seizboard {kind}. Give a {kind} saved by seizboard.")
    version = content.get("version")
    if not isinstance(version, int) or not 1 <= version <= newest:
        raise SeizboardError(
            f"{name} has {kind} format version {version}, and this release reads up to {newest}. "
            "Upgrade seizboard to open it."
        )
    return content


def load_versioned(path: str | Path, kind: str, newest: int) -> dict[str, Any]:
    path = Path(path).expanduser()
    try:
        with path.open("rb") as file:
            return parse_versioned(file.read(MAX_JSON_BYTES), kind, newest, path.name)
    except OSError as error:
        raise SeizboardError(f"Cannot open {path}: {error.strerror}. Check the path.") from None
