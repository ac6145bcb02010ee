"""A user's score, and the parts of it that are to be played."""

from dataclasses import dataclass
from pathlib import Path

from hands2midi.editions.choosing import (
    is_organ,
    is_plucked,
    keyboard_systems,
    named_parts,
    part_names,
)
from hands2midi.editions.credits import Credits, credits_of
from hands2midi.editions.document import Document, open_document
from hands2midi.editions.hands import hands_in
from hands2midi.editions.parts import read_parts
from hands2midi.editions.printed import Part, PrintedBar, PrintedNote
from hands2midi.errors import InputError
from hands2midi.midi.keyboard_part import TrackChoice, other_tracks
from hands2midi.notes import LEFT, NO_HAND, RIGHT


@dataclass(frozen=True, slots=True)
class Edition:
    """`staves` are those of the chosen `parts` that are played: 0 if upper ones, and 1 if lower.

    `hands` has every head that is played. One that is printed across staves may be either hand's.
    """

    document: Document
    parts: list[Part]
    staves: dict[tuple[Part, int], int]
    hands: dict[PrintedNote, str]
    is_keyboard: bool
    remarks: tuple[str, ...]

    @property
    def bars(self) -> list[PrintedBar]:
        """The first part's, which has the lengths and repeat signs of all."""
        return self.parts[0].bars

    def heads_in(self, bar: int) -> list[PrintedNote]:
        return [note for part in self.parts for note in part.bars[bar].notes if note in self.hands]

    @property
    def credits(self) -> Credits:
        return credits_of(self.document.root)


def read_edition(path: Path, track: TrackChoice = None, *, keyboard: bool = True) -> Edition:
    """Take the parts named. Else take the keyboard's, or if not for one, a guitar's; else all."""
    document = open_document(path)
    every = read_parts(document.root, str(path))
    if not (playable := [part for part in every if part.played()]):
        raise InputError(f"{path} has no playable part: it holds only rests, drums or nothing.")
    named = named_parts(playable, track, path)
    systems = keyboard_systems(named or playable)
    keyboards = [part for system in systems for part in system]
    parts = named or (keyboards if keyboard else [*filter(is_plucked, playable)][:1]) or playable
    remarks, is_keyboard = list[str](), parts == keyboards
    if others := [part for part in playable if part not in parts]:
        took = f"Took {part_names(parts)}, and not {part_names(others)}."
        remarks.append(took if named else other_tracks(took))
    sides: dict[tuple[Part, int], int] = {}
    hands: dict[PrintedNote, str] = {}
    for system in systems if is_keyboard else [parts]:
        staves = [(part, staff) for part in system for staff in part.staves]
        if keyboard and len(staves) == 3 and is_organ(system[0]):
            remarks.append("Left out the organ's pedal staff.")
            staves.pop()
        sides |= {staff: int(2 * n >= len(staves)) for n, staff in enumerate(staves)}
        outer = {staves[0]: RIGHT, staves[-1]: LEFT} if is_keyboard and len(staves) > 1 else {}
        for part in system:
            hands |= hands_in(part, {n: outer.get((p, n), NO_HAND) for p, n in staves if p is part})
    if parts[0] is not every[0]:  # Tempo marks stand over the top part only.
        for own, top in zip(parts[0].bars, every[0].bars, strict=True):
            own.directions += [mark for mark in top.directions if "tempo" in mark.kind]
    return Edition(document, parts, sides, hands, is_keyboard, tuple(remarks))
