"""Count by the MIDI file's own beats. The model is asked what the file leaves open."""

from dataclasses import replace

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.candidates import heard_swung, meter_shares
from hands2midi.rhythm.file_grid import FileGrid, on_exact_grid
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.lanes import is_in_time
from hands2midi.rhythm.meter import QUARTER, SIXTEENTH, Meter
from hands2midi.rhythm.passage import Passage
from hands2midi.rhythm.pulse import Pulse
from hands2midi.rhythm.signatures import Signature
from hands2midi.rhythm.snapping import EXACT_SPREAD, snapped, unswung, usual_miss
from hands2midi.rhythm.timing import BarReading, Timing
from hands2midi.rhythm.vocabulary import OUT_OF_TIME, Role

_COMMON_TIME = Meter(4, 4)
# Sequencers write 4/4 unless told otherwise, so the votes may overrule it: by this many nats,
# and by these over the number of strokes.
_FOR_COMMON_TIME = 1.8
_IN_A_SHORT_TAKE = 60.0
# What the model must hold against the file's bar lines: nats for each stroke, and in all.
_FOR_ITS_BAR_LINES = 0.8
_FOR_THEM_IN_ALL = 10.0
_OTHER_TEMPO = 0.08


def count_by_file(passage: Passage, grid: FileGrid, hints: Hints) -> Timing | None:
    """None if the user hears another tempo in the music than the file has."""
    strokes = passage.strokes
    quarter_s, at = grid.tick_s[strokes.first] * QUARTER, grid.onset[strokes.first]
    changes = {0: hints.meter} if hints.meter else {0: _COMMON_TIME} | grid.stated
    if set(changes.values()) == {_COMMON_TIME} and not hints.meter:
        changes = {0: _voted_meter(passage.votes, quarter_s)}
    swing = heard_swung(passage.votes) if hints.swing is None else hints.swing
    starts = sorted(changes)
    meters = [changes[starts[n]] for n in (np.searchsorted(starts, at + SIXTEENTH) - 1).clip(0)]
    meter = max(dict.fromkeys(meters), key=meters.count)
    beat_s = float(np.median(grid.tick_s)) * (hints.beat or meter.beat)
    if hints.bpm and abs(np.log(hints.bpm * beat_s / 60)) > _OTHER_TEMPO:
        return None

    signatures = {each: Signature.of(each) for each in set(meters)}
    swing = swing and all(signature.beat == QUARTER for signature in signatures.values())
    size = np.array([float(signatures[each].size) for each in meters])
    plain = np.array([signatures[each].counted_as for each in meters])
    (counted,) = passage.count([Pulse(plain, quarter_s * size, np.full(len(plain), swing))])
    answers = counted.answers
    in_time = is_in_time(answers["step"][:, OUT_OF_TIME]) | (grid.exact & on_exact_grid(at))
    opinions = passage.opinions(counted.stroke_rows, in_time, size)
    role = opinions["role"]
    if grid.exact:
        role[on_exact_grid(grid.onset)] = Role.MAIN
    if swing:
        grid = replace(grid, onset=unswung(grid.onset))
    onset = _written(passage, grid, role == Role.MAIN, changes, hints)[passage.anchors(role)]
    ticks = np.maximum.accumulate(np.minimum.reduceat(onset, strokes.first))
    if len(changes) == 1:
        first = _first_bar_line(ticks, in_time, signatures[meter], answers, grid, hints)
        changes = {
            min(first, first + (int(onset.min()) - first) // meter.length * meter.length): meter
        }
    bars, rows = _bars(changes, onset, grid.tick_s, swung=swing), passage.rows
    exact = grid.exact and not swing
    return Timing(onset[rows], grid.release[rows], bars, "file", exact, opinions[rows])


def _voted_meter(votes: Answers, quarter_s: Floats) -> Meter:
    shares = meter_shares(votes, quarter_s)
    shares[_COMMON_TIME] = (shares[_COMMON_TIME] + shares[Meter(2, 4)] + 0.02) * np.exp(
        _FOR_COMMON_TIME + _IN_A_SHORT_TAKE / len(quarter_s)
    )
    return max(shares, key=shares.__getitem__)


def _written(
    passage: Passage, grid: FileGrid, main: Bools, changes: dict[int, Meter], hints: Hints
) -> Ints:
    """Round the main notes, hand by hand: one may play three against the other's two."""
    beats = {meter.beat for meter in changes.values()}
    pulse = beats.pop() if len(beats) == 1 else QUARTER
    stroke, at = passage.strokes.of_note, grid.onset
    spread, origin = EXACT_SPREAD, max(changes) % pulse
    if not grid.exact:
        at = (np.bincount(stroke, at) / np.bincount(stroke))[stroke]
        spread = usual_miss(at[main], float(np.median(grid.tick_s)))
    origin = round(origin / SIXTEENTH) * SIXTEENTH
    onset = np.zeros(len(at), int)
    for hand in np.unique(passage.notes.hand[main]):
        own = main & (passage.notes.hand == hand)
        moments, moment = np.unique(at[own], return_inverse=True)
        onset[own] = origin + snapped(moments - origin, pulse, spread, hints.shortest)[moment]
    return onset


def _first_bar_line(
    ticks: Ints,
    in_time: Bools,
    signature: Signature,
    answers: Answers,
    grid: FileGrid,
    hints: Hints,
) -> int:
    """Some tick at which a bar starts. Many files begin with their upbeat at tick zero."""
    length, beat = signature.printed.length, signature.beat
    if hints.pickup is not None:
        return round(int(ticks[0]) / SIXTEENTH) * SIXTEENTH - -hints.pickup % length
    within, in_beat = signature.places(answers, None)
    chances = np.exp(signature.beat_chances(answers)[:, :, None] + in_beat[:, None])
    # A click is followed by its beats, but an export may start on any sixteenth.
    shifts = np.arange(0, length, SIXTEENTH if grid.exact else min(beat, signature.printed.beat))
    beats, places = np.divmod((ticks[in_time] - shifts[:, None]) % length, beat)
    column = within.searchsorted(places).clip(0, len(within) - 1)
    merit = np.log(chances[np.flatnonzero(in_time), beats, column] + 0.02).sum(axis=1)
    if signature.printed in grid.stated.values():
        # A player hears the click's first beats, and means them.
        merit[0] += _FOR_ITS_BAR_LINES * in_time.sum() + _FOR_THEM_IN_ALL if grid.exact else np.inf
    elif grid.stated:
        merit[0] += _FOR_THEM_IN_ALL / 2
    return int(shifts[merit.argmax()])


def _bars(
    changes: dict[int, Meter], onset: Ints, tick_s: Floats, *, swung: bool
) -> list[BarReading]:
    """The bars from the first onset to the last, at the tempo that the file gives most of each."""
    order = np.argsort(onset, kind="stable")
    onset, tick_s = onset[order], tick_s[order]
    starts = [round(start / SIXTEENTH) * SIXTEENTH for start in sorted(changes)]
    bars = []
    for key, now, stop in zip(sorted(changes), starts, [*starts[1:], None], strict=True):
        meter = changes[key]
        if key == min(changes) and now > onset[0]:
            now += (int(onset[0]) - now) // meter.length * meter.length
        while now <= onset[-1] and (stop is None or now < stop):
            length = meter.length if stop is None else min(meter.length, stop - now)
            if now + length > onset[0]:
                first, after = onset.searchsorted([now, now + length])
                pace_s = float(np.median(tick_s[min(first, after - 1) : after]))
                bars.append(BarReading(now, meter.resized(length), pace_s, swung=swung))
            now += length
    if len(bars) > 2 and bars[0].meter.length < bars[1].meter.length == bars[2].meter.length:
        # A pickup, as notation programs export it.
        bars[0] = replace(bars[0], start=bars[1].start - bars[1].meter.length, meter=bars[1].meter)
    return bars
