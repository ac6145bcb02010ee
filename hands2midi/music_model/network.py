"""Ask the music model about a performance. See models/music-model.md.

It listens once. It can then count under any number of pulses, and judge the notes under one.
"""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.media.layers import log_softmax
from hands2midi.music_model.neighbours import NEIGHBOURS
from hands2midi.music_model.note_features import describe_notes
from hands2midi.music_model.periodicity import periodicity
from hands2midi.music_model.rotary import HEADS, angles_of
from hands2midi.music_model.stroke_features import describe_strokes
from hands2midi.music_model.strokes import Strokes
from hands2midi.music_model.weights import MUSIC
from hands2midi.notes import Notes
from hands2midi.windowing import by_windows

# Log-probabilities by the name of their question, with a row for each stroke or each note.
type Answers = dict[str, Floats]

# Windows as long as those of training.
_AMONG_NOTES = {"kept": 128, "margin": 16}
# A stroke's rows are wide, and more of them would not fit in the processor's cache.
_AMONG_STROKES = {"kept": 256, "margin": 64, "at_once": 1024}


@dataclass(frozen=True, slots=True)
class Listened:
    """What the model makes of a performance without hints, and its inner rows for going on."""

    answers: Answers
    strokes: Strokes
    stroke_rows: Floats
    note_rows: Floats


@dataclass(frozen=True, slots=True)
class Counted:
    """What the model says of each stroke under one pulse, and its inner rows for going on."""

    answers: Answers
    stroke_rows: Floats


def listen(notes: Notes, hands: Floats, pedal_s: Floats) -> Listened:
    """`notes` are in playing order. `hands` has 1 for a note known to be the right hand's, -1 for
    the left's, and else 0."""

    def among_notes(span: slice, cut: Ints) -> Floats:
        given = np.column_stack([describe_notes(notes[span]), hands[span].astype(np.float32)])
        return MUSIC.recurrence(MUSIC.linear(given, "note_in").clip(0)[cut], "note_context")

    strokes = Strokes.of(notes)
    note_rows = by_windows(len(notes), among_notes, reach=NEIGHBOURS, **_AMONG_NOTES)
    counts = np.bincount(strokes.of_note)
    mean = np.add.reduceat(note_rows, strokes.first) / counts[:, None].astype(np.float32)
    chords = [mean, note_rows[strokes.first], note_rows[strokes.first + counts - 1]]
    given = np.column_stack([describe_strokes(notes, strokes, hands, pedal_s), *chords])
    plain = MUSIC.linear(MUSIC.linear(given, "stroke_in").clip(0), "stroke_mix")
    angles = angles_of(strokes.time_s)

    def among_strokes(span: slice, cut: Ints) -> Floats:
        cut = cut + span.start
        rows = MUSIC.recurrence(MUSIC.recurrence(plain[cut], "listening.0"), "listening.1")
        time_s = strokes.time_s[cut] - strokes.time_s[cut[0]]
        votes, heard = periodicity(np.concatenate([plain[cut], rows], axis=-1), time_s)
        rows = MUSIC.attention(rows + heard, angles[cut], "likeness", heads=HEADS)
        rows = MUSIC.normalised(MUSIC.recurrence(rows, "listening.2"), "music_norm")
        return np.concatenate([rows, votes], axis=-1)

    found = by_windows(len(strokes), among_strokes, **_AMONG_STROKES)
    rows, votes = np.split(found, [plain.shape[1]], axis=1)
    logits = MUSIC.linear(rows, "music_out")
    # Meter and tempo are the first question.
    logits[:, : votes.shape[1]] += votes
    return Listened(_named(logits, "music"), strokes, rows, note_rows)


def count_under(listened: Listened, pulses: list[Floats], bars: list[Floats]) -> list[Counted]:
    """For each pulse: its description, and the bars that it counts up to each stroke."""
    described, angles = np.stack(pulses, 1), np.stack([angles_of(each) for each in bars], 1)

    def among_strokes(span: slice, cut: Ints) -> Floats:
        hints = MUSIC.linear(MUSIC.linear(described[span], "pulse_in").clip(0), "pulse_mix")
        given = listened.stroke_rows[span, None] + hints
        rows, turns = (a[cut].reshape(len(cut), -1, a.shape[2]) for a in (given, angles[span]))
        rows = MUSIC.recurrence(MUSIC.recurrence(rows, "counting.0"), "counting.1")
        rows = MUSIC.recurrence(
            MUSIC.attention(rows, turns, "agreement", heads=HEADS), "counting.2"
        )
        return rows.reshape(*cut.shape, len(pulses), -1)

    found = []
    for own in by_windows(len(described), among_strokes, **_AMONG_STROKES).swapaxes(0, 1):
        rows = MUSIC.normalised(own, "stroke_norm")
        logits = MUSIC.linear(rows + MUSIC.linear(rows, "stroke_hidden").clip(0), "stroke_out")
        found.append(Counted(_named(logits, "stroke"), MUSIC.linear(rows, "from_stroke")))
    return found


def judge_notes(listened: Listened, stroke_rows: Floats) -> Answers:
    """`stroke_rows` has each stroke's row of the count that was chosen for it."""
    given = stroke_rows[listened.strokes.of_note] + MUSIC.linear(listened.note_rows, "from_note")

    def among_notes(span: slice, cut: Ints) -> Floats:
        return MUSIC.linear(
            MUSIC.recurrence(given[span][cut].clip(0), "answer_context"), "note_out"
        )

    return _named(by_windows(len(given), among_notes, **_AMONG_NOTES), "note")


def _named(logits: Floats, level: str) -> Answers:
    names, sizes = MUSIC.weights[f"{level}_questions"], MUSIC.weights[f"{level}_choices"]
    parts = np.split(logits, np.cumsum(sizes)[:-1], axis=1)
    return {str(name): log_softmax(part) for name, part in zip(names, parts, strict=True)}
