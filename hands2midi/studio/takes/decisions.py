"""What a take's history comes to: its settings, edits, corrections and hands.

A change has any of `settings`, `edits`, `corrections` and `hands`. With `anew`, its edits replace
the earlier ones. A correction is a row of the file, a hand and a finger. `hands` has all that
followed from it, so that it can be taken out and put back exactly, with no model and no video.
The origin keeps each such row as it first was.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from hands2midi.attribution.corrections import corrected
from hands2midi.errors import Hands2MidiError, InputError
from hands2midi.fingering.fretted.instruments import PRESETS
from hands2midi.notation.edits import parse_edit
from hands2midi.notation.options import Notation
from hands2midi.notes import NO_HAND, Notes
from hands2midi.workflows.project.file import Project, chances, settings_of
from hands2midi.workflows.project.history import History, Step

# The settings that say what the studio shows, and the choices for each, the usual one first.
VIEW: dict[str, tuple[str, ...]] = {
    "show": ("piano", "fingered", "pages", *PRESETS),
    "profile": ("medium", "child", "small", "large"),
    "hand": ("both", "left", "right"),
}
_OF_A_HAND = ("hand", "finger", "confidence", "finger_confidence", "stage")
# More edits than this come from a program, and are one step.
_MOST_LISTED = 500


def hands_json(notes: Notes, rows: Iterable[int]) -> list[list[Any]]:
    """The `hands` of a change: these rows, each with what has been decided of it."""
    own = notes[np.array(rows := list(rows), int)]
    sure = chances(own.confidence), chances(own.finger_confidence)
    columns = rows, own.hand.tolist(), own.finger.tolist(), *sure, own.stage.tolist()
    return [list(entry) for entry in zip(*columns, strict=True)]


def with_hands(notes: Notes, entries: Iterable[list[Any]]) -> Notes:
    """Of entries for the same row, the last counts."""
    if not (latest := {int(entry[0]): entry[1:] for entry in entries}):
        return notes
    columns = {name: getattr(notes, name).astype(object) for name in _OF_A_HAND}
    for column, values in zip(columns.values(), zip(*latest.values(), strict=True), strict=True):
        column[list(latest)] = [np.nan if value is None else value for value in values]
    return notes.with_columns(**{name: column.tolist() for name, column in columns.items()})


@dataclass(frozen=True, slots=True)
class Decisions:
    """`corrections` has a hand and a finger by the row of the file. `hands` are as in a change."""

    notation: Notation
    view: dict[str, str]
    edits: list[Any]
    corrections: dict[int, tuple[str, int]]
    hands: list[list[Any]]

    @classmethod
    def of(cls, history: History) -> Self:
        settings: dict[str, Any] = {}
        edits: list[Any] = []
        corrections: dict[int, tuple[str, int]] = {}
        hands: dict[int, list[Any]] = {}
        for change in (history.origin, *history.changes()):
            settings |= change.get("settings", {})
            edits = [*([] if change.get("anew") else edits), *change.get("edits", ())]
            said = {row: (hand, finger) for row, hand, finger in change.get("corrections", ())}
            corrections = {r: c for r, c in (corrections | said).items() if c != (NO_HAND, 0)}
            # A step that was made while a correction was out does not overrule it.
            entries = change.get("hands", ())
            fresh = change is history.origin
            hands |= {e[0]: e for e in entries if fresh or e[0] in said or e[0] not in corrections}
        settings = {name: value for name, value in settings.items() if value is not None}
        view = {name: settings.pop(name, choices[0]) for name, choices in VIEW.items()}
        for name, value in view.items():
            if value not in VIEW[name]:
                raise InputError(f"{value!r} is not among the choices for {name}.")
        return cls(Notation(**settings), view, edits, corrections, list(hands.values()))

    def fixed(self, played: Notes) -> Notes:
        """The notes, with only the hands and fingers that the user gave."""
        hand, finger = np.full(len(played), NO_HAND, "U1"), np.zeros(len(played), int)
        for row, given in self.corrections.items():
            hand[row], finger[row] = given
        return played.with_columns(hand=hand, finger=finger)

    def written_into(self, project: Project, played: Notes, *, hands: bool) -> Project:
        """The project as the commands read it. `hands` says whether those have changed."""
        settings, others = settings_of(self.notation), project.others | {"view": self.view}
        project = replace(project, settings=settings, edits=self.edits, others=others)
        if not hands:
            return project
        fixed = self.fixed(played)[np.array(sorted(self.corrections), int)]
        return replace(project, corrections=fixed, decided=with_hands(project.decided, self.hands))


def remembering(history: History, decided: Notes) -> History:
    """With the origin keeping, from `decided`, each row that the last step is first to change."""
    kept = history.origin.get("hands", [])
    changed = {entry[0] for step in history.steps[-1:] for entry in step.change.get("hands", ())}
    if not (new := sorted(changed - {entry[0] for entry in kept})):
        return history
    return replace(history, origin=history.origin | {"hands": [*kept, *hands_json(decided, new)]})


def history_of(project: Project, played: Notes) -> History:
    """The stored history. If there is none, or the file has since been changed by other means,
    what the file says counts, and a new history starts from there."""
    fixed = corrected(played, project.corrections)
    rows = np.flatnonzero((fixed.hand != NO_HAND) | (fixed.finger > 0)).tolist()
    given = {row: (str(fixed.hand[row]), int(fixed.finger[row])) for row in rows}
    try:
        history = History.from_json(project.others["history"])
        told = Decisions.of(history)
        hands = with_hands(project.decided, told.hands)
        stored = Notation(**project.settings), project.edits, given
        same = (hands.hand == project.decided.hand) & (hands.finger == project.decided.finger)
        if (told.notation, told.edits, told.corrections) == stored and same.all():
            return history
    except LookupError, TypeError, ValueError, AttributeError, Hands2MidiError:
        pass
    view = project.others.get("view")
    shown = {n: view[n] for n in VIEW if isinstance(view, dict) and view.get(n) in VIEW[n]}
    corrections = [[row, *own] for row, own in given.items()]
    history = History({"settings": project.settings | shown, "corrections": corrections})
    for step in steps_of_edits(project.edits):
        history = history.after(step)
    return history


def steps_of_edits(entries: list[Any]) -> list[Step]:
    """Edits that were made elsewhere, each as a step that can be taken out."""
    if len(entries) > _MOST_LISTED:
        return [Step(f"{len(entries):,} earlier edits", {"edits": entries})]
    return [Step(f"Earlier edit: {parse_edit(entry)}", {"edits": [entry]}) for entry in entries]
