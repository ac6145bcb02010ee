"""A pulse: one way to count along with the playing, under which the model places each stroke."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.music_model.stroke_features import gaps_s, on_circles
from hands2midi.music_model.strokes import Strokes
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.vocabulary import BAR_TICKS, METERS


@dataclass(frozen=True, slots=True)
class Pulse:
    """For each stroke: a plain meter, the length of its quarter, and whether it swings."""

    meter: Ints
    quarter_s: Floats
    swung: Bools

    def described(self, strokes: Strokes, downbeats: Bools, beats: Bools) -> Floats:
        """What the model is told, a row per stroke. Some strokes may be known to be on beats."""
        pace = np.log(self.quarter_s)
        before, after = (np.log(gaps) - pace for gaps in gaps_s(strokes))
        columns: list[np.ndarray] = [*on_circles(before + 1), *on_circles(after + 1), pace + 0.5]
        columns += [2 * (self.meter[:, None] == np.arange(len(METERS))), 2 * self.swung]
        return np.column_stack([*columns, 4 * downbeats, 3 * beats]).astype(np.float32)

    def bars(self, strokes: Strokes) -> Floats:
        """How many bars would have gone by at each stroke, if the player kept strict time."""
        return np.cumsum(gaps_s(strokes)[0] / self.quarter_s * QUARTER / BAR_TICKS[self.meter])
