"""Floors for the whole reader, on made-up pieces that the simulated pianists play.

Each is a mean over many takes, well under what is measured, so no single answer decides it.
"""

import numpy as np
import pytest
from agreement import Printed
from music.easy_pieces import easy_piece
from player.playing import play
from player.style import Style
from scores import perform, written

import hands2midi
from hands2midi.rhythm.counting import Reading
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.vocabulary import METERS

TAKES = 16


def pieces(seed, wanted=lambda meter: True):
    rng, count = np.random.default_rng(seed), 0
    while count < TAKES:
        if wanted(METERS[(piece := easy_piece(90, rng))["meter"][0]]):
            count += 1
            yield piece, rng


def means(takes, hints=lambda played: Hints()):
    figures = [
        Printed.of_written(played.written)
        .judge_timing(Reading(played.notes, hints(played)).read().timing)
        .figures
        for played in takes
    ]
    return {name: np.mean([each[name] for each in figures]) for name in figures[0]}


@pytest.mark.parametrize(
    ("style", "floor"), [(Style.steady, 0.85), (Style.concert, 0.75), (Style.beginner, 0.75)]
)
def test_each_kind_of_player_is_followed(style, floor):
    found = means(play(piece, style(rng), rng) for piece, rng in pieces(1))

    assert min(found["places"], found["bar lines"]) > floor


@pytest.mark.parametrize("waits", [{"breath_beats": 1.0}, {"halting": 0.03}])
def test_breaths_and_hesitations_are_not_counted_as_beats(waits):
    style = Style(unevenness=0.04, spread_s=0.01, **waits)

    def true_meter_and_tempo(played):
        first = played.written[0]
        return Hints(meter=METERS[first["meter"]], bpm=60 / first["quarter_s"], beat=QUARTER)

    found = means((play(piece, style, rng) for piece, rng in pieces(2)), true_meter_and_tempo)

    assert found["places"] > 0.88


def test_five_and_seven_are_counted():
    odd = pieces(3, lambda meter: meter.count in (5, 7))

    assert means(play(piece, Style.steady(rng), rng) for piece, rng in odd)["bar lines"] > 0.7


def test_a_change_of_meter_is_followed():
    counts, shares = [4] * 8 + [3] * 8 + [4] * 8, []
    for rng in map(np.random.default_rng, range(8)):
        tune = " ".join(f"{name}5:1" for name in rng.choice(list("CDEGA"), sum(counts)))
        basses = rng.choice(["C2", "G1", "A1", "F2"], len(counts))
        vamp = "".join(
            f"{b}:1 " + "E3+G3+C4 " * (n - 1) for b, n in zip(basses, counts, strict=True)
        )
        notes = perform(written(tune, vamp), bpm=rng.uniform(90, 140), rubato=0.03)

        timing = Reading(notes[np.argsort(notes.onset)], Hints()).read().timing

        shares.append(np.mean([bar.meter.count == 3 for bar in timing.bars]))
    # One meter throughout would give 0 or 1.
    assert np.mean(np.abs(np.array(shares) - 1 / 3) < 0.1) > 0.5


def test_rolled_chords_stay_chords():
    style = Style(unevenness=0.03, rolls=0.9)

    assert means(play(piece, style, rng) for piece, rng in pieces(5))["places"] > 0.85


def test_uneven_playing_of_plain_values_gets_hardly_any_tuplets(xml):
    tuplets = notes = 0
    for piece, rng in pieces(6, lambda meter: not meter.compound):
        piece = piece[piece["place"] % (QUARTER // 4) == 0]
        hands2midi.score(play(piece, Style.beginner(rng), rng).notes, outputs=xml)
        text = xml.read_text(encoding="utf-8")
        tuplets, notes = tuplets + text.count("<time-modification>"), notes + len(piece)

    assert tuplets < 0.02 * notes
