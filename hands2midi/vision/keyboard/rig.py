"""The rig file: a calibration as JSON. Its schema is calibration/rig.schema.json."""

from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import CalibrationError, InputError
from hands2midi.media.text import read_json, write_json
from hands2midi.vision.keyboard.calibration import HAND_AREA, LOWEST_CAMERA, Calibration
from hands2midi.vision.keyboard.geometry import BLACK_DEPTH, is_black

VERSION = 1


def to_document(calibration: Calibration) -> dict[str, Any]:
    """The calibration as plain data."""
    camera = {"camera": np.round(calibration.camera, 2).tolist()} if calibration.camera else {}
    return {
        "version": VERSION,
        "corners": calibration.corners.round(2).tolist(),
        "lowest_key": calibration.lowest_key,
        "highest_key": calibration.highest_key,
        "octave_known": calibration.octave_known,
        "image_size": list(calibration.image_size),
        "lens": round(calibration.lens, 5),
        "black_depth": round(calibration.black_depth, 4),
        "hand_area": round(calibration.hand_area, 2),
        "edge_shifts": calibration.edge_shifts.round(3).tolist(),
        "black_shifts": calibration.black_shifts.round(3).tolist(),
        **camera,
    }


def is_convex(corners: Floats) -> bool:
    """Whether four corners, in order, could be a rectangle seen by a camera."""
    sides = np.roll(corners, -1, axis=0) - corners
    following = np.roll(sides, -1, axis=0)
    turns = sides[:, 0] * following[:, 1] - sides[:, 1] * following[:, 0]
    return bool((turns > 1).all() or (turns < -1).all())


def from_document(
    document: dict[str, Any], *, name: str, image_size: tuple[int, int]
) -> Calibration:
    """Check plain data and make it a calibration; `image_size` serves if it states none."""

    def numbers(
        key: str, shape: tuple[int, ...], low: float, high: float, usual: Any = None
    ) -> Any:
        if document.get(key, usual) is None:
            raise InputError(f"{name} is not a complete rig file: it lacks {key}.")
        try:
            values = np.array(document.get(key, usual), float)
            if values.shape == shape and ((values >= low) & (values <= high)).all():
                return values
        except TypeError, ValueError, OverflowError:
            pass
        amount = " by ".join(map(str, shape)) + " numbers" if shape else "a number"
        raise InputError(f"{name}: {key} must be {amount} from {low:g} to {high:g}.")

    # Names that are still a guess may lie outside MIDI's range by a few keys.
    ends = np.array([numbers(key, (), -24, 150) for key in ("lowest_key", "highest_key")])
    lowest, highest = ends.astype(int).tolist()
    if (ends % 1).any() or is_black([lowest, highest]).any() or highest - lowest < 7:
        raise InputError(
            f"{name}: lowest_key and highest_key must be the MIDI numbers of white keys, "
            "the lower one first and at least a fifth apart."
        )
    corners = numbers("corners", (4, 2), -1e5, 1e5)
    if not is_convex(corners):
        raise InputError(
            f"{name}: the corners must go round the keys in the order low-back, high-back, "
            "high-front, low-front."
        )
    blacks = int(is_black(np.arange(lowest, highest)).sum())
    edges = highest - lowest + 2 - blacks
    width, height = numbers("image_size", (2,), 1, 1e5, image_size)
    camera = tuple(numbers("camera", (3,), -1e3, 1e3).tolist()) if "camera" in document else None
    if camera and camera[2] < LOWEST_CAMERA:
        raise InputError(f"{name}: the camera must be {LOWEST_CAMERA} key widths high or more.")
    return Calibration(
        corners,
        lowest,
        highest,
        (int(width), int(height)),
        lens=float(numbers("lens", (), -0.5, 0.5, 0)),
        black_depth=float(numbers("black_depth", (), 0.2, 0.95, BLACK_DEPTH)),
        hand_area=float(numbers("hand_area", (), 1, 30, HAND_AREA)),
        octave_known=bool(numbers("octave_known", (), 0, 1, True)),
        edge_shifts=numbers("edge_shifts", (edges,), -3, 3, np.zeros(edges)),
        black_shifts=numbers("black_shifts", (blacks,), -3, 3, np.zeros(blacks)),
        camera=camera,
    )


def fitted_to(calibration: Calibration, image_size: tuple[int, int], *, name: str) -> Calibration:
    """Scale a calibration to a picture, which must have the same shape."""
    (width, height), (was_width, was_height) = image_size, calibration.image_size
    if abs(width * was_height / (height * was_width) - 1) > 0.02:
        raise CalibrationError(
            f"{name} was made for a picture of {was_width} by {was_height} pixels, and this one "
            f"is {width} by {height}. Calibrate again."
        )
    return calibration.resized(image_size)


def read_rig(path: Path, image_size: tuple[int, int]) -> Calibration:
    """Read a rig file for use on a picture of this size."""
    document = read_json(path, kind="rig file", newest=VERSION)
    calibration = from_document(document, name=str(path), image_size=image_size)
    return fitted_to(calibration, image_size, name=str(path))


def write_rig(path: Path, calibration: Calibration) -> None:
    """Save a rig file."""
    write_json(path, to_document(calibration))
