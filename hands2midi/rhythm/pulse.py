"""Follow the pulse through free playing: the best path over places in the pulse and tempos."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.grids import FAR, PLACES, Rhythms

# The tempos followed, as the logarithm of the pulse's length over its usual one.
_TEMPOS = np.linspace(-0.48, 0.72, 21)
# A gap misses its written length by a share of it, and by the fingers' own unevenness.
_GAP_SHARE, _GAP_S = 0.09, 0.014
# Now and then a gap is far off, and then more often too long: a breath, a fermata.
_LOOSE, _LOOSE_LONGER, _LOOSE_SPREAD = 0.08, 0.12, 0.35
# The tempo wanders by this much in a second, and is drawn back to the usual one.
_WANDER, _USUAL_SPREAD = 0.06, 0.3
# Spread chords and grace notes take no written time.
_TIMELESS, _TIMELESS_S, _TIMELESS_SPREAD = 0.03, 0.055, 0.45
_ACCENT_PER_LEVEL = 0.45
_LONGEST_WAIT = 16


@dataclass(frozen=True, slots=True)
class Path:
    """For each stroke, its place counted from the first pulse, and the pulse's length."""

    places: Ints
    pulse_s: Floats
    log_likelihood: float


def _bell(miss: Floats, spread: Floats | float) -> Floats:
    return np.asarray(np.exp(-0.5 * (miss / spread) ** 2) / (2.507 * spread))


def _gap_fit(gap_s: Floats, written_s: Floats) -> Floats:
    """The log density of a gap's logarithm, given its written length."""
    miss = np.log(gap_s / written_s)
    spread = np.hypot(_GAP_SHARE, _GAP_S / np.sqrt(gap_s * written_s))
    loose = _LOOSE * _bell(miss - _LOOSE_LONGER, _LOOSE_SPREAD)
    return np.asarray(np.log((1 - _LOOSE) * _bell(miss, spread) + loose + 1e-5 / (1 + miss**4)))


def follow(
    time_s: Floats, accent: Floats, rhythms: Rhythms, usual_s: float, *, first: int | None = None
) -> Path:
    """Place strokes on a pulse that usually lasts `usual_s`, the first at place `first`."""
    pulse_s = usual_s * np.exp(_TEMPOS)
    gaps_s = np.diff(time_s).clip(1e-3, _LONGEST_WAIT * usual_s)
    count, tempos, states = len(time_s), len(pulse_s), len(rhythms.place)
    expected = _ACCENT_PER_LEVEL * rhythms.stress
    accents = accent[:, None] * expected - expected**2 / 2
    unusual = 0.5 * (_TEMPOS / _USUAL_SPREAD) ** 2
    change = (_TEMPOS[:, None] - _TEMPOS) ** 2
    steps = _Steps(rhythms, pulse_s)

    best = accents[0] - unusual[:, None] - 2.0 * (rhythms.place > 0)
    if first is not None:
        best = best - 1e3 * np.abs(rhythms.place - first)
    came_from = np.zeros((count, 2, tempos, states), np.int8)
    each = np.arange(states)
    tempo_rows = np.arange(tempos)[:, None]
    for now, gap_s in enumerate(gaps_s.tolist(), start=1):
        moves = 1 / (1 + change / (6 * _WANDER**2 * (gap_s + 0.1))) ** 3
        options = best.T + np.log(moves / moves.sum(0))[:, None, :]
        came_from[now, 0] = earlier = options.argmax(2)
        best = options[tempo_rows, each, earlier] - (unusual * min(gap_s, 1))[:, None]
        options = steps.scores(gap_s) + best[:, None, :]
        came_from[now, 1] = earlier = options.argmax(2)
        onward = options[tempo_rows, each, earlier] + accents[now]
        timeless = best + _timeless_fit(gap_s) + np.maximum(accents[now] - accents[now - 1], 0)
        came_from[now, 1][timeless > onward] = -1
        best = np.maximum(onward, timeless)

    tempo, state = map(int, np.unravel_index(best.argmax(), best.shape))
    path = np.zeros((count, 2), int)
    for now in range(count - 1, 0, -1):
        earlier_state = int(came_from[now, 1, tempo, state])
        moved = (
            0 if earlier_state < 0 else steps.length(gaps_s[now - 1], tempo, earlier_state, state)
        )
        path[now] = tempo, moved
        state = state if earlier_state < 0 else earlier_state
        tempo = int(came_from[now, 0, tempo, state])
    path[0] = tempo, rhythms.place[state]
    return Path(np.cumsum(path[:, 1]), pulse_s[path[:, 0]], float(best.max()))


def _timeless_fit(gap_s: float) -> float:
    miss = np.log(gap_s / _TIMELESS_S) / _TIMELESS_SPREAD
    return float(np.log(_TIMELESS / (2.507 * _TIMELESS_SPREAD)) - miss**2 / 2)


class _Steps:
    """The score of every step between two states at every tempo, kept by the gap's length."""

    # Gaps that differ by less than this share are scored alike.
    _RESOLUTION = 0.02

    def __init__(self, rhythms: Rhythms, pulse_s: Floats) -> None:
        self._pulse_s = pulse_s
        self._apart = rhythms.place[:, None] - rhythms.place
        self._prior = np.log(rhythms.chance.transpose(0, 2, 1) + 1e-30)
        self._known: dict[int, tuple[Floats, Ints]] = {}

    def scores(self, gap_s: float) -> Floats:
        """Indexed by tempo, later state and earlier state."""
        return self._table(gap_s)[0]

    def length(self, gap_s: float, tempo: int, earlier: int, later: int) -> int:
        return int(self._table(gap_s)[1][tempo, later, earlier])

    def _table(self, gap_s: float) -> tuple[Floats, Ints]:
        key = round(np.log(gap_s) / self._RESOLUTION)
        if key not in self._known:
            self._known[key] = self._work_out(np.exp(key * self._RESOLUTION))
        return self._known[key]

    def _work_out(self, gap_s: float) -> tuple[Floats, Ints]:
        """Try the whole numbers of pulses on either side of the gap."""
        apart = np.arange(1 - PLACES, PLACES)
        below = np.floor(gap_s / self._pulse_s[:, None] - apart / PLACES).astype(int)
        pulses = np.maximum(below, apart <= 0) + np.arange(2)[:, None, None]
        lengths = pulses * PLACES + apart
        fit = _gap_fit(np.array(gap_s), lengths / PLACES * self._pulse_s[:, None])
        column, size = self._apart + PLACES - 1, self._apart.size
        prior = self._prior.take(
            (pulses.clip(0, FAR) * size)[..., column] + np.arange(size).reshape(column.shape)
        )
        fewer, more = fit[..., column] + prior
        length = lengths[0].astype(np.int16)[:, column] + np.int16(PLACES) * (more > fewer)
        return np.maximum(fewer, more).astype(np.float32), length
