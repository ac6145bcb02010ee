"""Staccato dots, accents, slurs and fermatas, from how long and how hard the keys were played."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.notation.chords import Chord
from hands2midi.notation.draft import Draft
from hands2midi.notation.returns import pooled
from hands2midi.rhythm.meter import QUARTER
from hands2midi.smoothing import runs, steadiest

# A staccato note sounds for less than this, and for less than this share of its time.
_STACCATO_S = 0.19
_STACCATO_SHARE = 0.45
# Quicker notes are short whatever the touch.
_STACCATO_ROOM_S = 0.2
# The price of a change of touch, where a note that is clearly short or long counts 1.
_NEW_TOUCH = 0.9
# In velocity: how far an accent stands above the chords around it, and how many those are.
_ACCENT = 14
_AROUND = 4
# A key that comes up this soon before the next goes down still sounds joined to it.
_LEGATO_S = 0.025
# In a quick scale, the ear bridges a longer gap.
_SCALE_GAP_S = 0.09
_QUICK_S = 0.3
_FEWEST_SLURRED = 4
_MOST_BARS_SLURRED = 2
# A left hand gets slurs where it has a tune, with this share of steps, and not broken chords.
_TUNEFUL = 0.6


def mark_staccato(voice: list[Chord], source: Draft, damped_s: Floats) -> None:
    """Decide for passages, and for all the times that they are played."""
    if not voice:
        return
    timing, sounded_s = source.timing, (damped_s - source.notes.onset).tolist()
    start, length = np.array([(chord.start, chord.stop - chord.start) for chord in voice]).T
    room_s = length * np.array([bar.tick_s for bar in timing.bars])[timing.bar_of(start)]
    longest_s = np.array([max(sounded_s[row] for row in chord.rows) for chord in voice])
    limit_s = np.minimum(_STACCATO_SHARE * room_s, _STACCATO_S)
    classes = source.returns[[chord.rows[-1] for chord in voice]]
    able = (length <= QUARTER) & (pooled(room_s, classes) >= _STACCATO_ROOM_S)
    able &= [not (chord.figure or chord.tremolo) for chord in voice]
    shortness = pooled((3 * np.log(limit_s / longest_s.clip(0.01))).clip(-1.5, 1), classes) * able
    short = steadiest(np.column_stack([0 * shortness, 0.05 - shortness]), _NEW_TOUCH)
    for chord, dotted in zip(voice, able & (short > 0), strict=True):
        chord.staccato = bool(dotted)


def agree_on_touch(voices: list[list[Chord]], source: Draft) -> None:
    """Give each returning chord the dot and the accent that it has most times."""
    if not (chords := [chord for voice in voices for chord in voice]):
        return
    classes = source.returns[rows := [chord.rows[0] for chord in chords]]
    staccato = pooled(np.array([chord.staccato for chord in chords], float), classes) > 0.5
    accent = pooled(np.array([chord.accent for chord in chords], float), classes) > 0.5
    staccato = source.decide("staccato", rows, staccato) > 0
    accent = source.decide("accent", rows, accent) > 0
    for chord, dotted, accented in zip(chords, staccato.tolist(), accent.tolist(), strict=True):
        able = chord.stop - chord.start <= QUARTER and not (chord.figure or chord.tremolo)
        chord.staccato, chord.accent = dotted and able, accented


def mark_accents(voice: list[Chord], source: Draft) -> None:
    """On a chord that stands out from all around it, but not as a tune does from its chords."""
    if len(voice) <= _AROUND:
        return
    velocity = source.notes.velocity.tolist()
    loudest = np.array([max(velocity[row] for row in chord.rows) for chord in voice], float)
    around = sliding_window_view(np.pad(loudest, _AROUND, "reflect"), 2 * _AROUND + 1)
    above = loudest - np.delete(around, _AROUND, axis=1).max(1)
    for chord, accent in zip(voice, (above >= _ACCENT).tolist(), strict=True):
        chord.accent = accent


def mark_slurs(voice: list[Chord], source: Draft, *, only_tunes: bool) -> None:
    """Slur each phrase that the fingers join. A long note ends one, as a singer would breathe."""
    if len(voice) < _FEWEST_SLURRED:
        return
    top = np.array([chord.rows[-1] for chord in voice])
    leap, bars = np.diff(source.notes.pitch[top]), source.timing.bar_of(source.timing.onset[top])
    breaks = np.r_[0, ~_joined(voice, source, top, leap)].cumsum()
    for first, stop in runs(breaks):
        for a, b in pairwise(_cuts(voice, first, stop, bars, leap)):
            steps = np.isin(np.abs(leap[a : b - 1]), (1, 2))
            if b - a >= _FEWEST_SLURRED and (not only_tunes or steps.mean() >= _TUNEFUL):
                voice[a].slur, voice[b - 1].slur = "start", "stop"


def _joined(voice: list[Chord], source: Draft, top: Ints, leap: Ints) -> Bools:
    """Whether each chord but the last is joined to the next."""
    notes = source.notes
    last = [chord.figure.rows[-1] if chord.figure else chord.rows[-1] for chord in voice[:-1]]
    start, stop = np.array([(chord.start, chord.stop) for chord in voice]).T
    length = stop - start
    in_scale = np.isin(np.abs(leap), (1, 2)) & (np.diff(notes.onset[top]) < _QUICK_S)
    gap_s = notes.onset[top[1:]] - notes.offset[last]
    touches = gap_s < np.where(in_scale, _SCALE_GAP_S, _LEGATO_S)
    touches = pooled(touches.astype(float), source.returns[top[:-1]]) >= 0.5
    touches = source.decide("legato", top[:-1], touches) > 0
    # One loose note does not break a scale that is joined on both sides of it.
    touches[1:-1] |= in_scale[1:-1] & touches[:-2] & touches[2:]
    breathes = (length[:-1] >= 1.5 * QUARTER) & (length[:-1] >= 3 * length[1:])
    breathes &= np.r_[False, touches[:-1]]
    marked = [a.staccato or a.fermata or bool(a.tremolo or b.tremolo) for a, b in pairwise(voice)]
    return np.asarray(touches & (stop[:-1] == start[1:]) & ~breathes & ~np.array(marked))


def _cuts(voice: list[Chord], first: int, stop: int, bars: Ints, leap: Ints) -> list[int]:
    """Divide a long phrase where it rests or leaps most, and never within a scale."""

    def breath(cut: int) -> float:
        before, after = (chord.stop - chord.start for chord in voice[cut - 1 : cut + 1])
        in_scale = 0 < abs(leap[cut - 1]) <= 2 and before <= after
        turn = leap[cut - 1] * leap[cut - 2] <= 0
        on_a_bar_line = bars[cut] > bars[cut - 1]
        return float(np.log2(before / after) + 1.2 * on_a_bar_line + 0.3 * turn - 3 * in_scale)

    cuts = [first]
    while bars[stop - 1] - bars[cuts[-1]] > _MOST_BARS_SLURRED:
        reach = cuts[-1] + int(
            bars[cuts[-1] :].searchsorted(bars[cuts[-1]] + _MOST_BARS_SLURRED + 1)
        )
        near = range(
            cuts[-1] + _FEWEST_SLURRED,
            min(max(reach, cuts[-1] + _FEWEST_SLURRED), stop - _FEWEST_SLURRED) + 1,
        )
        if not near:
            break
        # Of equal breaths, the one after two bars is best.
        cuts.append(
            max(
                near,
                key=lambda cut: (
                    breath(cut) - 0.4 * abs(bars[cut] - bars[cuts[-1]] - _MOST_BARS_SLURRED)
                ),
            )
        )
    return [*cuts, stop]


def mark_fermatas(voice: list[Chord], ticks: list[int]) -> None:
    """On whatever sounds at each tick."""
    for tick in ticks:
        index = bisect_right(voice, tick, key=lambda chord: chord.start) - 1
        if index >= 0 and voice[index].stop > tick:
            voice[index].fermata = True
