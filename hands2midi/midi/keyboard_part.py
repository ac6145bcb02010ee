"""Pick the player's part out of a MIDI file, with a note for each key press."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.errors import InputError
from hands2midi.messages import Message
from hands2midi.midi import layers
from hands2midi.midi.parts import Part, parts_of
from hands2midi.midi.performance import Performance, is_table, read_performance
from hands2midi.midi.stated_hands import named_hand, stated_hands
from hands2midi.notes import Notes
from hands2midi.results import counted

# One or more tracks, each by its number from 1, its name, its instrument or as "channel N".
type TrackChoice = int | str | Iterable[int | str] | None

_KEYBOARD_NAME = re.compile(r"pian|klavier|keyboard|\bkeys\b|\bpno\b|rhodes|ピアノ|钢琴", re.I)
_OTHER_NAME = re.compile(
    r"\b(viol|cello|string|streich|guitar|gitarr|flute|flöte|oboe|clarinet|bassoon|sax|trump|tromb"
    r"|horn|brass|choir|vocal|vox|drum|perc|pad\b|synth|click|metronom)",
    re.I,
)
# These also name the staves of a piano piece, so they count only beside a part named as a piano.
_ROLE_NAME = re.compile(r"\b(bass|melod|voice|lead|solo|bridge|chord|soprano|alto|tenor)", re.I)
# How much each of a part's notes speaks for it being the one that the user played.
_LIKELIHOOD = {
    "piano": 1.0,
    **dict.fromkeys(("electric piano", "harpsichord", "clavinet"), 0.5),
    **dict.fromkeys(("organ", "celesta", "accordion"), 0.25),
}
_NO_KEYBOARD = 0.02


def read_part(path: Path, track: TrackChoice = None, *, keyboard: bool = True) -> Performance:
    """Read the tracks named, or else the keyboard's, with the hands that the file states.

    Without `keyboard` the default is every track, and unisons stay: two strings can sound them.
    """
    performance = read_performance(path)
    if is_table(path) and track in (None, ()):
        return performance
    parts = parts_of(performance)
    named = _named(parts, track, str(path))
    if is_table(path):
        return performance
    notes, players = performance.notes, _keyboard_parts(parts)
    hands = stated_hands(notes, _without_layers(notes, players, [])[0])
    for part in filter(named_hand, named):
        hands[part.rows] = named_hand(part)
    performance = replace(performance, notes=notes.with_columns(hand=hands))
    if not keyboard:
        return _narrowed(performance, named or parts, {})

    taken = named or players
    others = [part for part in parts if part not in taken]
    taken, layered, press_of = _without_layers(notes, taken, others)
    echoed = {row: kept for part in taken for row, kept in layers.echoes(notes, part).items()}
    press_of = {row: echoed.get(kept, kept) for row, kept in press_of.items()} | echoed
    remarks: list[str] = []
    if left_out := [part for part in others if part not in layered]:
        took = f"Took {_listed(taken, parts)}, and not {_listed(left_out, parts)}."
        remarks.append(took if named else other_tracks(took))
    if layered:
        remarks.append(f"The same key presses also sound {_listed(layered, parts)}, as a layer.")
    if echoed:
        remarks.append(f"Took {counted(len(echoed), 'doubled note')} for an echo of the same key.")
    return replace(_narrowed(performance, taken + layered, press_of), remarks=tuple(remarks))


def _keyboard_parts(parts: list[Part]) -> list[Part]:
    """The parts of the likeliest keyboard instrument, or all if the file has no keyboard."""
    has_piano = any(_KEYBOARD_NAME.search(part.name) and not named_hand(part) for part in parts)
    channels_in = Counter(part.track for part in parts)

    def instrument(part: Part) -> str:
        # The name of a track with several channels is the song's, or tells of its hand alone.
        name = part.name.replace("_", " ") if channels_in[part.track] == 1 else ""
        if _KEYBOARD_NAME.search(name):
            return "piano"
        if _OTHER_NAME.search(name):
            return "other"
        if named_hand(part) and (name or part.instrument in _LIKELIHOOD):
            return "piano"
        return "other" if has_piano and _ROLE_NAME.search(name) else part.instrument

    votes: dict[str, float] = {}
    for part in parts:
        kind = instrument(part)
        votes[kind] = votes.get(kind, 0) + len(part.rows) * _LIKELIHOOD.get(kind, _NO_KEYBOARD)
    best = max(votes, key=votes.__getitem__)
    return [part for part in parts if instrument(part) == best] if best in _LIKELIHOOD else parts


def _without_layers(
    notes: Notes, taken: list[Part], others: list[Part]
) -> tuple[list[Part], list[Part], dict[int, int]]:
    """Sort out the parts that lead, their layers, and the row that each layered note doubles."""
    leading: list[Part] = []
    layered: list[Part] = []
    press_of: dict[int, int] = {}
    for part in sorted(taken, key=lambda part: part.instrument not in _LIKELIHOOD) + others:
        if (partner := layers.doubled(notes, part, leading)) is not None:
            layered.append(part)
            found = partner >= 0
            press_of |= zip(part.rows[found].tolist(), partner[found].tolist(), strict=True)
        elif part in taken:
            leading.append(part)
    return [part for part in taken if part in leading], layered, press_of


def _named(parts: list[Part], choice: TrackChoice, source: str) -> list[Part]:
    """The parts that the user asked for."""
    words = [choice] if isinstance(choice, int | str) else list(choice or ())
    chosen: list[Part] = []
    for word in (str(word).strip().casefold() for word in words):
        if word.isdecimal():
            found = [part for part in parts if part.track + 1 == int(word)]
        else:
            found = (
                [p for p in parts if word in (p.name.casefold(), f"channel {p.channel + 1}")]
                or [p for p in parts if word and word in p.name.casefold()]
                or [p for p in parts if word == p.instrument]
            )
        if not found:
            raise InputError(
                f"{source} has no notes in track {word}, only in {_listed(parts, parts)}."
            )
        chosen += found
    return [part for part in parts if part in chosen]


def _listed(some: list[Part], parts: list[Part]) -> str:
    """Name parts in the words that `--track` takes."""
    channels_in = Counter(part.track for part in parts)
    return ", ".join(
        f"track {part.track + 1} ({part.name or part.instrument})"
        if channels_in[part.track] == 1
        else f"channel {part.channel + 1} ({part.instrument})"
        for part in some
    )


def _narrowed(performance: Performance, parts: list[Part], press_of: dict[int, int]) -> Performance:
    """Keep only these parts' notes, less those that double another."""
    notes = performance.notes
    kept: Ints = np.setdiff1d(np.concatenate([part.rows for part in parts]), list(press_of))
    if len(kept) == len(notes):
        return performance
    new_row = {row: number for number, row in enumerate(kept.tolist())}
    owners = performance.owners.items()
    return replace(
        performance,
        notes=notes[kept],
        owners={place: new_row[row] for place, row in owners if row in new_row},
        doubles={place: new_row[press_of[row]] for place, row in owners if row in press_of},
        whole=notes,
    )


def other_tracks(took: str) -> Message:
    """Say which parts were taken unasked, and how to take others."""
    return Message(took, "--track chooses others.", "Split again, and name others under Tracks.")
