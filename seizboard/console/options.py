"""Options made from Params, so that a name, bounds, unit and help are declared only once."""

import inspect
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import param
import typer
from rich.markup import escape

from seizboard.analysis.parameters import described, fact, is_former
from seizboard.errors import SeizboardError

Command = Callable[..., Any]

_PANELS = ("Parameters", "More parameters", "From earlier releases")

RecordingFiles = Annotated[
    list[Path], typer.Argument(metavar="FILE", help="A recording, or a stay's files or folder.")
]
AsStay = Annotated[
    bool, typer.Option("--stay", metavar="", help="Join the files into one recording.")
]
AsJson = Annotated[bool, typer.Option("--json", metavar="", help="Print the result as JSON.")]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Local processes; by default one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster instead.")
]


@dataclass(frozen=True)
class Option:
    """Becomes the keyword `name`, holding `convert` of what was typed."""

    name: str
    flag: str
    kind: Any
    help: str
    panel: str | None = None
    metavar: str | None = None
    convert: Callable[[Any], Any] = lambda value: value

    @property
    def key(self) -> str:
        return re.sub(r"\W", "_", self.flag.lstrip("-"))

    def parameter(self) -> inspect.Parameter:
        flag = f"{self.flag}/--no-{self.flag[2:]}" if self.kind is bool else self.flag
        option = typer.Option(
            flag,
            help=escape(self.help),
            metavar=self.metavar,
            rich_help_panel=self.panel,
            show_default=False,
        )
        return inspect.Parameter(
            self.key,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[self.kind | None, option],
        )


def with_options(**groups: Iterable[Option]) -> Callable[[Command], Command]:
    """Replace a command's argument by a group of options. It receives those given, as a dict."""
    options = {name: list(group) for name, group in groups.items()}

    def decorate(function: Command) -> Command:
        def command(**values: Any) -> Any:
            for name, group in options.items():
                typed = [(option, values.pop(option.key)) for option in group]
                values[name] = {o.name: o.convert(v) for o, v in typed if v not in (None, [])}
            return function(**values)

        own = inspect.signature(function).parameters.values()
        parameters = [each for each in own if each.name not in options]
        parameters += [option.parameter() for group in options.values() for option in group]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def param_options(owner: Any, taken: Iterable[Option] = ()) -> list[Option]:
    """An option for each Param of a class that can be typed, the few that matter first."""
    flags = {option.flag for option in taken} | {"--json", "--output", "--figure", "--help"}
    main = getattr(owner, "MAIN", None)
    options = []
    for name in dict.fromkeys([*(main or ()), *owner.param]):
        parameter = owner.param[name]
        if name in ("name", "recording") or not _is_typeable(parameter):
            continue
        flag = "--" + name.replace("_", "-")
        flag = f"--analysis-{flag[2:]}" if flag in flags else flag
        first = main is None or name in (*main, "preset") or parameter.precedence == -1
        kind, metavar, convert = _typing(parameter, flag)
        text = described(parameter, getattr(owner, "PAPER", {}))
        if saved_as := fact(parameter, "saved_as"):
            kind, metavar, convert = list[Path], "FILE", partial(_loaded, saved_as)
            text = f"A saved {name}. May be repeated."
        panel = _PANELS[2 if is_former(parameter) else 0 if first else 1]
        options.append(Option(name, flag, kind, text, panel, metavar, convert))
    return sorted(options, key=lambda option: _PANELS.index(str(option.panel)))


def _loaded(kind: Any, paths: list[Path]) -> Any:
    values = [kind.load(path) for path in paths]
    return values if len(values) > 1 else values[0]


def _is_typeable(parameter: param.Parameter) -> bool:
    """Manual choices, which are dicts, are made on a plot."""
    held = (getattr(parameter, "item_type", None), getattr(parameter, "class_", None))
    return not (parameter.constant or dict in held)


def _typing(parameter: Any, flag: str) -> tuple[Any, str, Callable[[Any], Any]]:
    """What the option takes, how the help shows that, and how it becomes the Param's value."""
    if isinstance(parameter, param.Boolean):
        return bool, "", bool
    if isinstance(parameter, param.Integer):
        return int, "N", int
    if isinstance(parameter, param.Number):
        return float, "X", float
    if isinstance(parameter, param.String):
        return str, "TEXT", str
    if isinstance(parameter, param.Selector) and not isinstance(parameter, param.ListSelector):
        choices = {str(value): value for value in parameter.objects}
        return Literal[tuple(choices)], "CHOICE", choices.__getitem__
    if isinstance(parameter, param.Tuple):
        return str, "LOW-HIGH", lambda text: span(text, flag)
    if getattr(parameter, "item_type", None) is str:
        return list[str], "A,B", items
    return list[str], "X,Y", lambda texts: [_value(text) for text in items(texts)]


def items(texts: Iterable[str]) -> list[str]:
    """An option may be repeated, or list its values with commas."""
    return [item.strip() for text in texts for item in text.split(",") if item.strip()]


def span(text: str, flag: str) -> tuple[float, float]:
    try:
        low, high = map(float, re.split(r"(?<=[\d.])\s*[-,:]", text))
    except ValueError:
        raise SeizboardError(f"{flag} takes two numbers, such as 4-9, not {text!r}.") from None
    return low, high


def _value(text: str) -> Any:
    for parse in (json.loads, float):
        try:
            return parse(text)
        except ValueError:
            continue
    return text
