"""What a MIDI file says besides its notes: its parts, the pedal, the bars and the key."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.midi import smf
from hands2midi.midi.performance import SUSTAIN, Performance, Place, in_time_order, seconds

# General MIDI's programs, by the first of each kind.
_INSTRUMENTS = {
    0: "piano", 4: "electric piano", 6: "harpsichord", 7: "clavinet", 8: "celesta", 9: "mallets",
    16: "organ", 21: "accordion", 22: "harmonica", 23: "accordion", 24: "guitar", 32: "bass",
    40: "strings", 46: "harp", 47: "timpani", 48: "strings", 52: "choir", 55: "brass", 64: "reeds",
    72: "flute", 80: "synthesiser", 104: "folk instrument", 112: "percussion", 120: "effects",
}  # fmt: skip


@dataclass(frozen=True, slots=True, eq=False)
class Part:
    """The `rows` of the notes on one channel of one track. Both count from 0."""

    track: int
    channel: int
    name: str
    program: int
    rows: Ints

    @property
    def instrument(self) -> str:
        """The kind of sound that its program selects."""
        return _INSTRUMENTS[max(first for first in _INSTRUMENTS if first <= self.program)]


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


def ports(file: smf.Smf) -> list[bytes]:
    """For each track, the event that names its port or device, or nothing."""
    return [
        next((e.data for e in track if e.data[:2] in (smf.PORT, smf.DEVICE_NAME)), b"")
        for track in file.tracks
    ]


def parts_of(performance: Performance) -> list[Part]:
    """The parts that the notes come from, in the order of the file. Layers are parts too."""
    file, names, port = performance.file, track_names(performance.file), ports(performance.file)
    rows: dict[tuple[int, int], list[int]] = defaultdict(list)
    programs: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
    # A track's own program counts for more than one that another track sent to its channel.
    own: dict[tuple[int, int], int] = {}
    shared: dict[tuple[bytes, int], int] = {}
    for place, (_, data) in in_time_order(file):
        track, channel = place[0], data[0] & 15
        if data[0] & 0xF0 == smf.PROGRAM:
            own[track, channel] = shared[port[track], channel] = data[1]
        elif smf.is_strike(data) and (row := row_of(performance, place)) is not None:
            rows[track, channel].append(row)
            programs[track, channel][
                own.get((track, channel), shared.get((port[track], channel), 0))
            ] += 1
    return [
        Part(
            track,
            channel,
            names[track],
            programs[track, channel].most_common(1)[0][0],
            np.array(own_rows),
        )
        for (track, channel), own_rows in sorted(rows.items())
    ]


def row_of(performance: Performance, place: Place) -> int | None:
    """The key press that an event belongs to, if any."""
    return performance.owners.get(place, performance.doubles.get(place))


def backing(performance: Performance) -> set[tuple[int, int]]:
    """The track and channel of each part that is not among the notes, drums included."""
    return {
        (track, data[0] & 15)
        for track, events in enumerate(performance.file.tracks)
        for index, (_, data) in enumerate(events)
        if smf.is_strike(data) and row_of(performance, (track, index)) is None
    }


def drum_strokes(performance: Performance) -> int:
    """How many strikes were left out of the notes for being drums."""
    struck = (e for track in performance.file.tracks for e in track if smf.is_strike(e.data))
    return sum(1 for _ in struck) - len(performance.whole or performance.notes)


def sustain_s(performance: Performance) -> Floats:
    """A row for each time that the player's sustain pedal goes down and comes up."""
    ticks: list[int] = []
    others = backing(performance)
    for (track, _), (tick, data) in in_time_order(performance.file):
        if data[0] & 0xF0 != smf.CONTROL or data[1] != SUSTAIN:
            continue
        if (track, data[0] & 15) not in others and (data[2] >= 64) != len(ticks) % 2:
            ticks.append(tick)
    if len(ticks) % 2:
        ticks.append(performance.file.end_tick)
    return seconds(performance.file, np.array(ticks, int)).reshape(-1, 2)


def signatures(file: smf.Smf, kind: bytes) -> dict[int, tuple[int, int]]:
    """By tick, the first two numbers of each time or key signature."""
    return {
        tick: (int.from_bytes(data[2:3], signed=True), data[3])
        for _, (tick, data) in in_time_order(file)
        if data[:2] == kind
    }
