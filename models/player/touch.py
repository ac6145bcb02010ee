"""How hard each key is struck, how long it is held, and what the pedal does."""

import numpy as np
from corpus.piece import Pedal, Piece
from numpy.random import Generator

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.rhythm.meter import QUARTER
from player.pulses import on_pulse
from player.style import Style, wander


def on_top(piece: Piece) -> Bools:
    """The right hand's highest note at each start: as a rule, the melody."""
    last = np.diff(piece["start"], append=piece["start"][-1] + 1) > 0
    return np.asarray(last & (piece["right"] != 0))


def velocities(piece: Piece, style: Style, rng: Generator) -> Floats:
    """Concert players voice the melody and shape phrases, but hardly accent the bar."""
    quarters, given = piece["start"] / QUARTER, piece["velocity"].astype(float)
    shaped = (
        rng.uniform(0.1, 0.6) * (piece["pitch"] - piece["pitch"].mean())
        + rng.uniform(2, 14) * on_top(piece)
        + rng.normal(0.5, 1.5) * np.log(piece["length"].clip(QUARTER // 8) / QUARTER)
        + rng.normal(1, 2) * (piece["place"] == 0)
        + rng.uniform(4, 14) * piece["accent"]
        + rng.uniform(2, 10) * wander(rng, quarters, rng.uniform(6, 24))
        + rng.uniform(0, 4) * wander(rng, quarters, rng.uniform(1, 3))
    )
    if given.any():
        followed = rng.uniform(0.3, 1)
        shaped = followed * (given - given.mean()) + (1.1 - followed) * shaped
    noise = style.velocity_noise * rng.standard_normal(len(piece))
    return np.asarray(rng.normal(64, 9) + shaped - shaped.mean() + noise)


def held_s(
    piece: Piece, written_s: Floats, sequenced_s: Floats, style: Style, rng: Generator
) -> Floats:
    """How long each key stays down. `sequenced_s` is zero where the source does not tell."""
    count = len(piece)
    if style.detachment is None:
        plain = written_s * np.where(piece["staccato"] == 1, 0.4, rng.uniform(0.8, 1))
        return np.where(sequenced_s > 0, sequenced_s, plain) * rng.lognormal(0, 0.03, count)
    quarters, right = piece["start"] / QUARTER, piece["right"] != 0
    moods = [wander(rng, quarters, rng.uniform(2, 16)) + rng.normal(0, 0.4) for _ in range(2)]
    short = (piece["staccato"] == 1) | ((sequenced_s > 0) & (sequenced_s < 0.7 * written_s))
    chord = np.unique(2 * piece["start"] + right, return_inverse=True)[1]
    whim = 0.55 * rng.standard_normal(count)[chord] + 0.25 * rng.standard_normal(count)
    detached = style.detachment + 0.6 * np.where(right, *moods) + whim + 2.0 * short
    # In runs, a figure is let go at its end; under the pedal, the hand is free to leave.
    detached += 0.25 * (piece["pedal"] != Pedal.UP) - 0.35 * (written_s > 0.7) - 0.15
    legato = np.maximum(written_s, sequenced_s) + rng.normal(0.012, 0.03, count)
    overheld = written_s + rng.exponential(1, count) * written_s.clip(0, 0.3)
    portato = written_s * (0.92 - 0.45 * detached + rng.normal(0, 0.1, count)).clip(0.2, 1)
    staccato = np.minimum(rng.lognormal(-2.65, 0.35, count) + 0.06 * written_s, written_s)
    kinds = [detached < -1.1, detached < -0.1, detached < 0.75]
    return np.asarray(np.select(kinds, [overheld, legato, portato], staccato).clip(0.02))


def pedalling_s(piece: Piece, onset_s: Floats, rng: Generator, *, dabbing: bool = False) -> Floats:
    """A row for each time that the pedal goes down and comes up.

    A `dabbing` foot only joins one note to the next here and there, as in counterpoint.
    """
    first = np.unique(piece["start"], return_index=True)[1]
    lead, time_s = piece[first], np.maximum.accumulate(onset_s[first])
    state = lead["pedal"]
    if dabbing:
        state = _dabs(lead, time_s, rng)
    elif not state.any() or rng.random() < 0.5:
        state = _by_ear(lead, time_s, rng)
    moves = np.flatnonzero((state == Pedal.CHANGED) | (np.diff(state != Pedal.UP, prepend=False)))
    ends_s = np.append(time_s[moves[1:]], time_s[-1] + 1)[: len(moves)]
    down_s = time_s[moves] + rng.normal(rng.uniform(0.04, 0.2), 0.06, len(moves))
    up_s = ends_s + rng.normal(rng.uniform(-0.03, 0.06), 0.04, len(moves))
    early = rng.random(len(moves)) < rng.uniform(0, 0.4)
    up_s = np.where(early, down_s + (up_s - down_s) * rng.uniform(0.3, 1, len(moves)), up_s)
    up_s = np.minimum(up_s, np.append(down_s[1:] - 0.02, np.inf)[: len(moves)])
    return np.asarray(
        np.column_stack([down_s, up_s])[(state[moves] != Pedal.UP) & (up_s > down_s + 0.05)]
    )


def _by_ear(lead: Piece, time_s: Floats, rng: Generator) -> Ints:
    """Change with the bass, about once a second whatever the bar, and leave some passages dry."""
    bass = lead["pitch"] <= np.minimum(np.roll(lead["pitch"], 1) - 3, np.roll(lead["pitch"], -1))
    tick_s, period_s = _tick_s(lead, time_s), rng.lognormal(-0.15, 0.45)
    strong, due, between = (on_pulse(lead, tick_s, period_s * times) for times in (2, 1, 0.5))
    eager = rng.uniform(0, 1)
    chance = np.select(
        [due & (strong | bass), due, between | bass],
        [0.8, 0.2 + 0.6 * eager, 0.25 * eager],
        0.06 * eager,
    )
    wet = wander(rng, time_s, rng.uniform(1.5, 8)) < rng.normal(0.6, 1)
    return np.where(rng.random(len(lead)) < chance, Pedal.CHANGED, Pedal.HELD) * wet


def _dabs(lead: Piece, time_s: Floats, rng: Generator) -> Ints:
    due = on_pulse(lead, _tick_s(lead, time_s), rng.lognormal(-0.75, 0.35))
    eager = rng.uniform(0.05, 0.7) * np.exp(0.5 * wander(rng, time_s, 5))
    pressed = rng.random(len(lead)) < eager * np.where(due, 1, 0.2)
    latest = np.maximum.accumulate(np.where(due | pressed, np.arange(len(lead)), 0))
    return np.select([pressed, pressed[latest]], [Pedal.CHANGED, Pedal.HELD], Pedal.UP)


def _tick_s(lead: Piece, time_s: Floats) -> float:
    return float((np.ptp(time_s) + 0.01) / (np.ptp(lead["start"]) + 1))
