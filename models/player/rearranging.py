"""Make from real pieces what few of them have: odd meters, changes, tuplets and swing."""

from functools import reduce

import numpy as np
from corpus.piece import Pedal, Piece, in_order
from numpy.random import Generator

from hands2midi.arrays import Ints
from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH, Meter
from hands2midi.rhythm.vocabulary import BEAT_TICKS, METERS, SIZES, UNKNOWN, Role
from player.touch import on_top

_TRIPLE = METERS.index(Meter(3, 4))
_COMMON = METERS.index(Meter(4, 4))
# A song with no more moments to a bar than these is played at about 110 beats a minute.
_BRISK_MOMENTS = 6


def transposed(piece: Piece, semitones: int) -> Piece:
    piece = piece.copy()
    piece["pitch"] += semitones
    piece["key"] = np.where(piece["key"] == UNKNOWN, UNKNOWN, (piece["key"] + 7 * semitones) % 12)
    return piece


def moments_to_a_bar(piece: Piece) -> float:
    return len(np.unique(piece["start"])) / len(np.unique(piece["start"] - piece["place"]))


def at_a_song_tempo(piece: Piece, rng: Generator) -> Piece:
    """The songs' files all say 100 or 120, but a ballad with full bars is sung more slowly."""
    piece = piece.copy()
    piece["quarter_s"] *= max(moments_to_a_bar(piece) / _BRISK_MOMENTS, 1) ** rng.uniform(0, 0.7)
    return piece


def rebarred(piece: Piece, beats: int, *, joining: int = 1) -> Piece:
    """Join every few bars of a piece in one simple meter, and cut them down to `beats` quarters."""
    old = METERS[piece["meter"][0]].length * joining
    origin = piece["start"][0] - piece["place"][0]
    bar, place = np.divmod(piece["start"] - origin, old)
    kept = place < beats * QUARTER
    piece, bar, place = piece[kept], bar[kept], place[kept]
    piece["start"], piece["place"] = origin + bar * beats * QUARTER + place, place
    for name in ("length", "hold"):
        piece[name] = np.minimum(piece[name], beats * QUARTER - place)
    piece["meter"] = METERS.index(Meter(beats, 4))
    return np.asarray(piece)


def in_odd_meter(piece: Piece, rng: Generator) -> Piece:
    """Three and two from triple time, four and three from common time; else the piece as it is."""
    meter = piece["meter"][0]
    if (piece["meter"] != meter).any() or meter not in (_TRIPLE, _COMMON):
        return piece
    beats = 7 if meter == _COMMON and rng.random() < 0.6 else 5
    if not len(piece := rebarred(piece, beats, joining=2)):
        return piece
    if rng.random() < (0.75 if beats == 7 else 0.25):
        piece["quarter_s"] *= rng.uniform(0.2, 0.35) / np.median(piece["quarter_s"])
        piece = (
            piece[piece["place"] % EIGHTH == 0] if (piece["place"] % EIGHTH == 0).any() else piece
        )
    piece["size"] = SIZES.index(1 if np.median(piece["quarter_s"]) > 0.35 else 0.5)
    return piece


def joined(first: Piece, second: Piece) -> Piece:
    """The second piece, from the bar line after the first."""
    last = first[-1]
    line = last["start"] - last["place"] + max(METERS[last["meter"]].length, last["place"] + 1)
    second = second.copy()
    second["start"] += line - (second["start"][0] - second["place"][0])
    return np.concatenate([first, second])


def _bar_starts(piece: Piece) -> Ints:
    """The rows that open each bar but the first."""
    return np.flatnonzero(np.diff(piece["start"] - piece["place"])) + 1


def with_meter_change(piece: Piece, rng: Generator) -> Piece:
    """Go to and fro between common time and bars that have lost their last beat."""
    lines = _bar_starts(piece)
    if (piece["meter"] != _COMMON).any() or len(lines) < 8:
        return piece
    inner, outer = rng.choice([4, 8, 16]), rng.choice([8, 16, 32])
    bars = np.resize([outer, inner], len(lines)) * rng.choice([1, 1, 1, 0.75, 1.5, 2], len(lines))
    ends = np.cumsum(bars).astype(int) - 1 - rng.choice([0, 0, rng.integers(outer - 3)])
    parts = np.split(piece, lines[ends[(ends >= 0) & (ends < len(lines) - 2)]])
    shortened = int(rng.random() < 0.65)
    parts = [rebarred(part, 3) if n % 2 == shortened else part for n, part in enumerate(parts)]
    return reduce(joined, parts) if len(parts) > 1 and all(map(len, parts)) else piece


def with_short_bar(piece: Piece, rng: Generator) -> Piece:
    """Cut one bar in common time down to two beats, as songs do, or to three."""
    if (piece["meter"] != _COMMON).any() or not len(lines := _bar_starts(piece)):
        return piece
    first = piece[rng.choice(lines)]
    line, lost = first["start"] - first["place"], rng.choice([2, 2, 2, 1]) * QUARTER
    piece = piece[(piece["start"] < line - lost) | (piece["start"] >= line)]
    piece["start"] -= lost * (piece["start"] >= line)
    return np.asarray(piece)


def with_fewer_voices(piece: Piece, rng: Generator) -> Piece:
    """Leave out the inner voices, the lower notes of chords, or a hand until it enters."""
    how = rng.random()
    if how < 0.35:
        return piece[piece["lower_voice"] != 1]
    if how < 0.7:
        return piece[on_top(piece) | (np.diff(piece["start"], prepend=-np.inf) > 0)]
    entered = np.arange(len(piece)) > rng.integers(len(piece) // 3 + 1)
    return piece[entered | (piece["right"] == rng.integers(2))]


def with_hands_exchanged(piece: Piece, rng: Generator) -> Piece:
    """Invert the counterpoint: each hand plays the other's part, some octaves away."""
    right = piece["right"] == 1
    if not np.isin(piece["right"], (0, 1)).all() or right.all() or not right.any():
        return piece
    piece = piece.copy()
    octaves = round((piece["pitch"][right].mean() - piece["pitch"][~right].mean()) / 12)
    piece["pitch"] += 12 * octaves * np.where(right, -1, 1)
    piece["right"] = ~right
    return in_order(piece)


def with_tuplets(piece: Piece, rng: Generator) -> Piece:
    """Fill some beats of the right hand's running notes with five, six or seven."""
    line = (piece["right"] == 1) & (piece["role"] == Role.MAIN) & (piece["meter"] <= _COMMON)
    beat = piece["start"] - piece["place"] % QUARTER
    kept, added = np.ones(len(piece), bool), []
    usual, chance = rng.choice([5, 5, 6, 7]), rng.uniform(0.1, 0.7)
    for start in np.unique(beat[line & (piece["meter"] != UNKNOWN)]):
        rows = np.flatnonzero(line & (beat == start))
        count = usual if rng.random() < 0.7 else rng.integers(5, 8)
        running = len(rows) >= 2 and piece["length"][rows].sum() == QUARTER
        if running and rng.random() < chance and piece["quarter_s"][rows[0]] / count > 0.06:
            run = np.repeat(piece[rows[:1]], count)
            steps = np.arange(count) * (QUARTER // count)
            run["place"] += start + steps - run["start"]
            run["start"], run["length"], run["hold"] = start + steps, QUARTER // count, 0
            run["pitch"][1:] += np.cumsum(rng.choice([-4, -2, -2, -1, 1, 2, 2, 3], count - 1))
            run["length_trust"] = 1
            kept[rows] = False
            added.append(run)
    return in_order(np.concatenate([piece[kept], *added]))


def swung(piece: Piece, rng: Generator) -> Piece:
    """Swing a piece in three or four that moves in eighths; else the piece as it is."""
    place = piece["place"]
    finer, off_beat = place % EIGHTH != 0, place % QUARTER == EIGHTH
    suits = np.isin(piece["meter"], (_TRIPLE, _COMMON)).all() and off_beat.mean() > 0.12
    if not suits or finer.mean() > 0.2 or np.mean(place % SIXTEENTH != 0) > 0.05:
        return piece
    piece = piece[~finer]
    piece["swung"], piece["size"] = True, SIZES.index(1)
    piece["length"] = -(-piece["length"] // EIGHTH) * EIGHTH
    piece["quarter_s"] = rng.uniform(0.3, 0.7)
    return np.asarray(piece)


def simplified(piece: Piece, rng: Generator) -> Piece:
    """As a learner's edition or an improviser would have it: a tune, over a plainer left hand."""
    right, beat = piece["right"] != 0, BEAT_TICKS[piece["meter"]]
    coarse = beat if rng.random() < 0.5 else EIGHTH
    kept = np.where(
        right, on_top(piece) & (piece["place"] % EIGHTH == 0), piece["place"] % coarse == 0
    )
    piece = piece[kept & (piece["role"] == Role.MAIN)]
    for hand in (piece["right"] != 0, piece["right"] == 0):
        start = piece["start"][hand]
        starts = np.append(np.unique(start), start[-1:] + QUARTER)
        room = starts[starts.searchsorted(start, side="right")] - start
        piece["length"][hand] = np.where(room <= 4 * QUARTER, room, QUARTER)
    piece["hold"], piece["staccato"], piece["nudge"], piece["lower_voice"] = 0, 0, 0, 0
    piece["length_trust"], piece["pedal"] = 1, Pedal.UP
    piece["quarter_s"] = rng.uniform(0.35, 0.85)
    piece["size"] = SIZES.index(1)
    return np.asarray(piece)
