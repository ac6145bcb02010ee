"""Tell bends, slides and vibrato from the pitch wheel."""

from typing import Literal, NamedTuple

import numpy as np

from hands2midi.arrays import Floats

# In semitones: a smaller change of pitch is no bend or slide.
_SLIGHT = 0.45
# In semitones: a smaller one is not even vibrato.
_WOBBLE = 0.12
# A string cannot be pushed much more than a minor third up.
_FURTHEST_BEND = 3.4
_FASTEST_VIBRATO_HZ = 14
_SLOWEST_VIBRATO_HZ = 2.5


class Ornament(NamedTuple):
    """What happens to a note after it is struck."""

    kind: Literal["bend", "slide", "vibrato"]
    semitones: float = 0


def ornament_of(time_s: Floats, semitones: Floats) -> Ornament | None:
    """Read the wheel's course during one note, from its value at the strike."""
    if np.ptp(semitones) < _WOBBLE:
        return None
    turns = _turns(semitones)
    if len(turns) >= 4:
        hz = 0.5 / max(float(np.median(np.diff(time_s[turns]))), 1e-3)
        around = np.median(semitones[turns[0] :]) - semitones[0]
        if _SLOWEST_VIBRATO_HZ <= hz <= _FASTEST_VIBRATO_HZ and abs(around) < 0.8:
            return Ornament("vibrato")
    peak = float(semitones[abs(semitones).argmax()])
    if abs(peak) < _SLIGHT:
        return None
    # A finger that slides sounds fret after fret; one that bends passes through all between.
    by_frets = (
        abs(semitones - semitones.round()).max() < 0.15 and len(np.unique(semitones.round())) > 1
    )
    if 0 < peak <= _FURTHEST_BEND and not by_frets:
        return Ornament("bend", round(2 * peak) / 2)
    return Ornament("slide", round(peak)) if round(peak) else None


def _turns(semitones: Floats) -> list[int]:
    """Where the pitch turns back by more than a wobble."""
    turns, extreme, way, values = [], 0, 0.0, semitones.tolist()
    for index, value in enumerate(values):
        step = value - values[extreme]
        if step * way > 0:
            extreme = index
        elif abs(step) >= _WOBBLE:
            if way:
                turns.append(extreme)
            extreme, way = index, step
    return turns
