"""A rendered take as a video whose frames are only painted when they are looked at."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from hands2midi.arrays import Image
from hands2midi.media.container import av
from hands2midi.media.frame import Frame
from hands2midi.simulation.filming import Camera, Take


class PaintedFrame(Frame):
    def __init__(self, paint: Callable[[], Image], time_s: float, size: tuple[int, int]) -> None:
        self.time_s, self.size, self._to_stored, self._transfer = time_s, size, np.eye(3), 1
        self._paint = paint

    @cached_property
    def _decoded(self) -> Any:
        return av.VideoFrame.from_ndarray(self._paint(), format="rgb24")


class OnDemand:
    """As much of a `Video` as the tracker needs."""

    def __init__(self, take: Take, camera: Camera, duration_s: float) -> None:
        self._take, self._camera = take, camera
        self.fps, self.duration_s = camera.fps, duration_s

    def frames(self, start_s: float, end_s: float, **_: object) -> Iterator[Frame]:
        times_s = np.arange(0, min(end_s, self.duration_s), 1 / self.fps)
        kept = np.random.default_rng(2).random(len(times_s)) >= self._camera.dropped
        for time_s in times_s[kept & (times_s >= start_s)].tolist():
            yield PaintedFrame(partial(self._take.picture, time_s), time_s, self._camera.size)
