"""A user's score, and the parts of it that are to be played."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from hands2midi.editions.document import Document, open_document
from hands2midi.editions.parts import read_parts
from hands2midi.editions.printed import Part, PrintedBar, PrintedNote
from hands2midi.errors import InputError
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.notes import LEFT, NO_HAND, RIGHT

_KEYBOARD = re.compile(
    r"pian|klavier|keyboard|\bpno\b|\bpf\b|cembal|harpsich|clavec|organ|orgel|orgue|ピアノ|钢琴",
    re.I,
)
_ORGAN = re.compile(r"organ|orgel|orgue", re.I)
_PLUCKED = re.compile(r"guit|gitarr|chitarr|lute\b|laute|ukulele|banjo|mandol", re.I)
# A voice with this share of its notes on one staff only visits the other.
_AT_HOME = 0.7


@dataclass(frozen=True, slots=True)
class Edition:
    """`staves` are those of the chosen `parts` that are played, from the top.

    `hands` has every head that is played. One that is printed across staves may be either hand's.
    """

    document: Document
    parts: list[Part]
    staves: list[tuple[Part, int]]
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
    def title(self) -> str:
        paths = ("work/work-title", "movement-title", "credit[credit-type='title']/credit-words")
        return self._first_text(paths)

    @property
    def composer(self) -> str:
        credited = "credit[credit-type='composer']/credit-words"
        return self._first_text(("identification/creator[@type='composer']", credited))

    def _first_text(self, paths: Iterable[str]) -> str:
        texts = (" ".join(self.document.root.findtext(path, "").split()) for path in paths)
        return next(filter(None, texts), "")


def read_edition(path: Path, track: TrackChoice = None, *, keyboard: bool = True) -> Edition:
    """Take the parts named. Else take the keyboard's, or if not for one, a guitar's; else all."""
    document = open_document(path)
    every = read_parts(document.root, str(path))
    if not (playable := [part for part in every if part.played()]):
        raise InputError(f"{path} has no playable part: it holds only rests, drums or nothing.")
    named = _named(playable, track, path)
    keyboards = _keyboard_parts(named or playable)
    plucked = [part for part in playable if _PLUCKED.search(f"{part.name} {part.instrument}")]
    parts = named or (keyboards if keyboard else plucked[:1]) or playable
    remarks = []
    if others := [part for part in playable if part not in parts]:
        advice = "" if named else " --track chooses others."
        remarks.append(f"Took {_listed(parts)}, and not {_listed(others)}.{advice}")
    staves = [(part, staff) for part in parts for staff in part.staves]
    if keyboard and len(staves) == 3 and _ORGAN.search(f"{parts[0].name} {parts[0].instrument}"):
        remarks.append("Left out the organ's pedal staff.")
        staves.pop()
    if parts[0] is not every[0]:  # Tempo marks stand over the top part only.
        for own, top in zip(parts[0].bars, every[0].bars, strict=True):
            own.directions += [mark for mark in top.directions if "tempo" in mark.kind]
    hands = _hands(staves, told=parts == keyboards)
    return Edition(document, parts, staves, hands, parts == keyboards, tuple(remarks))


def _keyboard_parts(parts: list[Part]) -> list[Part]:
    """The fullest part on two staves, or a pair of parts with one each."""
    named = [part for part in parts if _KEYBOARD.search(f"{part.name} {part.instrument}")]
    grand = [part for part in named or parts if len(part.staves) > 1]
    if grand:
        return [max(grand, key=lambda part: len(part.played()))]
    # Programs give the piano's sound to any part that has no instrument.
    return named[-2:] or (parts if all(part.program <= 8 for part in parts) else [])


def _named(parts: list[Part], choice: TrackChoice, path: Path) -> list[Part]:
    words = [choice] if isinstance(choice, int | str) else list(choice or ())
    chosen: list[Part] = []
    for word in (str(word).strip().casefold() for word in words):
        found = [part for part in parts if word in (str(part.number), part.name.casefold())] or [
            part
            for part in parts
            if word and not word.isdecimal() and word in f"{part.name} {part.instrument}".casefold()
        ]
        if not found:
            raise InputError(f"{path} has no notes in track {word}, only in {_listed(parts)}.")
        chosen += found
    return [part for part in parts if part in chosen]


def _listed(parts: list[Part]) -> str:
    return ", ".join(map(str, parts))


def home_staves(part: Part) -> dict[str, int]:
    """The staff of each voice that has one. Some programs number the voices anew on each staff."""
    counts = Counter((note.voice, note.staff) for bar in part.bars for note in bar.notes)
    totals = Counter(note.voice for bar in part.bars for note in bar.notes)
    return {voice: staff for (voice, staff), n in counts.items() if n >= _AT_HOME * totals[voice]}


def _hands(staves: list[tuple[Part, int]], *, told: bool) -> dict[PrintedNote, str]:
    sides = {staves[0]: RIGHT, staves[-1]: LEFT} if told and len(staves) > 1 else {}
    hands = {}
    for part, staff in staves:
        homes = home_staves(part)
        shared = len({homes.get(note.voice) for note in part.played()}) == 1
        for note in part.played():
            if note.staff == staff:
                visiting = not shared and homes.get(note.voice, staff) != staff
                hands[note] = NO_HAND if visiting else sides.get((part, staff), NO_HAND)
    return hands
