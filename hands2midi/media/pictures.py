"""The frames of one clip, timed on the clock of the whole video."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain
from typing import Any

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.media.clips import Clip, frame_rate, stamps_decoding_order
from hands2midi.media.container import decoder_threads, picture_stream
from hands2midi.media.decoding import Damage, decoded, next_key_frame, seek
from hands2midi.media.frame import Frame, rescaling

# 8K, with room for its wider variants.
MAX_SIDE_PX = 8192
# From this height on, block edges vanish when the picture is reduced, so smoothing them is wasted.
_FINE_PX = 1000
# Transport streams land after the time that is sought; then we start further back.
_LEADS_S = (0.0, 3.0, 20.0, math.inf)


class Pictures:
    """A clip's picture stream, shown at `size`, or else at its own."""

    def __init__(self, clip: Clip, damage: Damage, size: tuple[int, int] | None = None) -> None:
        self.clip, self._damage = clip, damage
        with clip.open() as container:
            if (stream := picture_stream(container)) is None:
                raise InputError(f"{clip.path} has no picture. Give the video of the take.")
            if max(stream.codec_context.width, stream.codec_context.height) > MAX_SIDE_PX:
                raise InputError(f"{clip.path} is larger than 8K. Export it at a lower resolution.")
            if (first := next(decoded(container, stream, lambda: None), None)) is None:
                raise InputError(
                    f"{clip.path} holds no picture that can be decoded. Export it again."
                )
            self.fps, self._transfer = frame_rate(stream), int(stream.codec_context.color_trc)
            self._in_decoding_order = stamps_decoding_order(container, stream)
            self._first_stamp_s = self._stamp_s(first)
            to_stored, self.own_size = _display(first, float(stream.sample_aspect_ratio or 1))
        self._stored_size, self._size = (first.width, first.height), size or self.own_size
        self._to_stored = to_stored @ rescaling(self._size, self.own_size)

    def between(
        self, start_s: float, end_s: float, needed: Callable[[float], bool] | None, *, rough: bool
    ) -> Iterator[Frame]:
        """Yield the frames of a stretch, each later than the one before."""

        def skippable(time_s: float) -> bool:
            return time_s < start_s or (needed is not None and not needed(time_s))

        latest_s = -math.inf
        with closing(self._from_before(start_s, skippable, rough)) as frames:
            for frame in frames:
                if frame.time_s > end_s:
                    return
                if frame.time_s >= start_s and frame.time_s > latest_s:
                    latest_s = frame.time_s
                    yield frame

    def key_frames(self, times_s: Iterable[float]) -> Iterator[Frame]:
        """Yield a frame near each time that needs no other to be decoded."""
        if self._first_stamp_s is None:
            return
        with self.clip.open() as container:
            stream = picture_stream(container)
            for time_s in times_s:
                seek(container, stream, time_s - self.clip.at_s + self.clip.clock_s)
                if (picture := next_key_frame(container, stream)) is not None:
                    yield self._frame(picture, time_s)

    def _from_before(
        self, time_s: float, skippable: Callable[[float], bool], rough: bool
    ) -> Generator[Frame]:
        """Yield the frames from a key frame on that is not later than `time_s`."""
        for lead_s in _LEADS_S:
            from_start = self._first_stamp_s is None or time_s - lead_s <= self.clip.at_s
            sought_s = None if from_start else time_s - lead_s
            with closing(self._from(sought_s, skippable, rough)) as frames:
                first = next(frames, None)
                if first and (from_start or first.time_s <= time_s + 1 / self.fps):
                    yield from chain([first], frames)
                    return
            if from_start:
                return

    def _from(
        self, sought_s: float | None, skippable: Callable[[float], bool], rough: bool
    ) -> Generator[Frame]:
        """Yield the frames from wherever a seek lands, or from the start."""
        clip, latest = self.clip, None

        def failed() -> None:
            # After a seek, the first packets may well refer to frames that were not read.
            if latest is not None or sought_s is None:
                self._damage.note(clip.path, "picture", latest.time_s - clip.at_s if latest else 0)

        def skip(clock_s: float) -> bool:
            timed = self._first_stamp_s is not None and not self._in_decoding_order
            return timed and skippable(clock_s - clip.clock_s + clip.at_s)

        with clip.open() as container:
            stream = picture_stream(container)
            codec = stream.codec_context
            codec.thread_type, codec.thread_count = "AUTO", decoder_threads()
            if rough and min(self.own_size) >= _FINE_PX:
                codec.options = {"skip_loop_filter": "all"}
            if sought_s is not None:
                seek(container, stream, sought_s - clip.at_s + clip.clock_s)
            for picture in decoded(container, stream, failed, skip):
                latest = self._frame(picture, latest.time_s + 1 / self.fps if latest else clip.at_s)
                yield latest

    def _stamp_s(self, picture: Any) -> float | None:
        stamp = picture.dts if self._in_decoding_order else picture.pts
        return None if stamp is None else float(stamp * picture.time_base)

    def _frame(self, picture: Any, expected_s: float) -> Frame:
        """A picture that states no time is shown when it is expected."""
        time_s, stamp_s = expected_s, self._stamp_s(picture)
        if stamp_s is not None and self._first_stamp_s is not None:
            time_s = stamp_s - self._first_stamp_s + self.clip.at_s
        if (picture.width, picture.height) != self._stored_size:
            picture = picture.reformat(*self._stored_size)
        return Frame(picture, time_s, self._to_stored, self._size, self._transfer)


def _display(picture: Any, pixel_aspect: float) -> tuple[Floats, tuple[int, int]]:
    """Return the transform from displayed to stored pixels, and the displayed size."""
    turn: Floats = np.eye(2)
    if (side := picture.side_data.get("DISPLAYMATRIX")) is not None:
        stated = np.frombuffer(side, np.int32).reshape(3, 3)[:2, :2].T.astype(float)
        turn = np.sign(stated) * (np.abs(stated) > np.abs(stated).max() / 2)
    if np.count_nonzero(turn) != 2 or not np.linalg.det(turn):
        turn = np.eye(2)
    linear = turn @ np.diag([pixel_aspect, 1.0])
    stored = np.array([picture.width, picture.height])
    shown = np.abs(linear @ stored).round()
    to_shown = np.eye(3)
    to_shown[:2] = np.column_stack([linear, (shown - 1) / 2 - linear @ (stored - 1) / 2])
    return np.linalg.inv(to_shown), (int(shown[0]), int(shown[1]))
