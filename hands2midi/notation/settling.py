"""Hold a draft to what was decided before an edit, wherever the edit has changed nothing.

Music that returns is written alike, and marks are chosen for a whole piece. Without this, an edit
of one bar would tip choices on other pages.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.notation.decisions import OPEN, Decisions
from hands2midi.notation.dynamics import loudness_between
from hands2midi.notation.mending import Mended
from hands2midi.notation.model import Mark, Tempo
from hands2midi.notation.tempo import Pacing, in_turn, pacing
from hands2midi.notes import RIGHT
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.timing import Timing
from hands2midi.smoothing import runs

# Bars that were read again keep a neighbour's tempo mark, unless theirs differs by this factor.
_NEW_TEMPO = 1.12


def earlier_bars(old: Timing, new: Timing) -> Ints:
    """For each bar of the same notes: its index in the old timing, or OPEN if it has changed."""
    known = {content: index for index, content in _bar_contents(old).items()}
    found = np.full(len(new.bars), OPEN)
    for index, content in _bar_contents(new).items():
        found[index] = known.get(content, OPEN)
    return found


def after_edits_of_notes(old: Mended, new: Mended) -> Decisions:
    """For a draft with the same bars, whose marks all stay."""
    decided = old.draft.decided
    return Decisions(_by_row(old, new), decided.pacing, decided.loudness)


def after_edits_of_time(old: Mended, new: Mended, bars: Ints, hints: Hints) -> Decisions:
    """`bars` are those of `earlier_bars`."""
    return Decisions(_by_row(old, new), _pacing(old, new, bars, hints), _loudness(old, new))


def _bar_contents(timing: Timing) -> dict[int, Hashable]:
    bar, place = timing.bar_of(timing.onset).tolist(), timing.place_of(timing.onset).tolist()
    grouped = _grouped(bar, enumerate(place))
    return {index: (timing.bars[index].meter, notes) for index, notes in grouped.items()}


def _grouped(groups: Iterable[int], values: Iterable[Hashable]) -> dict[int, tuple[Hashable, ...]]:
    found = defaultdict(list)
    for group, value in zip(groups, values, strict=True):
        found[group].append(value)
    return {group: tuple(own) for group, own in found.items()}


def _measures(made: Mended, ticks: Ints) -> Ints:
    """A number for the bar of each tick, on the staff of its note."""
    draft = made.draft
    return np.asarray(2 * draft.timing.bar_of(ticks) + (draft.notes.hand == RIGHT))


def _described(made: Mended) -> list[Hashable]:
    """Each note, with all that an edit can do to it within its measure."""
    draft, timing = made.draft, made.draft.timing
    length = np.diff(timing.bar_lines)[timing.bar_of(timing.onset)]
    columns = [made.rows, made.names, draft.notes.pitch, timing.place_of(timing.onset), length]
    columns.append((draft.notes.hand == RIGHT).astype(int))
    return [
        (*values, draft.lengths.get(row), draft.lower_voice.get(row))
        for row, values in enumerate(np.column_stack(columns).tolist())
    ]


def _by_row(old: Mended, new: Mended) -> dict[str, Ints]:
    """A measure is settled if all its notes are as they were. So is a length that ends in one."""
    old_notes, new_notes, onset = _described(old), _described(new), new.draft.timing.onset
    known = set(_grouped(_measures(old, old.draft.timing.onset).tolist(), old_notes).values())
    measure = _measures(new, onset)
    changed = [n for n, own in _grouped(measure.tolist(), new_notes).items() if own not in known]
    old_row = {note: row for row, note in enumerate(old_notes)}
    rows = np.array([old_row.get(note, OPEN) for note in new_notes])
    columns = old.draft.decided.of_rows(np.where(np.isin(measure, changed), OPEN, rows))
    if (length := columns.get("length")) is not None:
        length[np.isin(_measures(new, onset + length - 1), changed)] = OPEN
    return columns


def _pacing(old: Mended, new: Mended, bars: Ints, hints: Hints) -> Pacing:
    """The old marks in the bars that have stayed, and fresh ones in the others."""
    was, before, timing = old.draft.decided.pacing, old.draft.timing, new.draft.timing
    assert was is not None
    fresh, tempos = pacing(new.draft.notes, timing, hints), list[Tempo]()
    # A draft lacks the last bars of its timing if only a stuck key filled them.
    bars = np.where(bars < len(before.bars), bars, OPEN)[: len(timing.bars)]
    stayed = [None if earlier == OPEN else was.tempos[earlier] for earlier in bars.tolist()]
    for start, stop in runs(np.array([bar.piece for bar in timing.bars])):
        tempos += settled_tempos(stayed[start:stop], fresh.tempos[start:stop])
    shifts = {
        int(earlier): int(timing.bar_lines[index] - before.bar_lines[earlier])
        for index, earlier in enumerate(bars)
    }

    def merged(old_marks: list[Mark], new_marks: list[Mark]) -> list[Mark]:
        moved = ((mark, shifts.get(int(before.bar_of(mark.tick)))) for mark in old_marks)
        kept = [mark._replace(tick=mark.tick + by) for mark, by in moved if by is not None]
        return sorted(kept + [mark for mark in new_marks if bars[timing.bar_of(mark.tick)] == OPEN])

    held = merged(*([Mark(tick, "words", "") for tick in each.fermatas] for each in (was, fresh)))
    return Pacing(tempos, in_turn(merged(was.words, fresh.words)), [mark.tick for mark in held])


def settled_tempos(stayed: list[Tempo | None], fresh: list[Tempo]) -> list[Tempo]:
    """For the bars of one piece. One that has changed joins the mark before it, or the next."""
    following: list[Tempo | None] = [None]
    for tempo in reversed(stayed):
        following.append(tempo or following[-1])
    tempos: list[Tempo] = []
    for old, own, later in zip(stayed, fresh, following[:0:-1], strict=True):
        near = (mark for mark in (*tempos[-1:], later) if mark and _alike(mark, own))
        tempos.append(old or next(near, own))
    return tempos


def _alike(one: Tempo, other: Tempo) -> bool:
    return one.beat == other.beat and 1 / _NEW_TEMPO < one.bpm / other.bpm < _NEW_TEMPO


def _loudness(old: Mended, new: Mended) -> list[Mark]:
    """It is a matter of the playing, not of the bars, so each mark goes along with its note."""
    assert old.draft.decided.loudness is not None
    order, timing = np.argsort(old.draft.timing.onset, kind="stable"), new.draft.timing
    ticks = old.draft.timing.onset[order]

    def moved(mark: Mark) -> Mark:
        played = old.rows[order[min(int(ticks.searchsorted(mark.tick)), len(order) - 1)]]
        row = min(int(new.rows.searchsorted(played)), len(new.rows) - 1)
        return mark._replace(tick=int(timing.onset[row]))

    marks = list(map(moved, old.draft.decided.loudness))
    # Of levels that now fall together, the last holds. An edit may also have begun a new piece.
    levels = {mark.tick: mark for mark in marks if mark.kind == "dynamic"}
    marks = [*sorted(levels.values()), *(mark for mark in marks if mark.kind == "hairpin")]
    piece = np.array([bar.piece for bar in timing.bars])[timing.bar_of(timing.onset)]
    starts = [int(timing.onset[piece == number].min()) for number in np.unique(piece)]
    spans = pairwise([*starts, int(timing.bar_lines[-1])])
    return [mark for span in spans for mark in loudness_between(marks, *span)]
