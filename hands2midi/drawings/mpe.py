"""Voices as MIDI Polyphonic Expression: a channel for each note, whose wheel tunes it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.drawings.pitch_mapping import Voice
from hands2midi.midi import smf
from hands2midi.midi.pitch_wheel import CHOOSE_HIGH, CHOOSE_LOW, SET_HIGH, WHEEL_CENTRE

# At the usual tempo, this makes a tick a millisecond.
_TICKS_PER_BEAT = 500
# Often enough that a glide sounds smooth.
_WHEEL_EVERY_MS = 10
# MPE keeps one of the 16 channels for the whole zone.
_MEMBERS = 15


@dataclass(slots=True)
class _Channel:
    """`tuning` is the wheel's steady value, or None under a glissando."""

    number: int
    tuning: int | None = None
    ends: dict[int, int] = field(default_factory=dict)

    @property
    def free_at(self) -> int:
        return max(self.ends.values(), default=-1)


def mpe_midi(voices: Sequence[Voice]) -> tuple[bytes, int]:
    """Return a file with a track for each voice, and how many notes had to stay out of tune."""
    timed = sorted((event, n) for n, voice in enumerate(voices) for event in voice.events)
    reach = 48 if max(np.ptp(event.midicents) for event, _ in timed) < 9400 else 96
    tracks = [[smf.Event(0, smf.TRACK_NAME + voice.name.encode())] for voice in voices]
    setup = [smf.tempo_event(0, smf.DEFAULT_TEMPO_US), *_parameter(0, 6, _MEMBERS)]
    channels = [_Channel(number) for number in range(1, _MEMBERS + 1)]
    setup += [event for channel in channels for event in _parameter(channel.number, 0, reach)]
    untuned = 0
    for event, number in timed:
        start = round(event.time_ms[0])
        stop = max(round(event.time_ms[-1]), start + 1)
        key = round(event.midicents[0] / 100)
        if max(abs(midicents / 100 - key) for midicents in event.midicents) >= reach:
            key = round((min(event.midicents) + max(event.midicents)) / 200)
        ticks = np.append(np.arange(start, stop - 1, _WHEEL_EVERY_MS), stop - 1)[
            : None if event.glides else 1
        ]
        wheel = _wheel(np.interp(ticks, event.time_ms, event.midicents) / 100 - key, reach)
        tuning = None if event.glides else wheel[0]
        track = tracks[number]
        if channel := _channel(channels, start, key, tuning):
            channel.tuning, channel.ends[key], on = tuning, stop, channel.number
            track += [
                smf.Event(tick, bytes([smf.WHEEL | on, value & 127, value >> 7]))
                for tick, value, before in zip(ticks.tolist(), wheel, [None, *wheel], strict=False)
                if value != before
            ]
        else:
            key, on = round(event.midicents[0] / 100), 0
            untuned += tuning != WHEEL_CENTRE
        track.append(smf.Event(start, bytes([smf.NOTE_ON | on, key, event.velocity])))
        track.append(smf.Event(stop, bytes([smf.NOTE_OFF | on, key, 64])))
    for track in tracks:
        track.sort(key=lambda event: (event.tick, smf.is_strike(event.data)))
    end = max(track[-1].tick for track in tracks)
    return smf.serialise(smf.Smf(_TICKS_PER_BEAT, [setup, *tracks], end)), untuned


def _parameter(channel: int, number: int, value: int) -> Iterator[smf.Event]:
    for controller, data in ((CHOOSE_HIGH, 0), (CHOOSE_LOW, number), (SET_HIGH, value)):
        yield smf.Event(0, bytes([smf.CONTROL | channel, controller, data]))


def _wheel(semitones: Floats, reach: int) -> list[int]:
    return list(
        (WHEEL_CENTRE * (1 + semitones / reach)).round().clip(0, 16383).astype(int).tolist()
    )


def _channel(channels: list[_Channel], start: int, key: int, tuning: int | None) -> _Channel | None:
    """The one that has been free for longest, or else one that is tuned the same."""
    if (oldest := min(channels, key=lambda channel: channel.free_at)).free_at <= start:
        return oldest
    alike = (c for c in channels if c.tuning == tuning and c.ends.get(key, 0) <= start)
    return None if tuning is None else next(alike, None)
