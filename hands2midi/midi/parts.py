"""What a MIDI file says besides its notes: whose they are, the pedal, the bars and the key."""

import re

import numpy as np

from hands2midi.arrays import Floats, Ints, Texts
from hands2midi.midi import smf
from hands2midi.midi.performance import DRUM_CHANNEL, SUSTAIN, Performance, in_time_order, seconds
from hands2midi.notes import LEFT, NO_HAND, RIGHT

_NAMED = {
    RIGHT: re.compile(r"\b(right|r\.?h|rechte?|droite|destra|derecha|upper|treble)\b", re.I),
    LEFT: re.compile(r"\b(left|l\.?h|linke|links|gauche|sinistra|izquierda|lower)\b", re.I),
}
_UNASSIGNED_CHANNEL = 15
# The first of two nameless parts is the right hand's, unless it lies this much lower.
_CLEARLY_LOWER = 5


def places(performance: Performance) -> tuple[Ints, Ints, Ints, Ints]:
    """Each note's track, channel, and the ticks of its strike and release."""
    found = np.zeros((4, len(performance.notes)), int)
    for (track, index), row in performance.owners.items():
        tick, data = performance.file.tracks[track][index]
        if smf.is_strike(data):
            found[:3, row] = track, data[0] & 15, tick
        elif data[0] & 0xF0 != smf.KEY_PRESSURE and not found[3, row]:
            found[3, row] = tick
    return found[0], found[1], found[2], found[3]


def track_names(file: smf.Smf) -> list[str]:
    """The name of each track, or an empty one."""
    named = (
        next((e.data[2:] for e in t if e.data[:2] == smf.TRACK_NAME), b"") for t in file.tracks
    )
    return [name.decode("utf-8", errors="replace").strip() for name in named]


def stated_hands(performance: Performance) -> Texts:
    """The hands that the table, the track names or a split into two parts give away."""
    notes = performance.notes
    if (notes.hand != NO_HAND).any():
        return notes.hand
    track, channel, _, _ = places(performance)
    hands = np.full(len(notes), NO_HAND, "U1")
    for number, name in enumerate(track_names(performance.file)):
        sides = [hand for hand, words in _NAMED.items() if words.search(name.replace("_", " "))]
        if len(sides) == 1:
            hands[track == number] = sides[0]
    if (hands != NO_HAND).any():
        return hands
    part = np.where(channel == _UNASSIGNED_CHANNEL, -1, 16 * track + channel)
    if len(parts := np.unique(part[part >= 0])) == 2:
        first, second = (part == each for each in parts)
        swapped = notes.pitch[first].mean() < notes.pitch[second].mean() - _CLEARLY_LOWER
        hands[first], hands[second] = (LEFT, RIGHT) if swapped else (RIGHT, LEFT)
    return hands


def drum_strokes(performance: Performance) -> int:
    """How many strikes were left out of the notes for being drums."""
    struck = (e for track in performance.file.tracks for e in track if smf.is_strike(e.data))
    return sum(1 for _ in struck) - len(performance.notes)


def sustain_s(performance: Performance) -> Floats:
    """A row for each time that the sustain pedal goes down and comes up."""
    ticks: list[int] = []
    for _, (tick, data) in in_time_order(performance.file):
        is_pedal = data[0] & 0xF0 == smf.CONTROL and data[1] == SUSTAIN
        if is_pedal and data[0] & 15 != DRUM_CHANNEL and (data[2] >= 64) != len(ticks) % 2:
            ticks.append(tick)
    ticks += [performance.file.end_tick] * (len(ticks) % 2)
    return seconds(performance.file, np.array(ticks, int)).reshape(-1, 2)


def signatures(file: smf.Smf, kind: bytes) -> dict[int, tuple[int, int]]:
    """By tick, the first two numbers of each time or key signature."""
    return {
        tick: (int.from_bytes(data[2:3], signed=True), data[3])
        for _, (tick, data) in in_time_order(file)
        if data[:2] == kind
    }
