"""Carry out the edits that concern single notes, once the rhythm has been read."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.notation.draft import Draft, draft
from hands2midi.notation.edits import Edit
from hands2midi.notation.keys import Key
from hands2midi.notes import LEFT, RIGHT, SAME_ONSET_S, Notes
from hands2midi.rhythm.timing import Timing
from hands2midi.rhythm.vocabulary import Role

OF_ONE_NOTE = ("delete", "add", "pitch", "move", "spelling", "length", "voice", "staff")


@dataclass(slots=True)
class EditedNote:
    """A note that has been edited. `row` is the played note that it is, or was added beside."""

    row: int
    name: int
    added: bool = False
    shift: int = 0
    said: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Mended:
    """For each note of the draft: the played note that it came from, and the pitch by which edits
    name it. `unmatched` are the edits that named no note. `kept_one` if all were to be deleted."""

    draft: Draft
    rows: Ints
    names: Ints
    unmatched: list[str]
    kept_one: bool = False


def mended(notes: Notes, timing: Timing, stated: dict[int, Key], edits: list[Edit]) -> Mended:
    """`stated` are the keys of the file or of the user, by the row from which they hold."""
    changed, unmatched = gathered(notes, edits)
    gone = [note.row for note in changed if "delete" in note.said and not note.added]
    added = [note for note in changed if note.added and "delete" not in note.said]
    kept = np.delete(np.arange(len(notes)), gone)
    if kept_one := not len(kept) and not added:
        kept = np.array([min(gone)])
    rows = np.append(kept, [note.row for note in added]).astype(int)
    order = np.argsort(rows, kind="stable")
    rows, place = rows[order], np.argsort(order)
    own = {
        int(place[kept.searchsorted(n.row)]): n
        for n in changed
        if not n.added and "delete" not in n.said
    }
    own |= dict(zip(place[len(kept) :].tolist(), added, strict=True))

    names, hand, finger = notes.pitch[rows], notes.hand[rows], notes.finger[rows]
    pitch, onset, release = names.copy(), timing.onset[rows], timing.release[rows]
    opinions = None if timing.opinions is None else timing.opinions[rows]
    for row, note in own.items():
        names[row], pitch[row] = note.name, note.said.get("pitch", note.name)
        if "staff" in note.said:
            hand[row] = LEFT if note.said["staff"] else RIGHT
        if note.added or {"pitch", "staff"} & note.said.keys():
            finger[row] = 0
        if opinions is not None and (note.added or note.shift or "length" in note.said):
            opinions["role"][row] = Role.MAIN
        moved = np.clip(onset[row] + note.shift, timing.bar_lines[0], timing.bar_lines[-1] - 1)
        shift = note.shift if moved == onset[row] + note.shift else 0
        onset[row], release[row] = onset[row] + shift, release[row] + shift
    table = notes[rows].with_columns(pitch=pitch, hand=hand, finger=finger)
    timing = replace(timing, onset=onset, release=release, opinions=opinions)
    last = len(rows) - 1
    keys = {min(int(rows.searchsorted(row)), last): key for row, key in stated.items()}
    said = {
        int(np.abs(table.onset - edit.onset_s).argmin()): edit.value
        for edit in edits
        if edit.kind == "key"
    }
    made = draft(table, timing, keys, said)
    _apply(own, made)
    return Mended(made, rows, names, unmatched, kept_one)


def gathered(notes: Notes, edits: list[Edit]) -> tuple[list[EditedNote], list[str]]:
    """What has been said of each note, the latest word winning."""
    changed: dict[tuple[int, int], EditedNote] = {}
    unmatched = []
    for edit in (edit for edit in edits if edit.kind in OF_ONE_NOTE):
        near = range(
            *notes.onset.searchsorted([edit.onset_s - SAME_ONSET_S, edit.onset_s + SAME_ONSET_S])
        )
        named = [
            row for row in near if notes.pitch[row] == edit.pitch or (row, edit.pitch) in changed
        ]
        if not named:
            unmatched.append(str(edit))
            continue
        row = min(named, key=lambda row: abs(notes.onset[row] - edit.onset_s))
        note = changed.setdefault((row, edit.pitch), EditedNote(row, edit.pitch))
        if edit.kind == "add":
            beside: dict[str, Any] = {
                kind: note.said[kind] for kind in ("staff", "voice", "length") if kind in note.said
            }
            added = edit.value != notes.pitch[row]
            changed[row, edit.value] = EditedNote(row, edit.value, added, note.shift, beside)
        elif edit.kind == "move":
            note.shift += edit.value
        else:
            note.said[edit.kind] = edit.value
    return list(changed.values()), unmatched


def _apply(own: dict[int, EditedNote], made: Draft) -> None:
    for row, note in own.items():
        head = made.heads[row]
        if "length" in note.said:
            made.lengths[row] = note.said["length"]
        if "voice" in note.said:
            made.lower_voice[row] = note.said["voice"]
        # A spelling lapses when its note gets another pitch.
        if "spelling" in note.said and (7 * note.said["spelling"] - head.pitch) % 12 == 0:
            spelled = replace(head, fifths=note.said["spelling"])
            head.fifths = spelled.fifths if spelled.octave >= 0 else head.fifths
