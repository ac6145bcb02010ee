"""The piano fingers that we suggest."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scores import found

import hands2midi
from hands2midi import Notation, Notes
from hands2midi.fingering.piano.fingers import suggest
from hands2midi.fingering.profile import Hand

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


@pytest.mark.parametrize("tonic", SCALES)
def test_major_scales_get_the_standard_fingering(tonic):
    pitches = [48 + tonic + 12 * (n // 7) + (0, 2, 4, 5, 7, 9, 11)[n % 7] for n in range(15)]

    right, left = ("".join(map(str, suggest(line(pitches, hand)))) for hand in "RL")

    assert right == SCALES[tonic][0]
    # Editions differ on a black top note, which the left hand may take with its second finger.
    assert left in (usual := SCALES[tonic][1], usual.removesuffix("3").ljust(len(usual), "2"))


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


def test_an_editor_prints_where_the_thumb_passes(tmp_path):
    scale = line([60, 62, 64, 65, 67, 69, 71, 72])

    hands2midi.finger(scale, outputs=tmp_path / "a.musicxml", notation=Notation(fingers="editor"))

    marked = found(tmp_path / "a.musicxml", "//note[.//fingering]/pitch/step/text()")
    assert marked[:2] == ["C", "F"]
    assert len(marked) < 4


PASSAGE = [60, 64, 62, 67, 65, 69, 67, 72, 71, 67, 69, 65, 67, 62, 64, 60]


def test_a_passage_that_comes_back_gets_the_same_fingers():
    pitches = [48, 50, *PASSAGE, 84, 86, 55, *PASSAGE, 59]
    given = np.zeros(len(pitches), int)
    given[2 + 7] = 3

    finger = suggest(line(pitches, finger=given))

    assert finger[21 + 7] == 3
    assert finger[2 + 4 : 2 + 12].tolist() == finger[21 + 4 : 21 + 12].tolist()


def chords(*keys, hand, gap_s=0.6):
    onset = gap_s * np.repeat(np.arange(len(keys)), list(map(len, keys)))
    notes = Notes.of(onset, onset + 0.8 * gap_s, np.concatenate(keys), hand=hand)
    return np.split(suggest(notes), np.cumsum(list(map(len, keys)))[:-1])


@pytest.mark.parametrize("hand", "LR")
def test_a_chord_keeps_its_fingers_from_bar_to_bar(hand):
    rng, triads = np.random.default_rng(0), ([48, 52, 55], [47, 50, 55], [48, 53, 57], [50, 53, 57])
    for chord in triads * 5:
        others = [[48 + rng.integers(-7, 12)] for _ in range(5)]

        fingers = chords(*(keys for other in others for keys in (other, chord)), hand=hand)

        assert len({tuple(own) for own in fingers[1::2]}) == 1


def test_a_chord_is_fingered_anew_if_a_held_key_needs_its_finger():
    onset, offset = [0, 0, 0, 1, 1, 1, 2, 3, 3, 3], [0.8] * 3 + [1.8] * 3 + [4] * 4
    pitch, given = [64, 67, 69] * 2 + [60, 64, 67, 69], [1, 2, 3] + [0] * 7

    fingers = suggest(Notes.of(onset, offset, pitch, hand="R", finger=given))

    assert fingers[3:6].tolist() == [1, 2, 3]
    assert fingers[6] < fingers[7] < fingers[8] < fingers[9]


def test_a_short_figure_keeps_its_fingers_between_other_notes():
    rng, figure, kept = np.random.default_rng(0), [64, 65, 67, 65, 64], []
    for _ in range(20):
        pitches = [pitch for _ in range(4) for pitch in (*rng.integers(57, 76, 2), *figure)]
        kept.append(len(set(suggest(line(pitches, gap_s=0.2))[4::7])) == 1)

    assert sum(kept) >= 14
