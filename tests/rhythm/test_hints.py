"""What the user says about time is obeyed, and the rest follows."""

import json
from fractions import Fraction

import numpy as np
import pytest
from scores import engraved, export, found, perform, together
from tunes import BLUES, JIG, MARCH, WALTZ

import hands2midi
from hands2midi import Notation


def mended(tmp_path, *edits, **options):
    path = tmp_path / "edits.json"
    entries = [{"kind": k, "onset": float(s), "pitch": 60, "value": v} for k, s, v in edits]
    path.write_text(json.dumps({"version": 1, "edits": entries}))
    return Notation(edits=path, **options)


def moment(notes, piece, quarters):
    return notes.onset[[row[1] for row in piece].index(quarters)]


def starts(rows):
    return [(staff, at, name) for staff, at, _, name in rows]


@pytest.mark.parametrize(
    "said", [{"meter": "4/4"}, {"bpm": 100}, {"pickup": "0"}, {"meter": "4/4", "bpm": 100}]
)
def test_a_true_hint_keeps_the_page_right(xml, said):
    hands2midi.score(perform(MARCH, bpm=100), outputs=xml, notation=Notation(**said))

    assert starts(engraved(xml)) == starts(MARCH)


def test_swing_with_its_meter_and_tempo_keeps_its_bars():
    notes = perform(BLUES, bpm=132, rubato=0.03, swing=0.66)

    result = hands2midi.score(notes, notation=Notation(meter="4/4", bpm=132))

    assert (result.bars, "swung" in result.summary()) == (16, True)


@pytest.mark.parametrize("on_grid", [False, True])
def test_the_bars_after_a_named_downbeat_follow_it(tmp_path, on_grid):
    notes = export(MARCH, tmp_path / "in.mid", bpm=60) if on_grid else perform(MARCH, bpm=100)
    at_s = 18 if on_grid else moment(notes, MARCH, 18)

    result = hands2midi.score(notes, notation=mended(tmp_path, ("bar", at_s, None)))

    quarters = np.array(sorted(row[1] for row in MARCH))
    later = quarters >= 18
    assert result.bar[later][0] > result.bar[~later][-1]
    assert (np.diff(result.bar[later]) > 0).tolist() == (
        np.diff((quarters[later] - 18) // 4) > 0
    ).tolist()


def test_a_meter_holds_from_its_note_on(tmp_path, xml):
    notes = perform(MARCH, bpm=100)
    said = mended(tmp_path, ("meter", moment(notes, MARCH, 16), "2/4"), meter="4/4")

    result = hands2midi.score(notes, outputs=xml, notation=said)

    assert (found(xml, "//time/beats/text()"), result.bars) == (["4", "2"], 4 + 24)


@pytest.mark.parametrize(("value", "factor"), [("twice", 2), ("half", Fraction(1, 2))])
def test_values_are_doubled_or_halved(tmp_path, xml, value, factor):
    said = mended(tmp_path, ("values", 0.7, value), meter="4/4", bpm=100)

    hands2midi.score(perform(MARCH, bpm=100, rubato=0.03), outputs=xml, notation=said)

    assert starts(engraved(xml)) == [(s, at * factor, name) for s, at, name in starts(MARCH)]


def test_tapping_every_other_beat_halves_the_values(tmp_path):
    notes = perform(MARCH, bpm=100, rubato=0)
    taps = (0.75 + 1.2 * np.arange(1, 9)).tolist()

    result = hands2midi.score(
        notes, notation=mended(tmp_path, ("taps", taps[0], taps), meter="4/4")
    )

    assert (result.bpm, result.bars) == (50, 8)


@pytest.mark.parametrize(("meter", "bars"), [("6/4", 20), ("6/16", 20), ("12/8", 10), ("18/8", 7)])
def test_any_meter_can_be_asked_for(meter, bars):
    said = Notation(meter=meter, bpm=130 / 1.5, pickup="0")

    result = hands2midi.score(perform(JIG, bpm=130, rubato=0.03), notation=said)

    assert (result.meter, result.bars) == (meter, bars)


def test_a_long_silence_parts_two_pieces_with_their_own_meter_key_and_tempo(xml):
    notes = together(perform(MARCH, bpm=100), perform(WALTZ, bpm=126), gap_s=12)

    result = hands2midi.score(notes, outputs=xml)

    assert found(xml, "//rehearsal/text()") == ["No. 1 (0:00)", "No. 2 (0:51)"]
    assert found(xml, "//time/beats/text()") == ["4", "3"]
    assert found(xml, "//key/fifths/text()") == ["0", "-3"]
    assert np.array(found(xml, "//per-minute/text()"), int) == pytest.approx([100, 126], rel=0.06)
    assert "No. 2 (0:51): 22 bars of 3/4" in result.summary()


def test_a_piece_starts_where_the_user_says(tmp_path, xml):
    first = perform(MARCH, bpm=100)
    notes = together(first, perform(JIG, bpm=130), gap_s=0.5)
    at_s = notes.onset[len(first) :].min()

    hands2midi.score(notes, outputs=xml, notation=mended(tmp_path, ("piece", at_s, None)))

    assert found(xml, "//time/beats/text()") == ["4", "6"]


def test_only_the_part_asked_for_is_engraved():
    notes = together(perform(MARCH, bpm=100), perform(WALTZ, bpm=126), gap_s=12)

    result = hands2midi.score(notes, from_s=45)

    assert (result.meter, len(result.notes)) == ("3/4", len(WALTZ))
    assert f"Left out {len(MARCH)} notes" in result.summary()
    with pytest.raises(hands2midi.InputError, match="no notes in that part"):
        hands2midi.score(notes, from_s=500)


def test_aimless_playing_is_named_as_doubtful_and_a_march_is_not():
    rng = np.random.default_rng(0)
    onset = np.cumsum(rng.uniform(0.1, 0.7, 120))
    aimless = hands2midi.Notes.of(onset, onset + 0.2, rng.integers(50, 80, 120))

    results = [hands2midi.score(notes) for notes in (aimless, perform(MARCH, bpm=100))]

    assert ["The rhythm is doubtful" in result.summary() for result in results] == [True, False]
    assert results[0].bar_confidence.mean() < 0.8 < results[1].bar_confidence.mean()


def test_an_upbeat_at_tick_zero_is_an_upbeat(tmp_path, xml):
    hands2midi.score(export(WALTZ, tmp_path / "in.mid", meter=(3, 4), key="Eb"), outputs=xml)

    assert engraved(xml) == WALTZ
    assert found(xml, "count(//measure[1][@implicit]/note[pitch])") == 1
