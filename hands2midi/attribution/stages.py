"""What the picture says about each note, as four stages and as each finger's probability."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints, Texts
from hands2midi.attribution.touch_model import finger_chances
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black
from hands2midi.vision.tracking.landmarks import FINGERTIPS
from hands2midi.vision.tracking.tracks import Track, Tracks

UNSEEN = "unseen"
ONE_HAND = "one-hand"
FINGERTIP = "fingertip"
NEAREST = "nearest"
# A sighting of a hand counts for a note if it is this close in time.
SEEN_WITHIN_S = 0.25
# A hand within this many white keys could have played the note.
_NEAR_KEYS = 3.0


@dataclass(frozen=True, slots=True)
class Evidence:
    """Per note: the first stage that applies, the hand it names, and each finger's probability.

    `chances` is shaped (note, hand, finger), with the left hand first.
    """

    stage: Texts
    hand: Texts
    chances: Floats

    @property
    def odds(self) -> Floats:
        """The log-odds of the right hand."""
        left, right = self.chances.sum(axis=2).T
        return np.asarray(np.log(right / left))


@dataclass(frozen=True, slots=True)
class _Reach:
    """How one hand stands to each struck key."""

    distance: Floats  # From the nearest fingertip to the key's middle line; infinite if unseen.
    touching: Bools


def _touching(calibration: Calibration, pitch: Ints, tips: Floats) -> Bools:
    """Whether any of each note's five fingertips is inside its key's contour."""
    touching = np.zeros(len(pitch), bool)
    for key in np.unique(pitch[calibration.shows(pitch)]).tolist():
        contour, rows = calibration.contour(key), pitch == key
        x, y = tips[rows, :, 0], tips[rows, :, 1]
        at_back = y < calibration.black_depth * KEY_DEPTH
        left = np.where(at_back, contour[0, 0], contour[:, 0].min())
        right = np.where(at_back, contour[1, 0], contour[:, 0].max())
        inside = (x >= left) & (x <= right) & (y >= 0) & (y <= contour[:, 1].max())
        touching[rows] = inside.any(axis=1)
    return touching


def _reach(track: Track, calibration: Calibration, time_s: Floats, pitch: Ints) -> _Reach:
    count = len(pitch)
    if not len(track):
        return _Reach(np.full(count, np.inf), np.zeros(count, bool))
    pair = track.around(time_s)
    apart_s = np.abs(track.time_s[pair] - time_s)
    tips = track.points[:, FINGERTIPS][pair]
    length = np.where(is_black(pitch), calibration.black_depth, 1)[:, None] * KEY_DEPTH
    beside = tips[..., 0] - calibration.key_x(pitch)[:, None]
    distance = np.hypot(beside, 0.7 * (tips[..., 1] - length).clip(0)).min(axis=-1)
    # Of the two sightings, the one nearer in time, unless the hand was not yet or no longer there.
    nearest = (apart_s + 0.05 * distance.clip(0, 4) + (apart_s >= SEEN_WITHIN_S)).argmin(axis=0)
    notes = np.arange(count)
    seen = apart_s.min(axis=0) < SEEN_WITHIN_S
    return _Reach(
        np.where(seen, distance[nearest, notes], np.inf),
        seen & _touching(calibration, pitch, tips[nearest, notes]),
    )


def hand_distances(tracks: Tracks, time_s: Floats, pitch: Ints) -> Floats:
    """For each hand, a row of white keys from its nearest fingertip; infinite if it is unseen."""
    hands = (tracks.left, tracks.right)
    return np.array([_reach(track, tracks.calibration, time_s, pitch).distance for track in hands])


def weigh_picture(tracks: Tracks, notes: Notes) -> Evidence:
    """Judge notes by where the hands were."""
    keys, calibration = tracks.sync.seen(notes), tracks.calibration
    left, right = (
        _reach(t, calibration, keys.onset, keys.pitch) for t in (tracks.left, tracks.right)
    )
    shown = calibration.shows(keys.pitch) & tracks.sync.filmed(notes.onset)
    unseen = ~shown | (np.isinf(left.distance) & np.isinf(right.distance))
    one_near = (left.distance < _NEAR_KEYS) != (right.distance < _NEAR_KEYS)
    one_touches = ~one_near & (left.touching != right.touching)
    stage = np.select([unseen, one_near, one_touches], [UNSEEN, ONE_HAND, FINGERTIP], NEAREST)
    is_right = np.where(one_touches, right.touching, right.distance < left.distance)
    hand = np.select([unseen, is_right], [NO_HAND, RIGHT], LEFT)
    chances = np.full((len(notes), 2, 5), 0.1)
    chances[~unseen] = finger_chances(keys[~unseen], tracks)
    return Evidence(stage, hand, chances)
