"""Write a video with sound."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.errors import OutputError
from hands2midi.media.container import av

SOUND_HZ = 48_000
VIDEO_SUFFIXES = (".mp4", ".mov", ".mkv")
_TICKS_PER_S = 90_000
# FFmpeg's numbers for the colours of HD video, and for luma from 16 to 235.
_BT_709 = 1
_LIMITED_RANGE = 1
# BT.709's rows for Y, U and V in that range, from red, green, blue and 1.
_TO_YUV = np.array(
    [
        [0.18259, 0.61423, 0.06201, 16],
        [-0.10064, -0.33857, 0.43922, 128],
        [0.43922, -0.39894, -0.04027, 128],
    ]
)
# A piano's attacks smear at AAC's usual 128 kbit/s.
_SHARED_SOUND_BITS = 192_000


def write_video(
    path: Path,
    frames: Iterable[tuple[float, Image]],
    *,
    fps: float,
    sound: Iterable[Floats] | None = None,
    quality: int = 23,
    for_sharing: bool = False,
) -> None:
    """Encode timed RGB frames as H.264, and stereo blocks at `SOUND_HZ` as AAC.

    `for_sharing`, it states its colours as BT.709, has its index first and spends more on sound.
    """
    frames = iter(frames)
    first = next(frames)
    height, width = (side - side % 2 for side in first[1].shape[:2])
    try:
        layout = {"movflags": "+faststart"} if for_sharing and path.suffix.lower() != ".mkv" else {}
        with av.open(f"file:{path}", "w", container_options=layout) as container:
            options = {"crf": str(quality), "preset": "superfast" if for_sharing else "veryfast"}
            picture: Any = container.add_stream(
                "h264", Fraction(fps).limit_denominator(1001), options
            )
            codec = picture.codec_context
            codec.width, codec.height, codec.pix_fmt = width, height, "yuv420p"
            codec.time_base = Fraction(1, _TICKS_PER_S)
            track = None if sound is None else container.add_stream("aac", SOUND_HZ)
            if for_sharing:
                codec.colorspace = codec.color_primaries = codec.color_trc = _BT_709
                codec.color_range, codec.thread_type = _LIMITED_RANGE, "FRAME"
            if for_sharing and track:
                track.codec_context.bit_rate = _SHARED_SOUND_BITS
            blocks = timed_sound(sound or ())
            heard_s = 0.0
            for time_s, image in chain([first], frames):
                image = image[:height, :width]
                frame = (
                    av.VideoFrame.from_ndarray(_as_bt_709(image), format="yuv420p")
                    if for_sharing
                    else av.VideoFrame.from_ndarray(image.copy(), format="rgb24")
                )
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


def _as_bt_709(image: Image) -> Image:
    """The three planes of yuv420p, one under the other."""
    height, width = image.shape[:2]
    small = cv2.resize(image, (width // 2, height // 2), interpolation=cv2.INTER_AREA)
    _, blue, red = cv2.split(cv2.transform(small, _TO_YUV))
    luma = cv2.extractChannel(cv2.transform(image, _TO_YUV), 0)
    return np.concatenate([luma.ravel(), blue.ravel(), red.ravel()]).reshape(-1, width)


def timed_sound(blocks: Iterable[Floats]) -> Iterator[Any]:
    """Stereo blocks as PyAV's frames."""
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
