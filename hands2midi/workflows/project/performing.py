"""A take as it sounds after its edits: notes deleted, added, moved and given another pitch."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.errors import InputError
from hands2midi.midi import smf
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.midi.parts import row_of
from hands2midi.midi.performance import Performance, Place, seconds
from hands2midi.midi.smf import Event, Smf
from hands2midi.notation.mending import EditedNote, gathered
from hands2midi.notation.options import Notation
from hands2midi.notation.slips import false_start
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.sources import NotesSource, Source
from hands2midi.workflows.project.opening import opened
from hands2midi.workflows.score.drafting import edits_of, reader_for
from hands2midi.workflows.score.reader import Edited

# The kinds of edit that can be heard.
_SOUNDING = ("delete", "add", "pitch", "move")
# So far beyond a file's end may a note be moved.
_ROOM_TICKS = 2**24


def first_shown(source: Source, notation: Notation) -> int:
    """The row at which the page starts: after a false start, if that is left off."""
    return false_start(source.notes) if notation.clean and not source.printed else 0


@dataclass(frozen=True, slots=True)
class Performed:
    """A row for each played note and, after it, for each one that was added beside it.

    `rows` are the source's, and `names` the pitches by which edits know the notes. `ticks` are
    their written onsets, and `edited` is what has been said of some, by their row here.
    """

    notes: Notes
    rows: Ints
    names: Ints
    deleted: Bools
    ticks: Ints
    edited: dict[int, EditedNote]

    @classmethod
    def unedited(cls, notes: Notes, ticks: Ints) -> Self:
        return cls(notes, np.arange(len(notes)), notes.pitch, np.zeros(len(notes), bool), ticks, {})

    @classmethod
    def of(cls, played: Notes, read: Edited) -> Self:
        """A false start, which the reading lacks, stands at its first bar line."""
        timing, changed = read.timing, gathered(played, read.edits)[0]
        added = [note for note in changed if note.added]
        rows = np.append(np.arange(len(played)), [note.row for note in added]).astype(int)
        order = np.argsort(rows, kind="stable")
        rows, place = rows[order], np.argsort(order)
        edited = {int(place[note.row]): note for note in changed if not note.added}
        edited |= dict(zip(place[len(played) :].tolist(), added, strict=True))

        notes, (start, end) = played[rows], timing.bar_lines[[0, -1]]
        ticks = np.append(np.full(len(played) - len(timing.onset), start), timing.onset)[rows]
        names, pitch = notes.pitch.copy(), notes.pitch.copy()
        hand, finger = notes.hand.copy(), notes.finger.copy()
        late_s, deleted = np.zeros(len(rows)), np.zeros(len(rows), bool)
        for row, note in edited.items():
            names[row], pitch[row] = note.name, note.said.get("pitch", note.name)
            deleted[row] = "delete" in note.said
            if note.added or "pitch" in note.said:
                finger[row] = 0
            if note.added and "staff" in note.said:
                hand[row] = LEFT if note.said["staff"] else RIGHT
            if note.shift and start <= ticks[row] + note.shift < end:
                tick_s = timing.bars[int(timing.bar_of(int(ticks[row])))].tick_s
                late_s[row] = max(note.shift * tick_s, -notes.onset[row])
                ticks[row] += note.shift
        deleted[0] &= not deleted.all()  # As on the page, which needs a note.
        times = {"onset": notes.onset + late_s, "offset": notes.offset + late_s}
        notes = notes.with_columns(pitch=pitch, hand=hand, finger=finger, **times)
        return cls(notes, rows, names, deleted, ticks, edited)

    @property
    def sounding(self) -> Ints:
        """The rows that are not deleted, in playing order."""
        rows = np.flatnonzero(~self.deleted)
        return np.asarray(rows[np.argsort(self.notes.onset[rows], kind="stable")])

    def as_source(self, source: Source) -> Source:
        """With a file in which those notes are changed, and every other event is as it was."""
        played, kept = source.performance, self.sounding
        assert played is not None
        copies: dict[int, list[int]] = {}
        for new, row in enumerate(source.rows[self.rows[kept]].tolist()):
            copies.setdefault(row, []).append(new)
        notes, before = self.notes[kept], source.notes[self.rows[kept]]
        later = _ticks(played.file, notes.onset) - _ticks(played.file, before.onset)
        changed = _rewritten(played, copies, later.tolist(), (notes.pitch - before.pitch).tolist())
        performance = replace(changed, notes=notes)
        return replace(source, notes=notes, rows=np.arange(len(notes)), performance=performance)


def as_edited(source: Source, notation: Notation) -> Source:
    """A project's take as its split MIDI has it. An edition takes no edits."""
    edits = edits_of(notation)
    if source.printed or not any(edit.kind in _SOUNDING for edit in edits):
        return source
    shown = source.only(np.arange(len(source.notes)) >= first_shown(source, notation))
    try:
        read = reader_for(notation).edited(shown, notation, edits)
    except InputError as error:
        raise InputError(f"{notation.edits}: {error}") from error
    return Performed.of(source.notes, read).as_source(source)


def opened_as_edited(
    notes: NotesSource, notation: Notation | None, track: TrackChoice = None
) -> tuple[NotesSource, Notation | None]:
    """Like `opened`, for a command that takes no edits: a project's notes come with them made."""
    source, own = opened(notes, notation, track)
    if source is notes or not isinstance(source, Source) or own is None:
        return notes, notation
    return as_edited(source, own), replace(own, edits=None)


def _ticks(file: Smf, time_s: Floats) -> Ints:
    tempos = (e.tick for track in file.tracks for e in track if e.data[:2] == smf.TEMPO)
    last = max(track[-1].tick for track in file.tracks if track)
    known = np.unique([0, *tempos, last + _ROOM_TICKS])
    return np.asarray(np.interp(time_s, seconds(file, known), known).round().astype(int))


def _rewritten(
    played: Performance, copies: dict[int, list[int]], later: list[int], higher: list[int]
) -> Performance:
    """Write each key press once for each of its `copies`: so many ticks later, and keys higher."""
    tracks: list[list[Event]] = []
    owners: dict[Place, int] = {}
    doubles: dict[Place, int] = {}
    for number, track in enumerate(played.file.tracks):
        events: list[tuple[Event, int, dict[Place, int] | None]] = []
        for index, event in enumerate(track):
            if (row := row_of(played, (number, index))) is None:
                events.append((event, 0, None))
                continue
            status, pitch, *rest = event.data
            for new in copies.get(row, ()):
                data = bytes([status, min(max(pitch + higher[new], 0), 127), *rest])
                whose = owners if (number, index) in played.owners else doubles
                events.append((Event(max(event.tick + later[new], 0), data), new, whose))
        events.sort(key=lambda entry: entry[0].tick)
        for index, (_, new, owning) in enumerate(events):
            if owning is not None:
                owning[number, index] = new
        tracks.append([event for event, *_ in events])
    end_tick = max(played.file.end_tick, *(track[-1].tick for track in tracks if track))
    file = replace(played.file, tracks=tracks, end_tick=end_tick)
    return replace(played, file=file, owners=owners, doubles=doubles)
