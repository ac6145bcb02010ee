"""Piano fingers: those that we suggest, and those that the video shows."""

from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pieces import APART
from scores import found

import hands2midi
from hands2midi import Notation, Notes
from hands2midi.fingering.lattice import best_path, price
from hands2midi.fingering.piano.fingers import suggest
from hands2midi.fingering.profile import Hand, read_profile
from hands2midi.simulation.filming import Camera

# Upward over two octaves, by tonic: the right hand, then the left.
SCALES = dict.fromkeys((0, 7, 2, 9, 4), ("123123412312345", "543213214321321")) | {
    11: ("123123412312345", "432143213214321"),
    5: ("123412312341234", "543213214321321"),
    6: ("234123123412312", "432132143213212"),
    1: ("231234123123412", "321432132143213"),
    8: ("341231234123123", "321432132143213"),
    3: ("312341231234123", "321432132143213"),
    10: ("412312341231234", "321432132143213"),
}


def line(pitches, hand="R", gap_s=0.25, **columns):
    onset = np.arange(len(pitches)) * gap_s
    return Notes.of(onset, onset + 0.95 * gap_s, pitches, hand=hand, **columns)


class RandomLattice:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.sizes = rng.integers(1, 5, rng.integers(1, 6))
        self.holds = [rng.random(size) for size in self.sizes]
        self.moves = [rng.random((self.sizes[n - 1], size)) for n, size in enumerate(self.sizes)]

    def __len__(self):
        return len(self.sizes)

    def holding(self, step):
        return self.holds[step]

    def moving(self, step):
        return self.moves[step]


@pytest.mark.parametrize("seed", range(20))
def test_the_search_equals_brute_force(seed):
    lattice = RandomLattice(seed)
    paths = product(*map(range, lattice.sizes))

    cheapest = list(min(paths, key=lambda path: price(lattice, path)))
    assert best_path(lattice) == (cheapest, pytest.approx(price(lattice, cheapest)))


@pytest.mark.parametrize("tonic", SCALES)
def test_major_scales_get_the_standard_fingering(tonic):
    pitches = [48 + tonic + 12 * (n // 7) + (0, 2, 4, 5, 7, 9, 11)[n % 7] for n in range(15)]

    fingered = ("".join(map(str, suggest(line(pitches, hand)))) for hand in "RL")

    assert tuple(fingered) == SCALES[tonic]


@given(
    st.lists(
        st.tuples(st.sets(st.integers(55, 72), min_size=1, max_size=3), st.sampled_from([1, 2])),
        min_size=1,
        max_size=8,
    ),
    st.sets(st.integers(0, 4), max_size=1),
    st.sampled_from("LR"),
)
def test_fingers_exist_keep_their_order_and_hold_one_key(chords, missing, side):
    rows = [(n, n + held - 0.1, p) for n, (keys, held) in enumerate(chords) for p in sorted(keys)]
    notes = Notes.of(*zip(*rows, strict=True), hand=side)
    hand = Hand(missing=frozenset(missing))

    finger = suggest(notes, {"L": hand, "R": hand})

    assert set(finger - 1) <= set(hand.fingers)
    for a, b in combinations(range(len(notes)), 2):
        down = (notes.onset <= notes.onset[b]) & (notes.offset > notes.onset[b])
        apart = notes.pitch[b] - notes.pitch[a]
        struck_again = (down & (notes.pitch == notes.pitch[a]))[a + 1 :].any()
        if not down[a] or struck_again or down.sum() > len(hand.fingers):
            continue
        assert finger[a] != finger[b] or (finger[a] == 1 and abs(apart) <= 2)
        if notes.onset[a] == notes.onset[b]:
            assert (finger[b] - finger[a]) * (1 if side == "R" else -1) >= 0


def test_given_fingers_are_kept_and_the_rest_fit_around_them():
    notes = hands2midi.finger(line([60, 62, 64], finger=[0, 0, 5])).notes

    assert notes.finger[2] == 5
    assert notes.finger[0] < notes.finger[1] < 5


def test_a_tenth_is_flagged_for_a_child_only_and_rolled_in_the_score(tmp_path):
    notes = Notes.of([0] * 5, 1, [36, 43, 52, 76, 79], hand=list("LLLRR"))

    small = hands2midi.finger(notes, profile="child", outputs=tmp_path / "a.musicxml")

    assert [(d.hand, d.remedy) for d in small.difficulties] == [("L", "roll")]
    assert len(found(tmp_path / "a.musicxml", "//arpeggiate")) == 3
    assert not hands2midi.finger(notes, profile="large").difficulties


def test_an_editor_prints_where_the_thumb_passes(tmp_path):
    scale = line([60, 62, 64, 65, 67, 69, 71, 72])

    hands2midi.finger(scale, outputs=tmp_path / "a.musicxml", notation=Notation(fingers="editor"))

    marked = found(tmp_path / "a.musicxml", "//note[.//fingering]/pitch/step/text()")
    assert marked[:2] == ["C", "F"]
    assert len(marked) < 4


def test_profile_version_1():
    hands = read_profile(Path(__file__).parents[2] / "fixtures/profile-v1.toml")

    assert (hands["L"].span_mm, hands["R"].span_mm) == (178, 185)
    assert hands["L"].fingers == (0, 1, 2, 4)
    assert hands["L"].lengths_mm[1:3] == (80, 88)
    assert (hands["R"].weak, hands["R"].avoided, hands["R"].stiffness[1]) == ({4}, {0}, 0.3)


@pytest.mark.parametrize(
    "text", ["span_mm = 7", "missing = ['toe']", "spam_mm = 200", "version = 2", "left = 1", "["]
)
def test_a_bad_profile_is_named(tmp_path, text):
    (tmp_path / "me.toml").write_text(text)

    with pytest.raises(hands2midi.InputError, match=r"me\.toml is not a usable hand profile"):
        hands2midi.finger(APART, profile=tmp_path / "me.toml")


def test_the_video_shows_the_fingers_that_were_used_even_if_unwise(render_take):
    one_finger = APART.with_columns(finger=np.where(APART.hand == "R", 2, APART.finger))
    filmed = render_take(one_finger, camera=Camera(size=(960, 540)))

    notes = hands2midi.split(filmed.video, filmed.midi).notes

    assert (notes.finger == one_finger.finger).mean() >= 0.9
