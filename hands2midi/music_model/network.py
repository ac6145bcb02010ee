"""Ask the music model about a performance. See models/music-model.md."""

from functools import partial
from typing import TypeAlias

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.media.layers import in_windows, log_shares
from hands2midi.music_model.note_features import describe_notes
from hands2midi.music_model.periodicity import periodicity
from hands2midi.music_model.stroke_features import describe_strokes
from hands2midi.music_model.strokes import Strokes
from hands2midi.music_model.weights import MUSIC
from hands2midi.notes import Notes

# Log-probabilities by the name of their question, with a row for each stroke or each note.
Answers: TypeAlias = dict[str, Floats]

_NOTE_WINDOW, _NOTE_HOP = 160, 128
_STROKE_WINDOW, _STROKE_HOP = 128, 64
# A long take is read in stretches of strokes, so that memory stays small.
_STRETCH, _MARGIN = 3072, 96
_VOTES = "meter_and_tempo"
_NO_PEDAL = np.zeros((0, 2))


def ask(
    notes: Notes, hands: Floats, *, pedal_s: Floats = _NO_PEDAL, told: Floats | None = None
) -> Answers:
    """`notes` are in playing order. `hands` has 1 for a note known to be the right hand's, -1 for
    the left's, and else 0. `told` has each stroke's hints on meter and tempo."""
    strokes = Strokes.of(notes)
    edges = np.append(strokes.first, len(notes))
    of_strokes, of_notes = [], []
    for start in range(0, len(strokes), _STRETCH):
        stop = min(start + _STRETCH, len(strokes))
        before, after = max(start - _MARGIN, 0), min(stop + _MARGIN, len(strokes))
        rows = slice(edges[before], edges[after])
        hints = None if told is None else told[before:after]
        by_stroke, by_note = _logits(notes[rows], hands[rows], pedal_s, hints)
        of_strokes.append(by_stroke[start - before : stop - before])
        of_notes.append(by_note[edges[start] - rows.start : edges[stop] - rows.start])
    return _named(np.concatenate(of_strokes), "stroke") | _named(np.concatenate(of_notes), "note")


def _logits(
    notes: Notes, hands: Floats, pedal_s: Floats, told: Floats | None
) -> tuple[Floats, Floats]:
    strokes = Strokes.of(notes)
    heard = np.column_stack([describe_notes(notes), hands.astype(np.float32)])
    heard = _among_notes(MUSIC.linear(heard, "note_in").clip(0), "note_context")
    counts = np.bincount(strokes.of_note)
    mean = np.add.reduceat(heard, strokes.first) / counts[:, None].astype(np.float32)
    chords = np.column_stack([mean, heard[strokes.first], heard[strokes.first + counts - 1]])
    features = describe_strokes(notes, strokes, pedal_s)
    if told is None:
        width = MUSIC.weights["stroke_in.weight"].shape[1] - features.shape[1] - chords.shape[1]
        told = np.zeros((len(strokes), width), np.float32)
    rows = MUSIC.linear(np.column_stack([features, told, chords]), "stroke_in").clip(0)
    time_s = (strokes.time_s - strokes.time_s[0]).astype(np.float32)
    rows = np.column_stack([MUSIC.linear(rows, "stroke_mix"), time_s])
    found = in_windows(rows, _among_strokes, _STROKE_WINDOW, _STROKE_HOP)
    rows, votes = np.split(found, [rows.shape[1] - 1], axis=1)
    of_strokes = MUSIC.linear(rows + MUSIC.linear(rows, "stroke_hidden").clip(0), "stroke_out")
    earlier = list(MUSIC.weights["stroke_questions"]).index(_VOTES)
    start = MUSIC.weights["stroke_choices"][:earlier].sum()
    of_strokes[:, start : start + votes.shape[1]] += votes
    from_stroke = MUSIC.linear(rows, "from_stroke")[strokes.of_note]
    heard = (from_stroke + MUSIC.linear(heard, "from_note")).clip(0)
    return of_strokes, MUSIC.linear(_among_notes(heard, "answer_context"), "note_out")


def _among_notes(rows: Floats, name: str) -> Floats:
    return in_windows(rows, partial(MUSIC.recurrence, name=name), _NOTE_WINDOW, _NOTE_HOP)


def _among_strokes(timed: Floats) -> Floats:
    """The last column has each stroke's time. The answer ends in its votes on meter and tempo."""
    plain, time_s = timed[..., :-1], timed[..., -1]
    rows = MUSIC.recurrence(MUSIC.recurrence(plain, "stroke_context.0"), "stroke_context.1")
    votes, heard = periodicity(np.concatenate([plain, rows], axis=-1), time_s)
    rows = MUSIC.recurrence(MUSIC.recurrence(rows + heard, "stroke_context.2"), "stroke_context.3")
    return np.concatenate([MUSIC.normalised(rows, "stroke_norm"), votes], axis=-1)


def _named(logits: Floats, level: str) -> Answers:
    names, sizes = MUSIC.weights[f"{level}_questions"], MUSIC.weights[f"{level}_choices"]
    parts = np.split(logits, np.cumsum(sizes)[:-1], axis=1)
    return {str(name): log_shares(part) for name, part in zip(names, parts, strict=True)}
