"""Give music that returns, and is played in the same way, the same rhythm each time."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.notes import Notes
from hands2midi.rhythm.timing import Timing
from hands2midi.rhythm.vocabulary import Role
from hands2midi.smoothing import runs

# Fewer notes are the same by chance.
_FEWEST = 4
# Two rhythms stay apart if the playing shows this share of their difference.
_SHOWN = 0.6


def with_returns_alike(timing: Timing, notes: Notes) -> Timing:
    """Bars and half bars with the same keys, also transposed, take their commonest rhythm."""
    assert timing.opinions is not None
    main = timing.opinions["role"] == Role.MAIN
    onset, confidence = timing.onset.copy(), timing.confidence
    for parts in (1, 2):
        for times in _returns(replace(timing, onset=onset), notes, np.flatnonzero(main), parts):
            rhythms = [tuple((onset[rows] - start).tolist()) for start, rows in times]
            counts = Counter(rhythms)
            if len(counts) == 1:
                continue
            # Of equally common rhythms, the best has fewest chords that are written as broken.
            ranks = [
                (counts[rhythm], -len(set(rhythm)), confidence[rows[0]])
                for rhythm, (_, rows) in zip(rhythms, times, strict=True)
            ]
            best = ranks.index(max(ranks))
            places, model_s = np.array(rhythms[best]), notes.onset[times[best][1]]
            for start, rows in times:
                if _played_alike(onset[rows] - start, notes.onset[rows], places, model_s):
                    onset[rows] = start + places
    return replace(timing, onset=_with_ornaments(timing.onset, onset, main, notes))


def _returns(
    timing: Timing, notes: Notes, rows: Ints, parts: int
) -> Iterator[list[tuple[int, Ints]]]:
    """For each music: where each of its times starts, and that time's rows by pitch."""
    bar = timing.bar_of(timing.onset[rows])
    meters = [each.meter for each in timing.bars]
    sizes = [m.length // (1 if m.length // m.beat % parts else parts) for m in meters]
    size = np.array(sizes)[bar]
    start = timing.onset[rows] - timing.place_of(timing.onset[rows]) % size
    order = np.lexsort((notes.onset[rows], notes.pitch[rows], start))
    found: dict[Hashable, list[tuple[int, Ints]]] = defaultdict(list)
    for first, stop in runs(start[order]):
        if len(own := rows[order[first:stop]]) >= _FEWEST:
            intervals = (notes.pitch[own] - notes.pitch[own[0]]).tobytes()
            found[size[order[first]], intervals].append((int(start[order[first]]), own))
    return (times for times in found.values() if len(times) > 1)


def _played_alike(places: Ints, time_s: Floats, model_places: Ints, model_s: Floats) -> bool:
    """Whether two playings, at one tempo, differ by much less than their written rhythms do."""
    written = places - model_places
    if not written.any() or 2 * np.count_nonzero(written) > len(written):
        return False
    steady = np.column_stack([np.ones(len(places)), model_s - model_s.min()])
    ticks_a_second = np.ptp(places) / max(float(np.ptp(time_s)), 0.01)
    both = np.column_stack([written, (time_s - time_s.min()) * ticks_a_second])
    wrote, played = (both - steady @ np.linalg.lstsq(steady, both, rcond=None)[0]).T
    # A difference that is not the written one speaks of other music, too.
    return bool(played @ wrote < _SHOWN * wrote @ wrote and played @ played < wrote @ wrote)


def _with_ornaments(old: Ints, new: Ints, main: Bools, notes: Notes) -> Ints:
    """Notes that take no written time go along with the nearest note of their chord."""
    moved = new.copy()
    for row in np.flatnonzero(~main & np.isin(old, old[new != old])).tolist():
        chord = np.flatnonzero(main & (old == old[row]))
        moved[row] = new[chord[np.abs(notes.pitch[chord] - notes.pitch[row]).argmin()]]
    return moved
