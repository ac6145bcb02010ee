"""Find and name the keyboard in a picture or a video."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import cv2
import numpy as np

from hands2midi.arrays import Image
from hands2midi.vision.keyboard import black_keys, white_keys
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, STANDARD_RANGES, key_centre
from hands2midi.vision.keyboard.probe import SAME_VIEW, PatternProbe
from hands2midi.vision.keyboard.rig import is_convex
from hands2midi.vision.keyboard.scan_lines import Seed, find_seeds, scans
from hands2midi.vision.keyboard.side_view import find_from_the_side

# 88 keys across this many pixels are 24 each: more adds time, not accuracy.
WORKING_PX = 1280
_SEEDS_TRIED = 12
_FEWEST_BLACK_KEYS = 7
# In white keys: a fit this wide has missed next to none.
_NEARLY_ALL = 50
# Where the ends differ this much in size, the black keys may hide the rest of the keyboard.
_STEEP = 1.25
# Where they differ this much, the black keys mislead a fit from above.
_STEEPEST = 2.5
# A key is six times as long as wide. Seen from 20 degrees above, a third or three times that.
_KEY_LENGTHS = (1.6, 40)
# Keys that look longer than this are seen from an end, even if the fit shows no perspective.
_SQUEEZED = 8.5
# A fit from one end is free enough to find keys in any stripes, but they match less than this.
_SIDE_MATCH = 0.45


def working_grey(image: Image) -> Image:
    """Reduce an RGB picture to what the search needs."""
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    scale = WORKING_PX / max(grey.shape)
    if scale < 1:
        size = [max(1, round(side * scale)) for side in grey.shape[::-1]]
        grey = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
    # Stretched, so that dim pictures meet the same thresholds.
    low, high = np.percentile(grey[::4, ::4], (0.5, 99.5))
    return np.asarray(((grey - low) * (235 / max(high - low, 16))).clip(0, 255), np.uint8)


def find_keyboard(image: Image) -> Calibration | None:
    """Return the fullest keyboard in an RGB picture, if there is one."""
    grey = working_grey(image)
    scanned = scans(grey)
    best = _from_above(grey, find_seeds(scanned))
    if best is None or _may_be_from_the_side(best):
        side = find_from_the_side(grey, scanned)
        least = max(_merit(best, grey) if best else 0, _SIDE_MATCH * side.width if side else 0)
        if side and is_possible(side) and _merit(side, grey) > least:
            best = side
    return None if best is None else _named(best).resized((image.shape[1], image.shape[0]))


def is_possible(keyboard: Calibration) -> bool:
    """Whether a camera could see keys so: right way out, and neither slivers nor needles."""
    if not is_convex(keyboard.corners):
        return False
    return all(_KEY_LENGTHS[0] < length < _KEY_LENGTHS[1] for length in _key_lengths(keyboard))


def _key_lengths(keyboard: Calibration) -> Iterator[float]:
    """How many times as long as wide the key at each end appears."""
    for x in (0.5, keyboard.width - 0.5):
        back, front, beside = keyboard.projection.to_pixels(
            [[x, 0], [x, KEY_DEPTH], [x + 1, KEY_DEPTH]]
        )
        (along_x, along_y), (across_x, across_y) = beside - front, front - back
        yield abs(along_x * across_y - along_y * across_x) / (along_x**2 + along_y**2)


def _merit(keyboard: Calibration, grey: Image) -> float:
    return keyboard.width * PatternProbe(keyboard).match(cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB))


def _may_be_from_the_side(keyboard: Calibration) -> bool:
    widths_px = [keyboard.key_width_px(x) for x in (0.5, keyboard.width - 0.5)]
    foreshortening = max(widths_px) / min(widths_px)
    if keyboard.width >= _NEARLY_ALL:
        return foreshortening > _STEEPEST
    return foreshortening > _STEEP or min(_key_lengths(keyboard)) > _SQUEEZED


def _from_above(grey: Image, seeds: list[Seed]) -> Calibration | None:
    best, most, tried = None, _FEWEST_BLACK_KEYS - 1, 0
    for seed in seeds:
        if best is not None and _lies_on(seed, best):
            continue
        tried += 1
        if tried > _SEEDS_TRIED or most >= 30:
            break
        centres = key_centre(seed.pitches)
        key_px = np.linalg.norm(seed.pixels[-1] - seed.pixels[0]) / (centres[-1] - centres[0])
        smooth = cv2.GaussianBlur(grey.astype(np.float32), (0, 0), max(0.3, float(key_px) / 40))
        grown = black_keys.grow(smooth, seed)
        if grown and (count := int(grown[1].found.sum())) > most:
            keyboard = white_keys.complete(smooth, *grown)
            if keyboard is not None and is_possible(keyboard):
                best, most = keyboard, count
    return best


def _lies_on(seed: Seed, keyboard: Calibration) -> bool:
    places = keyboard.projection.to_plane(seed.pixels)
    return bool(((places > -1) & (places < keyboard.outline[2] + 1)).all(axis=1).mean() > 0.8)


def _named(keyboard: Calibration) -> Calibration:
    """Name the octave: by a size that is sold, else by an end in view, else by the middle."""
    for reading in (keyboard, keyboard.reversed()):
        lowest, _ = STANDARD_RANGES.get(len(reading.pitches), (0, 0))
        octaves, misfit = divmod(lowest - reading.lowest_key, 12)
        if lowest and not misfit:
            named = reading.renamed(octaves)
            if all(named.ends_in_view):
                return replace(named, octave_known=True)
    octaves = round((64.5 - float(keyboard.pitches.mean())) / 12)
    keyboard = keyboard.renamed(octaves)
    if keyboard.ends_in_view == (True, False) and keyboard.lowest_key % 12 == 9:
        return keyboard.renamed((21 - keyboard.lowest_key) // 12)
    return keyboard


def find_keyboard_in_stills(stills: Iterable[Image]) -> Calibration | None:
    """Find the keyboard in frames of one video, then fit it where the hands are averaged away."""
    pictures = list(stills)
    overall = find_keyboard(_median(pictures)) if len(pictures) > 2 else None
    if overall and overall.octave_known:
        alike, _ = _alike(overall, pictures)
        if len(alike) > 0.75 * len(pictures):
            return overall  # A whole keyboard, and a camera that stood still.
    best, most, support = None, 0.0, 0
    # From the middle outward, since takes begin and end with titles, fades and a hand on the phone.
    for index in sorted(range(len(pictures)), key=lambda i: abs(i - len(pictures) / 2)):
        if best is not None and PatternProbe(best).match(pictures[index]) > SAME_VIEW * most:
            continue
        if (keyboard := find_keyboard(pictures[index])) is None:
            continue
        alike, match = _alike(keyboard, pictures)
        if len(alike) > 2:
            clear = overall if len(alike) == len(pictures) else find_keyboard(_median(alike))
            keyboard = clear if clear and clear.width >= keyboard.width - 1 else keyboard
        if len(alike) * keyboard.width > support:
            best, most, support = keyboard, match, len(alike) * keyboard.width
        if len(alike) >= len(pictures) / 3:
            break
    return best


def _alike(keyboard: Calibration, pictures: list[Image]) -> tuple[list[Image], float]:
    """The pictures in which the keys are in this place, and how well the best of them matches."""
    matches = list(map(PatternProbe(keyboard).match, pictures))
    most = max(matches)
    return [
        p for p, match in zip(pictures, matches, strict=True) if match >= SAME_VIEW * most
    ], most


def _median(pictures: list[Image]) -> Image:
    """An odd-even transposition sort of whole pictures, many times faster than NumPy's median."""
    stack = list(pictures)
    for turn in range(len(stack)):
        for i in range(turn % 2, len(stack) - 1, 2):
            stack[i : i + 2] = (
                np.minimum(stack[i], stack[i + 1]),
                np.maximum(stack[i], stack[i + 1]),
            )
    return stack[len(stack) // 2]
