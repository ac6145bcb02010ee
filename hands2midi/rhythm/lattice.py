"""Make the model's answers into whole, legal bars: a Viterbi search through lanes and places.

In each lane the model says where in the bar a stroke falls, and how far it is from the one before.
The steps keep the path steady where the places are in doubt, and the places heal it after a wrong
step. A path may change lanes at a bar line, so meter, tempo and downbeat are all settled at once.
"""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.lanes import Lane
from hands2midi.rhythm.prices import Prices
from hands2midi.rhythm.vocabulary import JUMP, OTHER_STEP, OUT_OF_TIME, STEPS, index_in

# Only each stroke's likeliest places are tried, and the first place of the bar.
_TRIED = 16
# The moves of so many strokes are priced at once.
_BLOCK = 128
# The model is never believed to be surer than this allows.
_LEAST_PLACE = 1e-4
_LEAST_BEAT = 0.01
_LEAST_STEP = 1e-6
_LEAST_VOTE = 1e-3
# The chance of "any other step" is shared among about so many.
_OTHER_STEPS = 20
# Short gaps are uneven by about this much, whatever the tempo.
_SLACK_S = 0.06
# The usual error of a gap, as a logarithm.
_RUBATO = 0.3
# A step this many nats worse than the likeliest shows that the count has slipped.
_SLIP = 4.0
# Two lanes have the same beat if its lengths differ by less than this, as a logarithm.
_SAME_BEAT = 0.2
# A meter that is really played fits at least so many strokes in a row.
_PASSAGE = 16
# A bar with so few strokes in so few seconds gains nothing by being shorter. Else lone notes at a
# walking pace would get a bar each.
_SPARSE_BAR = 4
_SPARSE_BAR_S = 2.0
_NEVER = 1e4
_STEP_OF = index_in(STEPS, np.arange(STEPS[-1] + 2), OTHER_STEP)


@dataclass(frozen=True, slots=True)
class Path:
    """For each stroke: its lane, its place in the bar, and the ticks since the last.

    A step that is `cut` ends its bar at the next beat. `slips` are those and the unlikely steps.
    `belief` is the model's chance of each place, and `merit` that of the whole path, in nats.
    """

    lane: Ints
    place: Ints
    step: Ints
    cut: Bools
    slips: Bools
    belief: Floats
    merit: float


class _Choices:
    """The places that are tried in one lane, and the merit of each and of the moves between them.

    Merits are counted from the model's likeliest answer, so that a lane does not lose for having
    more places to choose from.
    """

    def __init__(
        self, lane: Lane, kept: Ints, time_s: Floats, demands: Demands, prices: Prices
    ) -> None:
        answers = {name: rows[kept] for name, rows in lane.answers.items()}
        self._signature, self._prices = lane.signature, prices
        self._length = lane.signature.printed.length
        self._gap_s = np.diff(time_s, prepend=time_s[0]).astype(np.float32)
        self._tick_s = lane.tick_s[kept].astype(np.float32)

        steps = np.exp(answers["step"])
        steps[:, OUT_OF_TIME] = 0
        steps /= steps.sum(axis=1, keepdims=True) + 1e-9
        steps[:, OTHER_STEP] /= _OTHER_STEPS
        self._steps = _from_best(np.log(steps + _LEAST_STEP))
        self._cut = self._steps[:, JUMP] / 2 - (_NEVER if demands.whole_bars else prices.short_bar)

        within, in_beat = lane.signature.places(answers, demands.shortest)
        beats = lane.signature.beat_chances(answers)
        places = (lane.signature.beat * np.arange(lane.signature.beats)[:, None] + within).ravel()
        belief = np.exp(beats[:, :, None] + in_beat[:, None]).reshape(len(kept), -1)
        merit: Floats = prices.beat * np.log(np.exp(beats) + _LEAST_BEAT)[:, :, None]
        merit = merit + prices.place * np.log(np.exp(in_beat) + _LEAST_PLACE)[:, None]
        merit = _from_best(merit.reshape(len(kept), -1))
        if demands.expected is not None:
            expected, price = (column[kept, None] for column in demands.expected)
            merit -= price * (places != expected)
        merit += support(lane, prices)[kept, None]
        merit[np.isin(kept, demands.on_beats)] -= _NEVER / 10 * (places % lane.signature.beat > 0)
        for stroke, place in demands.fixed.items():
            row = kept.searchsorted(stroke)
            merit[row] = -_NEVER * (places != places[np.abs(places - place).argmin()])
            self._cut[row] = -1
        ranked = np.argsort(-merit, axis=1)[:, np.arange(_TRIED - 1) % len(places)]
        tried = np.column_stack([np.zeros(len(kept), int), ranked])
        self.places = places[tried].astype(np.int32)
        self.merit, self.belief = (np.take_along_axis(a, tried, 1) for a in (merit, belief))

    def moves(self, rows: Ints, old: Ints, new: Ints) -> tuple[Ints, Floats]:
        """The ticks and the merit of three ways from place to place: the shortest, the one past
        whole bars that suits the tempo, and the one that ends the bar at the next beat.

        `old` and `new` are shaped (row, any, any), and the answers (way, row, any, any).
        """
        gap_s, tick_s = self._gap_s[rows, None, None], self._tick_s[rows, None, None]
        direct = (new - old) % self._length
        bars = np.rint((gap_s / tick_s - direct) / self._length).clip(1, 1e4).astype(np.int32)
        beat = max(self._signature.beat, self._signature.printed.beat)
        steps = np.stack([direct, direct + bars * self._length, beat - old % beat + new])
        size = self._signature.size
        named = _STEP_OF[np.minimum(steps * size.denominator // size.numerator, len(_STEP_OF) - 1)]
        merit = self._steps[rows[:, None, None], named]
        merit[2] = np.maximum(merit[2], self._steps[rows, JUMP, None, None])
        merit[2] += self._cut[rows, None, None]
        hurry = np.log((steps.astype(np.float32) * tick_s + _SLACK_S) / (gap_s + _SLACK_S))
        hurry /= _RUBATO
        waiting = self._prices.waiting * np.log1p(hurry * hurry)
        return steps, merit - np.where(hurry > 0, self._prices.hurrying * hurry * hurry, waiting)


def support(lane: Lane, prices: Prices) -> Floats:
    """What speaks for a lane at each stroke, wherever in the bar that falls."""
    printed = lane.signature.printed
    heard = prices.vote * np.log(lane.share + _LEAST_VOTE)
    heard += prices.fit * np.log(lane.fit + _LEAST_VOTE)
    short_enough_s = np.minimum(_SPARSE_BAR * lane.gap_s, _SPARSE_BAR_S)
    bar_s = np.maximum(lane.tick_s * printed.length, short_enough_s)
    taste = prices.long_bars * np.log2(bar_s).clip(-1, 2.5)
    taste -= prices.compound * lane.signature.compound + prices.odd_meter * (
        printed.count in (5, 7)
    )
    return np.asarray(heard + taste, np.float32)


def best_path(
    lanes: list[Lane], kept: Ints, time_s: Floats, demands: Demands, prices: Prices
) -> Path:
    """Through the strokes that are `kept`, which must include all that have a fixed place."""
    choices = [_Choices(lane, kept, time_s[kept], demands, prices) for lane in lanes]
    lane, column, merit = _searched(choices, _changes(lanes, prices))
    rows = np.arange(len(kept))
    place = np.stack([each.places for each in choices])[lane, rows, column]
    belief = np.stack([each.belief for each in choices])[lane, rows, column]
    step, way, worth = np.zeros(len(kept), int), np.zeros(len(kept), int), np.zeros(len(kept))
    for number, each in enumerate(choices):
        # A step is counted in the lane that it leaves.
        own = 1 + np.flatnonzero(lane[:-1] == number)
        found = each.moves(own, place[own - 1, None, None], place[own, None, None])
        steps, merits = (table[:, :, 0, 0] for table in found)
        way[own], worth[own] = merits.argmax(axis=0), merits.max(axis=0)
        step[own] = steps[way[own], np.arange(len(own))]
    return Path(lane, place, step, way == 2, (way == 2) | (worth < -_SLIP), belief, merit)


def _changes(lanes: list[Lane], prices: Prices) -> Floats:
    """The price of going from each lane to each other."""
    beat_s = np.log([lane.tick_s * lane.signature.beat for lane in lanes])
    same_beat = np.abs(np.median(beat_s[:, None] - beat_s, axis=2)) < _SAME_BEAT
    beats = np.array([lane.signature.beats for lane in lanes])
    # To join or halve the bars is no change of meter, but another opinion of the same one.
    regrouped = (beats[:, None] % beats == 0) | (beats % beats[:, None] == 0)
    new_meter = prices.new_meter + prices.misfit * np.array([_misfit(lane) for lane in lanes])
    price = np.where(same_beat & ~regrouped, new_meter, prices.new_tempo)
    return np.asarray(price * (1 - np.eye(len(lanes))))


def _misfit(lane: Lane) -> float:
    """How badly a lane fits the passage that it fits best, in nats."""
    window = np.ones(min(_PASSAGE, len(lane.fit)))
    return -float(np.log(np.convolve(lane.fit, window / len(window), "valid").max() + _LEAST_VOTE))


def _searched(choices: list[_Choices], changes: Floats) -> tuple[Ints, Ints, float]:
    """Each stroke's lane and column on the best path, and its merit."""
    merit = np.stack([each.merit for each in choices], axis=1)
    count, lanes, _ = merit.shape
    first_state = _TRIED * np.arange(lanes)[:, None]
    came_from, best = np.zeros(merit.shape, np.int16), merit[0].astype(float)
    for start in range(1, count, _BLOCK):
        rows = np.arange(start, min(start + _BLOCK, count))
        ways = [c.moves(rows, c.places[rows - 1, :, None], c.places[rows, None]) for c in choices]
        moves = np.stack([merits.max(axis=0) for _, merits in ways], axis=1)
        for row, move in zip(rows.tolist(), moves, strict=True):
            options = best[:, :, None] + move
            came_from[row], best = options.argmax(axis=1) + first_state, options.max(axis=1)
            # Column 0 is the first place of a bar, where any lane may take over from any other.
            entries = best[:, :1] - changes
            came_from[row, :, 0] = came_from[row, entries.argmax(axis=0), 0]
            best[:, 0] = entries.max(axis=0)
            best += merit[row]
    state = np.full(count, best.argmax())
    for row in range(count - 1, 0, -1):
        state[row - 1] = came_from[row].flat[state[row]]
    return state // _TRIED, state % _TRIED, float(best.max())


def _from_best(merit: Floats) -> Floats:
    return np.asarray(merit - merit.max(axis=1, keepdims=True))
