"""Decode a sound track, a block at a time."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.media.clips import Clip, clips_of
from hands2midi.media.container import av, sound_stream
from hands2midi.media.decoding import Damage, decoded, seek

# Timestamps jitter by a packet or so; a larger jump is a real hole or overlap.
_JITTER_S = 0.05
# These hold no times, and FFmpeg's are wrong after a change of rate.
_NO_CLOCK = ("aac", "mp3", "ac3")
# A clock that goes back further than this has started anew.
_RESTART_S = 1.0
# Decoders and resamplers settle within this time after a seek.
_RUN_UP_S = 1.0
# About -74 dB from peak to peak: an unplugged microphone.
_SILENCE = 2e-4


class _Block(NamedTuple):
    """Samples, shaped (channel, sample), and the time of the first."""

    time_s: float
    samples: Floats


def sound_blocks(
    clips: Sequence[Clip], damage: Damage, *, rate_hz: int, start_s: float = 0.0, channels: int = 1
) -> Iterator[Floats]:
    """Yield (channel, sample) blocks from `start_s` on. Holes become silence."""
    due = [c for c in clips if c.has_sound and (c.end_s > start_s or c is clips[-1])]
    blocks = chain.from_iterable(_blocks(c, damage, start_s, rate_hz, channels) for c in due)
    return _seamless(blocks, start_s, rate_hz)


def _seamless(blocks: Iterable[_Block], start_s: float, rate_hz: int) -> Iterator[Floats]:
    """Put each block where its time says, unless that is about where the last one ended."""
    written = 0
    for time_s, samples in blocks:
        place = round((time_s - start_s) * rate_hz)
        if written and abs(place - written) <= _JITTER_S * rate_hz:
            place = written
        while written < place:
            silence = np.zeros((len(samples), min(place - written, rate_hz)), np.float32)
            written += silence.shape[1]
            yield silence
        new = samples[:, written - place :]
        written += new.shape[1]
        yield new


def _blocks(
    clip: Clip, damage: Damage, start_s: float, rate_hz: int, channels: int
) -> Iterator[_Block]:
    """A clip's sound, from a little before `start_s`."""
    to_recording_s = clip.at_s - clip.clock_s
    sought = start_s - _RUN_UP_S > clip.at_s
    end_s = None

    def failed() -> None:
        # After a seek, the first packets may well build on some that were not read.
        if end_s is not None or not sought:
            damage.note(clip.path, "sound", end_s - clip.at_s if end_s else 0)

    with clip.open() as container:
        stream = sound_stream(container)
        counted = container.format.name in _NO_CLOCK
        if sought:
            seek(container, stream, start_s - _RUN_UP_S - to_recording_s)
        for frame in _resampled(decoded(container, stream, failed), rate_hz, channels):
            if frame.time is None or (counted and end_s is not None):
                time_s = clip.at_s if end_s is None else end_s
            else:
                time_s = frame.time + to_recording_s
            if end_s is not None and time_s < end_s - _RESTART_S:
                if clip.extent is not None:
                    return  # The sound of the next clip begins before its picture does.
                to_recording_s, time_s = to_recording_s + end_s - time_s, end_s
            end_s = time_s + frame.samples / rate_hz
            yield _Block(time_s, frame.to_ndarray().astype(np.float32))


def _resampled(frames: Iterable[Any], rate_hz: int, channels: int) -> Iterator[Any]:
    """A resampler takes one format only, and a stream may change its own midway."""
    for _, alike in groupby(frames, lambda f: (f.format.name, f.layout.name, f.sample_rate)):
        resampler = av.AudioResampler("fltp", "mono" if channels == 1 else "stereo", rate_hz)
        for frame in chain(alike, [None]):
            yield from resampler.resample(frame)


class Recording:
    """The sound of a file, or of its parts. Time 0 is its start or, in a video, the first frame."""

    def __init__(self, path: Path, *later_parts: Path) -> None:
        self.path, self.damage = path, Damage()
        self._clips = clips_of((path, *later_parts), kind="recording")
        if not any(clip.has_sound for clip in self._clips):
            raise InputError(f"{path} has no sound track. Record with the microphone on.")
        self.is_video = self._clips[0].has_picture
        self.duration_s = self._clips[-1].end_s

    def sound(self, *, rate_hz: int, start_s: float = 0.0) -> Iterator[Floats]:
        """Yield the sound in mono blocks of (channel, sample)."""
        return sound_blocks(self._clips, self.damage, rate_hz=rate_hz, start_s=start_s)

    def windows(self, *, rate_hz: int, size: int, hop: int, lead: int = 0) -> Iterator[Floats]:
        """Yield mono stretches, each `hop` on from the last, from `lead` samples before time 0.

        Afterwards, `duration_s` is exact and `damage` complete. Silence is an error.
        """
        waiting, heard = [np.zeros(lead, np.float32)], 0
        count, lowest, highest = lead, np.inf, -np.inf
        for block in sound_blocks(self._clips, self.damage, rate_hz=rate_hz):
            waiting.append(new := np.nan_to_num(block[0], posinf=0, neginf=0))
            count, heard = count + len(new), heard + len(new)
            lowest, highest = new.min(initial=lowest), new.max(initial=highest)
            if count >= size:
                samples = np.concatenate(waiting)
                while len(samples) >= size:
                    yield samples[:size]
                    samples = samples[hop:]
                waiting, count = [samples], len(samples)
        samples, self.duration_s = np.concatenate(waiting), heard / rate_hz
        if highest - lowest < _SILENCE:
            raise InputError(f"{self.path} is silent. Check the microphone and its volume.")
        for start in range(0, len(samples) - lead, hop):
            yield np.pad(samples[start:], (0, size - len(samples[start:])))
