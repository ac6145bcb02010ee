"""Decode a video in order, by timestamp. Time is seconds since the first frame shown."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.media.container import av, decoder_threads, open_container
from hands2midi.media.frame import Frame
from hands2midi.notes import check_limits

# 8K, with room for its wider variants.
MAX_SIDE_PX = 8192
# Enough to keep the decoder busy while a hard frame is looked at: 24 frames of 1080p, 6 of 4K.
_READ_AHEAD_PX = 50_000_000
# From this height on, block edges vanish when the picture is reduced, so smoothing them is wasted.
_FINE_PX = 1000
_STILLS = 13


class Video:
    """A video file, as a player would show it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with open_container(path, kind="video") as container:
            stream = self._stream(container)
            if max(stream.width, stream.height) > MAX_SIDE_PX:
                raise InputError(f"{path} is larger than 8K. Export it at a lower resolution.")
            first = next(_decode(container, stream), None)
            if first is None:
                raise InputError(f"{path} holds no picture that can be decoded. Export it again.")
            self.fps = float(stream.average_rate or stream.guessed_rate or 30)
            self._stamped = first.pts is not None
            self.start_s = float(first.time) if self._stamped else 0.0
            self.has_sound = bool(container.streams.audio)
            self.duration_s = _duration_s(container, stream, self.fps)
            self._to_stored, self.size = _display(first, float(stream.sample_aspect_ratio or 1))
            self._stored_size = (first.width, first.height)
        check_limits(str(path), duration_s=self.duration_s)

    def _stream(self, container: Any) -> Any:
        cover = av.stream.Disposition.attached_pic
        for stream in container.streams.video:
            if stream.codec_context is not None and not stream.disposition & cover:
                return stream
        raise InputError(f"{self.path} has no picture. Give the video of the take.")

    def frames(
        self,
        start_s: float = 0.0,
        end_s: float = math.inf,
        *,
        needed: Callable[[float], bool] | None = None,
        rough: bool = False,
    ) -> Iterator[Frame]:
        """Yield the frames of a stretch while another thread decodes ahead.

        A frame whose time is not `needed` is skipped, unless other frames are built from it.
        `rough` frames are for measuring, not for showing, and decode faster.
        A damaged file yields what can be decoded.
        """
        with (
            closing(self._frames(start_s, end_s, needed, rough)) as source,
            ThreadPoolExecutor(1) as pool,
        ):
            count = min(max(_READ_AHEAD_PX // math.prod(self.size), 2), 24)
            ahead = deque(pool.submit(next, source, None) for _ in range(count))
            try:
                while (frame := ahead.popleft().result()) is not None:
                    ahead.append(pool.submit(next, source, None))
                    yield frame
            finally:
                pool.shutdown(cancel_futures=True)

    def frame_at(self, time_s: float) -> Frame:
        """Return the frame on screen at a time, or the nearest one."""
        reach_s = 0.25
        while True:
            shown = deque(self._frames(time_s - reach_s, time_s + 1e-3, None), maxlen=1)
            if shown:
                return shown[0]
            if reach_s > time_s:
                return next(self._frames(0, math.inf, None))
            reach_s *= 8

    @cached_property
    def stills(self) -> list[Frame]:
        """A dozen frames from all over the video: key frames, where there are enough."""
        due = deque(self.duration_s * (np.arange(_STILLS) + 0.5) / _STILLS)
        keyframes: dict[float, Frame] = {}
        with open_container(self.path, kind="video") as container:
            stream = self._stream(container)
            for time_s in due if self._stamped else ():
                self._seek(container, stream, time_s)
                if (decoded := next(_decode(container, stream), None)) is not None:
                    frame = self._frame(decoded, 0)
                    keyframes[frame.time_s] = frame
        if len(keyframes) > _STILLS / 2:
            return list(keyframes.values())
        stills = []
        for frame in self.frames(needed=lambda _: False):
            if due and frame.time_s >= due[0]:
                due.popleft()
                stills.append(frame)
        return stills or [self.frame_at(0)]

    def _seek(self, container: Any, stream: Any, time_s: float) -> None:
        try:
            container.seek(int((time_s + self.start_s) / stream.time_base), stream=stream)
        except av.FFmpegError:
            return  # Without an index, reading on from here is slower and just as right.

    def _frame(self, decoded: Any, index: int) -> Frame:
        stamped = self._stamped and decoded.pts is not None
        time_s = decoded.time - self.start_s if stamped else index / self.fps
        if (decoded.width, decoded.height) != self._stored_size:
            decoded = decoded.reformat(*self._stored_size)
        return Frame(decoded, time_s, self._to_stored, self.size)

    def _frames(
        self,
        start_s: float,
        end_s: float,
        needed: Callable[[float], bool] | None,
        rough: bool = False,
    ) -> Generator[Frame, None, None]:
        def skippable(packet_s: float) -> bool:
            time_s = packet_s - self.start_s
            return self._stamped and (time_s < start_s or not (needed is None or needed(time_s)))

        # Transport streams land after the time asked for; then start further back.
        for lead_s in (0.0, 3.0, 20.0, math.inf):
            with open_container(self.path, kind="video") as container:
                stream = self._stream(container)
                stream.thread_type, stream.thread_count = "AUTO", decoder_threads()
                if rough and min(self.size) >= _FINE_PX:
                    stream.codec_context.options = {"skip_loop_filter": "all"}
                sought = self._stamped and start_s > lead_s
                if sought:
                    self._seek(container, stream, start_s - lead_s)
                latest_s = -math.inf
                for index, decoded in enumerate(_decode(container, stream, skippable)):
                    frame = self._frame(decoded, index)
                    if sought and index == 0 and frame.time_s > start_s + 1 / self.fps:
                        break
                    if frame.time_s > end_s:
                        return
                    if frame.time_s > latest_s:
                        latest_s = frame.time_s
                        if frame.time_s >= start_s:
                            yield frame
                if not sought or latest_s > -math.inf:
                    return


def _decode(
    container: Any, stream: Any, skippable: Callable[[float], bool] | None = None
) -> Iterator[Any]:
    """Yield every frame that can be decoded, going on past damaged packets."""
    codec = stream.codec_context
    packets = container.demux(stream)
    while True:
        try:
            packet = next(packets, None)
        except av.FFmpegError:
            packet = None
        if skippable and packet is not None and packet.pts is not None:
            skip = skippable(float(packet.pts * stream.time_base))
            codec.skip_frame = "NONREF" if skip else "DEFAULT"
        try:
            for decoded in codec.decode(packet):
                decoded.time_base = stream.time_base
                yield decoded
        except av.FFmpegError:
            pass  # The decoder recovers at the next key frame.
        if packet is None:
            return


def _duration_s(container: Any, stream: Any, fps: float) -> float:
    if stream.duration:
        return float(stream.duration * stream.time_base)
    if container.duration:
        return float(container.duration / av.time_base)
    # A recording that was never closed states no length.
    stamps = [packet.pts for packet in container.demux(stream) if packet.size]
    known = [stamp for stamp in stamps if stamp is not None]
    span_s = float((max(known) - min(known)) * stream.time_base) if known else len(stamps) / fps
    return span_s + 1 / fps


def _display(decoded: Any, pixel_aspect: float) -> tuple[Floats, tuple[int, int]]:
    """Return the transform from displayed to stored pixels, and the displayed size."""
    turn = np.eye(2)
    if (side := decoded.side_data.get("DISPLAYMATRIX")) is not None:
        stated = np.frombuffer(side, np.int32).reshape(3, 3)[:2, :2].T
        turn = np.sign(stated) * (np.abs(stated) > np.abs(stated).max() / 2)
    if np.count_nonzero(turn) != 2 or not np.linalg.det(turn):
        turn = np.eye(2)
    linear = turn @ np.diag([pixel_aspect, 1.0])
    stored = np.array([decoded.width, decoded.height])
    shown = np.abs(linear @ stored).round()
    to_shown = np.eye(3)
    to_shown[:2] = np.column_stack([linear, (shown - 1) / 2 - linear @ (stored - 1) / 2])
    return np.linalg.inv(to_shown), (int(shown[0]), int(shown[1]))
