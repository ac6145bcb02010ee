"""Write a video with sound."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.errors import OutputError
from hands2midi.media.container import av

SOUND_HZ = 48_000
VIDEO_SUFFIXES = (".mp4", ".mov", ".mkv")
_TICKS_PER_S = 90_000


def write_video(
    path: Path,
    frames: Iterable[tuple[float, Image]],
    *,
    fps: float,
    sound: Iterable[Floats] | None = None,
    quality: int = 23,
) -> None:
    """Encode timed RGB frames as H.264, and stereo blocks at `SOUND_HZ` as AAC."""
    frames = iter(frames)
    first = next(frames)
    height, width = (side - side % 2 for side in first[1].shape[:2])
    try:
        with av.open(f"file:{path}", "w") as container:
            options = {"crf": str(quality), "preset": "veryfast"}
            picture: Any = container.add_stream(
                "h264", Fraction(fps).limit_denominator(1001), options
            )
            codec = picture.codec_context
            codec.width, codec.height, codec.pix_fmt = width, height, "yuv420p"
            codec.time_base = Fraction(1, _TICKS_PER_S)
            track = None if sound is None else container.add_stream("aac", SOUND_HZ)
            blocks = _timed_sound(sound or ())
            heard_s = 0.0
            for time_s, image in chain([first], frames):
                frame = av.VideoFrame.from_ndarray(image[:height, :width].copy(), format="rgb24")
                frame.pts, frame.time_base = round(time_s * _TICKS_PER_S), Fraction(1, _TICKS_PER_S)
                container.mux(picture.encode(frame))
                while track and heard_s <= time_s and (block := next(blocks, None)):
                    container.mux(track.encode(block))
                    heard_s = block.time + block.samples / SOUND_HZ
            for stream in filter(None, (picture, track)):
                container.mux(stream.encode(None))
    except av.FFmpegError as error:
        raise OutputError(
            f"The video cannot be written to {path.parent}: {error.strerror}."
        ) from error


def _timed_sound(blocks: Iterable[Floats]) -> Iterator[Any]:
    position = 0
    for block in blocks:
        if block.size:
            samples = np.ascontiguousarray(block, np.float32)
            frame = av.AudioFrame.from_ndarray(samples, format="fltp", layout="stereo")
            frame.sample_rate, frame.pts, frame.time_base = (
                SOUND_HZ,
                position,
                Fraction(1, SOUND_HZ),
            )
            position += frame.samples
            yield frame
