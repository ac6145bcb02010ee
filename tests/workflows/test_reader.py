"""Rival readings, and the reading that is kept between edits."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scores import perform
from tunes import MARCH, UNACCENTED

import hands2midi
from hands2midi import InputError, Notation
from hands2midi.notation.edits import Edit
from hands2midi.rhythm import passage
from hands2midi.rhythm.meter import Meter
from hands2midi.sources import Source
from hands2midi.workflows.score.drafting import piano_score
from hands2midi.workflows.score.places import Places
from hands2midi.workflows.score.reader import Reader

STORED = Path(__file__).parents[1] / "fixtures/reading-v1.json"
EVEN = perform(UNACCENTED, bpm=220, rubato=0)


def test_each_reading_that_the_summary_names_can_be_taken():
    first = hands2midi.score(EVEN)
    named = re.findall(r"--reading (\d) has bars of (\S+) that last (\S+) seconds", first.summary())

    results = [hands2midi.score(EVEN, notation=Notation(reading=int(n))) for n, _, _ in named]

    assert 1 <= len(named) <= 2
    for result, (_, meter, bar_s) in zip(results, named, strict=True):
        assert result.meter == meter
        assert result.bars == pytest.approx(np.ptp(EVEN.onset) / float(bar_s), rel=0.3, abs=2)
        assert "--reading 1 has bars" in result.summary()
    assert len({result.bars for result in (first, *results)}) == 1 + len(named)


def test_a_reading_that_there_is_not_is_reported():
    result = hands2midi.score(EVEN, notation=Notation(reading=9))

    assert "has no reading 9" in result.warnings[0]
    assert result.bar.tolist() == hands2midi.score(EVEN).bar.tolist()


def test_undo_restores_exactly_and_asks_no_model(monkeypatch):
    source, reader = Source.of(perform(MARCH, bpm=100)), Reader()
    edits = [Edit("bar", source.notes.onset[row], source.notes.pitch[row]) for row in (21, 60)]
    timings = [reader.edited(source, Notation(), edits[:count]).timing for count in range(3)]
    fresh = Reader().edited(source, Notation(), edits).timing
    monkeypatch.delattr(passage, "listen")

    undone = [reader.edited(source, Notation(), edits[:count]).timing for count in range(3)]

    for before, after in zip([*timings, timings[2]], [*undone, fresh], strict=True):
        assert (before.bars, before.onset.tolist()) == (after.bars, after.onset.tolist())
    assert timings[0].bars != timings[2].bars


def mended_march():
    """Its times are rounded, so that they are the same on every machine."""
    notes = perform(MARCH, bpm=100)
    source = Source.of(notes.with_columns(onset=notes.onset.round(3), offset=notes.offset.round(3)))
    changes = [
        ("bar", 30, None),
        ("wait", 44, None),
        ("piece", 54, None),
        ("meter", 66, Meter(3, 4)),
    ]
    changes += [("values", 84, 2.0), ("tuplet", 8, 3)]
    onset, pitch = source.notes.onset.tolist(), source.notes.pitch.tolist()
    return source, [Edit(kind, onset[row], pitch[row], value) for kind, row, value in changes]


def test_a_stored_reading_gives_the_same_page_without_the_model(monkeypatch):
    (source, edits), reader = mended_march(), Reader.kept()
    page = piano_score(source, Notation(), edits=edits, reader=reader)
    stored = json.loads(json.dumps(reader.stored()))
    monkeypatch.delattr(passage, "listen")

    again = piano_score(source, Notation(), edits=edits, reader=(reader := Reader.kept(stored)))

    assert (again.score, again.remarks) == (page.score, page.remarks)
    assert reader.stored() == stored


def test_a_stored_reading_takes_more_edits_and_gives_up_old_ones():
    (source, edits), reader = mended_march(), Reader.kept()
    reader.edited(source, Notation(), edits)
    restored = Reader.kept(json.loads(json.dumps(reader.stored())))
    overruling = Edit("bar", source.notes.onset[33], source.notes.pitch[33])

    for changed, row in ((edits[:2], 30), ([*edits, overruling], 33)):
        timing = restored.edited(source, Notation(), changed).timing
        assert timing.place_of(timing.onset[row]) == 0


def test_a_kept_reading_outlives_a_correction_of_hands_but_not_a_new_meter():
    (source, _), reader = mended_march(), Reader.kept()
    first = reader.edited(source, Notation(), []).timing
    one_hand = Source.of(source.notes.with_columns(hand="R"))

    assert reader.edited(one_hand, Notation(), []).timing.bars == first.bars
    assert reader.edited(one_hand, Notation(meter="5/4"), []).timing.meter == Meter(5, 4)


def test_reading_version_1(monkeypatch):
    (source, edits), stored = mended_march(), json.loads(STORED.read_text(encoding="utf-8"))
    monkeypatch.delattr(passage, "listen")

    page = piano_score(source, Notation(), edits=edits, reader=Reader.kept(stored["reading"]))

    assert Places.of(page.score).columns()["bar"] == stored["bars"]


@pytest.mark.parametrize(
    "damage",
    [{"steps": "AAAA"}, {"bars": []}, {"bars": [["0/0", 1, 1, 0]]}, {"start": 3}, {"waits": 1}],
)
def test_a_damaged_reading_is_refused(damage):
    (source, edits), stored = mended_march(), json.loads(STORED.read_text(encoding="utf-8"))
    stored["reading"]["latest"][0] |= damage

    with pytest.raises(InputError, match="stored reading is damaged"):
        Reader.kept(stored["reading"]).edited(source, Notation(), edits)
