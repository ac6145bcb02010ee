"""Sync as a job of its own: find a fit, to be shown, corrected and saved."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from hands2midi.errors import SyncError
from hands2midi.media.video import Video
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.notes import Notes
from hands2midi.progress import Progress, silent
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.sidecars import sync_beside
from hands2midi.vision.sync.clock import Sync, write_sync
from hands2midi.workflows.calibrate import Rig, calibration_for
from hands2midi.workflows.split.inputs import read_played, sort_files
from hands2midi.workflows.split.result import Log
from hands2midi.workflows.split.video_pass import VideoOptions, Watcher


@dataclass(frozen=True, slots=True)
class LineUp:
    """A video and its notes, with the best fit between them so far."""

    video: Video
    notes: Notes
    calibration: Calibration
    sync: Sync
    log: Log

    @classmethod
    def find(
        cls,
        video: Path,
        midi: Path,
        *,
        track: TrackChoice = None,
        calibration: Rig | None = None,
        offset_s: float | None = None,
        onsets_s: tuple[float, float] | None = None,
        transpose: int | None = None,
        or_guess: bool = False,
        progress: Progress = silent,
    ) -> Self:
        """With `or_guess`, a failed search yields a start for setting the fit by eye."""
        sort_files(video, midi)
        footage, log = Video(video), Log()
        played = read_played(midi, track, log)
        options = VideoOptions(calibration, offset_s, onsets_s, transpose)
        watcher = Watcher(footage, options, log, progress=progress)
        notes, given = played.notes, watcher.given(played)
        try:
            sync, keyboard = watcher.line_up(notes, given)
        except SyncError:
            if not or_guess:
                raise
            log.warnings.append("No fit was found; the first note starts at the first frame.")
            sync = Sync(-float(notes.onset.min()), transpose=transpose or 0)
            keyboard = calibration_for(footage, given.calibration)
        return cls(footage, notes, keyboard, sync, log)

    @property
    def saved_at(self) -> Path:
        return sync_beside(self.video.path)

    def save(self, sync: Sync) -> None:
        """Keep a fit where `split` will find it."""
        write_sync(self.saved_at, sync, self.notes)
