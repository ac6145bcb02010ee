"""Find the keyboard in a video or a still picture, or fit a saved rig to it."""

from pathlib import Path

from hands2midi.arrays import Image
from hands2midi.errors import CalibrationError, OutputError
from hands2midi.media.encoding import VIDEO_SUFFIXES
from hands2midi.media.files import PathLike, check_outputs
from hands2midi.media.images import IMAGE_SUFFIXES, read_image
from hands2midi.media.video import Video
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.detection import WORKING_PX, find_keyboard, find_keyboard_in_stills
from hands2midi.vision.keyboard.rig import fitted_to, read_rig, write_rig

# A calibration, or the path of a rig file.
type Rig = Calibration | PathLike


def calibrate(source: PathLike, *, output: PathLike | None = None) -> Calibration:
    """Find the keyboard in a video or a still picture, and save the rig file if asked to."""
    return survey(Path(source), None if output is None else Path(output))[0]


def survey(source: Path, output: Path | None) -> tuple[Calibration, Image]:
    """Like `calibrate`, and also return a typical picture."""
    if output:
        check_rig_output(output, source)
    if source.suffix.lower() in IMAGE_SUFFIXES:
        picture = read_image(source)
        calibration = _required(find_keyboard(picture), source)
    else:
        calibration, picture = _survey_video(Video(source))
    if output:
        write_rig(output, calibration)
    return calibration, picture


def check_rig_output(output: Path, source: Path) -> None:
    """Refuse a name that promises something other than JSON."""
    check_outputs([output], inputs=[source])
    if output.suffix.lower() in (*IMAGE_SUFFIXES, *VIDEO_SUFFIXES, ".gif", ".svg", ".pdf", ".mid"):
        raise OutputError(
            f"{output} would be a rig file, which is JSON. Name it {output.stem}.rig.json."
        )


def _survey_video(video: Video) -> tuple[Calibration, Image]:
    stills = [frame.rgb(longest=WORKING_PX) for frame in video.stills]
    found = _required(find_keyboard_in_stills(stills), video.path)
    stills.sort(key=lambda still: still[::16, ::16].mean())
    return found.resized(video.size), stills[len(stills) // 2]


def _required(found: Calibration | None, source: Path) -> Calibration:
    if found is None:
        raise CalibrationError(
            f"No keyboard was found in {source}. Film from above or from one end, with at least "
            "two octaves in view, or mark the keys yourself with hands2midi calibrate."
        )
    return found


def calibration_for(video: Video, rig: Rig | None) -> Calibration:
    """Scale the given rig to the video, or find the keyboard if none is given."""
    if rig is None:
        return _survey_video(video)[0]
    if isinstance(rig, Calibration):
        return fitted_to(rig, video.size, name="The calibration")
    return read_rig(Path(rig), video.size)
