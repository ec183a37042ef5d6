"""The Python that reproduces a page."""

from typing import Any

from seizboard.analysis.base import Analysis
from seizboard.recording.recording import Recording


class Code(str):
    """Python source, which `literal` passes through unquoted."""


def script_for(analysis: Analysis, recipe: str | None = None, **replaced: Code) -> str:
    """`recipe` is the call that makes a simulated case, as "module:Case(...)"."""
    arguments, kind = analysis.settings() | replaced, _public_name(type(analysis))
    module, _, case = (recipe or "").partition(":")
    lines = [
        "import seizboard as sb",
        *([] if kind.startswith("sb.") else [f"import {type(analysis).__module__}"]),
        *([f"from {module} import {case.split('(')[0]}"] if recipe else []),
        "",
        f"recording = {case}.simulate().recording" if recipe else _reading(analysis.recording),
        f"analysis = {kind}(",
        f"    {'recording' if analysis.recording.source else literal(analysis.recording)},",
        *(f"    {name}={literal(value)}," for name, value in arguments.items()),
        ")",
        "print(analysis.result.summary)",
        "analysis  # in Jupyter, the live view",
    ]
    return "\n".join(lines) + "\n"


def _public_name(kind: type) -> str:
    is_ours = kind.__module__.startswith("seizboard.")
    return f"{'sb' if is_ours else kind.__module__}.{kind.__name__}"


def _reading(recording: Recording) -> str:
    return f"recording = {literal(recording)}" if recording.source else "# `recording` is yours."


def call(function: str, *arguments: Any, **keywords: Any) -> Code:
    written = [*map(literal, arguments), *(f"{k}={literal(v)}" for k, v in keywords.items())]
    return Code(f"{function}({', '.join(written)})")


def literal(value: Any) -> str:
    if isinstance(value, Code):
        return value
    if isinstance(value, Recording):
        if value.parts:
            files = "".join(f"\n    {str(path)!r}," for path in value.paths)
            return call("sb.read", Code(f"[{files}\n]"), **value.reading)
        if value.path:
            return call("sb.read", str(value.path), **value.reading)
        marked = call("sb.read", Code("recording"), bad_times=value.bad_times)
        return marked if value.bad_times else "recording"
    if hasattr(value, "from_dict"):
        return call(f"{_public_name(type(value))}.from_dict", value.to_dict())
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))}{',' * (len(value) == 1)})"
    return repr(value)
