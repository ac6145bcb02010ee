"""Make from real pieces what few of them have: odd meters, changes, tuplets and swing."""

import numpy as np
from numpy.random import Generator

from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH, Meter
from hands2midi.rhythm.vocabulary import METERS, SIZES, UNKNOWN, Role
from hands2midi.simulation.player.piece import Pedal, Piece, in_order
from hands2midi.simulation.player.touch import on_top

_DUPLE, _TRIPLE, _COMMON = (METERS.index(Meter(count, 4)) for count in (2, 3, 4))


def transposed(piece: Piece, semitones: int) -> Piece:
    piece = piece.copy()
    piece["pitch"] += semitones
    piece["key"] = np.where(piece["key"] == UNKNOWN, UNKNOWN, (piece["key"] + 7 * semitones) % 12)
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
    if (piece["meter"] != meter).any() or meter not in (_TRIPLE, _COMMON, _DUPLE):
        return piece
    beats, joining = {_DUPLE: (5, 3), _TRIPLE: (5, 2), _COMMON: (7, 2)}[meter]
    if meter == _COMMON and rng.random() < 0.4:
        beats = 5
    piece = rebarred(piece, beats, joining=joining)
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


def with_meter_change(piece: Piece, rng: Generator) -> Piece:
    """Drop the last beats from a stretch of bars in common time."""
    lines = np.flatnonzero(np.diff(piece["start"] - piece["place"])) + 1
    if (piece["meter"] != _COMMON).any() or len(lines) < 4:
        return piece
    begin, end = np.sort(rng.choice(lines, 2, replace=False))
    middle = rebarred(piece[begin:end], int(rng.choice([3, 3, 2])))
    return joined(joined(piece[:begin], middle), piece[end:]) if len(middle) else piece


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
    right, beat = piece["right"] != 0, np.array([meter.beat for meter in METERS])[piece["meter"]]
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
    piece["hold"], piece["staccato"], piece["nudge"], piece["lower_voice"] = 0, False, 0, 0
    piece["length_trust"], piece["pedal"] = 1, Pedal.UP
    piece["quarter_s"] = rng.uniform(0.4, 0.85)
    return np.asarray(piece)
