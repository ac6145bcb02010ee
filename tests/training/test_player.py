"""The simulated pianist, from whom the music model learns."""

from fractions import Fraction

import numpy as np
import pytest
from corpus.piece import blank, in_order
from music.answers import about_strokes
from music.easy_pieces import easy_piece
from player import rearranging
from player.playing import play
from player.pulses import on_pulse
from player.style import Style
from player.touch import pedalling_s
from scores import pitch_of
from tunes import BLUES

from hands2midi.music_model.strokes import Strokes
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.vocabulary import JUMP, METERS, OUT_OF_TIME, Role


@pytest.fixture
def piece():
    piece = blank(len(BLUES))
    staff, start, length, name = zip(*BLUES, strict=True)
    piece["start"], piece["length"] = np.multiply(start, QUARTER), np.multiply(length, QUARTER)
    piece["place"], piece["meter"] = piece["start"] % (4 * QUARTER), METERS.index(Meter(4, 4))
    piece["pitch"], piece["right"] = list(map(pitch_of, name)), np.equal(staff, 1)
    piece["quarter_s"] = 0.5
    return in_order(piece)


def test_the_plain_style_plays_like_a_machine(piece):
    played = play(piece, Style(), np.random.default_rng(0))

    assert played.notes.onset == pytest.approx(0.5 * piece["start"] / QUARTER)
    assert played.notes.pitch.tolist() == piece["pitch"].tolist()


@pytest.mark.parametrize("style", [Style.steady, Style.concert, Style.baroque, Style.beginner])
def test_any_player_plays_the_piece_in_order_and_knows_what_each_note_is(piece, style):
    for rng in map(np.random.default_rng, range(20)):
        played = play(piece, style(rng), rng)

        notes, main = played.notes, played.written["role"] == Role.MAIN
        assert (np.diff(notes.onset) >= 0).all()
        assert (notes.offset > notes.onset).all()
        assert 0.85 * len(piece) < main.sum() < 1.3 * len(piece)
        assert np.mean(notes.pitch[main] == played.written["pitch"][main]) > 0.9
        assert np.corrcoef(notes.onset, played.written["start"])[0, 1] > 0.98


@pytest.mark.parametrize(
    "change",
    [
        rearranging.in_odd_meter,
        rearranging.with_meter_change,
        rearranging.with_tuplets,
        rearranging.swung,
    ],
)
def test_a_rearranged_piece_has_whole_bars(piece, change):
    results = [change(piece, np.random.default_rng(seed)) for seed in range(10)]

    assert any(result.tobytes() != piece.tobytes() for result in results)
    for result in results:
        lines, first = np.unique(result["start"] - result["place"], return_index=True)
        assert np.diff(lines).tolist() == [METERS[n].length for n in result["meter"][first[:-1]]]


def test_a_fresh_start_is_a_jump_in_the_count_and_a_stumble_is_a_slip(piece):
    played = play(piece, Style(restarts=0.1), np.random.default_rng(0))
    strokes = Strokes.of(played.notes)

    steps = about_strokes(played.written[strokes.order], strokes)["step"]

    assert len(played.notes) > len(piece)
    assert {JUMP, OUT_OF_TIME} <= set(steps.tolist())
    assert set(played.written["place"].tolist()) == set(piece["place"].tolist())


def test_a_breath_takes_time_and_no_beats():
    piece = blank(24)
    # Eight bars of two quarters and a half.
    piece["start"] = QUARTER * (np.arange(24) + np.arange(24) // 3)
    piece["place"], piece["meter"] = piece["start"] % (4 * QUARTER), METERS.index(Meter(4, 4))
    piece["length"], piece["pitch"], piece["quarter_s"] = QUARTER, 60 + np.arange(24), 0.5
    plain, breathing = (
        play(piece, Style(breath_beats=n), np.random.default_rng(0)) for n in (0, 1)
    )

    assert (breathing.written["start"] == plain.written["start"]).all()
    assert breathing.notes.onset[-1] > plain.notes.onset[-1] + 1


@pytest.mark.parametrize("seed", range(20))
def test_made_up_pieces_have_whole_bars_and_playable_notes(seed):
    piece = easy_piece(60, np.random.default_rng(seed))

    assert len(np.unique(piece["start"])) >= 60
    assert (piece["place"] == piece["start"] % METERS[piece["meter"][0]].length).all()
    assert (piece["length"] > 0).all()
    assert 21 <= piece["pitch"].min() <= piece["pitch"].max() <= 108


@pytest.mark.parametrize(
    ("meter", "quarter_s", "step"),
    [("4/4", 0.25, "2"), ("4/4", 0.5, "1"), ("4/4", 1.1, "1/2"), ("6/8", 0.4, "3/2")],
)
def test_the_felt_pulse_goes_by_seconds_and_keeps_to_the_meter(meter, quarter_s, step):
    bar = blank(12)
    bar["place"], bar["meter"] = np.arange(12) * QUARTER // 4, METERS.index(Meter.parse(meter))

    felt = on_pulse(bar, quarter_s / QUARTER, period_s=0.5)

    assert set(np.diff(bar["place"][felt]).tolist()) == {Fraction(step) * QUARTER}


@pytest.mark.parametrize("dabbing", [False, True])
def test_the_pedal_does_not_tell_in_which_values_the_music_is_printed(piece, dabbing):
    onset_s = 0.5 * piece["start"] / QUARTER
    halved = piece.copy()
    halved["start"] //= 2
    halved["place"] = halved["start"] % (4 * QUARTER)

    counts = [
        sum(
            len(pedalling_s(each, onset_s, np.random.default_rng(seed), dabbing=dabbing))
            for seed in range(100)
        )
        for each in (piece, halved)
    ]

    assert counts[0] > 300
    assert counts[1] == pytest.approx(counts[0], rel=0.05)


@pytest.mark.parametrize(("to_a_beat", "slowest_bpm"), [(1, 120), (4, 60)])
def test_only_a_song_with_full_bars_is_slowed_to_a_ballad(to_a_beat, slowest_bpm):
    song = blank(32)
    song["start"], song["quarter_s"] = np.arange(32) * QUARTER // to_a_beat, 0.5
    song["place"] = song["start"] % (4 * QUARTER)
    rng = np.random.default_rng(0)

    bpms = [60 / rearranging.at_a_song_tempo(song, rng)["quarter_s"][0] for _ in range(200)]

    assert (min(bpms), max(bpms)) == pytest.approx((slowest_bpm, 120), rel=0.03)
