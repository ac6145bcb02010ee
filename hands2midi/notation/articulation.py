"""Staccato dots, slurs and fermatas, from how long the keys were held."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.notation.chords import Chord
from hands2midi.notes import Notes
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.timing import Timing

_STACCATO_S, _STACCATO_SHARE, _STACCATO_ROOM_S = 0.17, 0.42, 0.2
# A key that comes up this soon before the next goes down still sounds joined to it.
_LEGATO_S = 0.025
_FEWEST_SLURRED, _MOST_BARS_SLURRED = 4, 2


def mark_staccato(voice: list[Chord], notes: Notes, damped_s: Floats, timing: Timing) -> None:
    bars = timing.bar_of(np.array([chord.start for chord in voice], int)).tolist()
    sounded_s = (damped_s - notes.onset).tolist()
    for chord, bar in zip(voice, bars, strict=True):
        length = chord.stop - chord.start
        room_s = length * timing.bars[bar].tick_s
        if length <= QUARTER and room_s >= _STACCATO_ROOM_S and not (chord.figure or chord.tremolo):
            longest_s = max(sounded_s[row] for row in chord.rows)
            chord.staccato = longest_s < min(_STACCATO_SHARE * room_s, _STACCATO_S)


def mark_slurs(voice: list[Chord], notes: Notes, timing: Timing) -> None:
    """Slur each phrase that the fingers join. A long note ends one, as a singer would breathe."""
    phrases = [voice[:1]]
    for before, chord in pairwise(voice):
        old, new = before.figure.rows[-1] if before.figure else before.rows[-1], chord.rows[-1]
        touches = before.stop == chord.start and notes.offset[old] > notes.onset[new] - _LEGATO_S
        length = before.stop - before.start
        rests = length >= 1.5 * QUARTER and length >= 3 * (chord.stop - chord.start)
        marked = before.staccato or before.fermata or before.tremolo or chord.tremolo
        if touches and not marked and not (rests and len(phrases[-1]) > 1):
            phrases[-1].append(chord)
        else:
            phrases.append([chord])
    for phrase in phrases:
        for part in _within_reach(phrase, timing) if len(phrase) >= _FEWEST_SLURRED else []:
            if len(part) >= _FEWEST_SLURRED:
                part[0].slur, part[-1].slur = "start", "stop"


def _within_reach(phrase: list[Chord], timing: Timing) -> list[list[Chord]]:
    """Cut a long phrase at bar lines, but not just after its upbeat or before its last notes."""
    bars = timing.bar_of(np.array([chord.start for chord in phrase]))
    first = bars[0] + (phrase[0].start > timing.bar_lines[bars[0]])
    group = (bars - first).clip(0) // _MOST_BARS_SLURRED
    cuts = [
        int(cut)
        for cut in np.flatnonzero(np.diff(group)) + 1
        if len(phrase) - cut >= _FEWEST_SLURRED
    ]
    return [phrase[start:stop] for start, stop in pairwise([0, *cuts, len(phrase)])]


def mark_fermatas(voice: list[Chord], ticks: list[int]) -> None:
    """On whatever sounds at each tick."""
    for tick in ticks:
        index = bisect_right(voice, tick, key=lambda chord: chord.start) - 1
        if index >= 0 and voice[index].stop > tick:
            voice[index].fermata = True
