"""One performance as the music model sees it, with the right answers."""

from dataclasses import dataclass

import numpy as np
from corpus.piece import Piece
from numpy.random import Generator
from player.playing import Played
from player.style import wander

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.music_model.note_features import describe_notes
from hands2midi.music_model.rotary import angles_of
from hands2midi.music_model.stroke_features import describe_strokes
from hands2midi.music_model.strokes import Strokes
from hands2midi.rhythm.pulse import Pulse
from hands2midi.rhythm.vocabulary import BEAT_TICKS, JUMP, METERS, QUARTERS_S, UNKNOWN, Stress
from music.answers import about_notes, about_strokes
from music.recounting import recounted, shifted

# The shares of examples with a rival pulse, with shifted bar lines, and with true ones given.
_RIVAL = 0.22
_SHIFTED = 0.04
_BARS_GIVEN = 0.12
_TAPPED = 0.03
_UNDER_A_PULSE = ("step", "simple_place", "compound_place", "beat", "size")


@dataclass(frozen=True)
class Example:
    """Columns by name, for strokes and for notes: what the model is given, and the answers."""

    strokes: dict[str, np.ndarray]
    notes: dict[str, np.ndarray]
    notes_per_stroke: Ints

    def __len__(self) -> int:
        return len(self.notes_per_stroke)

    def cut(self, start: int, stop: int) -> Example:
        first, last = (self.notes_per_stroke[:end].sum() for end in (start, stop))
        return Example(
            {name: column[start:stop] for name, column in self.strokes.items()},
            {name: column[first:last] for name, column in self.notes.items()},
            self.notes_per_stroke[start:stop],
        )


def examples_of(played: Played, windows: list[range], rng: Generator) -> list[Example]:
    """One for each window of strokes."""
    strokes = Strokes.of(played.notes)
    notes, written = played.notes[strokes.order], played.written[strokes.order]
    true = about_strokes(written, strokes)
    under, written, bars_given = _counted(written, strokes, true, rng)
    pulse = _pulse(under, rng)
    hands = _hand_hints(_hands(written, notes.pitch, rng), rng)
    downbeats = _bar_lines(under["stress"], windows if bars_given else [], rng)
    of_strokes = true | {name: under[name] for name in (*_UNDER_A_PULSE, "fit")}
    of_strokes |= {
        "features": describe_strokes(notes, strokes, hands, played.pedal_s),
        "time_s": strokes.time_s,
        "angles": angles_of(strokes.time_s),
        "pulse": pulse.described(strokes, downbeats, _taps(under["stress"], rng)),
        "bar_angles": angles_of(pulse.bars(strokes)),
        "pulse_meter": pulse.meter,
    }
    of_notes = about_notes(written) | {"features": np.column_stack([describe_notes(notes), hands])}
    whole = Example(of_strokes, of_notes, np.bincount(strokes.of_note))
    return [whole.cut(window.start, window.stop) for window in windows]


def _counted(
    written: Piece, strokes: Strokes, true: dict[str, np.ndarray], rng: Generator
) -> tuple[dict[str, np.ndarray], Piece, bool]:
    """The answers under a pulse, the notes as it writes them, and whether to give bar lines."""
    meter, how = true["meter"], rng.random()
    count, known = len(meter), meter != UNKNOWN
    if known.all() and (written["meter"] == meter[0]).all():
        if how < _SHIFTED:
            moved = shifted(written, rng)
            return about_strokes(moved, strokes) | {"fit": np.full(count, UNKNOWN)}, moved, True
        if how < _SHIFTED + _RIVAL:
            rival, nested = recounted(written, rng)
            under = about_strokes(rival, strokes) | {"fit": np.zeros(count, int)}
            if not nested:
                under["beat"][:] = under["stress"][:] = UNKNOWN
                under["step"][under["step"] == JUMP] = UNKNOWN
            if QUARTERS_S[0] < np.median(under["quarter_s"]) < QUARTERS_S[-1]:
                return under, rival, rng.random() < _BARS_GIVEN
    under = {name: column.copy() for name, column in true.items()}
    under["fit"] = np.where(known, 1, UNKNOWN)
    usual = rng.choice(meter[known]) if known.any() else rng.integers(len(METERS))
    under["meter"][~known] = usual
    if how > 0.25:
        # The reader tries each meter all through a piece, also where the piece has another.
        other = known & (meter != usual)
        under["meter"][:], under["fit"][other] = usual, 0
        for name in ("beat", "stress", "size"):
            under[name][other] = UNKNOWN
        for name in ("simple_place", "compound_place"):
            under[name][BEAT_TICKS[meter] != BEAT_TICKS[usual]] = UNKNOWN
    return under, written, rng.random() < _BARS_GIVEN


def _pulse(under: dict[str, np.ndarray], rng: Generator) -> Pulse:
    """As inexact as the votes on tempo are, or as a user's one tempo for a whole piece."""
    quarter_s = under["quarter_s"]
    count = len(quarter_s)
    if rng.random() < 0.2:
        quarter_s = np.full(count, np.median(quarter_s))
    error = rng.normal(0, 0.05) + 0.06 * wander(rng, np.arange(count, dtype=float), 30)
    return Pulse(under["meter"], quarter_s * np.exp(error), under["swing"] == 1)


def _bar_lines(stress: Ints, windows: list[range], rng: Generator) -> Bools:
    """In each window: a few downbeats, and perhaps all of those before an edit."""
    given = np.zeros(len(stress), bool)
    for window in windows:
        rows = window.start + np.flatnonzero(stress[window] == Stress.DOWNBEAT)
        if len(rows):
            given[rows[0] if rng.random() < 0.3 else rng.choice(rows, rng.integers(1, 4))] = True
            given[rows[: rng.integers(len(rows) // 2 + 1)]] |= rng.random() < 0.3
    return given


def _taps(stress: Ints, rng: Generator) -> Bools:
    """Now and then, most of the beats of some stretch."""
    rows = np.arange(len(stress))
    tapped = (rng.random() < _TAPPED) & (np.abs(rows - rng.choice(rows)) < rng.integers(10, 300))
    on_beats = (stress == Stress.DOWNBEAT) | (stress == Stress.BEAT)
    return np.asarray(tapped & on_beats & (rng.random(len(rows)) < 0.8))


def _hands(written: Piece, pitch: Ints, rng: Generator) -> Ints:
    """Pop songs do not tell their hands, so they are split near their middle."""
    roaming = 2 * wander(rng, np.arange(len(pitch), dtype=float), 10)
    split = np.median(pitch) + rng.normal(0, 2) + roaming
    return np.where(written["right"] == UNKNOWN, pitch > split, written["right"])


def _hand_hints(right: Ints, rng: Generator) -> Floats:
    """Mostly all of them, with as many mistakes as the hands model makes; sometimes none."""
    true = (2 * right - 1).astype(np.float32)
    if rng.random() < 0.05:
        return np.zeros_like(true)
    mistaken = wander(rng, np.arange(len(true), dtype=float), 3) > rng.uniform(1.3, 3)
    return np.where(mistaken, -true, true)
