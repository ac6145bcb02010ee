"""All that one run of the studio holds, and the jobs that its page can start."""

import threading
from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from hands2midi.drawings.strokes import read_drawing
from hands2midi.errors import Hands2MidiError, InputError
from hands2midi.messages import Message
from hands2midi.studio import exports
from hands2midi.studio.capture import Capture
from hands2midi.studio.document import Document
from hands2midi.studio.drawing import BLANK, DrawingDocument
from hands2midi.studio.jobs import Job, Jobs
from hands2midi.studio.library import Library
from hands2midi.studio.new_takes import SPLIT_OPTIONS, NewTakes, Order, options_in
from hands2midi.studio.takes.take import Take
from hands2midi.studio.uploads import Uploads
from hands2midi.studio.wording import Wording
from hands2midi.studio.workers import Workers
from hands2midi.workflows.project.drawing import SETTINGS, DrawingProject
from hands2midi.workflows.project.file import SUFFIX, Project, is_project
from hands2midi.workflows.project.references import content_hash


class Studio:
    def __init__(self, folder: Path, files: Iterable[Path]) -> None:
        self.wording, self._closing, self._lock = Wording(), ExitStack(), threading.Lock()
        self.uploads = self._closing.enter_context(closing(Uploads(folder, files, self.wording)))
        self.workers = self._closing.enter_context(closing(Workers()))
        self.library = self._closing.enter_context(
            closing(Library(folder, self.wording, self.workers))
        )
        self.capture = self._closing.enter_context(
            closing(Capture(self.library, self.uploads, self.wording))
        )
        self.jobs = self._closing.enter_context(closing(Jobs(self.workers, self.wording)))
        self.new_takes = NewTakes(self.library, self.uploads, self.wording)
        # What the library has to say, for as long as it holds.
        self.warnings = self._take_over_the_drawing()

    def close(self) -> None:
        self._closing.close()

    def _take_over_the_drawing(self) -> list[str]:
        """Earlier studios kept one drawing. It becomes a project once, and its file stays."""
        if not (path := self.library.folder / "drawing.json").is_file():
            return []
        try:
            drawing, key = read_drawing(path), content_hash(path)
            if key not in (taken := self.library.remembered("drawings", [])):
                self.new_drawing("Drawing", drawing)
                self.library.remember("drawings", [*taken, key])
        except Hands2MidiError as error:
            return [Message(str(error), studio="It is left as it is, in the studio's folder.")]
        return []

    def new_drawing(self, name: str, drawing: dict[str, Any] = BLANK) -> str:
        project = DrawingProject(Path(), drawing, SETTINGS | {"title": name})
        return self.library.create(name, project)

    def open(self, key: str) -> Document:
        """A take's video is watched meanwhile."""
        document = self.library.open(key)
        if isinstance(document, Take) and document.wants_watching():
            self.jobs.start(
                "watch", f"Opening the video of {document.name}", partial(_watch, document)
            )
        return document

    def open_given(self) -> dict[str, Any]:
        """Once: open the projects that the command line named, and split its other files."""
        with self._lock:
            given, self.uploads.given = self.uploads.given, []
        paths = {key: self.uploads.path(key) for key in given}
        projects = [self.library.add(path) for path in paths.values() if is_project(path)]
        others = [self.uploads.entry(key) for key, path in paths.items() if not is_project(path)]
        notes = [entry["id"] for entry in others if entry["notes"]]
        recordings = [entry["id"] for entry in others if not entry["notes"]]
        if len(notes) > 1 and recordings:  # Which belongs to which is for the user to say.
            return {"projects": projects, "jobs": []}
        takes = [{"recordings": recordings, "notes": key} for key in notes or [None] if others]
        return {"projects": projects, "jobs": [self.split(each).id for each in takes]}

    def order(self, asked: dict[str, Any]) -> Order:
        if not isinstance(parts := asked.get("recordings", []), list) or not (
            parts or asked.get("notes")
        ):
            raise InputError("Choose a video, a recording or a MIDI file first.")
        notes = self.uploads.path(asked["notes"]) if asked.get("notes") else None
        options = options_in(asked.get("options", {}), SPLIT_OPTIONS)
        like = str(asked["like"]) if asked.get("like") else None
        return Order(list(map(self.uploads.path, parts)), notes, options, like=like)

    def split(self, asked: dict[str, Any]) -> Job:
        order = self.order(asked)

        def work(job: Job) -> dict[str, Any]:
            job.files = asked
            return self.new_takes.made(order, job)

        return self.jobs.start("split", f"Splitting {order.name}", work)

    def record(self, asked: dict[str, Any]) -> Job:
        return self.jobs.start(
            "record", "Starting to record", lambda job: self.capture.start(asked, job)
        )

    def stop(self) -> Job:
        def work(job: Job) -> dict[str, Any]:
            video, midi, _, warnings = self.capture.stop(job)
            return self.new_takes.made(Order([video] if video else [], midi, {}), job, warnings)

        return self.jobs.start("split", "Splitting the recording", work)

    def export(self, document: Document, asked: dict[str, Any]) -> Job:
        """Of the project as it stands at this moment."""
        project = project_of(document)
        kind, suffix = str(asked.get("kind")), asked.get("suffix")
        options = options_in(asked, exports.OPTIONS)
        exports.check_export(kind, suffix, options)
        name = document.name + ("" if kind in ("project", "drawing") else f"-{kind}") + str(suffix)
        return self.jobs.start(
            "export", f"Making {name}", lambda job: self.written(project, kind, name, options, job)
        )

    def written(
        self,
        project: Project | DrawingProject,
        kind: str,
        name: str,
        options: dict[str, Any],
        job: Job,
    ) -> dict[str, Any]:
        key, path = self.uploads.new_download(name)
        warnings = job.apart(exports.export, project, kind, path, options)
        return {"download": key, "name": path.name, "warnings": self.wording.of_all(warnings)}

    def heard(self, project: DrawingProject) -> dict[str, Any]:
        path = self.uploads.new_download(f"drawing{SUFFIX}")[1]
        result = self.workers.call(exports.heard, project, path)
        return {"remarks": result.remarks, "voices": [asdict(voice) for voice in result.voices]}

    def forget(self, key: str) -> None:
        """Delete an upload, unless a project needs it."""
        path = self.uploads.path(key)
        for own in self.library.paths().values():
            if path in _files_of(own):
                cause = f"{path.name} belongs to {own.stem}."
                raise InputError(Message(cause, studio="Remove that from the library first."))
        self.uploads.forget(key)


def _watch(take: Take, job: Job) -> dict[str, Any]:
    take.watch(job.report)
    return {}


def project_of(document: Document) -> Project | DrawingProject:
    assert isinstance(document, Take | DrawingDocument)
    return document.project


def _files_of(path: Path) -> list[Path]:
    try:
        project = Project.read(path)
    except InputError:
        return []
    return [file.path for file in (project.played, *project.videos, *project.recordings) if file]
