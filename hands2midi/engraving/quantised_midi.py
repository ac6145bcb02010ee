"""A score as quantised MIDI: a track per staff, with repeats played out."""

import struct
from itertools import groupby, pairwise

from hands2midi.midi import smf
from hands2midi.midi.layouts import Layout
from hands2midi.midi.smf import Event, Smf
from hands2midi.notation.model import Bar, Head, Item, Score, Sign
from hands2midi.rhythm.meter import EIGHTH, QUARTER

_GRACE = QUARTER // 16
# A swung eighth off the beat is this late: on the last third of the beat.
_SWUNG = QUARTER // 6
_SUSTAIN = {"start": (127,), "change": (0, 127), "stop": (0,)}


def quantised_midi(score: Score, layout: Layout) -> bytes:
    """Signatures and tempo go in the upper staff's track, so that a piano has two tracks."""
    channels = (layout.right - 1, layout.left - 1)
    tracks: list[list[Event]] = [list(layout.announcement()), []]
    now, before = 0, None
    for bar in score.as_played():
        tracks[0] += [Event(now, data) for data in _signatures(bar, before)]
        if not before or before.tempo != bar.tempo:
            tracks[0].append(
                smf.tempo_event(now, round(60e6 / bar.tempo.bpm * QUARTER / bar.tempo.beat))
            )
        for track, channel, measure in zip(tracks, channels, bar.measures, strict=True):
            for item in measure.items():
                track += _events(item, bar, now, channel)
        # Where the hands share a channel, the pedal is written once.
        for track, channel in zip(tracks, dict.fromkeys(channels), strict=False):
            track += _pedalling(bar, now, channel)
        now, before = now + bar.length, bar
    if layout.track_per_hand:
        for track, staff in zip(tracks, score.staves, strict=True):
            track.insert(0, Event(0, smf.TRACK_NAME + staff.name.encode()))
    else:
        tracks = [tracks[0] + tracks[1]]
    for track in tracks:
        track.sort(key=lambda event: (event.tick, smf.is_strike(event.data)))
    return smf.serialise(Smf(QUARTER, tracks, now, int(layout.track_per_hand)))


def _played(tick: int, bar: Bar) -> int:
    """When a written moment is played, from the start of its bar."""
    within = (tick - bar.start + bar.lead) % QUARTER
    late = _SWUNG if bar.swung and within == EIGHTH else 0
    return tick - bar.start + late


def _pedalling(bar: Bar, now: int, channel: int) -> list[Event]:
    return [
        Event(now + _played(mark.tick, bar), bytes([smf.CONTROL | channel, 64, value]))
        for measure in bar.measures
        for mark in measure.marks
        if mark.kind == "pedal"
        for value in _SUSTAIN[mark.text]
    ]


def _signatures(bar: Bar, before: Bar | None) -> list[bytes]:
    found = []
    meter = bar.meter.resized(bar.length)
    if not before or before.meter.resized(before.length) != meter:
        found.append(smf.METER + bytes([meter.count, meter.unit.bit_length() - 1, 24, 8]))
    if not before or before.key != bar.key:
        found.append(smf.KEY + struct.pack("bB", bar.key.fifths, bar.key.minor))
    return found


def _events(item: Item, bar: Bar, now: int, channel: int) -> list[Event]:
    """Grace notes take their time from the start of their main note."""
    if item.tremolo == "stop":
        return []
    length = 2 * item.length if item.tremolo else item.length
    start, end = (now + _played(tick, bar) for tick in (item.start, item.start + length))
    grace = max(min(_GRACE, (end - start) // (2 * len(item.graces) + 1)), 1)
    timed = [(h, start + n * grace, start + (n + 1) * grace) for n, h in enumerate(item.graces)]
    struck = start + grace * len(item.graces)
    stop = max((start + end) // 2 if item.staccato else end, struck + 1)
    heads = item.heads
    if item.sign:
        heads = [] if item.tremolo else [head for head in heads if head.pitch != item.sign.pitch]
        timed += _figure(item, item.sign, struck, stop)
    events = []
    for head, on, off in [*timed, *((head, struck, stop) for head in heads)]:
        if not head.tied_from:
            events.append(Event(on, bytes([smf.NOTE_ON | channel, head.pitch, head.velocity])))
        if not head.tied_on:
            events.append(Event(off, bytes([smf.NOTE_OFF | channel, head.pitch, 64])))
    return events


def _figure(item: Item, sign: Sign, start: int, stop: int) -> list[tuple[Head, int, int]]:
    """Every note that a sign stands for. A trill or tremolo fills its note; others are quick."""
    strokes = [[head] for head in sign.played]
    if item.tremolo:
        own = {head.pitch for head in item.heads}
        strokes = [list(heads) for _, heads in groupby(sign.played, key=lambda h: h.pitch in own)]
    step = max((stop - start) // len(strokes), 1)
    if sign.name not in ("trill", "tremolo"):
        step = min(step, 2 * _GRACE)
    edges = [start + n * step for n in range(len(strokes))]
    spans = pairwise([*edges, max(stop, edges[-1] + 1)])
    return [
        (head, on, off) for heads, (on, off) in zip(strokes, spans, strict=True) for head in heads
    ]
