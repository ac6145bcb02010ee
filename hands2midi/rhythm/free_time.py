"""Count beats and bars in playing that follows no click."""

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.notes import Notes
from hands2midi.rhythm import periods
from hands2midi.rhythm.barring import find_bars
from hands2midi.rhythm.grids import PLACES, SIMPLE, TERNARY, Rhythms, allowed_grids
from hands2midi.rhythm.meter import EIGHTH, QUARTER, Meter
from hands2midi.rhythm.pulse import Path, follow
from hands2midi.rhythm.strokes import Strokes
from hands2midi.rhythm.timing import Counting, Timing, to_ticks

# The tempo range of one reading overlaps its neighbours', so these few cover all music.
_FIRST_GUESSES = ((SIMPLE, (0.45, 0.65, 0.9, 1.2)), (TERNARY, (0.5, 0.75, 1.1)))
_EXCERPTS, _EXCERPT = 3, 130
_SURVEYED = 1500
# Slower beats are followed by their parts.
_LONGEST_PULSE_S, _LONGEST_TERNARY_S = 1.25, 1.5
TOO_FEW_TO_TELL = 8


def count_freely(notes: Notes, given: Counting) -> Timing:
    """Read the rhythm of notes that are sorted by onset."""
    strokes = Strokes.of(notes)
    grouping = None
    if len(strokes) >= TOO_FEW_TO_TELL and not (given.meter and given.bpm):
        surveyed = Strokes.of(notes[strokes.of_note < _SURVEYED])
        grouping = periods.group(surveyed, _first_reading(surveyed))
    meter, beat_s = _meter_and_beat(strokes, grouping, given)
    pulse = meter.beat
    while pulse > EIGHTH // 2 and pulse * beat_s / meter.beat > _longest_s(pulse):
        pulse //= 2 if pulse % 9 else 3
    grids = allowed_grids(pulse, given.shortest)
    pulse_s = beat_s * pulse / meter.beat
    if grouping and (running := grouping.division(pulse_s)) in grids:
        grids[running] = max(grids[running], 1)
    first = None if given.pickup is None else -given.pickup % meter.length
    path = follow(
        strokes.time_s,
        strokes.accent,
        Rhythms.on(grids),
        pulse_s,
        first=None if first is None else first % pulse * PLACES // pulse,
    )
    ticks = path.places * pulse // PLACES
    ticks, bar_starts = find_bars(strokes, ticks, meter, pulse, first=first)
    tick_s = float(np.median(path.pulse_s)) / pulse
    if (moved := np.diff(ticks) > 0).sum() > 4:
        ends = np.flatnonzero(np.append(True, moved))
        reach = min(8, len(ends) - 1)
        spans = [x[ends[reach:]] - x[ends[:-reach]] for x in (strokes.time_s, ticks)]
        tick_s = float(np.median(spans[0] / spans[1]))
    release = to_ticks(notes.offset, strokes.time_s, ticks, tick_s)
    lines = np.append(bar_starts, bar_starts[-1] + meter.length)
    meters = [meter.resized(length) for length in np.diff(lines).tolist()]
    return Timing(ticks[strokes.of_note], release, lines, meters, meter, tick_s, "playing")


def _longest_s(pulse: int) -> float:
    return _LONGEST_PULSE_S if pulse % 9 else _LONGEST_TERNARY_S


def _meter_and_beat(
    strokes: Strokes, grouping: periods.Grouping | None, given: Counting
) -> tuple[Meter, float]:
    if given.meter and given.bpm:
        return given.meter, 60 / given.bpm * given.meter.beat / (given.beat or given.meter.beat)
    if grouping is None:
        meter = given.meter or Meter(4, 4)
        gap_s = float(np.median(np.diff(strokes.time_s))) if len(strokes) > 1 else 0.5
        beat_s = gap_s * 2.0 ** round(np.log2(periods.EASY_BEAT_S / gap_s))
        return _at_given_tempo(meter, beat_s, given)
    if given.meter:
        return given.meter, periods.beat_under(given.meter, grouping)
    return _at_given_tempo(*periods.choose_meter(grouping), given)


def _at_given_tempo(meter: Meter, beat_s: float, given: Counting) -> tuple[Meter, float]:
    """Rename a meter so that the user's beat is its beat."""
    if given.meter:
        return meter, beat_s
    given_s = 60 / given.bpm if given.bpm else beat_s
    beat = given.beat or meter.beat
    if given.beat is None and meter.compound and given_s < 0.55 * beat_s:
        beat = QUARTER
    if meter.compound and beat % 9:
        in_thirds = given_s < 0.55 * beat_s
        meter = Meter(3 if in_thirds or meter.count == 9 else 4, 4 * QUARTER // beat)
    elif not meter.compound and not beat % 9:
        meter = Meter(6, 8)
    return meter, given_s * (meter.beat / beat if given.bpm else 1)


def _first_reading(strokes: Strokes) -> Path:
    """Try each guess on a few excerpts, and read everything by the best."""
    starts: Ints = np.linspace(0, len(strokes) - _EXCERPT, _EXCERPTS).astype(int)
    parts = [slice(start, start + _EXCERPT) for start in starts]
    parts = parts if len(strokes) > _EXCERPTS * _EXCERPT else [slice(None)]
    sample = np.concatenate([np.arange(len(strokes))[part] for part in parts])
    gaps_s = np.diff(strokes.time_s, prepend=strokes.time_s[0])[sample]
    time_s, accent = np.cumsum(gaps_s), strokes.accent
    guesses = [(Rhythms.on(grids), s) for grids, lengths_s in _FIRST_GUESSES for s in lengths_s]
    best = max(guesses, key=lambda guess: follow(time_s, accent[sample], *guess).log_likelihood)
    return follow(strokes.time_s, accent, *best)
