"""Make the model's answers into whole, legal bars: the likeliest path through their places.

The model says where in the bar each stroke falls, and how far it is from the one before. The steps
keep the path steady where the places are in doubt, and the places heal it after a wrong step.
"""

from dataclasses import dataclass, field

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.clock import Clock
from hands2midi.rhythm.signatures import Signature
from hands2midi.rhythm.vocabulary import OTHER_STEP, OUT_OF_TIME, STEPS, index_in

# Only each stroke's likeliest places are tried.
_TRIED, _BLOCK = 20, 256
# Neighbours' answers on the beat repeat one opinion, so each counts for less than a step.
_PLACE_WEIGHT, _BEAT_WEIGHT = 0.6, 0.15
_LEAST_PLACE, _LEAST_BEAT, _LEAST_STEP = 1e-4, 0.01, 1e-4
# In nats: the price of ending a bar early, and that of a step which shows the path has slipped.
_SHORT_BAR, _SLIP, _NEVER = 12.0, 6.0, 1e4
_STEP_OF = index_in(STEPS, np.arange(STEPS[-1] + 2), OTHER_STEP)


@dataclass(frozen=True, slots=True)
class Path:
    """For each stroke: its place in the bar, the ticks since the last, and the model's belief.

    A step that is `cut` ends its bar at the next beat. `slips` are those and the unlikely steps.
    """

    place: Ints
    step: Ints
    cut: Bools
    slips: Bools
    belief: Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Demands:
    """Strokes whose place is `fixed`, strokes `on_beats`, and whether all bars must be `whole`."""

    fixed: dict[int, int] = field(default_factory=dict)
    on_beats: tuple[int, ...] = ()
    whole: bool = False
    shortest: int | None = None


class Lattice:
    """The strokes of one section that are in time."""

    def __init__(
        self,
        answers: Answers,
        clock: Clock,
        signature: Signature,
        demands: Demands,
    ) -> None:
        self._signature, self._demands = signature, demands
        self._length, self._beat = signature.printed.length, signature.beat
        self._clock = clock
        self._steps = np.exp(answers["step"][:, :OUT_OF_TIME])
        self._steps /= self._steps.sum(axis=1, keepdims=True) + 1e-9
        self._steps[:, OTHER_STEP] /= 20
        self._steps = np.log(self._steps + _LEAST_STEP)
        within, in_beat = signature.places(answers, demands.shortest)
        beats = signature.beat_chances(answers)
        self._places = (self._beat * np.arange(signature.beats)[:, None] + within).ravel()
        self._belief = np.exp(beats[:, :, None] + in_beat[:, None]).reshape(len(beats), -1)
        merit = _BEAT_WEIGHT * np.log(np.exp(beats) + _LEAST_BEAT)[:, :, None]
        merit = merit + _PLACE_WEIGHT * np.log(np.exp(in_beat) + _LEAST_PLACE)[:, None]
        self._merit = merit.reshape(len(beats), -1)

    def best(self) -> Path:
        """A fixed place that the model would only humour moves the strokes that follow it too."""
        fixed = sorted(self._demands.fixed.items())
        self._clock = self._clock.set_by(self._path(self._merit, dict(fixed)).step)
        obedient = self._path(self._merit, dict(fixed))
        if not fixed:
            return obedient
        free, merit, moved = self._path(self._merit, {}), self._merit.copy(), False
        count = len(merit)
        for (stroke, place), stop in zip(fixed, [*(s for s, _ in fixed[1:]), count], strict=True):
            # Where the model's own count slips, it may well have found its way back.
            stop = min([stop, *(stroke + 2 + np.flatnonzero(free.slips[stroke + 2 :])[:1])])
            if free.place[stroke] == place or not obedient.slips[stroke + 1 : stop].any():
                continue
            opening = stroke == fixed[0][0] and free.step[: stroke + 1].sum() < 2 * self._length
            rows = slice(0 if opening else stroke, stop)
            meant = (self._places + free.place[stroke] - place) % self._length
            column = index_in(self._places, meant, -1)
            merit[rows] = np.where(column < 0, merit.min(), self._merit[rows][:, column])
            self._belief[rows] = np.where(column < 0, 0, self._belief[rows][:, column])
            moved = True
        return self._path(merit, dict(fixed)) if moved else obedient

    def _path(self, merit: Floats, fixed: dict[int, int]) -> Path:
        count, merit = len(merit), merit.copy()
        merit[list(self._demands.on_beats)] -= _NEVER / 10 * (self._places % self._beat != 0)
        cut_price = np.full(count, _NEVER if self._demands.whole else _SHORT_BAR, np.float32)
        for stroke, place in fixed.items():
            merit[stroke] = -_NEVER * (
                np.arange(merit.shape[1]) != np.abs(self._places - place).argmin()
            )
            cut_price[stroke] = 1
        tried = np.argsort(-merit, axis=1)[:, :_TRIED]
        places, merit = self._places[tried].astype(np.int32), np.take_along_axis(merit, tried, 1)
        came_from, best = np.zeros(tried.shape, int), merit[0].astype(float)
        for start in range(1, count, _BLOCK):
            rows = np.arange(start, min(start + _BLOCK, count))
            moves = self._moves(rows, places[rows - 1, :, None], places[rows, None], cut_price)[1]
            for row, move in zip(rows.tolist(), moves.max(axis=0), strict=True):
                options = best[:, None] + move
                came_from[row] = options.argmax(axis=0)
                best = options.max(axis=0) + merit[row]
        chosen = np.full(count, best.argmax())
        for row in range(count - 1, 0, -1):
            chosen[row - 1] = came_from[row, chosen[row]]
        return self._described(tried[np.arange(count), chosen], cut_price)

    def _described(self, state: Ints, cut_price: Floats) -> Path:
        rows, place = np.arange(len(state)), self._places[state]
        old, new = (places[:, None, None] for places in (np.roll(place, 1), place))
        steps, moves = (table[:, :, 0, 0] for table in self._moves(rows, old, new, cut_price))
        way, later = moves.argmax(axis=0), rows > 0
        cut = later & (way == len(moves) - 1)
        slips = cut | (later & (moves.max(axis=0) < -_SLIP))
        return Path(place, steps[way, rows] * later, cut, slips, self._belief[rows, state])

    def _moves(self, rows: Ints, old: Ints, new: Ints, cut_price: Floats) -> tuple[Ints, Floats]:
        """The ticks and the merit of three ways from place to place: the shortest, the one past
        whole bars that suits the clock, and the one that ends the bar at the next beat."""
        due = (self._clock.gap_s / self._clock.tick_s)[rows, None, None].astype(np.float32)
        direct = (new - old) % self._length
        bars = np.round((due - direct) / self._length).clip(1).astype(np.int32)
        steps = np.stack(
            [direct, direct + bars * self._length, self._beat - old % self._beat + new]
        )
        size = self._signature.size
        named = _STEP_OF[np.minimum(steps * size.denominator // size.numerator, len(_STEP_OF) - 1)]
        merit = self._steps[rows[:, None, None], named] - self._clock.price(rows, steps, self._beat)
        merit[-1] -= cut_price[rows, None, None]
        return steps, merit
