"""The steps that a split is made of, for programs that want them one at a time."""

from pathlib import Path
from typing import Literal

import numpy as np

from hands2midi.attribution.corrections import corrected
from hands2midi.attribution.fusion import fused, staged, with_stated
from hands2midi.attribution.stages import weigh_picture
from hands2midi.errors import InputError
from hands2midi.fingering.piano.seen import with_seen_fingers
from hands2midi.media.files import PathLike
from hands2midi.media.video import Video
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.notes import NO_HAND, Notes
from hands2midi.progress import Progress, silent
from hands2midi.sources import read_any
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.sync.alignment import fit_sync
from hands2midi.vision.sync.clock import Sync
from hands2midi.vision.tracking.tracker import track_hands
from hands2midi.vision.tracking.tracks import Tracks
from hands2midi.workflows.calibrate import Rig, calibration_for

type Method = Literal["fused", "staged"]


def read_notes(path: PathLike, *, track: TrackChoice = None) -> Notes:
    """Read a notes CSV, or the keyboard's part of MIDI or MusicXML, with the hands it states."""
    return read_any(Path(path), track).notes


def synchronise(
    video: PathLike,
    notes: Notes,
    *,
    calibration: Rig | None = None,
    transpose: int | None = None,
    progress: Progress = silent,
) -> tuple[Sync, Calibration]:
    """Line the notes up with a video. The calibration comes back with its octave settled."""
    footage = Video(Path(video))
    keyboard = calibration_for(footage, calibration)
    return fit_sync(footage, notes, keyboard, transpose=transpose, progress=progress)


def track(
    video: PathLike, notes: Notes, sync: Sync, calibration: Rig, *, progress: Progress = silent
) -> Tracks:
    """Follow both hands through the stretches of a video where notes are played."""
    footage = Video(Path(video))
    return track_hands(
        footage, notes, calibration_for(footage, calibration), sync, progress=progress
    )


def attribute(
    notes: Notes,
    tracks: Tracks | None = None,
    *,
    method: Method = "fused",
    corrections: Notes | None = None,
    keep_hands: bool = False,
) -> Notes:
    """Fill in hand, confidence and stage, from the music and any tracks; and from those, fingers.

    The hands and fingers in `corrections` are kept, and the notes around them follow. With
    `keep_hands`, so are the hands that the notes have already.
    """
    check_method(method, has_video=tracks is not None)
    fixed = corrected(notes, corrections)
    kept = (fixed.hand == NO_HAND) & (notes.hand != NO_HAND) & keep_hands
    known = np.where(kept, notes.hand, fixed.hand)
    if tracks is None:
        told = with_stated(fused(notes, None, known), notes, kept)
        same_hand = (notes.hand == NO_HAND) | (notes.hand == told.hand)
        stated_finger = np.where(same_hand, notes.finger, 0)
        return told.with_columns(finger=np.where(fixed.finger, fixed.finger, stated_finger))
    sync = tracks.sync
    picture = weigh_picture(tracks, notes)
    if method == "staged":
        told = staged(fixed, picture, known)
    else:
        told = fused(fixed, picture, known, transpose=sync.transpose_at(notes.onset))
    return with_seen_fingers(with_stated(told, notes, kept), sync.seen(notes), picture.chances)


def check_method(method: str, *, has_video: bool) -> None:
    """Refuse a method that does not exist or cannot work."""
    if method not in ("fused", "staged"):
        raise InputError(f"There is no method {method!r}. Choose fused or staged.")
    if method == "staged" and not has_video:
        raise InputError("The staged method goes by the picture alone. Give the video too.")
