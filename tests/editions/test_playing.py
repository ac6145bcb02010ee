import pytest
from printed_scores import (
    CLOSE,
    OPEN,
    back,
    ending,
    finger,
    line,
    note,
    part,
    saved,
    score,
    with_bass,
)

import hands2midi

TIE_ON, TIED = '<tie type="start"/>', '<tie type="stop"/>'


@pytest.fixture
def read(tmp_path):
    return lambda *parts, **options: hands2midi.read_notes(
        saved(score(*parts), tmp_path / "a.musicxml"), **options
    )


def rows(notes, *columns):
    return list(zip(*(getattr(notes, name).tolist() for name in columns), strict=True))


def words(text):
    return f"<direction><direction-type><words>{text}</words></direction-type></direction>"


def test_ties_chords_voices_and_tempo(read):
    first = note("C5", 4, TIE_ON) + note("E5", 4, before="<chord/>")
    lower = back(4) + line("G4 A4", 2, voice=2)
    second = '<sound tempo="60"/>' + note("C5", 2, TIED) + note("r", 2)

    notes = read(part(with_bass(first + lower, "C3"), with_bass(second, "r")))

    assert rows(notes, "onset", "offset", "pitch", "hand") == [
        *[(0, 2, 48, "L"), (0, 1, 67, "R"), (0, 4, 72, "R"), (0, 2, 76, "R"), (1, 2, 69, "R")]
    ]


def test_grace_notes_come_before_their_beat(read):
    notes = read(part(note("C5") + line("F5 E5", 0, before="<grace/>") + note("D5", 3)))

    assert rows(notes, "onset", "pitch") == [(0, 72), (0.375, 77), (0.4375, 76), (0.5, 74)]


def test_a_note_across_the_staves_may_be_either_hands(read):
    bass = line("C3 G3 C4", staff=2) + note("E4", staff=1, voice=5)

    notes = read(part(note("C6", 4) + back(4) + bass))

    assert notes.hand.tolist() == ["L", "R", "L", "L", ""]


def test_an_octave_line_moves_nothing(read):
    sign = '<direction><direction-type><octave-shift type="down"/></direction-type></direction>'

    assert read(part(sign + note("C7", 4))).pitch.tolist() == [96]


def test_the_piano_is_found_among_other_parts_which_may_transpose(read):
    in_b_flat = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
    solo = part(words("Adagio") + note("D5", 4), name="Clarinet", staves=1, attributes=in_b_flat)
    piano = part(with_bass(note("E4", 4), "C3"), name="")

    assert rows(read(solo, piano), "pitch", "offset") == [(48, 3.6364), (64, 3.6364)]
    assert read(solo, piano, track="clar").pitch.tolist() == [72]


def test_a_chords_fingers_may_all_be_on_one_note(read):
    chord = note("C4", 4, finger("5\n3\n1")) + line("E4 G4", 4, before="<chord/>")

    assert read(part(chord)).finger.tolist() == [1, 3, 5]


@pytest.mark.parametrize(
    ("bars", "order"),
    [
        (["C", "D" + CLOSE, "E", "F" + CLOSE], "CDCDEFEF"),
        (["C", OPEN + "D", ending(1, "E" + CLOSE), ending(2, "F"), "G"], "CDEDFG"),
        (["C", ending("1, 2", "D" + CLOSE), ending(3, "E")], "CDCDCE"),
        (["C" + CLOSE.replace("/>", ' times="3"/>')], "CCC"),
        (["C" + CLOSE, "D" + words("fine"), "E" + words("da capo al fine")], "CCDECD"),
        (
            [
                *["C", '<sound segno="s"/>D', 'E<sound tocoda="c"/>'],
                *['F<sound dalsegno="s"/>', '<sound coda="c"/>G'],
            ],
            "CDEFDEG",
        ),
    ],
)
def test_repeats_are_played_out(read, bars, order):
    notes = {ord(letter): note(f"{letter}4", 4) for letter in "CDEFG"}

    played = read(part(*(bar.translate(notes) for bar in bars)))

    assert "".join("C.D.EF.G"[pitch - 60] for pitch in played.pitch) == order
