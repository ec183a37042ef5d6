"""Writing files safely, and the versioned JSON that targets and workspaces are saved as."""

import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from seizboard.errors import SeizboardError

MAX_JSON_BYTES = 64 * 2**20


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path that becomes `path` only if the writing succeeds."""
    path = Path(path).expanduser()
    # The name keeps its ending, which some writers choose the format by.
    temporary = path.with_name(f".{secrets.token_hex(4)}-{path.name}")
    try:
        yield temporary
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    except OSError as error:
        raise SeizboardError(
            f"Cannot write {path}: {error.strerror}. Choose a folder that exists and is writable."
        ) from None
    finally:
        if temporary.exists():
            temporary.unlink()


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
