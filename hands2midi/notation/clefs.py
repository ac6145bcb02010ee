"""Choose clefs and octave signs that keep the notes near the staff without changing often."""

from itertools import pairwise

import numpy as np

from hands2midi.notation.model import Bar, Item, Mark
from hands2midi.smoothing import steadiest

# The degree of each clef's middle line. "G8" sounds an octave lower, as for the guitar.
MIDDLE_LINES = {"G": 34, "F": 22, "G8": 27, "F8": 15}
_OTTAVAS = {"G": (8, 15), "F": (-8,), "G8": (), "F8": ()}
_SHIFTS = {0: 0, 8: 7, 15: 14, -8: -7}
# Prices, where a note on two and a half ledger lines costs 1. These are for each change.
_NEW_CLEF = 8.0
_NEW_OTTAVA = 5.0
# A change costs this many times more in mid-bar, between repeated notes, and under a tie.
_IN_MID_BAR = 1.8
_AT_A_REPETITION = 5.0
_UNDER_A_TIE = 1e3
# These are for each beat that is not in the staff's own clef, or is under an octave line.
_OTHER_CLEF = 0.35
_UNDER_OTTAVA = 0.8
# For each ledger line that an octave line adds on the far side of the staff.
_OVERSHOT = 10.0


def choose_clefs(bars: list[Bar], staff: int, clefs: tuple[str, ...]) -> None:
    """Mark the first clef and every change."""
    if clefs[0] not in MIDDLE_LINES:
        bars[0].measures[staff].marks.append(Mark(bars[0].start, "clef", clefs[0]))
        return
    states = [(clef, ottava) for clef in clefs for ottava in (0, *_OTTAVAS[clef])]
    middles = np.array([MIDDLE_LINES[clef] + _SHIFTS[ottava] for clef, ottava in states])
    ways = np.sign([ottava for _, ottava in states])
    upkeep = np.array(
        [_OTHER_CLEF * (c != clefs[0]) + _UNDER_OTTAVA * (o / 8) ** 2 for c, o in states]
    )
    stretches = [(bar, *stretch) for bar in bars for stretch in _stretches(bar, staff)]
    costs = np.zeros((len(stretches), len(states)))
    for row, (_, _, items) in enumerate(stretches):
        degrees = np.array([head.degree for item in items for head in (*item.graces, *item.heads)])
        if len(degrees):
            above = degrees[:, None] - middles
            ledgers = ((np.abs(above) - 4) / 2).clip(0)
            hard = (ledgers - 1.5).clip(0) ** 2.4
            overshot = (ledgers * (above * ways < 0)).max(0)
            costs[row] = np.maximum(hard.mean(0) * len(degrees) ** 0.5, hard.max(0))
            costs[row] += _OVERSHOT * overshot + upkeep
        else:
            costs[row] = [1e6 * bool(ottava) for _, ottava in states]
    prices = np.array(
        [[_NEW_CLEF * (a != c) + _NEW_OTTAVA * (b != d) for c, d in states] for a, b in states]
    )
    ease = np.array([_hindrance(*stretch) for stretch in stretches], float)
    ease[1:] *= [_AT_A_REPETITION if _repeats(a[2], b[2]) else 1 for a, b in pairwise(stretches)]
    clef, ottava = "", 0
    for (bar, tick, _), state in zip(stretches, steadiest(costs, prices, ease=ease), strict=True):
        marks = bar.measures[staff].marks
        if ottava and states[state][1] != ottava:
            marks.append(Mark(tick, "ottava", "0"))
        if states[state][0] != clef:
            marks.append(Mark(tick, "clef", states[state][0]))
        if states[state][1] not in (0, ottava):
            marks.append(Mark(tick, "ottava", str(states[state][1])))
        clef, ottava = states[state]
    if ottava:
        last = bars[-1]
        last.measures[staff].marks.append(Mark(last.start + last.length, "ottava", "0"))


def _hindrance(bar: Bar, tick: int, items: list[Item]) -> float:
    """A tie across a change would join two different lines of the staff."""
    if any(head.tied_from for item in items if item.start == tick for head in item.heads):
        return _UNDER_A_TIE
    return 1 if tick == bar.start else _IN_MID_BAR


def _repeats(before: list[Item], after: list[Item]) -> bool:
    """Whether a stretch opens with the note that the last one closed with."""
    if not before or not after:
        return False
    last, first = max(before, key=lambda item: item.start), min(after, key=lambda item: item.start)
    return bool(last.heads and first.heads and last.heads[-1].pitch == first.heads[-1].pitch)


def _stretches(bar: Bar, staff: int) -> list[tuple[int, list[Item]]]:
    """Cut a measure at the beats where all voices can take a new clef."""
    voices = bar.measures[staff].voices

    def free(item: Item) -> bool:
        in_group = (item.tuplet and not item.opens_tuplet) or item.tremolo == "stop"
        inside = item.beams[:1] in (("continue",), ("end",)) or in_group
        tied = any(head.tied_from for head in item.heads)
        return not (inside or tied or (item.start - bar.start + bar.lead) % bar.meter.beat)

    shared = set.intersection(*({item.start for item in voice if free(item)} for voice in voices))
    cuts = sorted({bar.start} | shared)
    stops = [*cuts[1:], bar.start + bar.length]
    return [
        (start, [item for voice in voices for item in voice if start <= item.start < stop])
        for start, stop in zip(cuts, stops, strict=True)
    ]
