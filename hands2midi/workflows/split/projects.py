"""A split that is kept as a project, and one that is taken from a project."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.errors import InputError
from hands2midi.media.video import Video
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.midi.performance import Performance
from hands2midi.midi.smf import serialise
from hands2midi.notation.edits import read_entries
from hands2midi.notation.options import Notation
from hands2midi.notes import Notes
from hands2midi.progress import Progress
from hands2midi.sources import Source
from hands2midi.vision.keyboard import rig
from hands2midi.vision.tracking.tracks import Tracks
from hands2midi.workflows.project.file import Project, is_project, settings_of
from hands2midi.workflows.project.opening import as_decided, as_played
from hands2midi.workflows.project.references import Reference
from hands2midi.workflows.score.drafting import piano_score, reader_for, titled
from hands2midi.workflows.split.inputs import TakeFiles, Videos
from hands2midi.workflows.split.result import Log
from hands2midi.workflows.split.video_pass import VideoOptions, Watcher


def project_among(video: Videos | None, midi: object) -> Project | None:
    """The project, if that is what was given."""
    given = [video] if video is None or isinstance(video, str | os.PathLike) else list(video)
    paths = [Path(each) for each in (*given, midi) if isinstance(each, str | os.PathLike)]
    if not (projects := list(filter(is_project, paths))):
        return None
    if len(paths) > 1:
        raise InputError(f"{projects[0]} names its own files. Give it alone.")
    return Project.read(projects[0])


def refuse_beside(project: Project, **options: object) -> None:
    """These decide the hands, which a project has done already."""
    if given := [name for name, value in options.items() if value not in (None, (), "auto")]:
        name = given[0].removesuffix("_s").removesuffix("_hz").replace("_", "-")
        raise InputError(
            f"{project.path} has its hands already, so --{name} cannot be used. To change that, "
            "split the take's own files again."
        )


@dataclass(frozen=True, slots=True)
class Reopened:
    """`source` has the hands that were decided, and `notes` are the same in the file's order."""

    project: Project
    source: Source
    played: Performance

    @classmethod
    def of(cls, project: Project) -> Reopened:
        played = as_played(project)
        assert played.performance is not None
        return cls(project, as_decided(project, played), played.performance)

    @property
    def notes(self) -> Notes:
        return self.source.notes[np.argsort(self.source.rows)]

    @property
    def inputs(self) -> list[Path]:
        return [self.project.path, *self.source.inputs, *(v.path for v in self.project.videos)]

    def video(self) -> Video:
        if not self.project.videos:
            raise InputError(f"That needs a video, and {self.project.path} was made without one.")
        return Video(*(video.found(self.project.path) for video in self.project.videos))

    def watch(self, video: Video, log: Log, *, cached: bool, progress: Progress) -> Tracks:
        """Find the keys and the hands again, as the project's options say."""
        stored, name = self.project.options, str(self.project.path)
        keys = stored.get("calibration")
        options = VideoOptions(
            keys and rig.from_document(keys, name=name, image_size=video.size),
            stored.get("offset_s"),
            tuple(stored["onsets_s"][:2]) if len(stored.get("onsets_s", ())) > 1 else None,
            stored.get("transpose"),
        )
        watcher = Watcher(video, options, log, cached=cached, progress=progress)
        if self.project.heard is None:
            return watcher.watch(self.played)
        return watcher.watch_heard(self.played, tuning_known=True)


def new_project(
    path: Path,
    files: TakeFiles,
    played: Performance,
    notes: Notes,
    corrections: Notes | None,
    options: dict[str, Any],
    notation: Notation,
) -> Project:
    """Of a split, with these `options` of it. Its reading is made now, and so is kept."""
    origin, reader = files.origin[0], reader_for(notation, lasting=True)
    piano_score(Source.of(notes, played, origin).with_hands(), notation, reader=reader)
    notation = titled(notation, origin) if files.heard else notation
    return Project(
        path,
        tuple(map(Reference.to, files.videos)),
        None if files.heard else Reference.to(origin),
        serialise(played.file) if files.heard else None,
        {name: value for name, value in options.items() if value not in (None, [])},
        notes,
        notes[:0] if corrections is None else corrections,
        settings_of(notation),
        [] if notation.edits is None else read_entries(Path(notation.edits)),
        reader.stored(),
        recordings=tuple(
            map(Reference.to, files.origin if files.heard and not files.videos else ())
        ),
    )


def stored_options(
    options: VideoOptions, tracks: Tracks | None, track: TrackChoice, method: str
) -> dict[str, Any]:
    """As JSON. A rig is kept in the project, so that it needs no further file."""
    tracks_named = [track] if isinstance(track, str | int) else list(track or ())
    given_rig = tracks.calibration if tracks and options.calibration is not None else None
    return {
        "track": tracks_named,
        "calibration": given_rig and rig.to_document(given_rig),
        "offset_s": options.offset_s,
        "onsets_s": options.onsets_s and list(options.onsets_s),
        "transpose": options.transpose,
        "method": None if method == "fused" else method,
    }
