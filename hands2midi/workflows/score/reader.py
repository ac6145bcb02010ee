"""Read a take's rhythm once, and make the user's edits of it one by one."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any, Self

from hands2midi.errors import InputError
from hands2midi.notation.edits import OF_TIME, Edit
from hands2midi.notation.mending import Mended, mended
from hands2midi.notation.options import Notation, hints_of
from hands2midi.rhythm import storage
from hands2midi.rhythm.counting import Reading
from hands2midi.rhythm.hints import TimeEdit
from hands2midi.rhythm.timing import Timing
from hands2midi.sources import Source

# Edits after which a bar, a beat and a note name may mean another note.
_MOVING = (*OF_TIME, "move", "add", "delete", "pitch")


@dataclass(frozen=True, slots=True)
class Edited:
    """A whole take's timing, and the edits with their notes named by onset and pitch.

    `unmatched` describes those that name no note, and `impossible` those that cannot be made.
    `unedited` is the timing before any edit of time, if there has been one.
    """

    timing: Timing
    edits: list[Edit]
    unmatched: list[str]
    impossible: list[str]
    unedited: Timing | None = None


class Reader:
    """Keeps the reading after each edit, so that one more costs only itself, and undo nothing."""

    def __init__(self) -> None:
        self._lasting = False
        self._stored: dict[str, Any] | None = None
        self._asked = ""
        # By the edits of time that have led to each.
        self._readings: dict[str, Reading] = {}
        self._latest: list[list[Any]] = []

    @classmethod
    def kept(cls, stored: Any = None) -> Self:
        """A reader that goes on from what `stored` gave. It keeps its reading when hands are
        corrected, and reads afresh only if the notes or the options of time have changed."""
        reader = cls()
        if stored is not None:
            if not isinstance(stored, dict) or not isinstance(stored.get("version"), int):
                raise InputError("The stored reading is damaged: it has no version.")
            if stored["version"] > storage.VERSION:
                raise InputError("The reading was stored by a newer hands2midi. Please upgrade.")
        reader._lasting, reader._stored = True, stored
        return reader

    def stored(self) -> dict[str, Any] | None:
        """The first reading and the latest, as JSON; None if nothing has been read yet."""
        if not self._readings:
            return self._stored
        first, latest = (self._readings[repr(edits)] for edits in ([], self._latest))
        return {
            "version": storage.VERSION,
            "of": self._asked,
            "first": storage.as_json(first),
            "edits": self._latest,
            "latest": storage.as_json(latest) if self._latest else None,
        }

    def edited(self, source: Source, notation: Notation, edits: list[Edit]) -> Edited:
        # The reading and the edits are those of the keys that were played.
        whole = source.whole or source
        notes = whole.notes
        whole = replace(whole, notes=notes.with_columns(pitch=notes.pitch - whole.transposition))
        first = self._first(whole, notation)
        found, changes, unmatched = list[Edit](), list[TimeEdit](), list[str]()
        page: Mended | None = None
        for edit in edits:
            if edit.address:
                page = page or mended(whole.notes, self._after(changes).timing, {}, found)
                if (row := edit.address.row_in(page.draft, first.hints.pickup)) is None:
                    unmatched.append(str(edit))
                    continue
                onset_s, pitch = float(page.draft.notes.onset[row]), int(page.names[row])
                edit = replace(edit, onset_s=onset_s, pitch=pitch)
            found.append(edit)
            page = None if edit.kind in _MOVING else page
            if edit.kind in OF_TIME:
                change = TimeEdit(edit.kind, edit.onset_s, edit.pitch, edit.value)
                if first.holds(change):
                    changes.append(change)
                else:
                    unmatched.append(str(edit))
        reading, self._latest = self._after(changes), list(map(storage.edit_json, changes))
        timing, failed = reading.finished()
        impossible = [str(e) for e in found if (e.kind, e.onset_s, e.pitch, e.value) in failed]
        return Edited(timing, found, unmatched, impossible, first.timing if changes else None)

    def _first(self, whole: Source, notation: Notation) -> Reading:
        notes, hints = whole.notes, hints_of(notation)
        given = (hints.bpm, hints.beat, hints.meter, hints.pickup, hints.shortest, hints.swing)
        asked = hashlib.sha256(" ".join(map(str, (*given, hints.reading))).encode())
        asked.update(notes.onset.round(4).astype("<f8").tobytes())
        asked.update(notes.pitch.astype("u1").tobytes())
        asked.update(b"" if self._lasting else notes.hand.tobytes())
        if asked.hexdigest() != self._asked:
            grid = (whole.performance, whole.rows) if whole.performance else None
            blank = Reading(notes, hints, grid)
            self._readings = self._restored(blank, asked.hexdigest()) or {repr([]): blank.read()}
            self._asked, self._latest = asked.hexdigest(), []
        return self._readings[repr([])]

    def _restored(self, blank: Reading, asked: str) -> dict[str, Reading]:
        stored = self._stored
        if stored is None or stored.get("of") != asked:
            return {}
        try:
            readings = {repr([]): (first := storage.from_json(stored["first"], blank, None))}
            if stored["edits"]:
                readings[repr(stored["edits"])] = storage.from_json(stored["latest"], blank, first)
        except (ValueError, KeyError, TypeError, OverflowError) as error:
            raise InputError(f"The stored reading is damaged: {error}.") from error
        return readings

    def _after(self, changes: list[TimeEdit]) -> Reading:
        """Go on from the reading after the most of these edits that has been made already."""
        entries = list(map(storage.edit_json, changes))
        done = next(n for n in range(len(changes), -1, -1) if repr(entries[:n]) in self._readings)
        reading = self._readings[repr(entries[:done])]
        for count in range(done + 1, len(changes) + 1):
            reading = self._readings[repr(entries[:count])] = reading.after(changes[count - 1])
        return reading
