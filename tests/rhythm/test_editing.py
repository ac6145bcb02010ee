"""An edit of time changes what it names, and leaves the bars before it as they are."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scores import perform, together, written
from tunes import JIG, MARCH, WALTZ

from hands2midi.rhythm.bar_lines import expected_places, only_barred_otherwise
from hands2midi.rhythm.counting import Reading
from hands2midi.rhythm.editing import with_pickup
from hands2midi.rhythm.hints import Hints, TimeEdit
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.rebarring import rebarred

TUNES = {"march": (MARCH, 100), "waltz": (WALTZ, 126), "jig": (JIG, 130)}
VALUES = {
    "bar": [None],
    "piece": [None],
    "meter": [Meter(2, 4), Meter(3, 4), Meter(5, 8), Meter(6, 8)],
    "values": [2.0, 0.5],
    "wait": [None, QUARTER],
    "taps": [None],
}


def reading_of(notes, **hints):
    return Reading(notes[np.argsort(notes.onset, kind="stable")], Hints(**hints)).read()


@cache
def first_reading(name):
    return reading_of(perform(TUNES[name][0], bpm=TUNES[name][1]))


def edit_at(reading, kind, row, value=None):
    onset_s = float(reading.notes.onset[row])
    if kind == "taps":
        value = tuple(onset_s + 0.55 * np.arange(4, 12))
    return TimeEdit(kind, onset_s, int(reading.notes.pitch[row]), value)


def places(reading):
    """Each note's bar, place and meter."""
    timing = reading.timing
    bars = timing.bar_of(timing.onset).tolist()
    meters = [timing.bars[bar].meter for bar in bars]
    return list(zip(bars, timing.place_of(timing.onset).tolist(), meters, strict=True))


def row_at(tune, quarters):
    return sorted(row[1] for row in tune).index(quarters)


def assert_whole(timing):
    lines = [bar.start + bar.meter.length for bar in timing.bars]
    assert lines[:-1] == [bar.start for bar in timing.bars[1:]]
    assert timing.bar_lines[0] <= timing.onset.min() <= timing.onset.max() < timing.bar_lines[-1]


@pytest.mark.parametrize("seed", range(12))
def test_no_run_of_edits_changes_anything_before_each_one_s_bar(seed):
    rng = np.random.default_rng(seed)
    reading = first_reading(list(TUNES)[seed % 3])
    lines = []

    for kind in rng.choice(list(VALUES), 4):
        row, before = int(rng.integers(len(reading.notes))), places(reading)
        edit = edit_at(reading, kind, row, VALUES[kind][rng.integers(len(VALUES[kind]))])
        reading = reading.after(edit)

        # A bar line also ends the bar before it, and may take back a line that is near.
        reach = {"bar": 1, "meter": 1, "taps": 1}.get(kind, 0)
        near = [n for n in lines if kind == "bar" and abs(before[n][0] - before[row][0]) <= 1]
        first = min(before[n][0] for n in (row, *near)) - reach
        assert [
            new for old, new in zip(before, places(reading), strict=True) if old[0] < first
        ] == [old for old in before if old[0] < first]
        if kind == "bar":
            assert places(reading)[row][1] == 0
            lines.append(row)
        assert_whole(reading.timing)


@pytest.mark.parametrize("name", TUNES)
@pytest.mark.parametrize("row", [0, 45])
@pytest.mark.parametrize("factor", [2.0, 0.5])
def test_the_opposite_change_of_values_undoes_the_first(name, row, factor):
    reading = first_reading(name)

    changed = reading.after(edit_at(reading, "values", row, factor))

    assert places(changed) != places(reading)
    assert places(changed.after(edit_at(reading, "values", row, 1 / factor))) == places(reading)


@pytest.mark.parametrize(("name", "meter"), [("march", "4/4"), ("waltz", "3/4"), ("jig", "3/4")])
def test_twice_doubles_every_value(name, meter):
    reading = reading_of(first_reading(name).notes, meter=None)
    old = reading.timing

    new = reading.after(edit_at(reading, "values", 0, 2.0)).timing

    assert (np.diff(new.onset) == 2 * np.diff(old.onset)).all()
    assert str(new.meter) == meter


@pytest.mark.parametrize(("rest", "place"), [(0, 0), (0.5, 0.5), (1, 3), (1.5, 3.5)])
def test_joined_bars_start_with_a_short_rest_but_after_an_upbeat(rest, place):
    reading = first_reading("march")
    timing, two_four = reading.timing, Meter(2, 4)
    halved = rebarred(timing, timing.bar_lines[0] - int(rest * QUARTER), two_four, None)
    reading = trusted(reading, lambda _: 0.99, halved)

    joined = reading.after(edit_at(reading, "meter", 0, Meter(4, 4))).timing

    assert joined.place_of(joined.onset)[0] == place * QUARTER


def test_a_second_bar_line_overrules_a_wrong_first_one():
    reading = first_reading("march")
    wrong, right = (edit_at(reading, "bar", row_at(MARCH, at)) for at in (18, 20))

    assert places(reading.after(wrong)) != places(reading)
    assert places(reading.after(wrong).after(right)) == places(reading)


def test_a_bar_line_is_read_on_from_only_up_to_the_next_that_was_given():
    reading = first_reading("march")
    later, earlier = (row_at(MARCH, at) for at in (40, 18))

    mended = reading.after(edit_at(reading, "bar", later)).after(edit_at(reading, "bar", earlier))

    assert [row[1:] for row in places(mended)[later:]] == [
        row[1:] for row in places(reading)[later:]
    ]


def test_a_new_bar_line_holds_through_a_long_piece():
    notes = together(*[perform(MARCH, bpm=100, rubato=0, seed=n) for n in range(5)], gap_s=0.24)
    reading = reading_of(notes, meter=Meter(4, 4), bpm=100)

    moved = reading.after(edit_at(reading, "bar", row_at(MARCH, 18)))

    old, new = (np.array([row[1] for row in places(each)])[100:] for each in (reading, moved))
    assert np.mean((old - new) % (4 * QUARTER) == 2 * QUARTER) > 0.95


def trusted(reading, confidence, timing=None):
    """With this timing, and for each bar the confidence of its number."""
    timing = timing or reading.timing
    bars = [replace(bar, confidence=confidence(n)) for n, bar in enumerate(timing.bars)]
    piece = replace(reading.pieces[0], timing=replace(timing, bars=bars))
    return replace(reading, pieces={0: piece})


@pytest.mark.parametrize("name", TUNES)
def test_a_bar_line_in_a_sure_count_moves_all_later_lines_and_no_note(name):
    reading = trusted(first_reading(name), lambda _: 0.9)
    old = reading.timing
    row = int(np.flatnonzero(old.onset == old.bar_lines[2] + old.meter.beat)[0])

    new = reading.after(edit_at(reading, "bar", row)).timing

    assert (new.onset == old.onset).all()
    moved = (old.place_of(old.onset) - old.meter.beat) % old.meter.length
    assert (new.place_of(new.onset) == moved)[row:].all()


@pytest.mark.parametrize("name", TUNES)
@pytest.mark.parametrize("bar", [2, 5])
def test_a_bar_line_in_a_doubtful_count_leaves_the_sure_bars_after_it_alone(name, bar):
    reading = trusted(first_reading(name), lambda n: 0.3 if abs(n - bar) <= 2 else 0.99)
    old = reading.timing
    row = int(np.flatnonzero(old.onset == old.bar_lines[bar] + old.meter.beat)[0])

    new = reading.after(edit_at(reading, "bar", row)).timing

    assert new.place_of(new.onset)[row] == 0
    sure = old.bar_of(old.onset) > bar + 3
    assert (new.place_of(new.onset) == old.place_of(old.onset))[sure].all()


def test_a_bar_line_that_is_there_already_does_not_erase_a_change_of_meter():
    reading = first_reading("march")
    old = reading.timing
    changed = trusted(reading, lambda _: 0.99, rebarred(old, old.bar_lines[4], Meter(3, 4), None))
    piece, row = changed.pieces[0], row_at(MARCH, 12)

    assert not only_barred_otherwise(piece, row, old.onset[row])
    assert only_barred_otherwise(piece, row_at(MARCH, 4), old.onset[row_at(MARCH, 4)])


def test_a_bar_line_mends_a_count_that_slipped_and_came_back():
    reading = first_reading("march")
    true = reading.timing
    slipped = rebarred(true, true.bar_lines[4] - QUARTER, true.meter, true.bar_lines[8])
    wrong = trusted(reading, lambda n: 0.3 if 3 <= n <= 8 else 0.95, slipped)

    mended = wrong.after(edit_at(wrong, "bar", row_at(MARCH, 16)))

    assert places(wrong) != places(reading)
    assert places(mended) == places(reading)


def strict_march():
    return reading_of(perform(MARCH, bpm=100, rubato=0), meter=Meter(4, 4), bpm=100)


def with_a_false_opening(reading, confidence):
    """Its first four bars are written three beats late, and a rest that was not played follows."""
    true = reading.timing
    onset = true.onset + QUARTER * np.where(true.onset < true.bar_lines[4], 3, 4)
    bars = [*true.bars, replace(true.bars[-1], start=true.bar_lines[-1])]
    return trusted(reading, lambda _: confidence, replace(true, onset=onset, bars=bars))


@pytest.mark.parametrize("confidence", [0.6, 0.99])
@pytest.mark.parametrize("by_pickup", [False, True])
def test_a_false_opening_is_mended_and_the_right_bars_after_it_stay(confidence, by_pickup):
    reading = strict_march()
    wrong = with_a_false_opening(reading, confidence)

    if by_pickup:
        mended = with_pickup(wrong.pieces[0], 0).timing
    else:
        mended = wrong.after(edit_at(wrong, "bar", 0)).timing

    true = reading.timing
    assert mended.place_of(mended.onset).tolist() == true.place_of(true.onset).tolist()


@pytest.mark.parametrize("beats", [1, 2, 3])
def test_a_line_carries_a_doubtful_count_along_for_as_long_as_it_is_steady(beats):
    piece = with_a_false_opening(strict_march(), 0.6).pieces[0]
    timing, old = piece.timing, piece.timing.place_of(piece.timing.onset)
    line = timing.bar_lines[1] + beats * QUARTER

    place, _ = expected_places(piece, 0, line)

    steady = slice(row_at(MARCH, 4), row_at(MARCH, 12))
    assert (place == (old - beats * QUARTER) % (4 * QUARTER))[steady].all()
    assert (place == old)[row_at(MARCH, 16) :].all()


@pytest.mark.parametrize("pickup", [QUARTER, 2 * QUARTER, 3 * QUARTER])
def test_a_pickup_that_the_model_disbelieves_does_not_falsify_a_steady_rhythm(pickup):
    tune = written("C5:3 E5:1 G5:3 F5:1/2 E5 D5:3 B4:1 C5:4 " * 4, "C3:4 E3 G3 C3 " * 4)
    reading = reading_of(perform(tune, bpm=100, rubato=0), meter=Meter(4, 4), bpm=100)
    piece = trusted(reading, lambda _: 0.6).pieces[0]

    timing = with_pickup(piece, pickup).timing

    assert np.diff(timing.onset).tolist() == np.diff(piece.timing.onset).tolist()
    assert timing.place_of(timing.onset)[0] == 4 * QUARTER - pickup


def test_a_second_line_that_moves_a_sure_count_just_as_far_carries_to_the_end():
    reading = trusted(strict_march(), lambda _: 0.99)
    piece, notes = reading.pieces[0], reading.notes
    # The player waits in two places, where a count could have found its way back.
    late = sum(1.0 * (notes.onset > 0.7 + 0.6 * quarters) for quarters in (15.8, 39.8))
    waited = notes.with_columns(onset=notes.onset + late, offset=notes.offset + late)
    reading = replace(reading, pieces={0: replace(piece, notes=waited)})
    first, second = row_at(MARCH, 6), row_at(MARCH, 26)

    once = reading.after(edit_at(reading, "bar", first))
    twice = once.after(edit_at(reading, "bar", second))

    old, short, whole = (np.array([p[1] for p in places(each)]) for each in (reading, once, twice))
    assert (short == old)[second:].all()
    assert (whole == (old + 2 * QUARTER) % (4 * QUARTER))[second:].all()


@pytest.mark.parametrize("value", [None, QUARTER])
def test_a_wait_is_not_counted(value):
    tune = written("C5:1 E5 G5 E5 " * 8, "C3:4 " * 8)
    notes = perform(tune, bpm=100, rubato=0)
    late = 2.4 * (notes.onset > 0.7 + 0.6 * 15.5)
    notes = notes.with_columns(onset=notes.onset + late, offset=notes.offset + late)
    reading = reading_of(notes, meter=Meter(4, 4), bpm=100)

    timing = reading.after(edit_at(reading, "wait", row_at(tune, 15), value)).timing

    assert (timing.onset - timing.bar_lines[0]).tolist() == sorted(QUARTER * n[1] for n in tune)


@pytest.mark.parametrize("count", [3, 5])
def test_a_tuplet_shares_its_beat_evenly(count):
    uneven = {3: "D5:1/2 E5:1/4 F5", 5: "D5:1/4 E5 F5 G5:1/8 F5"}[count]
    tune = written(f"C5:1 E5 G5 E5 C5 {uneven} G5:1 E5 " * 3, "C3:4 " * 6)
    reading = reading_of(perform(tune, bpm=60, rubato=0), meter=Meter(4, 4), bpm=60)
    row = row_at(tune, 5)

    timing = reading.after(edit_at(reading, "tuplet", row, count)).timing

    quarters = [Fraction(int(t), QUARTER) for t in timing.place_of(timing.onset[row : row + count])]
    assert quarters == [1 + Fraction(n, count) for n in range(count)]
    others = np.delete(np.arange(len(tune)), range(row, row + count))
    assert (timing.onset[others] == reading.timing.onset[others]).all()
