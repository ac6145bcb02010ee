"""Draft a take in the order of its edits, so that each leaves the rest of the page as it was.

The stages are the first reading, the reading after the edits of time, and that with the edits of
notes. Each is held to what the one before it decided, in the bars that have not changed.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hands2midi.arrays import Bools, Ints
from hands2midi.attribution.fusion import MUSIC
from hands2midi.midi import smf
from hands2midi.midi.parts import signatures, sustain_s
from hands2midi.midi.performance import seconds
from hands2midi.notation import settling
from hands2midi.notation.assembly import PIANO, decide
from hands2midi.notation.decisions import OPEN
from hands2midi.notation.draft import Draft
from hands2midi.notation.edits import Edit
from hands2midi.notation.finger_marks import unforeseeable
from hands2midi.notation.keys import Key
from hands2midi.notation.mending import OF_ONE_NOTE, Mended, mended
from hands2midi.notation.options import Notation, hints_of
from hands2midi.notation.returns import with_steady_hands
from hands2midi.notation.slips import slips
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.rhythm.hints import NEAR_S
from hands2midi.rhythm.timing import Timing
from hands2midi.sources import Source
from hands2midi.workflows.score.cleaning import deletions, unwanted


@dataclass(frozen=True, slots=True)
class Stage:
    """A take under one timing: its notes, with the hands that are written, and its slips."""

    source: Source
    notation: Notation
    timing: Timing
    notes: Notes
    slips: Bools

    @classmethod
    def of(cls, source: Source, notation: Notation, timing: Timing) -> Self:
        notes = steady_hands(source.notes, timing)
        return cls(source, notation, timing, notes, slips(source.notes, timing))

    def unwanted(self, edits: list[Edit]) -> Ints:
        return unwanted(self.source.notes, self.slips, edits)

    def mended(self, edits: list[Edit]) -> Mended:
        source = replace(self.source, notes=self.notes)
        cleaning = deletions(self.notes[self.unwanted(edits)]) if self.notation.clean else []
        made = mended_take(source, self.notation, self.timing, [*cleaning, *edits])
        if source.performance:
            made.draft.pedal_s = sustain_s(source.performance)
        return made


def staged(stage: Stage, edits: list[Edit], unedited: Timing | None) -> tuple[Stage, Mended]:
    """The draft with all edits. `stage` has those of time, which were made to `unedited`."""
    bars = None if unedited is None else settling.earlier_bars(unedited, stage.timing)
    others = [edit for edit in edits if edit.kind not in OF_ONE_NOTE]
    if unedited is not None and bars is not None and (bars != OPEN).any():
        first = Stage.of(stage.source, stage.notation, unedited)
        same = bars[stage.timing.bar_of(stage.timing.onset)] != OPEN
        notes = stage.notes.with_columns(hand=np.where(same, first.notes.hand, stage.notes.hand))
        stage = replace(stage, notes=notes, slips=np.where(same, first.slips, stage.slips))
        old, made = decided(first.mended([]), stage.notation), stage.mended(others)
        made.draft.settled = settling.after_edits_of_time(old, made, bars, hints_of(stage.notation))
    else:
        made = stage.mended(others)
    if len(others) < len(edits):
        old, made = decided(made, stage.notation), stage.mended(edits)
        made.draft.settled = settling.after_edits_of_notes(old, made)
    return stage, made


def steady_hands(notes: Notes, timing: Timing) -> Notes:
    guessed = (notes.stage == MUSIC) & (notes.finger == 0)
    return with_steady_hands(notes, timing, np.flatnonzero(guessed))


def mended_take(source: Source, notation: Notation, timing: Timing, edits: list[Edit]) -> Mended:
    """With the keys and the fingers that are to be shown."""
    notes = source.notes
    shown = unforeseeable(notes) if notation.fingers == "editor" else notation.fingers == "all"
    keys = _stated_keys(source, timing) if notation.key is None else {0: Key.parse(notation.key)}
    return mended(notes.with_columns(finger=notes.finger * shown), timing, keys, edits)


def decided(made: Mended, notation: Notation) -> Mended:
    decide(made.draft, PIANO, rows_by_staff(made.draft), notation)
    return made


def rows_by_staff(draft: Draft) -> list[Ints]:
    return [np.flatnonzero(draft.notes.hand == hand) for hand in (RIGHT, LEFT)]


def _stated_keys(source: Source, timing: Timing) -> dict[int, Key]:
    """The file's keys, by the row from which each holds. Sequencers write C major unasked."""
    if source.performance is None or not (source.printed or timing.source == "file"):
        return {}
    stated = signatures(source.performance.file, smf.KEY)
    if not source.printed and not any(map(any, stated.values())):
        return {}
    ticks = sorted(stated)
    rows = source.notes.onset.searchsorted(
        seconds(source.performance.file, np.array(ticks)) - NEAR_S
    )
    keys = [
        Key(fifths, bool(minor)).transposed(source.transposition)
        for fifths, minor in map(stated.__getitem__, ticks)
    ]
    return {
        row: key for row, key in zip(rows.tolist(), keys, strict=True) if row < len(source.notes)
    }
