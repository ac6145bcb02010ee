"""The simulated pianist, from whom the music model learns."""

import numpy as np
import pytest
from scores import pitch_of
from tunes import BLUES

from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.vocabulary import METERS, Role
from hands2midi.simulation.player import rearranging
from hands2midi.simulation.player.piece import blank, in_order
from hands2midi.simulation.player.playing import play
from hands2midi.simulation.player.style import Style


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


@pytest.mark.parametrize("style", [Style.steady, Style.concert, Style.beginner])
def test_any_player_plays_the_piece_in_order_and_knows_what_each_note_is(piece, style):
    for rng in map(np.random.default_rng, range(20)):
        played = play(piece, style(rng), rng)

        notes, main = played.notes, played.written["role"] == Role.MAIN
        assert (np.diff(notes.onset) >= 0).all()
        assert (notes.offset > notes.onset).all()
        assert 0.85 * len(piece) < main.sum() <= len(piece)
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
