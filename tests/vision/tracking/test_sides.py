import numpy as np
from pieces import APART

from hands2midi import Sync, Tracks
from hands2midi.simulation.hand_motion import HandMotion
from hands2midi.vision.tracking.landmarks import Sighting
from hands2midi.vision.tracking.sides import Glimpse

SHAPES = {side: HandMotion(APART[:1], np.zeros(1), side, 0).pose(-1)[0] for side in "LR"}


def seen(looks_like, x):
    return Sighting(
        SHAPES[looks_like] + np.array([x - SHAPES[looks_like][9, 0], 0]),
        0.95,
        2.0 if looks_like == "R" else -2.0,
    )


def test_a_side_is_decided_per_track_not_per_frame():
    rng, glimpses = np.random.default_rng(0), []
    for step in range(60):
        hands = [
            seen(rng.choice(["L", "R"], p=[0.75, 0.25]), 10 + step / 2),
            seen(rng.choice(["R", "L"], p=[0.75, 0.25]), 25),
        ]
        glimpses.append(Glimpse(step / 10, hands[:: rng.choice([1, -1])]))

    tracks = Tracks.of(glimpses, None, Sync(0))

    assert len(tracks.left) == len(tracks.right) == 60
    assert np.ptp(tracks.right.points[:, 9, 0]) < 3
    assert tracks.left.points[-1, 9, 0] > 35


def test_a_hand_that_leaves_and_returns_on_the_other_side_keeps_its_name():
    left_x = [15] * 10 + [None] * 30 + [40] * 10
    glimpses = [
        Glimpse(i / 10, [seen("R", 28)] + ([seen("L", x)] if x else []))
        for i, x in enumerate(left_x)
    ]

    tracks = Tracks.of(glimpses, None, Sync(0))

    assert (len(tracks.left), len(tracks.right)) == (20, 50)


def test_hands_that_uncross_between_empty_frames_are_named_by_the_looks_that_follow():
    crossed, apart = [seen("L", 31), seen("R", 23)], [seen("L", 15), seen("R", 29)]
    frames = [crossed] * 4 + [[], apart] * 5
    glimpses = [Glimpse(i / 5, hands) for i, hands in enumerate(frames)]

    tracks = Tracks.of(glimpses, None, Sync(0))

    assert tracks.left.points[:, 9, 0].round().tolist() == [31] * 4 + [15] * 5


def test_a_lone_hand_that_looks_like_the_other_for_a_while_keeps_its_name():
    looks = "R" * 40 + "L" * 25 + "R" * 40
    glimpses = [Glimpse(0.3 * i, [seen(look, 15 + i / 5)]) for i, look in enumerate(looks)]

    tracks = Tracks.of(glimpses, None, Sync(0))

    assert (len(tracks.left), len(tracks.right)) == (0, len(looks))


def test_a_hand_that_takes_over_in_the_same_place_after_a_pause_is_the_other():
    glimpses = [Glimpse(0.3 * i + 3 * (i >= 25), [seen("RL"[i >= 25], 25)]) for i in range(50)]

    tracks = Tracks.of(glimpses, None, Sync(0))

    assert (len(tracks.left), len(tracks.right)) == (25, 25)
