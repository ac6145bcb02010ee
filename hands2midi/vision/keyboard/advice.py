"""Describe a shot in words, and say how to improve it, for players who cannot look at it."""

from collections.abc import Iterable

import numpy as np

from hands2midi.arrays import Image
from hands2midi.media.frame import Frame
from hands2midi.notes import pitch_name
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.keyboard.probe import PatternProbe

# With less, the keys' dips and the fingers get lost.
_FEWEST_PX_PER_KEY = 8.0
# Darker white keys leave too few greys for a dip to show.
_DIMMEST_WHITE = 90.0
# A wrist sits about this many key widths in front of the keys.
_WRIST_ROOM = 3.5
# The black and white under a right fit match at least this well, even in a wide-angle shot.
_POOR_MATCH = 0.45
# Without both edges of the keys in view, a fit may be the wrong way round, and must match better.
_POOR_IF_CUT = 0.75
_EDGES = ("right", "bottom", "left", "top")


def describe_shot(calibration: Calibration) -> list[str]:
    """Say which keys are in view and how the picture stands."""
    low, high = pitch_name(calibration.lowest_key), pitch_name(calibration.highest_key)
    lines = [f"{len(calibration.pitches)} keys are in view, from {low} to {high}."]
    if not calibration.octave_known:
        lines.append("The octave is a guess; the MIDI will settle it when you split.")
    x, y = calibration.corners[2:].mean(axis=0) - calibration.corners[:2].mean(axis=0)
    edge = _EDGES[round(np.arctan2(y, x) / (np.pi / 2)) % 4]
    x, y = calibration.corners[1] - calibration.corners[0]
    slant = float(abs((np.degrees(np.arctan2(y, x)) + 45) % 90 - 45))
    lines.append(
        f"The player is at the {edge} of the picture"
        + f", and the keys slant by {slant:.0f} degrees" * (slant >= 3)
        + (", in a mirror image" * calibration.mirrored + ". Any direction works.")
    )
    return lines


def shows_wrists(calibration: Calibration) -> bool:
    """Whether the picture reaches far enough toward the player."""
    xs = np.linspace(0.15, 0.85, 15) * calibration.width
    wrists = np.column_stack([xs, np.full(len(xs), KEY_DEPTH + _WRIST_ROOM)])
    return bool(calibration.projection.in_view(wrists).mean() >= 0.5)


def fit_doubts(calibration: Calibration, pictures: Iterable[Image | Frame]) -> list[str]:
    """Say so if a calibration matches none of these pictures well."""
    xs = np.linspace(0.5, calibration.width - 0.5, 30)
    edges = (np.column_stack([xs, np.full(len(xs), y)]) for y in (-0.3, KEY_DEPTH - 0.5))
    cut = min(calibration.projection.in_view(edge).mean() for edge in edges) < 0.75
    if max(map(PatternProbe(calibration).match, pictures), default=1) >= (
        _POOR_IF_CUT if cut else _POOR_MATCH
    ):
        return []
    remedy = "Film the keys from their back to their front edge" if cut else "Add light"
    return [
        "The keyboard was found only roughly, and may be misplaced or the wrong way round. "
        f"{remedy}, or mark the keys with hands2midi calibrate."
    ]


def shot_advice(calibration: Calibration, picture: Image | None = None) -> list[str]:
    """List what is wrong with a shot. Left and right are the player's."""
    advice = _framing(calibration)
    if not shows_wrists(calibration):
        advice.append(
            "The wrists are out of view, which makes the hands hard to tell apart; "
            "move the camera toward the player, or raise it."
        )
    low_px, high_px = (calibration.key_width_px(x) for x in (0.5, calibration.width - 0.5))
    if max(low_px, high_px) > 1.8 * min(low_px, high_px):
        side = "right" if low_px > high_px else "left"
        advice.append(
            f"The keys are seen from one end, which hides some fingers; if you can, move the "
            f"camera to the {side}, or raise it."
        )
    elif min(low_px, high_px) < _FEWEST_PX_PER_KEY:
        advice.append(
            f"A key is only {min(low_px, high_px):.0f} pixels wide; "
            "lower the camera, or film at a higher resolution."
        )
    if picture is not None:
        resized = calibration.resized((picture.shape[1], picture.shape[0]))
        advice = [*fit_doubts(resized, [picture]), *advice]
        if PatternProbe(resized).white(picture).max() < _DIMMEST_WHITE:
            advice.append("The picture is dim; switch on a lamp above the keys.")
    return advice


def _framing(calibration: Calibration) -> list[str]:
    low_seen, high_seen = calibration.ends_in_view
    if low_seen and high_seen:
        return []
    if not low_seen and not high_seen:
        return ["The keyboard runs out of the picture at both ends; raise the camera."]
    end, side = ("top", "right") if low_seen else ("bottom", "left")
    # Only a piano starts on A, so then the number of missing keys is known.
    piano = calibration.lowest_key % 12 == 9 if low_seen else calibration.highest_key % 12 == 0
    missing = 88 - len(calibration.pitches)
    if piano and missing > 0 and (low_seen or len(calibration.pitches) > 61):
        keys = f"{missing} keys are" if missing > 1 else "key is"
        return [f"The {end} {keys} out of view; move the camera to the {side}."]
    return [f"The {end} of the keyboard may be out of view; move the camera to the {side}."]
