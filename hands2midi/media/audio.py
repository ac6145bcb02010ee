"""Decode a sound track, a block at a time."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.media.container import av, open_container

# Timestamps jitter by a packet or so; a larger jump is a real hole or overlap.
_SLIP_S = 0.05
# Decoders and resamplers settle within this time after a seek.
_RUN_UP_S = 1.0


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
