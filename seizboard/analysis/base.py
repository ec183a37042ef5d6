"""What the analyses share: a recording, two presets, checked parameters and cached stages."""

import difflib
import math
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np
import param

from seizboard.analysis.parameters import refusal
from seizboard.analysis.stages import Snapshot, StageCache
from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.recording.recording import Recording

PRESETS = ("robust", "paper")


class Analysis(param.Parameterized):
    """A subclass declares its Params with the `robust` values as defaults, and a `result` stage.

    A Param's unit is `metadata={"unit": "s"}`. Those with `precedence=-1` are inputs or manual
    choices, made on a plot rather than with a slider.
    """

    # The values that differ from the defaults under the `paper` preset.
    PAPER: ClassVar[dict[str, Any]] = {}
    # The few parameters that a view shows first.
    MAIN: ClassVar[tuple[str, ...]] = ()

    recording = cast(
        Recording, param.ClassSelector(class_=Recording, precedence=-1, doc="The EEG to analyse.")
    )
    preset: Any = param.Selector(
        objects=list(PRESETS),
        doc="`paper` is the method as published; `robust` is our extension for real recordings.",
    )

    if TYPE_CHECKING:
        result: Any

    def __init__(self, recording: Any, **parameters: Any) -> None:
        if not isinstance(recording, Recording):
            recording = read(recording)
        super().__init__(recording=recording)
        self._cache = StageCache()
        watched = ["preset", *self.PAPER]
        self.param.watch(self._apply_preset, watched, onlychanged=False, precedence=0)
        self._configure(parameters)

    @classmethod
    def preset_values(cls, preset: str) -> dict[str, Any]:
        if preset == "paper":
            return dict(cls.PAPER)
        return {name: cls.param[name].default for name in cls.PAPER}

    def settings(self) -> dict[str, Any]:
        """The preset and every value that departs from it: the arguments that rebuild this."""
        baseline = {name: self.param[name].default for name in self.param}
        baseline |= self.preset_values(self.preset)
        return {"preset": self.preset} | {
            name: value
            for name, value in self._values().items()
            if name not in ("recording", "preset") and value != baseline[name]
        }

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("_"):
            return super().__setattr__(name, value)
        if not hasattr(type(self), name):
            raise SeizboardError(self._unknown(name))
        if name not in self.param:
            return super().__setattr__(name, value)
        super().__setattr__(name, self._checked(name, value))

    def _checked(self, name: str, value: Any) -> Any:
        parameter = self.param[name]
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(parameter, param.List) and isinstance(value, list | tuple | range):
            value = [item.item() if isinstance(item, np.generic) else item for item in value]
        if isinstance(parameter, param.Tuple) and isinstance(value, list):
            value = tuple(value)
        try:
            if isinstance(value, float) and not math.isfinite(value):
                raise ValueError("Give a finite number.")
            parameter._validate(value)
        except (ValueError, TypeError) as error:
            raise refusal(parameter, value, error) from None
        return value

    def _configure(self, parameters: dict[str, Any]) -> None:
        for name in parameters:
            if name not in self.param or name == "name":
                raise SeizboardError(self._unknown(name))
        self.param.update(**parameters)

    def _unknown(self, name: str) -> str:
        known = sorted(set(self.param) - {"name", "recording"})
        likely = difflib.get_close_matches(name, known) or known
        return f"{type(self).__name__} has no parameter {name!r}. Try {', '.join(likely)}."

    def _apply_preset(self, *events: Any) -> None:
        given = {event.name for event in events}
        if "preset" in given:
            values = self.preset_values(self.preset)
            self.param.update(**{name: values[name] for name in values.keys() - given})

    def _values(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self.param if name != "name"}
        # Copied, so that a list changed in place no longer matches its cached stages.
        return {k: v.copy() if isinstance(v, list | dict) else v for k, v in values.items()}

    def _run(self) -> Snapshot:
        return Snapshot(type(self), self._values(), self._cache)

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.settings().items())
        return f"{type(self).__name__}({self.recording!r}, {settings})"

    __str__ = __repr__

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        from seizboard.ui.pages.notebook import mimebundle

        return mimebundle(self, include, exclude)
