"""Play a piece in a style."""

from dataclasses import dataclass

import numpy as np
from corpus.piece import Piece
from numpy.random import Generator

from hands2midi.arrays import Floats
from hands2midi.midi.ringing import pedalled_s
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.vocabulary import BAR_TICKS, BEAT_TICKS, BEATS_IN, Role
from player import ornaments, rubato, touch, waits
from player.style import Style, wander


@dataclass(frozen=True, slots=True)
class Played:
    """A performance, by onset, and for each of its notes the written one with its role."""

    notes: Notes
    written: Piece
    pedal_s: Floats


def play(piece: Piece, style: Style, rng: Generator) -> Played:
    printed = waits.with_restarts(piece, style.restarts, rng)
    piece = _as_felt(printed, rng) if rng.random() < style.own_bars else printed
    ticks, times_s = rubato.moments(piece, style, rng)
    start = piece["start"]
    onset_s = np.interp(start + piece["nudge"], ticks, times_s)
    written_s, sequenced_s = (
        np.interp(start + piece[name], ticks, times_s) - np.interp(start, ticks, times_s)
        for name in ("length", "hold")
    )
    room_s = np.diff(times_s)[ticks.searchsorted(start)]
    velocity = touch.velocities(piece, style, rng)
    pedal_s: Floats = np.zeros((0, 2))
    if style.pedals or style.held_to_pedal:
        pedal_s = touch.pedalling_s(piece, onset_s, rng, dabbing=style.dabs_pedal)

    played = np.zeros(len(piece), ornaments.PLAYED)
    played["row"], played["pitch"], played["role"] = (
        np.arange(len(piece)),
        piece["pitch"],
        piece["role"],
    )
    onset_s = onset_s + _asynchrony_s(piece, velocity, room_s, style, rng)
    played["offset"] = onset_s + touch.held_s(piece, written_s, sequenced_s, style, rng)
    played["onset"] = onset_s + ornaments.roll_delays_s(piece, room_s, style.rolls, rng)
    played = ornaments.embellished(piece, played, written_s, style.ornaments, rng)
    played = ornaments.with_slips(piece, played, style.slips, rng)
    played = ornaments.with_ghosts(piece, played, style.ghosts, rng)
    if style.frame_s:
        played["onset"] = np.round(played["onset"] / style.frame_s) * style.frame_s
    played = played[np.argsort(played["onset"], kind="stable")]

    written = printed[played["row"]]
    written["role"] = np.where(written["role"] == Role.SLIP, Role.SLIP, played["role"])
    softer = np.select([played["role"] == Role.SLIP, played["role"] > Role.MAIN], [22, 5], 0)
    softer[piece["role"][played["row"]] == Role.SLIP] = 0  # A false start is struck in earnest.
    notes = Notes.of(
        played["onset"],
        _releases_s(played, pedal_s if style.held_to_pedal else pedal_s[:0]),
        played["pitch"].clip(0, 127),
        velocity=(velocity[played["row"]] - softer).clip(3, 125).round(),
        hand=np.array([LEFT, RIGHT, NO_HAND])[written["right"]],
    )
    return Played(notes, written, pedal_s if style.pedals else pedal_s[:0])


def _as_felt(piece: Piece, rng: Generator) -> Piece:
    """With places in other bars: half or twice as long, single beats, or starting elsewhere.

    Real players mark the printed bar far less than its harmony and figures do. A simulated one who
    always marked it would teach a model to listen for nothing else.
    """
    felt, meter = piece.copy(), piece["meter"]
    bar, beat, beats = BAR_TICKS[meter], BEAT_TICKS[meter], BEATS_IN[meter]
    odd = (piece["start"] - piece["place"]) // bar % 2
    choices = (
        piece["place"] % np.where(beats % 2, beat, bar // 2),
        piece["place"] % beat,
        piece["place"] + odd * bar,
        (piece["place"] + beats // 2 * beat) % bar,
    )
    felt["place"] = choices[rng.choice(len(choices), p=[0.45, 0.25, 0.18, 0.12])]
    return felt


def _asynchrony_s(
    piece: Piece, velocity: Floats, room_s: Floats, style: Style, rng: Generator
) -> Floats:
    """Loud notes sound early, the hands drift apart, and now and then the bass runs ahead."""
    count, right = len(piece), piece["right"] != 0
    lead = -(velocity - velocity.mean()) / 15
    apart = right * (wander(rng, piece["start"] / QUARTER, 1.5) + rng.normal(0, 0.5))
    moment = np.unique(piece["start"], return_inverse=True)[1]
    broken = (rng.random(count) < 20 * style.breathing**2)[moment] & ~right & (room_s > 0.2)
    early = broken * rng.exponential(4, count)[moment]
    noise = 0.65 * rng.standard_t(3, count).clip(-8, 8)
    return np.asarray(style.spread_s * (0.8 * lead + 0.8 * apart - early + noise))


def _releases_s(played: np.ndarray, pedal_s: Floats) -> Floats:
    """Let notes ring through these pedals, but never into the next strike of their key."""
    offset_s = pedalled_s(played["offset"], pedal_s)
    by_key = np.lexsort((played["onset"], played["pitch"]))
    again = np.diff(played["pitch"][by_key]) == 0
    earlier, later = by_key[:-1][again], by_key[1:][again]
    lift_s = 0 if len(pedal_s) else 0.04
    offset_s[earlier] = np.minimum(offset_s[earlier], played["onset"][later] - lift_s)
    return np.asarray(np.maximum(offset_s, played["onset"] + 0.015))
