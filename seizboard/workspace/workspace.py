"""Everything a person has set up: recordings, parameters, marks and manual choices."""

import os
from collections import defaultdict
from pathlib import Path
from typing import Any

from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import fact
from seizboard.analysis.result import events_of
from seizboard.analysis.stages import StageCache
from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.io.saving.atomic import atomic, load_versioned
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording
from seizboard.registry import method_named
from seizboard.workspace import file
from seizboard.workspace.file import Opener, Reference
from seizboard.workspace.review import REJECTED, Review, own_marks


class Workspace:
    """Recordings, with the settings, marks and verdicts made on them. It saves as one JSON file.

    The dashboard exports one, and `seizboard batch` and `seizboard report` take one. Parameters
    are shared by all its recordings; marks and manual choices belong to one.
    """

    def __init__(self) -> None:
        self.reviews: list[Review] = []
        self.opener: Opener = read
        # Method key -> the keyword arguments that hold for every recording. Those of a
        # method that is not installed stay as they were saved.
        self.settings: dict[str, dict[str, Any]] = {}
        # Work whose recording could not be opened. It is saved again, and waits for that file.
        self.waiting: dict[Review, tuple[Reference, str]] = {}
        # The dashboard's "page" and the name of its "recording", when this was saved.
        self.place: dict[str, str] = {}
        # For analyses that a page runs beside its own, by a key of its choice.
        self.caches: defaultdict[str, StageCache] = defaultdict(StageCache)
        self._analyses: dict[tuple[str, Review], Analysis] = {}
        # Each review's recording as it was last given, before any correction on a page.
        self._given: dict[Review, Recording] = {}

    @property
    def recordings(self) -> list[Recording]:
        """Those that are open, in the order in which they were added."""
        return [review.recording for review in self.reviews]

    def open(self, recording: Recording) -> Review:
        """Add a recording, or find the work already done on it."""
        for review in self.reviews:
            if _same_source(review.recording, recording):
                return review
        for review, (reference, _) in self.waiting.items():
            if reference.describes(recording):
                del self.waiting[review]
                review.recording = reference.corrected(recording, self.opener)
                break
        else:
            review = Review(recording)
            self._given[review] = recording
        self.reviews.append(review)
        return review

    def include(self, review: Review) -> bool:
        """Bring in another workspace's recording, with its marks unless this one has its own.

        True if those hide other work, which undo then brings back.
        """
        count, waiting = len(self.reviews), len(self.waiting)
        own = self.open(review.recording)
        if len(self.reviews) > count and len(self.waiting) == waiting:
            own = self.reviews[-1] = review
        return own.supersede(review)

    def use_input(self, key: str, name: str, value: Any) -> None:
        """Give a method this saved input, in place of one made from the marks."""
        self.settings[key] = self.settings.get(key, {}) | {name: value}
        made_by = fact(method_named(key).analysis_class.param[name], "made_by")
        for review in self.reviews:
            review.choices.pop(made_by, None)

    def close(self, review: Review) -> None:
        self.reviews.remove(review)
        self._given.pop(review, None)
        self._analyses = {at: kept for at, kept in self._analyses.items() if at[1] is not review}

    def analysis(self, key: str, recording: Recording) -> Analysis:
        """The method on this recording. Whatever is then set on it is kept by the workspace.

        key: "screening", "tracking", "spikes", "components", "spacetime", "onset" or a plug-in's.
        """
        key, review = method_named(key).key, self._on(recording)
        kind = method_named(key).analysis_class
        saved = self.settings.get(key, {}) | review.choices.get(key, {})
        wanted = kind(review.recording, **saved)
        analysis = self._analyses.setdefault((key, review), wanted)
        if analysis is wanted:
            analysis.param.watch(lambda *_: self._keep(key, review), list(analysis.param))
            self._keep(key, review)
        else:
            analysis.param.update(**wanted._values())
        return analysis

    def _on(self, recording: Recording) -> Review:
        """The work on this recording, from now on as it was read this time.

        A plain reading of a file that came with a saved workspace keeps the saved corrections.
        """
        review = self.open(recording)
        earlier = self._given.get(review)
        if recording not in (review.recording, earlier) and (earlier or recording.reading):
            had = set(own_marks(earlier) if earlier else review.recording.seizures)
            wanted = set(own_marks(recording))
            review.edit_marks(wanted - had, remove=had - wanted)
            review.recording = self._given[review] = recording
        return review

    def copy(self) -> "Workspace":
        """A twin for another thread, which shares only what has been computed."""
        twin = Workspace()
        twin.settings = {key: dict(values) for key, values in self.settings.items()}
        twin.reviews = [review.copy() for review in self.reviews]
        twin.caches, twin.waiting = self.caches, dict(self.waiting)
        for (key, review), analysis in self._analyses.items():
            twin.analysis(key, review.recording)._cache = analysis._cache
        return twin

    def events(self, key: str, recording: Recording) -> list[Event]:
        """The method's detections as reviewed: adjusted, and without the rejected ones."""
        detections = events_of(self.analysis(key, recording).result)
        findings = self.open(recording).findings(method_named(key).key, detections)
        return [finding.event for finding in findings if finding.verdict != REJECTED]

    def to_json(self, folder: Path | None = None) -> str:
        """Paths are also stored relative to `folder`, so that the two can move together."""
        work = [(Reference.to(review.recording, folder), review) for review in self.reviews]
        work += [(reference, review) for review, (reference, _) in self.waiting.items()]
        return file.dump(self.settings, work, self.place)

    def save(self, path: str | Path) -> None:
        """Write the work as JSON. It holds the recordings' paths, and none of their EEG."""
        with atomic(path) as temporary:
            temporary.write_text(self.to_json(temporary.resolve().parent), encoding="utf-8")

    @classmethod
    def load(cls, path: str | Path) -> "Workspace":
        """Open a saved workspace. Recordings that cannot be opened are listed in `problems`."""
        content = load_versioned(path, file.KIND, file.VERSION)
        return cls.from_content(content, Path(path).expanduser().resolve().parent, read)

    @classmethod
    def from_content(cls, content: dict[str, Any], folder: Path, opener: Opener) -> "Workspace":
        workspace = cls()
        workspace.opener = opener
        workspace.settings, work, workspace.place = file.parse(content)
        for reference, review in work:
            try:
                review.recording = reference.open(folder, opener)
                workspace.reviews.append(review)
            except SeizboardError as error:
                workspace.waiting[review] = (reference, str(error))
        return workspace

    @property
    def problems(self) -> list[str]:
        """A sentence for each saved recording that could not be opened."""
        return [problem for _, problem in self.waiting.values()]

    def _keep(self, key: str, review: Review) -> None:
        if (analysis := self._analyses.get((key, review))) is None:
            return
        settings = analysis.settings()
        # Seizures of other recordings are kept as those recordings' own marks.
        settings.pop("others", None)
        own = {n for n in settings if analysis.belongs_to_recording(n)}
        review.choices[key] = {name: settings[name] for name in settings if name in own}
        self.settings[key] = {name: settings[name] for name in settings if name not in own}


def _same_source(known: Recording, given: Recording) -> bool:
    return known.reader is given.reader or bool(known.source and _places(known) == _places(given))


def _places(recording: Recording) -> list[str]:
    """A saved workspace leads to its recording by way of "..", and a caller may not."""
    paths = [recording.path] if recording.path else recording.paths
    return [os.path.abspath(path) for path in paths]  # noqa: PTH100 (links stay apart)
