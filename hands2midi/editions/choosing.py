"""Which parts of a score are to be played: a keyboard's, a guitar's, or those that are named."""

import re
from itertools import groupby
from pathlib import Path

from hands2midi.editions.printed import Part
from hands2midi.errors import InputError
from hands2midi.midi.keyboard_part import TrackChoice

_KEYBOARD = re.compile(
    r"pian|klavier|keyboard|\bpno\b|\bpf\b|cembal|harpsich|clavec|organ|orgel|orgue|ピアノ|钢琴",
    re.I,
)
_ORGAN = re.compile(r"organ|orgel|orgue", re.I)
_PLUCKED = re.compile(r"guit|gitarr|chitarr|lute\b|laute|ukulele|banjo|mandol", re.I)
# General MIDI's first eight programs are pianos.
_LAST_PIANO = 8
# A part goes on from another if both play in no more than this share of its bars.
_SHARED_BARS = 0.1


def is_organ(part: Part) -> bool:
    return bool(_ORGAN.search(f"{part.name} {part.instrument}"))


def is_plucked(part: Part) -> bool:
    return bool(_PLUCKED.search(f"{part.name} {part.instrument}"))


def _is_keyboard(part: Part) -> bool:
    return bool(_KEYBOARD.search(f"{part.name} {part.instrument}"))


def keyboard_systems(parts: list[Part]) -> list[list[Part]]:
    """The parts that one player reads together, and then any in which that music goes on.

    A system is a part on two staves, or parts of one staff each under one brace. Scanners start
    a new part where they lose track of the old one.
    """
    named = [part for part in parts if _is_keyboard(part)]
    grand = [system for system in _systems(parts) if sum(len(part.staves) for part in system) > 1]
    likely = [system for system in grand if _may_be_keyboard(system, named)]
    if not likely:
        # Programs give the piano's sound to any part that has no instrument.
        plain = parts if all(part.program <= _LAST_PIANO for part in parts) else []
        return [lone] if (lone := named[-2:] or plain) else []
    chosen = [max(likely, key=lambda system: sum(len(part.played()) for part in system))]
    taken = _sounding_bars(chosen[0])
    for system in grand:
        own, pianos = _sounding_bars(system), all(part.program <= _LAST_PIANO for part in system)
        if (pianos or system in likely) and len(own & taken) <= _SHARED_BARS * len(own):
            chosen.append(system)
            taken |= own
    return sorted(chosen, key=lambda system: system[0].number)


def _may_be_keyboard(system: list[Part], named: list[Part]) -> bool:
    """Two violins have a brace too."""
    if named:
        return any(part in named for part in system)
    return len(system) == 1 or all(part.program <= _LAST_PIANO for part in system)


def _systems(parts: list[Part]) -> list[list[Part]]:
    def brace(part: Part) -> int:
        return part.brace if part.brace and len(part.staves) == 1 else -part.number

    return [list(system) for _, system in groupby(parts, key=brace)]


def _sounding_bars(system: list[Part]) -> set[int]:
    return {
        index
        for part in system
        for index, bar in enumerate(part.bars)
        if any(note.pitch is not None and not note.silent for note in bar.notes)
    }


def named_parts(parts: list[Part], choice: TrackChoice, path: Path) -> list[Part]:
    """Those that `--track` names, by number, name or instrument."""
    words = [choice] if isinstance(choice, int | str) else list(choice or ())
    chosen: list[Part] = []
    for word in (str(word).strip().casefold() for word in words):
        found = [part for part in parts if word in (str(part.number), part.name.casefold())] or [
            part
            for part in parts
            if word and not word.isdecimal() and word in f"{part.name} {part.instrument}".casefold()
        ]
        if not found:
            raise InputError(f"{path} has no notes in track {word}, only in {part_names(parts)}.")
        chosen += found
    return [part for part in parts if part in chosen]


def part_names(parts: list[Part]) -> str:
    return ", ".join(map(str, parts))
