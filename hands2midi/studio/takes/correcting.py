"""Corrections of hands and fingers, and the notes around them that follow."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.attribution.fusion import USER
from hands2midi.errors import InputError
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.smoothing import runs
from hands2midi.studio.takes.decisions import Decisions, hands_json, with_hands
from hands2midi.studio.takes.editing import Chosen
from hands2midi.studio.takes.state import State
from hands2midi.vision.tracking.tracks import Tracks
from hands2midi.workflows.project.history import Step
from hands2midi.workflows.split.result import HAND_NAMES
from hands2midi.workflows.split.steps import Method, attribute

# How far a correction can change the hands of its neighbours.
_REACH_S = 6.0
# The notes on either side that are read with them.
_CONTEXT = 40
_CHOICES = [
    ("hand", LEFT),
    ("hand", RIGHT),
    *(("finger", finger) for finger in range(1, 6)),
    ("uncorrect", None),
]


@dataclass(frozen=True, slots=True)
class Corrector:
    """`first` has the `hands` that notes had before any step changed them."""

    state: State
    decisions: Decisions
    tracks: Tracks | None
    first: list[list[Any]]

    def step(self, chosen: Chosen, kind: str, value: Any) -> Step:
        """Of a command to set a `hand` or a `finger`, or to `uncorrect`."""
        performed, source, given = chosen.performed, self.state.source, self.decisions.corrections
        if (kind, value) not in _CHOICES:
            raise InputError("A hand is L or R, and a finger from 1 to 5.")
        edited = [performed.edited.get(row) for row in chosen.rows]
        if kind == "finger" and any(n and (n.added or "pitch" in n.said) for n in edited):
            raise InputError("No finger played a note that was added, or given another pitch.")
        added = [row for row, note in zip(chosen.rows, edited, strict=True) if note and note.added]
        rows = source.rows[performed.rows[sorted({*chosen.rows} - {*added})]].tolist()
        if source.printed:  # A head that is played again in a repeat has one finger.
            heads = {source.printed.strokes[row].head for row in rows}
            rows = [row for row, own in enumerate(source.printed.strokes) if own.head in heads]
        hands = self.state.project.decided.hand
        if kind == "finger":
            said = [[row, str(hands[row]), int(value)] for row in rows]
            return self.saying(f"Put finger {value} on {chosen.described()}", said)
        if kind == "uncorrect":
            if not (said := [[row, NO_HAND, 0] for row in rows if row in given]):
                raise InputError("There is no correction there to remove.")
            return self.saying(f"Removed the correction of {chosen.described()}", said)
        said = [[r, value, given.get(r, ("", 0))[1] if hands[r] == value else 0] for r in rows]
        step = self.saying(f"Gave {chosen.described()} to the {HAND_NAMES[value]} hand", said)
        # No hand played a note that was added, so it goes by its staff.
        edits = [chosen.entry(row, "staff", "lower" if value == LEFT else "upper") for row in added]
        return replace(step, change=step.change | {"edits": edits}) if edits else step

    def saying(self, label: str, said: list[list[Any]]) -> Step:
        """The step that gives each of these rows of the file a hand and a finger, or neither."""
        source, project, followed = self.state.source, self.state.project, []
        assert source.performance is not None
        # An edition states its hands. Without its video, a filmed take has nothing to follow by.
        if not source.printed and (self.tracks or not project.videos):
            played, method = source.performance.notes, project.options.get("method", "fused")
            corrections = self.decisions.corrections | {row: (hand, n) for row, hand, n in said}
            after = replace(self.decisions, corrections=corrections).fixed(played)
            followed = _followers(played, self.decisions.fixed(played), after, self.tracks, method)
        hands, named = _as_told(project.decided, followed, said, self.first), {r for r, *_ in said}
        others = sum(e[0] not in named and e[1] != project.decided.hand[e[0]] for e in hands)
        label += f", and {others:,} more followed" if others else ""
        return Step(label, {"corrections": said, "hands": hands})


def _followers(
    played: Notes, before: Notes, after: Notes, tracks: Tracks | None, method: Method
) -> list[list[Any]]:
    """The `hands` of the notes that change when the corrections `before` become those `after`.

    Each stretch is attributed with both, and only the difference counts. So a note never changes
    merely because a stretch reads otherwise than the whole take did.
    """
    changed = (before.hand != after.hand) | (before.finger != after.finger)
    order = np.argsort(played.onset, kind="stable")
    entries = []
    for start, stop in _stretches(played.onset[order], np.flatnonzero(changed[order])):
        rows = order[(first := max(start - _CONTEXT, 0)) : stop + _CONTEXT]
        old, new = (
            attribute(
                played[rows], tracks, method=method, corrections=fixed[rows], keep_hands=not tracks
            )
            for fixed in (before, after)
        )
        differs = (old.hand != new.hand) | (old.finger != new.finger)
        differs |= (old.doubtful != new.doubtful) | changed[rows]
        own = start - first + np.flatnonzero(differs[start - first : stop - first])
        entries += [[int(rows[entry[0]]), *entry[1:]] for entry in hands_json(new, own.tolist())]
    return entries


def _as_told(
    decided: Notes, followed: list[list[Any]], said: list[list[Any]], first: list[list[Any]]
) -> list[list[Any]]:
    """The `hands` of a change. Each note that is `said` gets just that; one whose correction is
    removed is as it `first` was, unless it came corrected."""
    entries = {entry[0]: entry for entry in followed}
    originals = {entry[0]: entry for entry in first if entry[-1] != USER}
    now = with_hands(decided, followed)
    for row, hand, finger in said:
        if (hand, finger) != (NO_HAND, 0):
            hand = hand or str(now.hand[row])
            seen = int(now.finger[row]) if now.hand[row] == hand else 0
            entries[row] = [row, hand, finger or seen, 1.0, None, USER]
        elif row in originals:
            entries[row] = originals[row]
    return list(entries.values())


def _stretches(onset_s: Floats, rows: Ints) -> list[tuple[int, int]]:
    """The start and stop of each run of notes within reach of one of these rows."""
    edges = np.zeros(len(onset_s) + 1, int)
    np.add.at(edges, onset_s.searchsorted(onset_s[rows] - _REACH_S), 1)
    np.add.at(edges, onset_s.searchsorted(onset_s[rows] + _REACH_S, side="right"), -1)
    within = np.cumsum(edges[:-1]) > 0
    return [(start, stop) for start, stop in runs(within.astype(int)) if within[start]]
