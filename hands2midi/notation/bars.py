"""The empty bars of a score, from its first note to the end of its last."""

from dataclasses import replace

import numpy as np

from hands2midi.notation.chords import Chord
from hands2midi.notation.draft import Draft
from hands2midi.notation.model import Bar, Tempo
from hands2midi.rhythm.meter import EIGHTH, FINEST, QUARTER


def empty_bars(
    source: Draft, chords: list[Chord], tempos: list[Tempo], pickup: int | None
) -> list[Bar]:
    """Chords that would ring on past the end of their piece are shortened."""
    timing, headings = source.timing, _headings(source)
    bars = [
        Bar(read.start, read.meter.length, read.meter, key, tempo, read.swung, headings[read.piece])
        for read, key, tempo in zip(timing.bars, source.keys, tempos, strict=True)
    ]
    last_struck = max(chord.start for chord in chords)
    while bars[-1].start > last_struck:
        bars.pop()
    end = bars[-1].start + bars[-1].length
    ends = {read.piece: read.start + read.meter.length for read in timing.bars}
    # A last chord that merely rings on ends with its bar, or the next if it enters late.
    late = end - last_struck < QUARTER
    ends[max(ends)] = 10**12 if timing.exact else end + bars[-1].length if late else end
    own = timing.bar_of(np.array([chord.start for chord in chords])).tolist()
    for chord, bar in zip(chords, own, strict=True):
        if timing.bars[bar].piece < max(ends) or not source.lengths.keys() & set(chord.rows):
            chord.stop = min(chord.stop, ends[timing.bars[bar].piece])
    while end < max(chord.stop for chord in chords):
        bars.append(replace(bars[-1], start=end, measures=[]))
        end += bars[-1].length
    first = bars[0]
    silent = min(chord.start for chord in chords) - first.start
    step = min(first.meter.beat, EIGHTH) if silent % FINEST == 0 else first.meter.beat
    if len(bars) > 1 and timing.first_number(pickup) == 0:
        lead = min(silent // step * step, first.length - step)
        first.start, first.length = first.start + lead, first.length - lead
    return bars


def _headings(source: Draft) -> dict[int, str]:
    """Each piece is named by its number and by where it starts in the take; a lone one is not."""
    timing = source.timing
    piece = np.array([bar.piece for bar in timing.bars])[timing.bar_of(timing.onset)]
    if not timing.bars[-1].piece:
        return {0: ""}
    headings = {number: f"No. {number + 1}" for number in range(timing.bars[-1].piece + 1)}
    for number, first in zip(*np.unique(piece, return_index=True), strict=True):
        minutes, seconds = divmod(int(source.notes.onset[first]), 60)
        headings[int(number)] += f" ({minutes}:{seconds:02})"
    return headings
