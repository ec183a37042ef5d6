"""Everything a person has set up: recordings, parameters, marks and manual choices."""

from pathlib import Path
from typing import Any

from seizboard.analysis.base import Analysis
from seizboard.analysis.stages import StageCache
from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.io.saving.atomic import atomic, load_versioned
from seizboard.methods.tracking.target import Target
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording
from seizboard.registry import METHODS
from seizboard.workspace import file as workspace_file
from seizboard.workspace.file import Opener, Reference
from seizboard.workspace.review import REJECTED, Review


class Workspace:
    """Parameters are shared by all its recordings; marks and manual choices belong to one."""

    def __init__(self) -> None:
        self.reviews: list[Review] = []
        self.opener: Opener = read
        # Method key -> the keyword arguments that hold for every recording, the target included.
        self.settings: dict[str, dict[str, Any]] = {}
        # Work whose recording could not be opened. It is saved again, and waits for that file.
        self.waiting: dict[Review, tuple[Reference, str]] = {}
        # The dashboard's "page" and the name of its "recording", when this was saved.
        self.place: dict[str, str] = {}
        self.learning_cache = StageCache()
        self._analyses: dict[tuple[str, Review], Analysis] = {}

    @property
    def recordings(self) -> list[Recording]:
        return [review.recording for review in self.reviews]

    def open(self, recording: Recording) -> Review:
        """Add a recording, or find the work already done on it."""
        for review in self.reviews:
            known = review.recording
            if known is recording or (known.path and known.path == recording.path):
                return review
        for review, (reference, _) in self.waiting.items():
            if reference.describes(recording):
                del self.waiting[review]
                review.recording = reference.corrected(recording, self.opener)
                break
        else:
            review = Review(recording)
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

    def use_target(self, target: Target) -> None:
        """Track this target, and no longer one learned from the marks."""
        self.settings["tracking"] = self.settings.get("tracking", {}) | {"target": target}
        for review in self.reviews:
            review.choices.pop("learning", None)

    def close(self, review: Review) -> None:
        self.reviews.remove(review)
        self._analyses = {at: kept for at, kept in self._analyses.items() if at[1] is not review}

    def analysis(self, key: str, recording: Recording) -> Analysis:
        """The method on this recording. Whatever is then set on it is kept by the workspace."""
        review = self.open(recording)
        kind = METHODS[key].analysis
        saved = self.settings.get(key, {}) | review.choices.get(key, {})
        wanted = kind(review.recording, **saved)
        analysis = self._analyses.setdefault((key, review), wanted)
        if analysis is wanted:
            analysis.param.watch(lambda *_: self._keep(key, review), list(analysis.param))
            self._keep(key, review)
        else:
            analysis.param.update(**wanted._values())
        return analysis

    def copy(self) -> "Workspace":
        """A twin for another thread, which shares only what has been computed."""
        twin = Workspace()
        twin.settings = {key: dict(values) for key, values in self.settings.items()}
        twin.reviews = [review.copy() for review in self.reviews]
        twin.learning_cache, twin.waiting = self.learning_cache, dict(self.waiting)
        for (key, review), analysis in self._analyses.items():
            twin.analysis(key, review.recording)._cache = analysis._cache
        return twin

    def events(self, key: str, recording: Recording) -> list[Event]:
        """The method's detections as reviewed: adjusted, and without the rejected ones."""
        detections = getattr(self.analysis(key, recording).result, "events", ())
        findings = self.open(recording).findings(key, detections)
        return [finding.event for finding in findings if finding.verdict != REJECTED]

    def to_json(self, folder: Path | None = None) -> str:
        """Paths are also stored relative to `folder`, so that the two can move together."""
        work = [(Reference.to(review.recording, folder), review) for review in self.reviews]
        work += [(reference, review) for review, (reference, _) in self.waiting.items()]
        return workspace_file.dump(self.settings, work, self.place)

    def save(self, path: str | Path) -> None:
        with atomic(path) as temporary:
            temporary.write_text(self.to_json(temporary.resolve().parent), encoding="utf-8")

    @classmethod
    def load(cls, path: str | Path) -> "Workspace":
        """Open a saved workspace. Recordings that cannot be opened are listed in `problems`."""
        content = load_versioned(path, workspace_file.KIND, workspace_file.VERSION)
        return cls.from_content(content, Path(path).expanduser().resolve().parent, read)

    @classmethod
    def from_content(cls, content: dict[str, Any], folder: Path, opener: Opener) -> "Workspace":
        workspace = cls()
        workspace.opener = opener
        workspace.settings, work, workspace.place = workspace_file.parse(content)
        for reference, review in work:
            try:
                review.recording = reference.open(folder, opener)
                workspace.reviews.append(review)
            except SeizboardError as error:
                workspace.waiting[review] = (reference, str(error))
        return workspace

    @property
    def problems(self) -> list[str]:
        return [problem for _, problem in self.waiting.values()]

    def _keep(self, key: str, review: Review) -> None:
        if (analysis := self._analyses.get((key, review))) is None:
            return
        settings = analysis.settings()
        # Seizures of other recordings are kept as those recordings' own marks.
        settings.pop("others", None)
        own = {n for n in settings if analysis.param[n].precedence == -1 and n != "target"}
        review.choices[key] = {name: settings[name] for name in settings if name in own}
        self.settings[key] = {name: settings[name] for name in settings if name not in own}
