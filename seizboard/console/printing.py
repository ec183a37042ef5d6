"""What `--json` prints: one versioned object, with null for what is not a number."""

import json
import math
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np

VERSION = 1


def print_json(kind: str, content: dict[str, Any]) -> None:
    header = {"format": f"seizboard-{kind}", "version": VERSION}
    # ASCII, so that it survives whatever encoding stdout has.
    print(json.dumps(header | jsonable(content), indent=2, allow_nan=False))


def rows_of(dataframe: Any) -> list[dict[str, Any]]:
    numbered = dataframe.reset_index() if any(dataframe.index.names) else dataframe
    return jsonable(numbered.to_dict("records"))


def jsonable(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return jsonable(value.tolist())
    if hasattr(value, "to_dict"):
        return jsonable(value.to_dict())
    if is_dataclass(value) and not isinstance(value, type):
        return jsonable(asdict(value))
    if isinstance(value, dict):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, str | int | float | None) else str(value)
