"""The take that is open: its notes, and the user's corrections to them."""

import hashlib
import threading
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import hands2midi
from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.attribution.corrections import corrected, on_notes
from hands2midi.errors import InputError, OutputError
from hands2midi.media.files import make_folder, write_bytes
from hands2midi.media.tables import notes_csv, read_notes_csv
from hands2midi.media.video import Video
from hands2midi.midi.performance import holds_notes
from hands2midi.notation.edits import edits_json, parse_edit, read_entries
from hands2midi.notation.options import Notation
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.progress import Progress
from hands2midi.smoothing import runs
from hands2midi.sources import Source, read_any
from hands2midi.studio.screen import Screen
from hands2midi.studio.sound import Sound
from hands2midi.studio.uploads import Uploads, plain_name
from hands2midi.workflows.project.file import Project, is_project, settings_of
from hands2midi.workflows.score.reader import Reader
from hands2midi.workflows.split.projects import Reopened
from hands2midi.workflows.split.result import Log, split_result

# How far a correction can change the hands of its neighbours.
_REACH_S = 12.0
# The notes on either side that are read with them.
_CONTEXT = 100


def columns(notes: Notes) -> dict[str, list[Any]]:
    """A table as the page takes it."""
    names = ("pitch", "velocity", "hand", "finger", "doubtful")
    times = {name: getattr(notes, name).round(4).tolist() for name in ("onset", "offset")}
    return times | {name: getattr(notes, name).tolist() for name in names}


def _is_given(fixed: Notes) -> Bools:
    return np.asarray((fixed.hand != NO_HAND) | (fixed.finger > 0))


def _as_csv(fixed: Notes) -> bytes:
    return notes_csv(fixed[_is_given(fixed)].with_columns(confidence=np.nan, stage=""))


def _stretches(onset_s: Floats, rows: Ints) -> list[tuple[int, int]]:
    """The start and stop of each run of notes within reach of one of these rows."""
    edges = np.zeros(len(onset_s) + 1, int)
    np.add.at(edges, onset_s.searchsorted(onset_s[rows] - _REACH_S), 1)
    np.add.at(edges, onset_s.searchsorted(onset_s[rows] + _REACH_S, side="right"), -1)
    within = np.cumsum(edges[:-1]) > 0
    return [(start, stop) for start, stop in runs(within.astype(int)) if within[start]]


class Take:
    """Splits the files, and finds any corrections and edits made to the same notes before."""

    def __init__(
        self,
        uploads: Uploads,
        recording: Path | None,
        midi: Path | None,
        options: dict[str, Any],
        progress: Progress,
    ) -> None:
        self._lock, self.reader = threading.Lock(), Reader()
        self.project: Project | None = None
        self.name = (midi or recording or Path()).stem
        if midi and is_project(midi):
            self._open_project(Project.read(midi), progress)
        else:
            self._split_files(uploads, recording, midi, options, progress)
        self.recording, tracks = next(iter(self.parts), None), self.split.tracks
        self.screen = Screen(Video(*self.parts), tracks) if tracks else None
        self.sound = Sound.of(self.parts, self.split.sync)

    def _split_files(
        self,
        uploads: Uploads,
        recording: Path | None,
        midi: Path | None,
        options: dict[str, Any],
        progress: Progress,
    ) -> None:
        self.parts: tuple[Path, ...] = (recording,) if recording else ()
        self.options = options
        self.midi = midi or uploads.new_download(f"{self.name}.mid")[1]
        played = Source.read(midi) if midi and holds_notes(midi) else None
        heard = [] if midi else [self.midi]
        self.split = hands2midi.split(
            recording, played or midi, outputs=heard, progress=progress, **options
        )
        self.performance = (played and played.performance) or read_any(self.midi)
        self._played = self.performance.notes
        make_folder(folder := uploads.folder / "corrections")
        saved = next(folder.glob(f"*-{self.id}.csv"), None)
        self.corrections_file = saved or folder / plain_name(f"{self.name[:30]}-{self.id}.csv")
        rows = read_notes_csv(saved) if saved else self._played[:0]
        self.notes, self._fixed = self.split.notes, corrected(self._played, None)
        self._follow(corrected(self._played, rows[on_notes(self._played, rows)]))
        make_folder(folder := uploads.folder / "edits")
        saved = next(folder.glob(f"*-{self.id}.json"), None)
        self.edits_file = saved or folder / self.corrections_file.with_suffix(".json").name
        self.edits = read_entries(saved) if saved else []

    def _open_project(self, project: Project, progress: Progress) -> None:
        """It is shown as it was left, and every change is saved in it."""
        kept, log = Reopened.of(project), Log(transcribed=project.heard is not None)
        video = kept.video() if project.videos else None
        tracks = kept.watch(video, log, cached=True, progress=progress) if video else None
        self.parts, self.options = video.paths if video else (), project.options
        self.split = replace(split_result(kept.notes, tracks, log), project=project.path)
        self.midi, self.performance = kept.source.path or project.path, kept.played
        self._played, self.notes = kept.played.notes, kept.notes
        self._fixed, self.edits = corrected(self._played, project.corrections), project.edits
        self.corrections_file = self.edits_file = project.path
        self.project, self.reader = project, Reader.kept(project.reading)

    @cached_property
    def id(self) -> str:
        """The same for every file that holds these notes."""
        whole = self.performance.whole or self._played
        rounded = np.column_stack([whole.onset.round(3), whole.pitch])
        return hashlib.sha256(rounded.tobytes()).hexdigest()[:12]

    def _save_project(self, **changes: Any) -> None:
        if self.project:
            project = replace(self.project, reading=self.reader.stored(), **changes)
            write_bytes(project.path, project.as_bytes())
            self.project = project

    def keep(self, notation: Notation) -> None:
        """Save a project's settings, and the reading that they have led to."""
        with self._lock:
            self._save_project(settings=settings_of(notation))

    def _follow(self, fixed: Notes) -> None:
        """Attribute again the stretches within reach of a correction that has changed."""
        played, tracks = self._played, self.split.tracks
        changed = (fixed.hand != self._fixed.hand) | (fixed.finger != self._fixed.finger)
        names = ("hand", "finger", "confidence", "finger_confidence", "stage")
        columns = {name: getattr(self.notes, name).tolist() for name in names}
        for start, stop in _stretches(played.onset, np.flatnonzero(changed)):
            rows = slice(max(start - _CONTEXT, 0), stop + _CONTEXT)
            told = hands2midi.attribute(
                played[rows],
                tracks,
                method=self.options.get("method", "fused"),
                corrections=fixed[rows],
                keep_hands=tracks is None,
            )[start - rows.start : stop - rows.start]
            for name, column in columns.items():
                column[start:stop] = getattr(told, name).tolist()
        self.notes, self._fixed = self.notes.with_columns(**columns), fixed

    @property
    def source(self) -> Source:
        """The notes as they stand, with their file's pedal and grid."""
        return Source.of(self.notes, self.performance, self.midi)

    def correct(self, rows: list[tuple[int, str, int]]) -> None:
        """Replace all corrections by these rows, hands and fingers. They are saved first."""
        hand, finger = np.full(len(self._played), NO_HAND, "U1"), np.zeros(len(self._played), int)
        for row, side, number in rows:
            if row not in range(len(hand)) or side not in (LEFT, RIGHT) or number not in range(6):
                raise InputError("A correction needs a note, a hand and a finger from 0 to 5.")
            hand[row], finger[row] = side, number
        fixed = self._played.with_columns(hand=hand, finger=finger)
        with self._lock:
            if self.project is None:
                write_bytes(self.corrections_file, _as_csv(fixed))
            before = self.notes, self._fixed
            self._follow(fixed)
            try:
                self._save_project(corrections=fixed, decided=self.notes)
            except OutputError:
                self.notes, self._fixed = before
                raise

    def edit(self, entries: list[Any]) -> None:
        """Replace all edits of the score by these, and save them."""
        for entry in entries:
            parse_edit(entry)
        with self._lock:
            if self.project is None:
                write_bytes(self.edits_file, edits_json(entries))
            self._save_project(edits=entries)
            self.edits = entries

    def corrections_csv(self) -> bytes:
        """The file that `--corrections` takes."""
        return _as_csv(self._fixed)

    def document(self) -> dict[str, Any]:
        """All that the page shows of the take."""
        rows = np.flatnonzero(_is_given(self._fixed))
        own = (rows, self.notes.hand[rows], self._fixed.finger[rows])
        return {
            "id": self.id,
            "name": self.name,
            "video": self.screen is not None,
            "recording": self.recording is not None,
            "notes": columns(self.notes),
            "sound": self.sound is not None,
            "edits": self.edits,
            "settings": self.project and self.project.settings,
            "editsFile": str(self.edits_file),
            "corrections": list(zip(*(column.tolist() for column in own), strict=True)),
            "correctionsFile": str(self.corrections_file),
        }
