"""Read a recording in short excerpts, and only those that are asked for."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.vision.sync.cues import EXCERPT_S, Cues


class Excerpts:
    """A recording cut into equal excerpts, which are read on demand."""

    def __init__(
        self,
        read: Callable[[float, float], Cues | None],
        duration_s: float,
        report: Callable[[float], None],
    ) -> None:
        self.count = max(1, math.ceil(duration_s / EXCERPT_S))
        self.duration_s = duration_s
        self._length_s = duration_s / self.count
        self._read, self._report = read, report
        self._cues: dict[int, Cues | None] = {}

    def read(self, indices: Sequence[int]) -> list[Cues]:
        """Add these excerpts to those read so far, and return all that hold anything."""
        new = sorted(set(indices) - set(self._cues))
        for done, index in enumerate(new):
            self._report(done / len(new))
            self._cues[index] = self._read(index * self._length_s, (index + 1) * self._length_s)
        return [cues for _, cues in sorted(self._cues.items()) if cues is not None]

    def read_all(self) -> list[Cues]:
        return self.read(range(self.count))

    def spread(self, count: int) -> list[int]:
        """Evenly spaced excerpts, both ends included."""
        return [round(i) for i in np.linspace(0, self.count - 1, min(count, self.count))]

    def busiest(self, video_s: Floats, parts: int) -> list[int]:
        """In each of several parts of the performance, the excerpt with the most notes."""
        index = np.sort(video_s // self._length_s).astype(int)
        index = index[(index >= 0) & (index < self.count)]
        return [
            int(np.bincount(part).argmax()) for part in np.array_split(index, parts) if len(part)
        ]
