"""The page as an editor would set it. The true rhythm is given, so that no network decides it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from scores import assert_valid, export, found, perform, pitch_of, together, written
from tunes import MARCH

import hands2midi
from hands2midi import InputError, Notation, Notes
from hands2midi.engraving.formats import score_files
from hands2midi.notation.pedal import pedal_marks
from hands2midi.notation.returns import returning_bars, with_steady_hands
from hands2midi.notation.slips import false_start, slips
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.opinions import OPINION
from hands2midi.rhythm.timing import BarReading, Timing
from hands2midi.sources import Source
from hands2midi.workflows.score.drafting import notated
from hands2midi.workflows.score.reader import Edited

QUARTER_S = 0.6


def played(rows, *, held=0.95, velocity=64):
    """Notes in strict time, and their timing. The model has no opinion of any."""
    staff, onset, length, name = (
        np.array(column)
        for column in zip(*sorted(rows, key=lambda r: (r[1], pitch_of(r[3]))), strict=True)
    )
    onset, length = onset.astype(float), length.astype(float)
    release = onset + length * held
    hand, pitch = np.where(staff == 1, "R", "L"), [pitch_of(each) for each in name]
    notes = Notes.of(onset * QUARTER_S, release * QUARTER_S, pitch, hand=hand, velocity=velocity)
    opinions = np.zeros(len(notes), OPINION)
    opinions["size"] = 1
    lines = range(0, int((onset + length).max() * QUARTER), 4 * QUARTER)
    bars = [BarReading(line, Meter(4, 4), QUARTER_S / QUARTER) for line in lines]
    ticks = np.round(onset * QUARTER).astype(int)
    return notes, Timing(ticks, release * QUARTER, bars, "playing", opinions=opinions)


def page_of(notes, timing, **options):
    return notated(Source.of(notes), Notation(**options), Edited(timing, [], [], []))


def looks(measure):
    return [
        [(item.length, len(item.heads), item.staccato) for item in voice]
        for voice in measure.voices
    ]


def marks(score, kind):
    every = (mark for bar in score.bars for measure in bar.measures for mark in measure.marks)
    return [(mark.tick / QUARTER, mark.text) for mark in sorted(every) if mark.kind == kind]


@settings(max_examples=15)
@given(st.integers(0, 1000))
def test_a_bar_that_returns_is_written_alike_however_it_is_touched(seed):
    rows = written("E5:1 G5 C6 G5 | F#5 A5 D6 A5 |" * 3, "C3:1 G3 E3 G3 | D3 A3 F#3 A3 |" * 3)
    notes, timing = played(rows, held=np.random.default_rng(seed).uniform(0.15, 1.3, len(rows)))

    first, *others = page_of(notes, timing).score.bars[:-1]

    for bar in others:
        assert list(map(looks, bar.measures)) == list(map(looks, first.measures))


def test_a_return_with_a_wrong_note_is_still_known():
    notes, timing = played(written("C5:1/2 D5 E5 F5 G5 A5 B5 C6 | C5 D5 E5 F#5 G5 A5 B5 C6", ""))

    classes = returning_bars(notes.pitch, timing)

    assert (classes[:8] == classes[8:]).tolist() == [True] * 3 + [False] + [True] * 4


@pytest.mark.parametrize(("movable", "hands"), [([11], "RRR"), ([], "RRL")])
def test_only_a_guessed_hand_follows_its_returns(movable, hands):
    notes, timing = played(written("G4:1 E4 D4 C4 |" * 3, ""))
    notes = notes.with_columns(hand=["R"] * 11 + ["L"], confidence=0.8)

    steady = with_steady_hands(notes, timing, np.array(movable, int))

    assert "".join(steady.hand[3::4]) == hands


def test_one_short_note_is_no_staccato_and_one_longer_note_ends_none():
    rows = written("C5:1 D5 E5 F5 | G5 B5 A5 F5 | D5 G5 E5 C5 | A4 D5 C5 E5 | C5:4", "")
    held = [0.95, 0.95, 0.27, 0.95, 0.95, 0.95, 0.95, 0.95, 0.2, 0.2, 0.2, 0.36, *[0.2] * 4, 1]

    bars = page_of(*played(rows, held=np.array(held))).score.bars

    assert [sum(item.staccato for item in b.measures[0].items()) for b in bars] == [0, 0, 4, 4, 0]


def test_an_uneven_touch_gets_hardly_any_hairpin():
    rows = written("C5:2 E5 " * 200, "")
    velocity = np.random.default_rng(0).normal(70, 12, len(rows)).astype(int)

    hairpins = marks(page_of(*played(rows, velocity=velocity)).score, "hairpin")

    assert sum(text != "stop" for _, text in hairpins) <= 4


def test_a_swell_gets_hairpins_and_a_loud_chord_an_accent():
    rows = written(" ".join(f"{'CDEFGAB'[n * n % 7]}{4 + n % 3}:1" for n in range(48)), "")
    velocity = np.interp(np.arange(48), [8, 17, 26, 35], [45, 90, 90, 45]).astype(int)
    velocity[42] = 80

    score = page_of(*played(rows, velocity=velocity)).score

    ways = [text for _, text in marks(score, "hairpin")]
    assert ways == ["crescendo", "stop", "diminuendo", "stop"]
    assert [text for _, text in marks(score, "dynamic")][:2] == ["p", "f"]
    assert [i.start for b in score.bars for i in b.measures[0].items() if i.accent] == [
        42 * QUARTER
    ]


@pytest.mark.parametrize("staff", [0, 1])
def test_a_scale_has_one_slur_in_either_hand(staff):
    scale = " ".join(f"{name}{octave - 2 * staff}:1/4" for octave in (4, 5) for name in "CDEFGAB")
    held = np.ones(15)
    held[6] = 0.3
    rows = written(*[scale + " C6:1/2".replace("6", str(6 - 2 * staff)), ""][:: 1 - 2 * staff])

    bars = page_of(*played(rows, held=held)).score.bars

    first, *inner, last = (i.slur for bar in bars for i in bar.measures[staff].items() if i.heads)
    assert (first, set(inner), last) == ("start", {""}, "stop")


def test_rit_is_not_marked_in_alternate_bars_or_on_the_last_chord():
    notes, timing = played(written("C5:1 D5 E5 F5 |" * 23 + "C5:4", ""))
    for index, slower in ((8, 1.3), (10, 1.5), (12, 1.3), (23, 2)):
        timing.bars[index] = BarReading(index * 4 * QUARTER, Meter(4, 4), slower * timing.tick_s)

    assert marks(page_of(notes, timing).score, "words") == [(40, "rit."), (44, "a tempo")]


def test_a_pedal_that_comes_late_is_printed_at_its_bass_note():
    notes, timing = played(written("r:1/2 E4 G4 C5 E5:2", "C3:4"))

    first, _ = pedal_marks(notes, timing, np.array([[0.4, 2.3]]), 4 * QUARTER)

    assert first.tick == 0


def test_an_octave_line_pushes_no_note_below_the_staff():
    rows = written("C7:1 E7 G7 E7 | C7 A4 C7 E7 | C5:4", "")

    score = page_of(*played(rows)).score

    assert [text for tick, text in marks(score, "ottava") if tick <= 5][-1] == "0"


BODY = "C5:1 E5 G5 E5 | D5 F5 A5 F5 | E5 G5 B5 G5 | F5 D5 B4 D5 |"


def test_a_section_played_twice_is_folded_with_its_slips_and_endings(tmp_path):
    again = BODY.replace("A5", "G#5")
    right = f"{BODY} G4:2 B4 | {again} C5:4 | E5:4"
    notes, timing = played(written(right, "C3:2 G3 | D3 A3 | E3 B3 | G3 F3 | G2:4 |" * 2))

    page = page_of(notes, timing, repeats=True)

    xml = tmp_path / "a.musicxml"
    xml.write_bytes(score_files(page.score, Notation(), [".musicxml"])[".musicxml"])
    assert_valid(xml)
    assert [bar.endings for bar in page.score.bars] == [()] * 4 + [(1,), (2,), ()]
    assert found(xml, "//measure[.//repeat]/@number") == ["1", "5"]
    assert found(xml, "count(//slur[@type='start'])") == found(xml, "count(//slur[@type='stop'])")
    assert len(list(page.score.as_played())) == 11
    assert "differ from that in 1 note" in page.remarks[-1]


def test_a_phrase_and_another_are_not_folded():
    notes, timing = played(written(BODY + BODY.replace("5", "6").replace("B4", "B5"), ""))

    assert len(page_of(notes, timing, repeats=True).score.bars) == 8


def test_clean_leaves_off_a_brushed_key_and_names_its_bar():
    notes, timing = played(written(BODY.replace("A5", "G#5+A5"), ""))
    brushed = notes.pitch == pitch_of("G#5")
    notes = notes.with_columns(
        velocity=np.where(brushed, 25, 70),
        offset=np.where(brushed, notes.onset + 0.03, notes.offset),
    )

    plain, clean = (page_of(notes, timing, clean=clean) for clean in (False, True))

    assert len(plain.made.rows) == len(notes)
    assert plain.remarks[-1] == "--clean would leave off 1 likely slip."
    assert clean.made.rows.tolist() == np.flatnonzero(~brushed).tolist()
    assert clean.remarks[-1] == "Left off 1 likely slip: A flat 5 in bar 2."


def test_a_false_start_is_left_off_but_a_motto_with_its_rest_is_not():
    take, start = (perform(rows, bpm=100) for rows in (MARCH, [r for r in MARCH if r[1] < 4]))
    notes = together(start, take, gap_s=2)

    result = hands2midi.score(notes, notation=Notation(clean=True))

    assert len(result.notes) == len(take)
    assert f"Left off a false start of {len(start)} notes" in result.summary()
    motto = Source.of(together(start, start, take[take.onset > 3], gap_s=2)).notes
    assert false_start(motto) == 0


def test_clean_prints_the_fingers_that_an_editor_would_and_a_chords_all_or_none():
    notes, timing = played(written("C5:1 D5 E5 F5 | C5+E5+G5 C5+E5+G5 D5+F5+A5:2", ""))
    notes = notes.with_columns(finger=[1, 2, 3, 4, 1, 3, 5, 1, 3, 5, 1, 0, 5])

    def digits(**options):
        bars = page_of(notes, timing, **options).score.bars
        items = (item for bar in bars for item in bar.measures[0].items())
        return " ".join("".join(str(head.finger) for head in item.heads) for item in items)

    assert digits(clean=True, fingers="all") == digits() == "1 2 3 4 135 135 005"
    assert digits(clean=True) == "1 0 0 0 000 000 005"


def test_transposing_moves_the_key_the_notes_and_the_edits(tmp_path, xml):
    midi = export(written("F4:1 A4 Bb4 C5 | F5:4", "F3:4 | F2"), tmp_path / "a.mid", key="F")
    edit = '{"version": 1, "edits": [{"kind": "pitch", "onset": 0, "pitch": 65, "value": 64}]}'
    (tmp_path / "e.json").write_text(edit)

    result = hands2midi.score(
        midi, outputs=xml, transpose=2, notation=Notation(edits=tmp_path / "e.json")
    )

    assert (result.key, result.warnings) == ("G major", ())
    assert found(xml, "//note[staff=1]/pitch/step/text()") == list("FBCDG")


def test_signs_can_be_left_out_and_names_put_in_every_format(tmp_path):
    notes, timing = played(
        written("C5:1 D5 E5 F#5 | G5+B5:4", ""), held=1, velocity=[60, 61, 62, 63, 64, 65]
    )

    def files(**options):
        score = page_of(notes, timing, **options).score
        made = score_files(score, Notation(), [".musicxml", ".svg", ".ly", ".brf"])
        return {suffix: data.decode() for suffix, data in made.items()}

    full, bare = files(), files(without="slurs,dynamics,tempo", note_names=True)

    for suffix, signs in {
        ".musicxml": ("<slur", "<dynamics", "<metronome"),
        ".svg": ('class="slur"', 'class="dynam"', "100<"),
        ".ly": ("4(", "\\mp", "\\tempo"),
        ".brf": (";B", ">MP", "?7#"),
    }.items():
        assert [(sign in full[suffix], sign in bare[suffix]) for sign in signs] == [
            (True, False)
        ] * 3
    assert etree.fromstring(bare[".svg"]).xpath("count(//*[@class='syl'])") == 6
    assert '{ "B" "G" }' in bare[".ly"]
    with pytest.raises(InputError, match="cannot be without 'notes'"):
        Notation(without="notes")


def test_finger_takes_a_part_and_names_hard_places_by_bar(tmp_path, xml):
    midi = export(written("C5:4 | D5 | E5 | C4+A5 | C5", "C3:4 " * 5), tmp_path / "a.mid", bpm=60)

    result = hands2midi.finger(midi, outputs=xml, from_s=7)

    assert len(result.notes) == 7
    assert result.warnings[0].startswith("Bar 4: At 12.0 seconds the right hand")


@pytest.mark.parametrize("count", [7, 13, 19, 37, 38, 41])
def test_no_bar_or_system_is_left_alone_at_the_end(count):
    rows = written("C5:1/2 D5 E5 F5 G5 F5 E5 D5 |" * count, "C3:4 " * count)

    svg = score_files(page_of(*played(rows)).score, Notation(), [".svg"])[".svg"]

    systems = etree.fromstring(svg)[-1].xpath(".//*[@class='system']")
    assert len(systems) > 1
    assert systems[-1].xpath("count(.//*[@class='measure'])") > 1


def test_the_two_hands_slurs_are_told_apart_in_musicxml():
    notes, timing = played(written("C5:1 D5 E5 F5 G5:4", "r:1 C3 D3 E3 F3:2 r"), held=1)

    xml = score_files(page_of(notes, timing).score, Notation(), [".musicxml"])[".musicxml"]

    assert sorted(etree.fromstring(xml).xpath("//slur/@number")) == ["1", "1", "2", "2"]


def test_one_finger_that_is_seen_on_two_keys_tells_of_a_slip():
    notes, timing = played(written(BODY.replace("A5", "G#5+A5"), ""))
    brushed = notes.pitch == pitch_of("G#5")

    def loudest_slip(finger):
        for velocity in range(69, 0, -1):
            columns = {
                "velocity": np.where(brushed, velocity, 70),
                "finger": np.where(brushed, finger, 5),
            }
            if (found := slips(notes.with_columns(**columns, finger_confidence=0.9), timing)).any():
                assert found.tolist() == brushed.tolist()
                return velocity
        return 0

    assert loudest_slip(5) > loudest_slip(4) + 10


@pytest.mark.parametrize(
    ("right", "left", "symbols"),
    [
        # A scale over a held chord passes through its seventh and its second.
        (
            "C5:1/2 B4 C5 D5 E5 F5 G5 E5 | D5 C5 B4 A4 G4 A4 B4 D5 | C5:4",
            "C3+G3:4 | G2+D3 | C3+E3+G3",
            [(0, "C"), (4, "G"), (8, "C")],
        ),
        # A broken chord has one symbol, and a change in mid-bar its own.
        (
            "E5:4 | F5:2 D5 | E5:4",
            "A2:1 E3 A3 C4 | D3:1/2 A3 D4 A3 G2 D3 G3 B3 | C3+G3:4",
            [(0, "Am"), (4, "Dm"), (6, "G"), (8, "C")],
        ),
    ],
)
def test_chord_symbols_stand_where_the_harmony_changes(right, left, symbols):
    assert marks(page_of(*played(written(right, left)), chords=True).score, "chord") == symbols


def test_a_broken_chord_has_one_symbol_however_slowly_it_is_played():
    notes, timing = played(written("E5:1 F5 G5 E5 | D5 C5 B4 G4", "C3:1 G3 E3 G3 | G2 D3 B2 D3"))
    slow = notes.with_columns(onset=4 * notes.onset, offset=4 * notes.offset)

    for each in (notes, slow):
        assert marks(page_of(each, timing, chords=True).score, "chord") == [(0, "C"), (4, "G")]
