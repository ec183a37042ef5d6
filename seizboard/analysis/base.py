"""What the analyses share: a recording, two presets, checked parameters and cached stages."""

import copy
import difflib
import inspect
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, cast

import param

from seizboard.analysis.documentation import docstring_of, signature_of
from seizboard.analysis.parameters import checked, fact, is_former
from seizboard.analysis.result import Result
from seizboard.analysis.stages import Snapshot, StageCache
from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.recording.recording import Recording
from seizboard.registry import display

PRESETS = ("robust", "paper")


class _Documented(param.parameterized.ParameterizedMetaclass):
    """Adds former names, a signature and a docstring, once Param has set the class up."""

    def __init__(cls: Any, name: str, bases: tuple[type, ...], members: dict[str, Any]) -> None:
        super().__init__(name, bases, members)
        for former, present in members.get("RENAMED", {}).items():
            twin = copy.copy(cls.param[present])
            object.__setattr__(twin, "name", former)  # Param lets a name be set only once.
            twin.watchers, twin.doc = {}, f"The former name of `{present}`."
            twin.metadata = (twin.metadata or {}) | {"renamed": present}
            cls.param.add_parameter(former, twin)
        cls.__doc__ = docstring_of(cls, members.get("__doc__") or "")

    @property
    def __signature__(cls) -> inspect.Signature:
        return signature_of(cls)


class Analysis(param.Parameterized, metaclass=_Documented):
    """A subclass declares its Params with the `robust` values as defaults, and a `result` stage.

    A Param's unit is `metadata={"unit": "s"}`. Those with `precedence=-1` are inputs or manual
    choices, which belong to one recording and are made on a plot rather than with a slider.
    """

    # The values that differ from the defaults under the `paper` preset.
    PAPER: ClassVar[dict[str, Any]] = {}
    # The few parameters that a view shows first.
    MAIN: ClassVar[tuple[str, ...]] = ()
    # Released names, and the present ones that they stay in step with.
    RENAMED: ClassVar[dict[str, str]] = {}

    recording = cast(
        Recording, param.ClassSelector(class_=Recording, precedence=-1, doc="The EEG to analyse.")
    )
    preset: Any = param.Selector(
        objects=list(PRESETS),
        doc="`paper` is the method as published; `robust` is our extension for real recordings.",
    )

    reject_by_annotation = param.Boolean(
        True,
        label="Leave out BAD stretches",
        doc="Treat EEG that is annotated BAD, or marked as an artefact, as a gap.",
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

    @classmethod
    def result_class(cls) -> type[Result] | None:
        """What the `result` stage says that it returns, which is known before any computing."""
        function = getattr(getattr(cls, "result", None), "function", None)
        kind = function and inspect.get_annotations(function, eval_str=True).get("return")
        return kind if isinstance(kind, type) and issubclass(kind, Result) else None

    @classmethod
    def saved_inputs(cls) -> dict[str, Any]:
        """The Params declared by `saved_input`."""
        return {name: cls.param[name] for name in cls.param if fact(cls.param[name], "saved_as")}

    @classmethod
    def belongs_to_recording(cls, name: str) -> bool:
        """Whether this setting would mean nothing in another recording."""
        is_input = name in cls.param and cls.param[name].precedence == -1
        return is_input and name not in cls.saved_inputs()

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
        name = self.RENAMED.get(name, name)
        value = checked(parameter := self.param[name], value)
        if fact(parameter, "retired") and value not in (parameter.default, getattr(self, name)):
            warnings.warn(f"{name}: {parameter.doc}", FutureWarning, stacklevel=2)
        super().__setattr__(name, value)
        for former in (former for former, present in self.RENAMED.items() if present == name):
            super().__setattr__(former, value)

    def _configure(self, parameters: dict[str, Any]) -> None:
        for name in parameters:
            if name not in self.param or name == "name":
                raise SeizboardError(self._unknown(name))
            present = self.RENAMED.get(name, name)
            if parameters.get(present, parameters[name]) is not parameters[name]:
                raise SeizboardError(f"{name} is the former name of {present}. Give only one.")
        self.param.update(**{self.RENAMED.get(n, n): value for n, value in parameters.items()})

    def _unknown(self, name: str) -> str:
        current = {name for name in self.param if not is_former(self.param[name])}
        known = sorted(current - {"name", "recording"})
        likely = difflib.get_close_matches(name, known) or known
        return f"{type(self).__name__} has no parameter {name!r}. Try {', '.join(likely)}."

    def _apply_preset(self, *events: Any) -> None:
        given = {event.name for event in events}
        if "preset" in given:
            values = self.preset_values(self.preset)
            self.param.update(**{name: values[name] for name in values.keys() - given})

    def _values(self) -> dict[str, Any]:
        values = {
            name: getattr(self, name)
            for name in self.param
            if name != "name" and name not in self.RENAMED
        }
        # Copied, so that a list changed in place no longer matches its cached stages.
        return {k: v.copy() if isinstance(v, list | dict) else v for k, v in values.items()}

    def _run(self) -> Snapshot:
        return Snapshot(type(self), self._values(), self._cache)

    def __reduce__(self) -> tuple[Any, ...]:
        """Its recording and settings travel; its cache and its views stay behind."""
        return partial(type(self), **self.settings()), (self.recording,)

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.settings().items())
        return f"{type(self).__name__}({self.recording!r}, {settings})"

    __str__ = __repr__

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return display(self, include, exclude)
