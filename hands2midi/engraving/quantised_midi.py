"""A score as quantised MIDI: a track per staff, with repeats played out."""

import struct

from hands2midi.midi import smf
from hands2midi.midi.layouts import Layout
from hands2midi.midi.smf import Event, Smf
from hands2midi.notation.model import Bar, Head, Item, Score
from hands2midi.rhythm.meter import QUARTER

_PER_TICK = 5
_GRACE = 6 * _PER_TICK
_SUSTAIN = {"start": (127,), "change": (0, 127), "stop": (0,)}


def quantised_midi(score: Score, layout: Layout) -> bytes:
    """Signatures and tempo go in the upper staff's track, so that a piano has two tracks."""
    channels = (layout.right - 1, layout.left - 1)
    tempo = smf.tempo_event(0, round(60e6 / score.bpm * QUARTER / score.beat))
    tracks: list[list[Event]] = [[*layout.announcement(), tempo], []]
    now, before = 0, None
    for bar in score.as_played():
        tracks[0] += [Event(now, data) for data in _signatures(bar, before)]
        shift = now - bar.start * _PER_TICK
        for track, channel, measure in zip(tracks, channels, bar.measures, strict=True):
            for item in measure.items():
                track += _events(item, shift, channel)
        # Where the hands share a channel, the pedal is written once.
        for track, channel in zip(tracks, dict.fromkeys(channels), strict=False):
            track += _pedalling(bar, shift, channel)
        now, before = now + bar.length * _PER_TICK, bar
    if layout.track_per_hand:
        for track, staff in zip(tracks, score.staves, strict=True):
            track.insert(0, Event(0, smf.TRACK_NAME + staff.name.encode()))
    else:
        tracks = [tracks[0] + tracks[1]]
    for track in tracks:
        track.sort(key=lambda event: (event.tick, smf.is_strike(event.data)))
    return smf.serialise(Smf(QUARTER * _PER_TICK, tracks, now, int(layout.track_per_hand)))


def _pedalling(bar: Bar, shift: int, channel: int) -> list[Event]:
    return [
        Event(shift + mark.tick * _PER_TICK, bytes([smf.CONTROL | channel, 64, value]))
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


def _events(item: Item, shift: int, channel: int) -> list[Event]:
    """Grace notes take their time from the start of their main note."""
    start, length = shift + item.start * _PER_TICK, item.length * _PER_TICK
    grace = max(min(_GRACE, length // (2 * len(item.graces) + 1)), 1)
    timed: list[tuple[Head, int, int]] = [
        (head, start + n * grace, start + (n + 1) * grace) for n, head in enumerate(item.graces)
    ]
    struck = start + grace * len(item.graces)
    stop = max(start + length // (1 + item.staccato), struck + 1)
    events = []
    for head, on, off in [*timed, *((head, struck, stop) for head in item.heads)]:
        if not head.tied_from:
            events.append(Event(on, bytes([smf.NOTE_ON | channel, head.pitch, head.velocity])))
        if not head.tied_on:
            events.append(Event(off, bytes([smf.NOTE_OFF | channel, head.pitch, 64])))
    return events
