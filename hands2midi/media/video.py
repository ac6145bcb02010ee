"""Decode a video in order, by timestamp. Time is seconds since the first frame shown."""

import ctypes
import math
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cached_property
from pathlib import Path

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.media.audio import sound_blocks
from hands2midi.media.clips import clips_of
from hands2midi.media.container import decoder_threads
from hands2midi.media.decoding import Damage
from hands2midi.media.frame import Frame
from hands2midi.media.pictures import Pictures

# Enough to keep the decoder busy while a hard frame is looked at: 16 frames of 1080p, 4 of 4K.
_READ_AHEAD_PX = 34_000_000
# Each decoder holds several frames, so at 4K only two run side by side.
_DECODERS_PX = 20_000_000
# Pictures from all over a video, enough that the hands hide no key in most of them.
_STILLS = 13
# They are reduced to this size, to spare memory.
_STILL_PX = 1600


class Video:
    """A video as a player would show it. Several files are its parts, in order."""

    def __init__(self, path: Path, *later_parts: Path) -> None:
        self.path, self.paths = path, (path, *later_parts)
        self.damage = Damage()
        self._clips = clips_of(self.paths, kind="video")
        # Two joined streams can have a scrap between them that holds no whole frame.
        shown = [clip for clip in self._clips if clip.has_picture or clip.extent is None]
        first = Pictures((shown or self._clips)[0], self.damage)
        self.fps, self.size = first.fps, first.own_size
        self._parts = [first, *(Pictures(clip, self.damage, self.size) for clip in shown[1:])]
        self.duration_s = self._clips[-1].end_s
        self.has_sound = any(clip.has_sound for clip in self._clips)
        for part in self._parts:
            width, height = part.own_size
            if part.clip.path != path and abs(width * self.size[1] / height - self.size[0]) > 8:
                raise InputError(
                    f"{part.clip.path} has another shape than {path}, so they are not parts of "
                    "one video. For several takes, use batch."
                )

    @property
    def name(self) -> str:
        """How messages name the video."""
        return " + ".join(map(str, self.paths))

    def sound(self, *, rate_hz: int, start_s: float = 0.0, channels: int = 1) -> Iterator[Floats]:
        """Yield the sound in blocks of (channel, sample)."""
        return sound_blocks(
            self._clips, self.damage, rate_hz=rate_hz, start_s=start_s, channels=channels
        )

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
        A damaged file yields what can be decoded, and `damage` tells of the rest.
        """
        count = min(max(_READ_AHEAD_PX // math.prod(self.size), 2), 24)
        return read_ahead(self._frames(start_s, end_s, needed, rough=rough), count)

    def frame_at(self, time_s: float) -> Frame:
        """Return the frame on screen at a time, or the nearest one."""
        reach_s = 0.25
        while True:
            if shown := deque(self._frames(time_s - reach_s, time_s + 1e-3), maxlen=1):
                return shown[0]
            if reach_s > time_s:
                return next(self._frames(0, math.inf))
            reach_s *= 8

    @cached_property
    def stills(self) -> list[Frame]:
        """A dozen frames from all over the video: key frames, where there are enough."""
        due = deque(self.duration_s * (np.arange(_STILLS) + 0.5) / _STILLS)
        count = min(decoder_threads(), 4, max(_DECODERS_PX // math.prod(self.size), 1))
        with ThreadPoolExecutor(count) as pool:
            shares = pool.map(self._key_frames, np.array_split(list(due), count))
            key_frames = {frame.time_s: frame for share in shares for frame in share}
        _return_memory()
        if len(key_frames) > _STILLS / 2:
            return list(key_frames.values())
        stills = []
        for frame in self.frames(needed=lambda _: False):
            if due and frame.time_s >= due[0]:
                due.popleft()
                stills.append(frame.reduced(_STILL_PX))
        return stills or [self.frame_at(0)]

    def _key_frames(self, times_s: Floats) -> list[Frame]:
        return [
            frame.reduced(_STILL_PX)
            for part in self._parts
            for frame in part.key_frames(
                s for s in times_s if part.clip.at_s <= s < part.clip.end_s
            )
        ]

    def _frames(
        self,
        start_s: float,
        end_s: float,
        needed: Callable[[float], bool] | None = None,
        *,
        rough: bool = False,
    ) -> Generator[Frame]:
        # A stated length can fall short of the frames that the last part really holds.
        ends_s = [*(part.clip.at_s - 1e-4 for part in self._parts[1:]), math.inf]
        for part, part_end_s in zip(self._parts, ends_s, strict=True):
            if part.clip.at_s <= end_s and start_s <= part_end_s:
                yield from part.between(start_s, min(end_s, part_end_s), needed, rough=rough)


def _return_memory() -> None:
    """glibc keeps what each finished decoding thread has freed: at 4K, hundreds of megabytes."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def read_ahead[T](frames: Generator[T], count: int) -> Iterator[T]:
    """Yield what a generator does, while another thread keeps it `count` ahead."""
    _return_memory()
    with closing(frames), ThreadPoolExecutor(1) as pool:
        ahead = deque(pool.submit(next, frames, None) for _ in range(count))
        try:
            while (frame := ahead.popleft().result()) is not None:
                ahead.append(pool.submit(next, frames, None))
                yield frame
        finally:
            pool.shutdown(cancel_futures=True)
