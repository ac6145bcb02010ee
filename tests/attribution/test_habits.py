"""Keys that both hands could have struck, of which the picture cannot tell."""

import numpy as np
import pytest

from hands2midi import Calibration, Notes, Sync, Tracks
from hands2midi.attribution.habits import with_habits
from hands2midi.vision.tracking.tracks import Track

KEYS = Calibration([[0, 0], [520, 0], [520, 62], [0, 62]], 21, 108, (520, 200))
TIMES_S = np.arange(0, 20, 0.1)
# The hands take turns on these keys, and the last two notes are in dispute.
ONSET_S = 0.4 * np.arange(42)
RIGHT = np.arange(42) % 2 == 1
PITCH = np.r_[np.where(RIGHT[:40], 72, 48), 60, 60]


def palms(beside, hand):
    """A hand that keeps its palm so many keys from its own notes."""
    own = RIGHT if hand == "R" else ~RIGHT
    x = np.interp(TIMES_S, ONSET_S[own] - 0.4 * (ONSET_S[own] > 15.9), KEYS.key_x(PITCH[own]))
    points = np.zeros((len(TIMES_S), 21, 2)) + (x + beside)[:, None, None]
    return Track(TIMES_S, points, np.ones(len(TIMES_S)))


def chance_of_right(notes, left, right, *, disputed=0.5):
    seen = np.r_[np.where(RIGHT[:40], 0.999, 0.001), disputed, disputed]
    chances = np.column_stack([1 - seen, seen])[..., None] * np.full(5, 0.2)
    return with_habits(chances, notes, Tracks(left, right, KEYS, Sync(0)))[:, 1].sum(axis=1)


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    ("lengths_s", "velocities"), [((0.7, 0.1), (64, 64)), ((0.3, 0.3), (40, 90))]
)
def test_a_disputed_key_goes_to_the_hand_that_plays_such_notes(lengths_s, velocities, swapped):
    kind = (RIGHT ^ swapped).astype(int)
    offset_s = ONSET_S + np.take(lengths_s, kind)
    notes = Notes.of(ONSET_S, offset_s, PITCH, velocity=np.take(velocities, kind))

    right = chance_of_right(notes, palms(0, "L"), palms(0, "R"))

    assert right[-2] < 0.1 < 0.9 < right[-1]
    assert right[:38] == pytest.approx(np.where(RIGHT[:38], 0.999, 0.001))


@pytest.mark.parametrize("reaching", ["L", "R"])
def test_a_disputed_key_goes_to_the_hand_that_has_reached_as_far_before(reaching):
    left, right = palms(-3 * (reaching == "L"), "L"), palms(3 * (reaching == "R"), "R")
    left.points[TIMES_S > 15.5] = KEYS.key_x(60) - 3
    right.points[TIMES_S > 15.7] = KEYS.key_x(60) + 3

    found = chance_of_right(Notes.of(ONSET_S, ONSET_S + 0.3, PITCH), left, right)

    assert found[-1] == pytest.approx(float(reaching == "R"), abs=0.1)


def test_the_hand_on_top_is_trusted_less_when_the_other_is_under_it():
    notes, left, right = Notes.of(ONSET_S, ONSET_S + 0.3, PITCH), palms(0, "L"), palms(0, "R")
    shown = np.abs(TIMES_S - 16.5) > 0.35
    covered = Track(left.time_s[shown], left.points[shown], left.certainty[shown])

    both, one = (chance_of_right(notes, hand, right, disputed=0.98)[-1] for hand in (left, covered))

    assert 0.5 < one < 0.85 < 0.95 < both
