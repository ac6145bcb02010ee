"""From a video to hand tracks: calibrate, sync and track, or recall an earlier run."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Bools, Floats
from hands2midi.attribution.stages import SEEN_WITHIN_S, hand_distances
from hands2midi.errors import InputError, SyncError
from hands2midi.media.video import Video
from hands2midi.midi.performance import Performance
from hands2midi.notes import Notes
from hands2midi.progress import Progress, silent
from hands2midi.vision.keyboard import rig
from hands2midi.vision.keyboard.advice import fit_doubts, shot_advice, shows_wrists
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.sidecars import rig_beside, sync_beside
from hands2midi.vision.sync.alignment import fit_sync
from hands2midi.vision.sync.clock import Sync, read_sync
from hands2midi.vision.tracking.tracker import track_hands
from hands2midi.vision.tracking.tracks import Tracks
from hands2midi.workflows.calibrate import Rig, calibration_for
from hands2midi.workflows.split import cache
from hands2midi.workflows.split.result import Log

# A fit that puts a picture further than this from its own sound has matched a repeat.
_MOST_LAG_S = 0.6
# In notes: the stretch over which the hands are checked against the sync.
_PHRASE = 16
# In white keys: a note further than this from every fingertip was missed.
_AWAY_KEYS = 2.0


# The semitones by which the keys of a mistuned piano may lie above the notes that are heard.
MISTUNINGS = (-1, 0, 1, 2)


class VideoOptions(NamedTuple):
    """What the user says about how a video and its notes fit together."""

    calibration: Rig | None = None
    offset_s: float | None = None
    onsets_s: tuple[float, float] | None = None
    transpose: int | None = None


@dataclass(frozen=True, slots=True)
class Given:
    """What the user has settled, so that it need not be found."""

    calibration: Calibration | None
    sync: Sync | None
    transpose: int | None
    # Semitones that may be added to `transpose`.
    slack: tuple[int, ...] = (0,)


@dataclass(frozen=True, slots=True)
class Watcher:
    """Watches one video, and tells the log what it used and what it missed."""

    video: Video
    options: VideoOptions
    log: Log
    cached: bool = False
    progress: Progress = silent

    def given(self, played: Performance) -> Given:
        """Take the options, and where there are none, what was saved beside the video."""
        video, notes = self.video, played.notes
        calibration, offset_s, onsets_s, transpose = self.options
        if offset_s is not None and onsets_s is not None:
            raise InputError("Give either the offset or the two onsets, not both.")
        if calibration is None and (saved := rig_beside(video.path)).exists():
            calibration = saved
            self.log.remarks.append(f"Used the calibration saved in {saved}.")
        sync: Sync | None
        if offset_s is not None:
            sync = Sync(offset_s)
        elif onsets_s is not None:
            sync = Sync.from_onsets(notes, *onsets_s)
        elif (sync := self._saved_sync(played)) and transpose is None:
            transpose = sync.transpose
        if sync is not None and not _within(sync.to_video(notes.onset), video.duration_s).any():
            raise SyncError(
                f"With the given sync no note falls within {video.path}, which lasts "
                f"{video.duration_s:.0f} seconds. The offset is the video time of MIDI time 0."
            )
        keyboard = None if calibration is None else calibration_for(video, calibration)
        return Given(keyboard, sync, transpose)

    def _saved_sync(self, played: Performance) -> Sync | None:
        """A sync that was saved for the part that was taken, or for all parts together."""
        if not (saved := sync_beside(self.video.path)).exists():
            return None
        sync = read_sync(saved, played.notes) or read_sync(saved, played.whole or played.notes)
        if sync is None:
            self.log.warnings.append(f"{saved} was saved for other notes, and was not used.")
        else:
            self.log.remarks.append(f"Used the sync saved in {saved}.")
        return sync

    def line_up(self, notes: Notes, given: Given) -> tuple[Sync, Calibration]:
        """Find whatever of the calibration and the sync is not given."""
        with self.log.timing("calibrate"):
            self.progress("Finding the keyboard", 0)
            keyboard = calibration_for(self.video, given.calibration)
        with self.log.timing("sync"):
            return fit_sync(
                self.video,
                notes,
                keyboard,
                given=given.sync,
                transpose=given.transpose,
                slack=given.slack,
                progress=self.progress,
            )

    def watch(self, played: Performance) -> Tracks:
        """Return the tracks of a take."""
        return self._tracks(played.notes, self.given(played))

    def watch_heard(self, heard: Performance, *, tuning_known: bool) -> Tracks:
        """Track a take whose notes come from its own sound, and so are on its own clock."""
        given = self.given(heard)
        if given.transpose is None:
            given = replace(given, transpose=0, slack=(0,) if tuning_known else MISTUNINGS)
        return self._tracks(heard.notes, given, own_sound=given.sync is None)

    def _line_up_own_sound(self, notes: Notes, given: Given) -> tuple[Sync, Calibration]:
        """Only which keys move, and how far the picture lags, are left to find."""
        with suppress(SyncError):  # Too few notes to measure by.
            sync, keyboard = self.line_up(notes, given)
            if np.abs(sync.to_video(notes.onset) - notes.onset).max() < _MOST_LAG_S:
                return replace(sync, doubts=()), keyboard
        sync, keyboard = self.line_up(notes, replace(given, sync=Sync(0, method="sound")))
        return replace(sync, doubts=()), keyboard

    def _tracks(self, notes: Notes, given: Given, *, own_sound: bool = False) -> Tracks:
        rig_settings = given.calibration and rig.to_document(given.calibration)
        settings = rig_settings, given.sync, given.transpose, given.slack
        entry = cache.entry_for(self.video.paths, notes, *settings)
        tracks = cache.load(entry) if self.cached else None
        if tracks is None:
            line_up = self._line_up_own_sound if own_sound else self.line_up
            sync, keyboard = line_up(notes, given)
            with self.log.timing("track"):
                tracks = track_hands(self.video, notes, keyboard, sync, progress=self.progress)
            if not own_sound and _hands_are_elsewhere(notes, tracks):
                tracks = self._with_missed_breaks(notes, given, tracks)
            if self.cached:
                cache.store(entry, tracks)
        self.log.warnings.extend(_warnings(self.video, notes, tracks))
        return tracks

    def _with_missed_breaks(self, notes: Notes, given: Given, tracks: Tracks) -> Tracks:
        """The sync was found in excerpts. Read everything, and track again if it has breaks."""
        keyboard, progress = tracks.calibration, self.progress
        with self.log.timing("sync again"), suppress(SyncError):
            sync, keyboard = fit_sync(
                self.video,
                notes,
                keyboard,
                given=given.sync,
                transpose=given.transpose,
                whole=True,
                progress=progress,
            )
            if len(sync.breaks) > len(tracks.sync.breaks):
                return track_hands(self.video, notes, keyboard, sync, progress=progress)
        return tracks


def _hands_are_elsewhere(notes: Notes, tracks: Tracks) -> bool:
    """Whether, for a whole phrase, hands are seen but hardly ever at the keys that are due."""
    keys = tracks.sync.seen(notes[tracks.sync.filmed(notes.onset)])
    keys = keys[np.argsort(keys.onset)]
    keys = keys[tracks.calibration.shows(keys.pitch)]
    distances = hand_distances(tracks, keys.onset, keys.pitch)
    missed = (distances.min(axis=0) > _AWAY_KEYS)[np.isfinite(distances).all(axis=0)]
    if len(missed) <= _PHRASE:
        return False
    return bool(np.convolve(missed, np.ones(_PHRASE)).max() >= _PHRASE / 2)


def _within(video_s: Floats, end_s: float) -> Bools:
    return (video_s > -0.1) & (video_s < end_s + 0.3)


def _warnings(video: Video, notes: Notes, tracks: Tracks) -> Iterator[str]:
    """Say where the picture could not help, and why."""
    sync, name = tracks.sync, video.name
    yield from video.damage.warnings()
    if not tracks.moved_at_s:
        yield from fit_doubts(tracks.calibration, video.stills)
    yield from (f"The sync is doubtful: {doubt}." for doubt in sync.doubts)
    if moves := tracks.moved_at_s:
        when = f"at {moves[0]:.0f} seconds" if len(moves) == 1 else f"{len(moves)} times"
        yield f"The camera moved {when}; the keys were found again."
    keys, cut = sync.seen(notes), ~sync.filmed(notes.onset)
    video_s, shown = keys.onset, tracks.calibration.shows(keys.pitch)
    filmed = _within(video_s, tracks.ended_s)
    for unseen, reason in (
        (~filmed & (video_s < 0), f"{name} starts after the playing does"),
        (~filmed & (video_s >= 0) & shown, f"{name} ends, or is cut off, before the playing does"),
        (cut, f"{name} was paused or cut"),
        (~shown, f"Some keys are out of view in {name}"),
    ):
        if unseen.any():
            yield f"{reason}: the picture misses {unseen.sum():,} of {len(notes):,} notes."
    looked_s = video_s[filmed & shown & ~cut]
    apart_s = np.full(len(looked_s), np.inf)
    for track in filter(len, (tracks.left, tracks.right)):
        apart_s = np.minimum(
            apart_s, np.abs(track.time_s[track.around(looked_s)] - looked_s).min(0)
        )
    if len(looked_s) and (missed := np.mean(apart_s > SEEN_WITHIN_S)) > 0.2:
        advice = shot_advice(tracks.calibration) or ["Check that the hands are well lit."]
        yield f"No hand was found at {missed:.0%} of the notes in {name}. {' '.join(advice)}"
    elif not shows_wrists(tracks.calibration):
        yield f"{name} is a close shot. {' '.join(shot_advice(tracks.calibration))}"
