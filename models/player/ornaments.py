"""What a player adds to the page: rolls, grace notes, trills, mordents, turns and slips."""

import numpy as np
from corpus.piece import Piece
from numpy.random import Generator

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.vocabulary import UNKNOWN, Role
from player.touch import on_top

# A played note: the row of the piece that it belongs to, and how it departs from that.
PLAYED = np.dtype(
    [("row", "i8"), ("onset", "f8"), ("offset", "f8"), ("pitch", "i8"), ("role", "i1")]
)
_MAJOR_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])


def roll_delays_s(piece: Piece, room_s: Floats, chance: float, rng: Generator) -> Floats:
    """Spread some chords from the bottom up: one hand's, or both, to or from the beat."""
    delays_s = np.zeros(len(piece))
    _, first, sizes = np.unique(piece["start"], return_index=True, return_counts=True)
    rolled = (sizes >= 3) & (room_s[first] > 0.25) & (rng.random(len(first)) < chance)
    usual_s, ahead = rng.uniform(0.02, 0.13), rng.choice([0, 0, 0.5, 1, 1])
    for start, size in zip(first[rolled], sizes[rolled], strict=True):
        rows = np.arange(start, start + size)
        own = rows[piece["right"][rows] == rng.integers(2)]
        rows = own if len(own) >= 3 else rows
        gaps_s = min(usual_s, 0.6 * room_s[start] / len(rows)) * rng.lognormal(0, 0.25, len(rows))
        spread_s = np.cumsum(gaps_s) - gaps_s[0]
        delays_s[rows] = spread_s - ahead * spread_s[-1]
    return delays_s


def embellished(
    piece: Piece, played: np.ndarray, written_s: Floats, chance: float, rng: Generator
) -> np.ndarray:
    """Decorate some notes of the melody. `played` has a row for each of the piece's."""
    able = on_top(piece) & (piece["role"] == Role.MAIN) & (written_s > 0.16)
    chances = np.where(piece["trill"] & (chance > 0), 0.9, chance * (2 * written_s).clip(0.3, 3))
    chosen = able & (rng.random(len(piece)) < chances)
    figures = [played[~chosen]]
    for row in np.flatnonzero(chosen):
        pitches, main, step_s, ahead = _figure(piece[row], written_s[row], rng)
        figure = np.repeat(played[row : row + 1], len(pitches))
        times_s = np.append(0, np.cumsum(step_s * rng.lognormal(0, 0.15, len(pitches))))
        times_s += figure["onset"][0] - (times_s[main] if ahead else 0)
        figure["onset"], figure["pitch"] = times_s[:-1], pitches
        figure["offset"][:-1] = times_s[1:-1] + rng.normal(-0.005, 0.015, len(pitches) - 1)
        figure["offset"][-1] = max(figure["offset"][-1], times_s[-1])
        figure["role"] = Role.GRACE if main == len(pitches) - 1 else Role.ORNAMENT
        figure["role"][main] = Role.MAIN
        figures.append(figure)
    return np.concatenate(figures)


def _figure(note: np.void, room_s: float, rng: Generator) -> tuple[Ints, int, float, bool]:
    """The pitches, which of them is the written note, their pace, and whether they come early."""
    pitch, step_s = int(note["pitch"]), rng.uniform(0.055, 0.11)
    scale = (_MAJOR_SCALE + 7 * max(int(note["key"]), 0)) % 12
    above = pitch + (1 if (pitch + 1) % 12 in scale else 2)
    below = pitch - (1 if (pitch - 1) % 12 in scale or rng.random() < 0.4 else 2)
    fit, kind = int(room_s / step_s * rng.uniform(0.7, 1)), rng.random()
    kind *= 0.7 if note["trill"] else 1
    if fit >= 4 and kind < (0.65 if fit >= 7 else 0.35):
        from_above = int(rng.random() < 0.45)
        pitches = np.where((np.arange(fit) + from_above) % 2, above, pitch)
        if fit >= 6 and rng.random() < 0.4:
            pitches[-2:] = below, pitch
        return pitches, from_above, step_s, False
    if fit >= 5 and kind < 0.75:
        turn = np.array([pitch, above, pitch, below, pitch])
        return (turn, 0, step_s, False) if rng.random() < 0.5 else (turn[1:], 1, step_s, False)
    if kind < 0.6:
        mordent = np.array([pitch, rng.choice([above, below]), pitch])
        return mordent, 0, min(step_s, room_s / 4), False
    graces: list[list[int]] = [
        [above],
        [below],
        [pitch + int(rng.integers(-12, 6))],
        [below - 2, below],
        [below, pitch, above],
    ]
    pitches = np.array([*graces[rng.integers(len(graces))], pitch])
    return pitches, len(pitches) - 1, min(step_s, room_s / 4), rng.random() < 0.65


def with_slips(piece: Piece, played: np.ndarray, chance: float, rng: Generator) -> np.ndarray:
    """Miss some keys, hit others' neighbours, and brush some besides."""
    fate = rng.random(len(played)) / max(chance, 1e-9)
    played = played.copy()
    played["pitch"] += (fate < 0.2) * rng.choice([-2, -1, 1, 2], len(played))
    brushed = played[(fate >= 0.2) & (fate < 0.8)].copy()
    brushed["pitch"] += rng.choice([-2, -1, 1, 2, 12], len(brushed))
    brushed["onset"] += rng.normal(0, 0.035, len(brushed))
    brushed["offset"] = brushed["onset"] + rng.uniform(0.015, 0.07, len(brushed))
    brushed["role"] = np.where(piece["role"][brushed["row"]] == UNKNOWN, UNKNOWN, Role.SLIP)
    missed = (fate >= 0.8) & (fate < 1.8)
    return np.concatenate([played[~missed] if not missed.all() else played, brushed])


def with_ghosts(piece: Piece, played: np.ndarray, chance: float, rng: Generator) -> np.ndarray:
    """Add what a transcriber mishears: overtones, and long notes that seem to be struck again."""
    ghosts = played[rng.random(len(played)) < chance].copy()
    interval = rng.choice([0, 12, 12, 12, 19, -12], len(ghosts))
    ghosts["pitch"] += interval
    ghosts["role"] = np.where(piece["role"][ghosts["row"]] == UNKNOWN, UNKNOWN, Role.SLIP)
    # A string seems to be struck again when another one is.
    onsets_s = np.sort(played["onset"])
    later_s = onsets_s[onsets_s.searchsorted(ghosts["onset"] + 0.1).clip(0, len(played) - 1)]
    ghosts["onset"] = np.where(interval == 0, later_s, ghosts["onset"])
    return np.concatenate([played, ghosts])
