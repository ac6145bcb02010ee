"""Turn performed time into bars and beats, by the file's grid if it holds and else by ear."""

from dataclasses import replace

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.midi.performance import Performance
from hands2midi.notes import Notes
from hands2midi.rhythm import periods
from hands2midi.rhythm.barring import find_bars
from hands2midi.rhythm.click_time import count_by_file
from hands2midi.rhythm.free_time import TOO_FEW_TO_TELL, count_freely
from hands2midi.rhythm.grids import PLACES
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.pulse import Path
from hands2midi.rhythm.strokes import Strokes
from hands2midi.rhythm.timing import Counting, Timing


def count(notes: Notes, given: Counting, source: tuple[Performance, Ints] | None = None) -> Timing:
    """Time notes that are sorted by onset. `source` is their file, and their rows in it."""
    timing = source and count_by_file(*source, notes, given)
    if not timing:
        return count_freely(notes, given)
    # Sequencers write 4/4 unless told otherwise, so that alone proves nothing.
    if timing.meters and (set(timing.meters) != {Meter(4, 4)} or given.meter):
        return timing
    strokes = Strokes.of(notes)
    ticks = timing.onset[np.flatnonzero(np.diff(strokes.of_note, prepend=-1))]
    meter = _meter_on_grid(strokes, ticks, timing.tick_s)
    if timing.meters and (meter == Meter(4, 4) or timing.exact):
        return timing
    pulse = meter.beat
    shift = int(ticks[0]) // pulse * pulse
    first = None if given.pickup is None else -given.pickup % meter.length
    lead = -int(find_bars(strokes, ticks - shift, meter, pulse, first=first)[1][0])
    lines = np.arange(shift - lead, timing.onset.max() + meter.length + 1, meter.length)
    return replace(timing, bar_lines=lines, meters=[meter] * (len(lines) - 1), meter=meter)


def _meter_on_grid(strokes: Strokes, ticks: Ints, tick_s: float) -> Meter:
    """The file's beat is a quarter; only its grouping is open."""
    if len(strokes) < TOO_FEW_TO_TELL:
        return Meter(4, 4)
    path = Path(ticks * PLACES // QUARTER, np.array([tick_s * QUARTER]), 0)
    grouping = periods.group(strokes, path)
    for factor, period in zip(grouping.factors, grouping.periods(), strict=False):
        quarters = round(period * grouping.step_s / tick_s / QUARTER, 2)
        if factor == 3 and quarters in (0.5, 1):
            return Meter(3, 4) if quarters == 1 else Meter(6, 8)
    return Meter(4, 4)
