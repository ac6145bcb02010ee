"""The pitch wheel's course during each note of a MIDI file."""

from collections import defaultdict

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.midi import smf
from hands2midi.midi.parts import places
from hands2midi.midi.performance import Performance, in_time_order, seconds

# Controllers that choose a registered parameter and set it. Parameter 0 is the wheel's range.
CHOOSE_HIGH = 101
CHOOSE_LOW = 100
SET_HIGH = 6
SET_LOW = 38
WHEEL_CENTRE = 8192
_UNREGISTERED = (98, 99)
# In semitones, until a file sets another: General MIDI's range, and that of MPE's channels.
_USUAL_RANGE = 2.0
_MPE_RANGE = 48.0


def _wheels(file: smf.Smf) -> dict[int, list[tuple[int, float]]]:
    """By channel: each tick at which the wheel moves, and its semitones."""
    moves: dict[int, list[tuple[int, float]]] = defaultdict(lambda: [(0, 0.0)])
    ranges, chosen = [_USUAL_RANGE] * 16, [[127, 127] for _ in range(16)]
    for _, (tick, data) in in_time_order(file):
        kind, channel = data[0] & 0xF0, data[0] & 15
        if kind == smf.WHEEL:
            share = (data[1] + 128 * data[2] - WHEEL_CENTRE) / WHEEL_CENTRE
            moves[channel].append((tick, share * ranges[channel]))
        elif kind == smf.CONTROL and data[1] in (CHOOSE_HIGH, CHOOSE_LOW):
            chosen[channel][data[1] == CHOOSE_LOW] = data[2]
        elif kind == smf.CONTROL and data[1] in _UNREGISTERED:
            chosen[channel] = [127, 127]
        elif kind == smf.CONTROL and chosen[channel] == [0, 0] and data[1] in (SET_HIGH, SET_LOW):
            whole = data[1] == SET_HIGH
            ranges[channel] = data[2] if whole else int(ranges[channel]) + data[2] / 100
        elif kind == smf.CONTROL and (channel, *chosen[channel], data[1]) == (0, 0, 6, SET_HIGH):
            ranges[1 : 1 + min(data[2], 15)] = [_MPE_RANGE] * min(data[2], 15)
    return dict(moves)


def bends(performance: Performance) -> dict[int, tuple[Floats, Floats]]:
    """Seconds and semitones from the strike on, for each note under which the wheel moves."""
    _, channel, strike, release = places(performance)
    found = {}
    for number, moves in _wheels(performance.file).items():
        ticks, semitones = map(np.array, zip(*moves, strict=True))
        time_s, rows = seconds(performance.file, ticks), np.flatnonzero(channel == number)
        firsts = np.searchsorted(ticks, strike[rows], side="right") - 1
        for row, first, stop in zip(rows, firsts, ticks.searchsorted(release[rows]), strict=True):
            if stop - first > 1:
                found[int(row)] = time_s[first:stop], semitones[first:stop]
    return found
