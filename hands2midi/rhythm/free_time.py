"""Count beats and bars in playing that follows no click."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.clock import Clock
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.lattice import Demands, Lattice, Path
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.meter_changes import with_changes
from hands2midi.rhythm.odd_meters import with_odd_meter
from hands2midi.rhythm.passage import Passage
from hands2midi.rhythm.sections import Plan, Section, plan
from hands2midi.rhythm.signatures import Signature
from hands2midi.rhythm.taps import tapped_strokes
from hands2midi.rhythm.timing import BarReading, Timing, to_ticks

_FOR_THE_LATTICE = ("step", "simple_place", "compound_place", "beat", "meter_and_tempo")


@dataclass(frozen=True, slots=True)
class _Reading:
    """The model's answers under a plan, and each stroke's tick."""

    answers: Answers
    in_time: Bools
    ticks: Ints
    bars: list[BarReading]


def count_freely(passage: Passage, hints: Hints) -> Timing:
    """Ask the model for meter and tempo, and then, told those, for each stroke's place."""
    time_s = passage.strokes.time_s
    hints = with_odd_meter(hints, time_s, passage.notes.pitch[passage.strokes.first])
    votes = passage.ask(swing=0 if hints.swing is None else 2 * hints.swing - 1)
    planned = plan(votes, time_s, hints)
    read = _read(passage, planned, votes, hints)
    counted = read.ticks - read.bars[0].start
    sections = [
        s for old in planned.sections for s in with_changes(old, votes, counted, read.in_time)
    ]
    if sections != planned.sections:
        planned = replace(planned, sections=sections)
        read = _read(passage, planned, votes, hints)

    role = passage.roles(read.answers, read.in_time)
    onset = read.ticks[passage.strokes.of_note][passage.anchors(role)]
    known = time_s[read.in_time], read.ticks[read.in_time]
    bars = _at_measured_pace(read.bars, *known)
    release = to_ticks(passage.notes.offset, *known, bars[-1].tick_s)
    sizes = planned.each([float(section.signature.size) for section in planned.sections])
    opinions = passage.opinions(read.answers, role, sizes)
    return Timing(onset[passage.rows], release[passage.rows], bars, "playing", opinions=opinions)


def _read(passage: Passage, planned: Plan, votes: Answers, hints: Hints) -> _Reading:
    time_s = passage.strokes.time_s
    swung = [_is_swung(votes, section, hints) for section in planned.sections]
    answers = passage.ask(
        planned.each([section.signature.plain for section in planned.sections]),
        planned.quarter_s,
        planned.each([2 * swings - 1 for swings in swung]),
    )
    in_time = passage.in_time(answers)
    in_time[[section.start for section in planned.sections[1:]]] = True
    in_time[hints.bars_in(time_s)] = True
    # Every section has a stroke in time, if only its last.
    for section in planned.sections:
        in_time[section.stop - 1] |= not in_time[section.start : section.stop].any()
    ticks, bars = np.zeros(len(time_s), int), list[BarReading]()
    for section, swings in zip(planned.sections, swung, strict=True):
        # A section is read up to the first stroke of the next, whose bar line closes it.
        kept = section.start + np.flatnonzero(in_time[section.start : section.stop + 1])
        path = _followed(kept, section, answers, time_s, planned, hints)
        ticks[kept] = ticks[section.start] + np.cumsum(path.step)
        own = _bars(
            path, ticks[kept], section.signature, planned, kept, closed=section.stop in kept
        )
        bars += [replace(bar, swung=swings) for bar in own]
    return _Reading(answers, in_time, ticks, bars)


def _is_swung(votes: Answers, section: Section, hints: Hints) -> bool:
    if section.signature.beat != QUARTER:
        return False
    if hints.swing is not None:
        return hints.swing
    return bool(np.exp(votes["swing"][section.start : section.stop, 1]).mean() > 0.5)


def _followed(
    kept: Ints, section: Section, answers: Answers, time_s: Floats, planned: Plan, hints: Hints
) -> Path:
    signature = section.signature
    starting = np.isin(kept, [*hints.bars_in(time_s), section.start or -1, section.stop])
    fixed = dict.fromkeys(np.flatnonzero(starting).tolist(), 0)
    if hints.pickup is not None and not section.start:
        fixed.setdefault(0, -hints.pickup % signature.printed.length)
    on_beats = np.flatnonzero(np.isin(kept, tapped_strokes(time_s, hints.taps_s)))
    demands = Demands(
        fixed=fixed, on_beats=tuple(on_beats), whole=section.given, shortest=hints.shortest
    )
    tick_s = planned.quarter_s[kept] / QUARTER / float(signature.size)
    own = {name: answers[name][kept] for name in _FOR_THE_LATTICE}
    return Lattice(own, Clock.expected(time_s[kept], tick_s), signature, demands).best()


def _bars(
    path: Path, ticks: Ints, signature: Signature, planned: Plan, kept: Ints, *, closed: bool
) -> list[BarReading]:
    """The bars along a path. If it is `closed`, its last stroke starts the next section."""
    meter, struck = signature.printed, np.unique(ticks - path.place)
    ends = [*struck[1:].tolist(), *([] if closed else [int(struck[-1]) + meter.length])]
    lines = [
        n for a, b in zip(struck.tolist(), ends, strict=False) for n in range(a, b, meter.length)
    ]
    lines = [*lines, ends[-1]] if ends else []
    # One beat too many makes a long bar, not a bar of its own.
    lone = {
        start
        for before, start, stop in zip(lines, lines[1:], lines[2:], strict=False)
        if 2 * (stop - start) < meter.length == start - before
        and not path.place[ticks == start].any()
    } - set(ticks[path.cut].tolist())
    bars = []
    for start, stop in pairwise(line for line in lines if line not in lone):
        first, after = ticks.searchsorted([start, stop])
        within = slice(min(first, after - 1), after)
        tick_s = planned.quarter_s[kept[within]].mean() / QUARTER / float(signature.size)
        doubts = path.belief[within], planned.support[kept[within]], path.slips[within]
        bars.append(BarReading(start, meter.resized(stop - start), tick_s, _confidence(*doubts)))
    return bars


def _confidence(belief: Floats, support: Floats, slips: Bools) -> float:
    return float(belief.mean() * np.sqrt(support.mean()) * (1 - 0.5 * slips.any()))


def _at_measured_pace(bars: list[BarReading], time_s: Floats, ticks: Ints) -> list[BarReading]:
    """Give each bar the tempo at which it was played, where its strokes tell."""
    known, first = np.unique(ticks, return_index=True)
    lines = np.array([*(bar.start for bar in bars), bars[-1].start + bars[-1].meter.length])
    lines = lines.clip(known[0], known[-1])
    spans_s = np.diff(np.interp(lines, known, time_s[first]))
    return [
        replace(bar, tick_s=span_s / span) if span else bar
        for bar, span, span_s in zip(bars, np.diff(lines).tolist(), spans_s.tolist(), strict=True)
    ]
