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
SILENCE = 2e-4
# Two channels that are correlated less than this have a wire the wrong way round.
_INVERTED = -0.3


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
    end_s, mixer = None, _Mixer()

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
            samples = frame.to_ndarray().astype(np.float32)
            yield _Block(time_s, mixer.mono(samples) if channels == 1 else samples)


class _Mixer:
    """Adds two channels, or subtracts them where adding would cancel the sound."""

    def __init__(self) -> None:
        self._products = np.zeros((2, 2))

    def mono(self, samples: Floats) -> Floats:
        if len(samples) == 1:
            return samples
        finite = np.nan_to_num(samples, posinf=0, neginf=0).astype(float)
        self._products += finite @ finite.T
        (left, both), (_, right) = self._products
        sign = -1 if both < _INVERTED * np.sqrt(left * right) else 1
        return np.asarray((samples[:1] + sign * samples[1:]) * 0.5**0.5)


def _resampled(frames: Iterable[Any], rate_hz: int, channels: int) -> Iterator[Any]:
    """A resampler takes one format only, and a stream may change its own midway."""
    kinds = groupby(frames, lambda f: (f.layout.nb_channels, f.layout.name, f.format.name, f.rate))
    for (own, *_), alike in kinds:
        resampler = av.AudioResampler("fltp", "mono" if channels == own == 1 else "stereo", rate_hz)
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

    def sound(self, *, rate_hz: int, start_s: float = 0.0, channels: int = 1) -> Iterator[Floats]:
        """Yield the sound in blocks of (channel, sample)."""
        return sound_blocks(
            self._clips, self.damage, rate_hz=rate_hz, start_s=start_s, channels=channels
        )

    def windows(
        self, *, rate_hz: int, size: int, hop: int, lead: int = 0, stereo: bool = False
    ) -> Iterator[Floats]:
        """Yield stretches, each `hop` on from the last, from `lead` samples before time 0.

        They are mono, or with `stereo` shaped (channel, sample). Afterwards, `duration_s` is exact
        and `damage` complete. Silence is an error.
        """
        channels, wanted = (2, slice(None)) if stereo else (1, 0)
        waiting: list[Floats] = [np.zeros((channels, lead), np.float32)]
        count, heard, lowest, highest = lead, 0, np.inf, -np.inf
        for block in sound_blocks(self._clips, self.damage, rate_hz=rate_hz, channels=channels):
            waiting.append(new := np.nan_to_num(block, posinf=0, neginf=0))
            count, heard = count + new.shape[1], heard + new.shape[1]
            lowest, highest = float(new.min(initial=lowest)), float(new.max(initial=highest))
            if count >= size:
                samples = np.hstack(waiting)
                while samples.shape[1] >= size:
                    yield samples[wanted, :size]
                    samples = samples[:, hop:]
                waiting, count = [samples], samples.shape[1]
        samples, self.duration_s = np.hstack(waiting), heard / rate_hz
        if highest - lowest < SILENCE:
            raise InputError(f"{self.path} is silent. Check the microphone and its volume.")
        for start in range(0, count - lead, hop):
            yield np.pad(samples[:, start:], ((0, 0), (0, size - count + start)))[wanted]
