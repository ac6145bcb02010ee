"""The fingers that a video shows."""

from itertools import combinations

import numpy as np
import pytest
from pieces import APART

import hands2midi
from hands2midi import Notes
from hands2midi.fingering.piano.seen import with_seen_fingers
from hands2midi.fingering.piano.spans import reaches
from hands2midi.fingering.profile import Hand
from hands2midi.simulation.filming import Camera
from hands2midi.vision.keyboard.geometry import is_black


def test_the_video_shows_the_fingers_that_were_used_even_if_unwise(render_take):
    one_finger = APART.with_columns(finger=np.where(APART.hand == "R", 2, APART.finger))
    filmed = render_take(one_finger, camera=Camera(size=(960, 540)))

    notes = hands2midi.split(filmed.video, filmed.midi).notes

    assert (notes.finger == one_finger.finger).mean() >= 0.9


def seen(pitch, shares, side="R", onset=0):
    onset = onset + np.zeros(len(pitch))
    notes = Notes.of(onset, onset + 0.4, pitch, hand=side, confidence=1)
    return with_seen_fingers(notes, notes, np.stack([shares, shares], axis=1) / 2).finger


def test_a_cluster_gets_a_finger_for_each_key():
    thumb, unclear = [0.9, 0.07, 0.01, 0.01, 0.01], [0.3, 0.15, 0.22, 0.18, 0.15]

    assert seen([60, 62, 64], np.array([thumb, thumb, unclear])).tolist() == [1, 2, 3]


def test_the_thumb_may_take_two_keys_of_a_wide_chord():
    assert seen([60, 62, 66, 72], np.eye(5)[[0, 0, 2, 4]] + 1e-3).tolist() == [1, 1, 3, 5]


def test_the_thumb_still_passes_under_in_a_quick_run():
    onset, fingers = 0.065 * np.arange(8), np.array([1, 2, 3, 1, 2, 3, 4, 5])
    run = Notes.of(onset, onset + 0.09, [60, 62, 64, 65, 67, 69, 71, 72], hand="R", confidence=1)
    chances = np.stack([np.zeros((8, 5)), np.eye(5)[fingers - 1]], axis=1) + 1e-3

    assert with_seen_fingers(run, run, chances).finger.tolist() == fingers.tolist()


def playable(outward, fingers):
    """In order and within reach, but for a thumb that lies on two neighbouring keys."""
    widest = reaches(Hand())
    for (a, on_a), (b, on_b) in combinations(zip(outward, fingers, strict=True), 2):
        one_thumb = on_a == on_b == 1 and is_black(a) == is_black(b)
        if not (on_a < on_b or one_thumb) or abs(a - b) > widest[on_a - 1, on_b - 1] + 1:
            return False
    return True


@pytest.mark.parametrize("spread_s", [0, 0.06])
@pytest.mark.parametrize(("side", "way"), [("L", -1), ("R", 1)])
def test_whatever_the_picture_says_every_chord_can_be_played(side, way, spread_s):
    rng = np.random.default_rng(0)
    drawn = [62 + way * np.sort(rng.choice(12, 2 + n % 4, replace=False)) for n in range(160)]
    chords = [c for c in drawn if any(playable(c, f) for f in combinations(range(1, 6), len(c)))]
    sizes, pitch = list(map(len, chords)), np.concatenate(chords)
    onset = np.repeat(np.arange(len(chords)), sizes) + rng.uniform(0, spread_s, len(pitch))

    fingers = seen(pitch, rng.dirichlet([0.6] * 5, len(pitch)), side, onset)

    assert np.mean(fingers > 0) > 0.5
    for chord, own in zip(chords, np.split(fingers, np.cumsum(sizes)), strict=False):
        assert not own.any() or (own.all() and playable(chord, own)), (chord, own)
