"""One visitor's work, apart from how it is drawn: what is open, and where they are in it."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from seizboard.analysis.parameters import fact
from seizboard.dashboard.access import Access
from seizboard.errors import SeizboardError
from seizboard.io.base.memo import remembering
from seizboard.io.export.naming import export_stem
from seizboard.io.marks.files import MARK_SUFFIXES
from seizboard.io.marks.find import is_marks_file
from seizboard.io.marks.read import read_marks
from seizboard.io.read import confined_to, find_recordings, is_recording_file
from seizboard.io.saving.atomic import MAX_JSON_BYTES, parse_versioned
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording
from seizboard.registry import Method, simulated_methods, working_methods
from seizboard.synthetic.case import Case, Simulation
from seizboard.workspace.file import KIND, VERSION
from seizboard.workspace.review import Review
from seizboard.workspace.workspace import Workspace


@dataclass(frozen=True)
class Marks:
    review: Review
    seizures: tuple[Event, ...]
    notes: list[str]


@dataclass(frozen=True)
class SavedInput:
    """A value for the parameter `name` of a method."""

    method: Method
    name: str
    value: Any


@dataclass(frozen=True)
class Stay:
    """Files and folders to open as one recording."""

    paths: tuple[Path, ...]
    one_patient: bool = False

    @property
    def name(self) -> str:
        return "the stay"


Loaded = Recording | Workspace | SavedInput | Marks


class Session:
    def __init__(self, access: Access) -> None:
        self.access = access
        self.files, self.demonstration = Workspace(), Workspace()
        self.files.opener = access.read
        self.position = 0
        self._saved: set[int] = set()
        self._simulations: dict[str, Simulation] = {}

    @property
    def workspace(self) -> Workspace:
        return self.files if self.files.reviews else self.demonstration

    @property
    def current(self) -> Review | None:
        reviews = self.files.reviews
        return reviews[min(self.position, len(reviews) - 1)] if reviews else None

    @property
    def has_unsaved_work(self) -> bool:
        return any(r.has_work and _fingerprint(r) not in self._saved for r in self.files.reviews)

    def note_saved(self, workspace: Workspace) -> None:
        self._saved |= set(map(_fingerprint, [*workspace.reviews, *workspace.waiting]))

    def subject(self, page: str) -> tuple[Review, Simulation | None]:
        """The current recording or, with none open, the simulated case that suits the page."""
        if self.current:
            return self.current, None
        cases = simulated_methods()
        key = page if page in cases else next(iter(cases))
        if key not in self._simulations:
            simulation = self._simulations[key] = _demonstration(cases[key].case_class)
            review = self.demonstration.open(simulation.recording)
            if key not in review.choices:
                review.choices[key] = dict(simulation.inputs)
                if "onset" in simulation.inputs:
                    review.marks = (Event(simulation.inputs["onset"]),)
        return self.demonstration.open(self._simulations[key].recording), self._simulations[key]

    def load(self, path: Path | Stay, sfreq: float | None = None) -> Loaded:
        """Read whatever `path` is. This is the slow half of opening, and changes nothing."""
        if isinstance(path, Stay):
            are_tables = all(each.suffix.lower() in MARK_SUFFIXES for each in path.paths)
            rate = sfreq if are_tables else None
            return self.access.read_stay(path.paths, sfreq=rate, one_patient=path.one_patient)
        suffix = path.suffix.lower()
        if suffix not in (".json", *MARK_SUFFIXES) and not is_marks_file(path):
            return self.access.read(path)
        root = self.access.root_of(path)
        if suffix == ".json":
            return self._load_saved(path)
        if is_recording_file(path):
            return self.access.read(path, **({"sfreq": sfreq} if sfreq else {}))
        if not self.current:
            raise SeizboardError(
                f"{path.name} holds no samples. If it holds marks, open their recording first."
            )
        review = self._owner(path) or self.current
        scratch = replace(review.recording, notes=[])
        with confined_to(root):
            return Marks(review, read_marks(path, scratch), scratch.notes)

    def _owner(self, table: Path) -> Review | None:
        """The open recording that a table is named after, as night.edf for night_events.tsv."""
        # Of recordings with one name, the one in view comes last, and so wins.
        reviews = sorted(self.files.reviews, key=lambda review: review is self.current)
        by_stem = {
            export_stem(recording): review
            for review in reviews
            for recording in (review.recording, *(p.recording for p in review.recording.parts))
        }
        stems = [s for s in by_stem if re.match(rf"{re.escape(s)}[_.]", table.name, re.IGNORECASE)]
        return by_stem[max(stems, key=len)] if stems else None

    def adopt(self, loaded: Loaded) -> str:
        """Take up what `load` gave, and say what was done."""
        if isinstance(loaded, Recording):
            review = self.files.open(loaded)
            self.position = self.files.reviews.index(review)
            return ""
        if isinstance(loaded, SavedInput):
            self.workspace.use_input(loaded.method.key, loaded.name, loaded.value)
            return f"{loaded.method.title} now looks for {loaded.value.label}."
        if isinstance(loaded, Workspace):
            return self._adopt_workspace(loaded)
        loaded.review.edit_marks(loaded.seizures)
        self.position = self.files.reviews.index(self.files.open(loaded.review.recording))
        added = f"Seizure marks added to {loaded.review.recording.name}: {len(loaded.seizures)}."
        return " ".join([added, *loaded.notes])

    def state(self) -> dict[str, Any]:
        saved = {"files": self.files.to_json(), "demonstration": self.demonstration.to_json()}
        return saved | {"position": self.position, "saved": list(self._saved)}

    def restore(self, state: dict[str, Any]) -> None:
        self.files = self._workspace(state["files"], self.access.data)
        self.demonstration = self._workspace(state["demonstration"], self.access.data)
        self.position, self._saved = int(state["position"]), set(map(int, state["saved"]))

    def _workspace(self, text: str | bytes, folder: Path, name: str = "This") -> Workspace:
        content = parse_versioned(text, KIND, VERSION, name)
        return Workspace.from_content(content, folder, self.access.read)

    def _load_saved(self, path: Path) -> Workspace | SavedInput:
        try:
            with path.open("rb") as file:
                text = file.read(MAX_JSON_BYTES)
        except OSError as error:
            raise SeizboardError(f"Cannot open {path.name}: {error.strerror}.") from None
        kind = None
        with suppress(ValueError, AttributeError, RecursionError):
            kind = json.loads(text).get("format")
        for method in working_methods().values() if kind != f"seizboard-{KIND}" else ():
            for name, parameter in method.analysis_class.saved_inputs().items():
                if kind == f"seizboard-{name}":
                    return SavedInput(method, name, fact(parameter, "saved_as").load(path))
        return self._workspace(text, path.parent, path.name)

    def _adopt_workspace(self, loaded: Workspace) -> str:
        references = [reference for reference, _ in loaded.waiting.values()]
        if (
            references
            and not loaded.reviews
            and not any(reference.has_files for reference in references)
        ):
            self.demonstration, self._simulations = loaded, {}
            return "Workspace opened. It was saved on the simulated cases."
        self.note_saved(loaded)
        replaced = [
            f"It replaced your marks and verdicts in {review.recording.name}; Undo restores them."
            for review in self.files.reviews
            if loaded.include(review)
        ]
        names, shown = [r.name for r in loaded.recordings], loaded.place.get("recording")
        self.files, self.position = loaded, names.index(shown) if shown in names else 0
        return " ".join(["Workspace opened.", *replaced, *loaded.problems])


def _fingerprint(review: Review) -> int:
    return hash((review.marks, review.decisions))


_demonstrations: WeakValueDictionary[type[Case], Simulation] = WeakValueDictionary()


def _demonstration(case_class: type[Case]) -> Simulation:
    """The same for all who have it open, so that they can share its results."""
    if (simulation := _demonstrations.get(case_class)) is None:
        simulation = _demonstrations[case_class] = simulate(case_class())
    return simulation


def simulate(case: Case) -> Simulation:
    module = type(case).__module__
    module = "seizboard.simulation" if module.startswith("seizboard.") else module
    return replace(case.simulate(), recipe=f"{module}:{case!r}")


def to_open(uploaded: list[Path]) -> tuple[list[Path], list[Path]]:
    """One path for each recording; and workspaces and targets. Sidecars are left to the reader."""
    with remembering():
        recordings = find_recordings(uploaded[0].parent)
    saved = [path for path in uploaded if path.suffix.lower() == ".json" and _is_saved_work(path)]
    if recordings or saved:
        return recordings, saved
    return [], [path for path in uploaded if is_marks_file(path)] or uploaded[:1]


def _is_saved_work(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(200)
    return b"seizboard-" in head and b"seizboard-events" not in head
