"""Time that is not counted: fermatas, breaths, hesitations and fresh starts."""

import numpy as np
from corpus.piece import Piece
from numpy.random import Generator

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.vocabulary import BEAT_TICKS, Role
from player.style import Style


def waits_s(
    piece: Piece, first: Ints, gaps_s: Floats, quarter_s: float, style: Style, rng: Generator
) -> Floats:
    """What is added to the gap after each moment. `first` has each moment's first row."""
    lead, count = piece[first], len(first)
    beat_s = quarter_s * BEAT_TICKS[lead["meter"]] / QUARTER
    opens_bar = np.roll(lead["place"] == 0, -1)
    long = gaps_s > 1.4 * np.convolve(np.pad(gaps_s, 4, "edge"), np.ones(9) / 9, "valid")

    held = np.logical_or.reduceat(piece["fermata"], first)
    added_s = held * style.fermatas * gaps_s.clip(0.5, 2) * rng.lognormal(0, 0.4, count)
    breath_s = style.breath_beats * beat_s.clip(0.3, 1) * rng.lognormal(0, 0.25, count)
    added_s += (long & (gaps_s > 1.5 * beat_s) & (rng.random(count) < 0.85)) * breath_s

    # A player stops to look for a new chord, most often at a bar line.
    chord_follows = np.roll(np.diff(first, append=len(piece)) >= 3, -1)
    risk = 0.4 + 2.5 * opens_bar + 1.5 * chord_follows + 1.5 * long
    halts = (lead["role"] == Role.MAIN) & (rng.random(count) < style.halting * risk)
    added_s += halts * rng.lognormal(-0.5, 0.7, count) * np.sqrt(gaps_s).clip(0.4, 1.2)
    added_s += np.append(np.maximum.reduceat(piece["wait_s"], first)[1:], np.float32(0))
    return np.asarray(np.maximum(added_s, -0.4 * gaps_s))


def with_restarts(piece: Piece, chance: float, rng: Generator) -> Piece:
    """Break off here and there, and go back: to the last chord, or to the start of a bar."""
    moments = np.flatnonzero(np.diff(piece["start"], prepend=-np.inf))[2:]
    for stop in moments[rng.random(len(moments)) < chance][::-1]:
        last, stumbled = piece[stop - 1], rng.random() < 0.5
        back = piece["start"][:stop].searchsorted(last["start"])
        if not stumbled:
            lines = np.flatnonzero(np.diff((piece["start"] - piece["place"])[: back + 1])) + 1
            back = np.append([0, 0], lines)[rng.choice([-1, -1, -1, -2])]
            back = piece["start"][:stop].searchsorted(piece["start"][back])
        tried, rest = piece[:stop].copy(), piece[back:].copy()
        rest["wait_s"][0] = rng.lognormal(-0.6, 0.6)
        wrong = back + np.flatnonzero(tried["start"][back:] == last["start"])
        tried["pitch"][rng.choice(wrong)] += rng.choice([-2, -1, 0, 1, 2])
        tried["length_trust"][wrong] = 0
        if stumbled:
            # The first try takes no written time, so it is put just before the second.
            tried["role"][back:] = Role.SLIP
            tried["start"][back:] -= 1
            tried["length"][back:], tried["hold"][back:] = 1, 0
            rest["wait_s"][0] += 0.2
        else:
            rest["start"] += last["start"] + QUARTER - rest["start"][0]
        piece = np.concatenate([tried, rest])
        piece = piece[np.argsort(piece["start"], kind="stable")]
    return piece
