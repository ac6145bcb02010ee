"""Decode a sound track, a block at a time."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.media.container import av, open_container
from hands2midi.notes import check_limits

# Timestamps jitter by a packet or so; a larger jump is a real hole or overlap.
_SLIP_S = 0.05
# Decoders and resamplers settle within this time after a seek.
_RUN_UP_S = 1.0
# About -74 dB from peak to peak: an unplugged microphone.
_SILENCE = 2e-4


def sound_blocks(
    path: Path, *, rate_hz: int, start_s: float = 0.0, channels: int = 1
) -> Iterator[Floats]:
    """Yield (channel, sample) blocks from `start_s` on the file's clock; holes become silence."""
    with open_container(path, kind="recording") as container:
        streams = [s for s in container.streams.audio if s.codec_context is not None]
        if not streams:
            return
        resampler = av.AudioResampler("fltp", "mono" if channels == 1 else "stereo", rate_hz)
        position, started = 0, False
        with suppress(av.FFmpegError):  # Without an index, we read up to the place instead.
            if start_s > _RUN_UP_S:
                container.seek(int((start_s - _RUN_UP_S) * av.time_base))
        try:
            for packet in container.demux(streams[0]):
                try:
                    blocks = [b for frame in packet.decode() for b in resampler.resample(frame)]
                except (av.FFmpegError, ValueError):
                    continue  # A damaged packet; the next timestamp closes the hole.
                for block in blocks:
                    samples = block.to_ndarray().astype(np.float32)
                    at_s = block.time
                    due = position if at_s is None else round((at_s - start_s) * rate_hz)
                    slip = (
                        due - position if abs(due - position) > _SLIP_S * rate_hz * started else 0
                    )
                    for done in range(0, slip, rate_hz):
                        yield np.zeros((channels, min(rate_hz, slip - done)), np.float32)
                    samples = samples[:, max(0, -slip) :]
                    position += max(0, slip) + samples.shape[1]
                    started = position > 0
                    yield samples
        except av.FFmpegError:
            return  # The file is cut off here.


class Recording:
    """A file's sound track. Time 0 is its start or, in a video, the first frame."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with open_container(path, kind="recording") as container:
            if not (tracks := [s for s in container.streams.audio if s.codec_context is not None]):
                raise InputError(f"{path} has no sound track. Record with the microphone on.")
            covers = av.stream.Disposition.attached_pic
            first = next(
                (s for s in container.streams.video if not s.disposition & covers), tracks[0]
            )
            self.is_video = first is not tracks[0]
            self._start_s = float((first.start_time or 0) * first.time_base)
            self.duration_s = (container.duration or 0) / av.time_base
        check_limits(str(path), duration_s=self.duration_s)

    def windows(self, *, rate_hz: int, size: int, hop: int, lead: int = 0) -> Iterator[Floats]:
        """Yield mono stretches, each `hop` on from the last, from `lead` samples before time 0.

        Afterwards, `duration_s` is exact. Silence is an error.
        """
        waiting, count, heard, loudest = [np.zeros(lead, np.float32)], lead, 0, 0.0
        for block in sound_blocks(self.path, rate_hz=rate_hz, start_s=self._start_s):
            waiting.append(np.nan_to_num(block[0], posinf=0, neginf=0))
            count, heard = count + block.size, heard + block.size
            if count >= size:
                samples = np.concatenate(waiting)
                loudest = max(loudest, float(np.ptp(samples[lead:])))
                while len(samples) >= size:
                    yield samples[:size]
                    samples = samples[hop:]
                waiting, count = [samples], len(samples)
        samples, self.duration_s = np.concatenate(waiting), heard / rate_hz
        if (
            not heard
            or max(loudest, float(np.ptp(samples[min(lead, len(samples) - 1) :]))) < _SILENCE
        ):
            raise InputError(f"{self.path} is silent. Check the microphone and its volume.")
        for start in range(0, len(samples) - lead, hop):
            yield np.pad(samples[start:], (0, size - len(samples[start:])))
