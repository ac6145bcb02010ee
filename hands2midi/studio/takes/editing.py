"""Turn a command on some notes into edits. "Higher" or "longer" goes by how they stand now."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

from hands2midi.arrays import Ints
from hands2midi.errors import InputError
from hands2midi.messages import Message
from hands2midi.notation.edits import parse_edit
from hands2midi.notation.keys import named
from hands2midi.notes import pitch_name
from hands2midi.results import counted
from hands2midi.rhythm.meter import WHOLE
from hands2midi.studio.takes.sheet import Sheet
from hands2midi.studio.takes.table import as_written
from hands2midi.workflows.project.history import Step

# The lengths that longer and shorter go through, in 64ths.
_LENGTHS = (1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
# On the line of fifths, from F double flat to B double sharp.
_SPELLINGS = range(-15, 20)
_FROM_HERE = {
    "bar": "A bar starts at {note}",
    "piece": "A new piece starts at {note}",
    "meter": "Counted in {value} from {note}",
    "values": "Made the values {value} as long from {note}",
    "wait": "A wait after {note}",
    "tuplet": "A tuplet of {value} from {note}",
    "key": "The key is {value} from {note}",
}


class Chosen:
    """The notes that a command names, in playing order, as `rows` of the sheet's state."""

    def __init__(self, sheet: Sheet, ids: list[int], *, deleted_too: bool = False) -> None:
        self.sheet, self.state = sheet, sheet.state
        self.performed = performed = sheet.state.performed
        row_of = dict(zip(sheet.state.ids.tolist(), range(len(performed.rows)), strict=True))
        if not ids:
            raise InputError("Select a note first.")
        if not all(n in row_of and (deleted_too or not performed.deleted[row_of[n]]) for n in ids):
            raise InputError("That note has been deleted, so nothing was changed.")
        self.rows = sorted({row_of[note] for note in ids})

    def described(self, rows: list[int] | None = None) -> str:
        rows, numbers = rows or self.rows, self.state.numbers
        bar = numbers[min(self.state.bar[rows[0]], len(numbers) - 1)]
        if len(rows) > 1:
            return f"{counted(len(rows), 'note')} from bar {bar}"
        return f"{pitch_name(int(self.performed.notes.pitch[rows[0]]))} in bar {bar}"

    def entry(self, row: int, kind: str, value: Any = None) -> dict[str, Any]:
        """An edit as it is stored."""
        onset_s = float(self.state.source.notes.onset[self.performed.rows[row]])
        entry = {"kind": kind, "onset": round(onset_s, 4), "pitch": int(self.performed.names[row])}
        entry |= {} if value is None else {"value": value}
        parse_edit(entry)
        return entry

    def edits(self, kind: str, value: Callable[[int], Any] = lambda row: None) -> dict[str, Any]:
        """The change that makes an edit of each note."""
        return {"edits": [self.entry(row, kind, value(row)) for row in self.rows]}

    @cached_property
    def written(self) -> dict[str, Ints]:
        if self.sheet.settled and self.sheet.layout:
            return as_written(self.sheet, self.sheet.layout.written)
        bars = self.state.bar[self.rows]
        passage = self.sheet.passage(int(bars.min()), int(bars.max()) + 1)
        return as_written(self.sheet, passage.written)


def edit_step(sheet: Sheet, kind: str, ids: list[int], value: Any) -> Step:
    if sheet.state.source.printed:
        raise InputError(
            Message(
                "An edition is shown as it is printed, and takes only hands and fingers.",
                studio="Change its notes in a notation program.",
            )
        )
    if kind == "taps":
        return _tapped(sheet, value)
    chosen = Chosen(sheet, ids, deleted_too=kind == "restore")
    if chosen.performed.rows[chosen.rows[0]] < sheet.state.started:
        cause = "That note belongs to a false start, which Clean leaves off."
        raise InputError(Message(cause, studio="Switch Clean off to work on it."))
    if kind in _FROM_HERE:
        label = _FROM_HERE[kind].format(value=value, note=chosen.described(chosen.rows[:1]))
        return Step(label, {"edits": [chosen.entry(chosen.rows[0], kind, value)]})
    if kind not in _OF_NOTES:
        raise InputError(f"There is no command {kind!r}. Load the page again.")
    return _OF_NOTES[kind](chosen, value)


def _tapped(sheet: Sheet, taps: Any) -> Step:
    first = taps[0] if isinstance(taps, list) and taps else 0
    entry = {"kind": "taps", "onset": first, "pitch": int(sheet.state.source.notes.pitch[0])}
    parse_edit(entry := entry | {"value": taps})
    return Step(f"The beats follow {counted(len(taps), 'tap')}", {"edits": [entry]})


def _whole_number(value: Any) -> int:
    if not isinstance(value, int):
        raise InputError(f"{value!r} is not a whole number.")
    return value


def _delete(chosen: Chosen, _: Any) -> Step:
    shown = ~chosen.performed.deleted & (chosen.performed.rows >= chosen.state.started)
    if len(chosen.rows) >= shown.sum():
        raise InputError("A score needs a note, so the last ones cannot be deleted.")
    return Step(f"Deleted {chosen.described()}", chosen.edits("delete"))


def _restore(chosen: Chosen, _: Any) -> Step:
    """To add a note to itself changes nothing, but says that it is wanted."""
    change = chosen.edits("add", lambda row: int(chosen.performed.names[row]))
    return Step(f"Restored {chosen.described()}", change)


def _add(chosen: Chosen, value: Any) -> Step:
    row, performed = chosen.rows[0], chosen.performed
    entry = chosen.entry(row, "add", pitch := _whole_number(value))
    if (
        (performed.rows == performed.rows[row]) & (performed.names == pitch) & ~performed.deleted
    ).any():
        raise InputError(f"There is a {pitch_name(pitch)} there already.")
    return Step(f"Added {pitch_name(pitch)} beside {chosen.described([row])}", {"edits": [entry]})


def _transpose(chosen: Chosen, value: Any) -> Step:
    pitch = chosen.performed.notes.pitch + _whole_number(value)
    if not 0 <= pitch[chosen.rows].min() <= pitch[chosen.rows].max() <= 127:
        raise InputError("No key is that high or that low.")
    goal = pitch_name(int(pitch[chosen.rows[0]]))
    by = f"to {goal}" if len(chosen.rows) == 1 else f"by {counted(abs(value), 'semitone')}"
    label = f"{'Raised' if value > 0 else 'Lowered'} {chosen.described()} {by}"
    return Step(label, chosen.edits("pitch", lambda row: int(pitch[row])))


def _move(chosen: Chosen, value: Any) -> Step:
    change = chosen.edits("move", lambda _: value)
    ticks = chosen.performed.ticks[chosen.rows] + parse_edit(change["edits"][0]).value
    lines = chosen.state.read.timing.bar_lines
    if ticks.min() < lines[0] or ticks.max() >= lines[-1]:
        raise InputError("A note cannot be moved out of the score.")
    way = "earlier" if str(value).startswith("-") else "later"
    return Step(f"Moved {chosen.described()} {way} by {str(value).lstrip('+-')}", change)


def _lengthen(chosen: Chosen, value: Any) -> Step:
    def length(row: int) -> str:
        now = 64 * chosen.written["length"][row] / WHOLE
        longer = min((n for n in _LENGTHS if n > now), default=_LENGTHS[-1])
        shorter = max((n for n in _LENGTHS if n < now), default=_LENGTHS[0])
        share = Fraction(longer if _whole_number(value) > 0 else shorter, 64)
        return f"{share.numerator}/{share.denominator}"

    label = f"{'Lengthened' if _whole_number(value) > 0 else 'Shortened'} {chosen.described()}"
    label += f" to {length(chosen.rows[0])}" if len(chosen.rows) == 1 else ""
    return Step(label, chosen.edits("length", length))


def _respell(chosen: Chosen, _: Any) -> Step:
    def spelling(row: int) -> str:
        pitch, now = chosen.performed.notes.pitch[row], chosen.written["fifths"][row]
        same = [fifths for fifths in _SPELLINGS if (7 * fifths - pitch) % 12 == 0]
        plain = [fifths for fifths in same if abs(named(fifths)[1]) < 2]
        same = plain if len(plain) > 1 else same  # Double signs only where there is no other name.
        letter, alter = named(same[(same.index(now) + 1) % len(same) if now in same else 0])
        return letter + ("#" if alter > 0 else "b") * abs(alter)

    label = f"Respelled {chosen.described()}"
    label += f" as {spelling(chosen.rows[0])}" if len(chosen.rows) == 1 else ""
    return Step(label, chosen.edits("spelling", spelling))


def _to_the_other(kind: str) -> Callable[[Chosen, Any], Step]:
    def step(chosen: Chosen, _: Any) -> Step:
        side = "upper" if chosen.written[kind][chosen.rows[0]] else "lower"
        label = f"Put {chosen.described()} in the {side} {kind}"
        return Step(label, chosen.edits(kind, lambda _: side))

    return step


_OF_NOTES: dict[str, Callable[[Chosen, Any], Step]] = {
    "delete": _delete,
    "restore": _restore,
    "add": _add,
    "transpose": _transpose,
    "move": _move,
    "lengthen": _lengthen,
    "respell": _respell,
    "voice": _to_the_other("voice"),
    "staff": _to_the_other("staff"),
}
