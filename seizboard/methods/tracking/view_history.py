"""What the target and the settings were before each lesson or pick, for Undo."""

from copy import deepcopy
from typing import Any

from seizboard.analysis.base import Analysis
from seizboard.errors import SeizboardError
from seizboard.methods.tracking.target import Target
from seizboard.methods.tracking.view_learning import Learner
from seizboard.methods.tracking.view_ticks import ticked_in

KEY = "earlier learning"
STEPS = 10
_INPUTS = ("recording", "target", "seizures", "others")


class History:
    """The steps are numbered, and saved with the workspace: the settings under `settings[KEY]`,
    and the ticks under each review's `choices[KEY]`.
    """

    def __init__(self, learner: Learner) -> None:
        self.learner, self.workspace = learner, learner.workspace
        # For each step made in this view, the marks and the verdicts at that time.
        self._work: list[Any] = []

    @property
    def _steps(self) -> dict[str, Any]:
        steps = self.workspace.settings.get(KEY, {})
        return {n: step for n, step in steps.items() if n.isdecimal() and isinstance(step, dict)}

    @property
    def last(self) -> str:
        """What the latest step did; empty if there is none."""
        steps = self._steps
        return str(steps[max(steps, key=int)].get("text", "")) if steps else ""

    @property
    def is_latest(self) -> bool:
        """Whether nothing has been marked or judged since the latest step."""
        return self._work[-1:] == [self._present_work()]

    def remember(self, text: str) -> None:
        """Call before the change that `text` tells of."""
        learner, steps = self.learner, self._steps
        number = str(max(map(int, steps), default=0) + 1)
        steps[number] = {
            "text": text,
            "tracking": _without_inputs(learner.tracking.settings()),
            "learning": _without_inputs(learner.learning.settings()),
            "kept": [target.to_dict() for target in learner.kept],
        }
        steps = self.workspace.settings[KEY] = {
            n: steps[n] for n in sorted(steps, key=int)[-STEPS:]
        }
        for review in self.workspace.reviews:
            ticks = review.choices.get(KEY, {}) | {number: deepcopy(review.choices.get("learning"))}
            review.choices[KEY] = {n: ticks[n] for n in steps if n in ticks}
        self._work.append(self._present_work())

    def undo(self) -> str:
        """Take back the latest step, and say how that went."""
        if not (steps := self._steps):
            return ""
        learner, number = self.learner, max(steps, key=int)
        step, self.workspace.settings[KEY] = steps.pop(number), steps
        del self._work[-1:]
        try:
            kept = [Target.from_dict(target) for target in step["kept"]]
            tracking = _values(learner.tracking, step["tracking"])
            learning = _values(learner.learning, step["learning"])
        except (KeyError, TypeError, SeizboardError):
            return "The saved earlier settings are damaged, so nothing was undone."
        for review in self.workspace.reviews:
            review.choices["learning"] = review.choices.get(KEY, {}).pop(number, None) or {}
        source = learning.pop("source")
        learner.tracking.param.update(**tracking)
        learner.learning.param.update(**learning)
        learner.use(ticked_in(self.workspace.reviews), kept, source)
        return "The earlier target and settings are back."

    def _present_work(self) -> Any:
        review = self.learner.view.review
        return review.marks, review.decisions


def _without_inputs(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in _INPUTS}


def _values(analysis: Analysis, settings: dict[str, Any]) -> dict[str, Any]:
    """Every parameter, also those that `settings` leave at their defaults."""
    return _without_inputs(type(analysis)(analysis.recording, **settings)._values())
