"""The steps that a split is made of, for programs that want them one at a time."""

from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from hands2midi.arrays import Image
from hands2midi.attribution.corrections import corrected
from hands2midi.attribution.fusion import fused, staged
from hands2midi.attribution.stages import weigh_picture
from hands2midi.errors import CalibrationError, InputError
from hands2midi.fingering.piano.seen import seen_fingers
from hands2midi.media.files import PathLike, check_outputs
from hands2midi.media.images import IMAGE_SUFFIXES, read_image
from hands2midi.media.video import Video
from hands2midi.midi.performance import read_performance
from hands2midi.notes import NO_HAND, Notes
from hands2midi.progress import Progress, silent
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.detection import WORKING_PX, find_keyboard, find_keyboard_in_stills
from hands2midi.vision.keyboard.rig import fitted_to, read_rig, write_rig
from hands2midi.vision.sync.alignment import fit_sync
from hands2midi.vision.sync.clock import Sync
from hands2midi.vision.tracking.tracker import track_hands
from hands2midi.vision.tracking.tracks import Tracks

Method: TypeAlias = Literal["fused", "staged"]
# A calibration, or the path of a rig file.
Rig: TypeAlias = Calibration | PathLike


def read_notes(path: PathLike) -> Notes:
    """Read a MIDI file or a notes CSV."""
    return read_performance(Path(path)).notes


def calibrate(source: PathLike, *, output: PathLike | None = None) -> Calibration:
    """Find the keyboard in a video or a still picture, and save the rig file if asked to."""
    return survey(Path(source), None if output is None else Path(output))[0]


def survey(source: Path, output: Path | None) -> tuple[Calibration, Image]:
    """Like `calibrate`, and also return a typical picture."""
    check_outputs([output] if output else [], inputs=[source])
    if source.suffix.lower() in IMAGE_SUFFIXES:
        picture = read_image(source)
        calibration = _required(find_keyboard(picture), source)
    else:
        calibration, picture = _survey_video(Video(source))
    if output:
        write_rig(output, calibration)
    return calibration, picture


def _survey_video(video: Video) -> tuple[Calibration, Image]:
    stills = [frame.rgb(longest=WORKING_PX) for frame in video.stills]
    found = _required(find_keyboard_in_stills(stills), video.path)
    stills.sort(key=lambda still: still[::16, ::16].mean())
    return found.resized(video.size), stills[len(stills) // 2]


def _required(found: Calibration | None, source: Path) -> Calibration:
    if found is None:
        raise CalibrationError(
            f"No keyboard was found in {source}. Film from above with at least two octaves in "
            "view, or mark the keys yourself with hands2midi calibrate."
        )
    return found


def calibration_for(video: Video, rig: Rig | None) -> Calibration:
    """Scale the given rig to the video, or find the keyboard if none is given."""
    if rig is None:
        return _survey_video(video)[0]
    if isinstance(rig, Calibration):
        return fitted_to(rig, video.size, name="The calibration")
    return read_rig(Path(rig), video.size)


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
) -> Notes:
    """Fill in hand, confidence and stage, from the music and any tracks; and from those, fingers.

    The hands and fingers in `corrections` are kept, and the notes around them follow.
    """
    check_method(method, has_video=tracks is not None)
    fixed = corrected(notes, corrections)
    if tracks is None:
        told = fused(notes, None, fixed.hand)
        same_hand = (notes.hand == NO_HAND) | (notes.hand == told.hand)
        return told.with_columns(
            finger=np.where(fixed.finger, fixed.finger, notes.finger * same_hand)
        )
    sync = tracks.sync
    picture = weigh_picture(tracks, sync.to_video(notes.onset), notes.pitch + sync.transpose)
    if method == "staged":
        told = staged(fixed, picture, fixed.hand)
    else:
        told = fused(fixed, picture, fixed.hand, transpose=sync.transpose)
    return told.with_columns(finger=seen_fingers(told, tracks))


def check_method(method: str, *, has_video: bool) -> None:
    """Refuse a method that does not exist or cannot work."""
    if method not in ("fused", "staged"):
        raise InputError(f"There is no method {method!r}. Choose fused or staged.")
    if method == "staged" and not has_video:
        raise InputError("The staged method goes by the picture alone. Give the video too.")
