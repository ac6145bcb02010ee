"""Find the offset, rate and transposition at which the notes best explain some excerpts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.vision.sync.clock import MAX_DRIFT
from hands2midi.vision.sync.cues import CUES_HZ, EXCERPT_S, Cues, KeyMoves, Support, support

_SEARCH_HZ = CUES_HZ // 2
_PEAKS_PER_EXCERPT = 5
_LINES_REFINED = 10
# Fits this close all along are one and the same.
_SAME_FIT_S = 0.3
# Most clocks agree within a few parts in 10,000; more drift has to earn its place.
_USUAL_DRIFT = 0.002
# More drift than this blurs an excerpt, so it is only found by stretching the notes first.
_LINE_DRIFT = 0.02


@dataclass(frozen=True, slots=True)
class Fit:
    """A candidate, with its score in standard deviations above chance, overall and per excerpt."""

    offset_s: float
    rate: float
    shift: int
    score: float
    scores: Floats
    counts: Floats


def search(
    excerpts: Sequence[Cues], moves: KeyMoves, shifts: Sequence[int], *, near_rate: float = 1.0
) -> list[Fit]:
    """Return distinct fits, the best first."""
    starts_s = np.array([cues.start_s for cues in excerpts])
    stretched = replace(moves, time_s=near_rate * moves.time_s)
    correlator = _Correlator(stretched, max(cues.end_s - cues.start_s for cues in excerpts))
    spectra = [(correlator.spectrum(cues), cues.lowest_key) for cues in excerpts]
    lines = []
    for shift in shifts:
        scores = [
            correlator.scores(spectrum, lowest_key, shift) for spectrum, lowest_key in spectra
        ]
        lines += [(*line, shift) for line in _lines(scores, starts_s, correlator.lead_s)]
    fits: list[Fit] = []
    for _, offset_s, rate, shift in sorted(lines, reverse=True)[:_LINES_REFINED]:
        fits.append(refine(excerpts, moves, offset_s, near_rate * rate, shift))
    fits.sort(key=lambda fit: -fit.score)
    distinct: list[Fit] = []
    for fit in fits:
        if not any(fit.shift == f.shift and coincide(fit, f, excerpts) for f in distinct):
            distinct.append(fit)
    return distinct


def coincide(one: Fit, other: Fit, excerpts: Sequence[Cues]) -> bool:
    """Whether two fits put the notes at much the same time in the excerpt that suits one best."""
    video_s = excerpts[int(one.scores.argmax())].start_s + EXCERPT_S / 2
    midi_s = [(video_s - fit.offset_s) / fit.rate for fit in (one, other)]
    return abs(midi_s[0] - midi_s[1]) < _SAME_FIT_S


class _Correlator:
    """Slides an excerpt along the whole piano roll, by overlap-save FFTs of 40 seconds each."""

    _BLOCK = 1024

    def __init__(self, moves: KeyMoves, longest_s: float) -> None:
        self._overlap = int(longest_s * _SEARCH_HZ) + 2
        self.lead_s = self._overlap / _SEARCH_HZ
        step = self._BLOCK - self._overlap
        rows = np.round(moves.time_s * _SEARCH_HZ).astype(int) + self._overlap
        self._lowest = int(moves.pitch.min())
        length = (rows.max() // step + 1) * step + self._overlap
        roll = np.zeros((int(np.ptp(moves.pitch)) + 1, length), np.float32)
        np.add.at(roll, (moves.pitch - self._lowest, rows), moves.sign)
        blocks = np.lib.stride_tricks.sliding_window_view(roll, self._BLOCK, axis=1)[:, ::step]
        self._roll = np.ascontiguousarray(np.fft.rfft(blocks).transpose(2, 1, 0))
        so_far = np.r_[0, np.cumsum(np.bincount(rows, minlength=length))]
        self._chance = np.sqrt(so_far[self._overlap : -1] - so_far[: -self._overlap - 1] + 10)

    def spectrum(self, cues: Cues) -> Floats:
        padded = np.pad(cues.values, ((1, 1), (0, 0)))
        coarse = (padded[:-2] / 2 + padded[1:-1] + padded[2:] / 2)[::2]
        return np.asarray(np.fft.rfft(coarse, self._BLOCK, axis=0).conj())

    def scores(self, spectrum: Floats, lowest_key: int, shift: int) -> Floats:
        """The match with the excerpt starting at each MIDI time from `-lead_s` on."""
        columns = np.arange(self._roll.shape[2]) + self._lowest + shift - lowest_key
        seen = (columns >= 0) & (columns < spectrum.shape[1])
        aligned = spectrum[:, columns.clip(0, spectrum.shape[1] - 1)] * seen
        blocks = np.fft.irfft((self._roll @ aligned[..., None])[..., 0], axis=0)
        return np.asarray(blocks[: -self._overlap].T.ravel() / self._chance)


def _peaks(values: Floats, count: int) -> Floats:
    tops = np.flatnonzero((values >= np.roll(values, 1)) & (values > np.roll(values, -1)))
    return np.asarray(tops[np.argsort(-values[tops])[:count]], float)


def _lines(
    scores: list[Floats], starts_s: Floats, lead_s: float
) -> list[tuple[float, float, float]]:
    """Join the excerpts' matches by straight lines. Return a few totals, offsets and rates."""
    starts = starts_s * _SEARCH_HZ
    # A line is the lag, in rows, at the video's start, and that lag's change per row.
    behind = np.round(starts.max() - starts).astype(int)
    level = np.zeros(len(scores[0]) + behind.max())
    for pad, values in zip(behind, scores, strict=True):
        level[pad : pad + len(values)] += values
    lags = _peaks(level, 3 * _PEAKS_PER_EXCERPT) - starts.max()
    slopes = np.zeros(len(lags))

    strongest = np.argsort([-values.max() for values in scores])[:16]
    peaks = [
        (starts[i], p - starts[i]) for i in strongest for p in _peaks(scores[i], _PEAKS_PER_EXCERPT)
    ]
    at, lag = np.array(peaks).reshape(-1, 2).T
    run, rise = at[:, None] - at, lag[:, None] - lag
    later, earlier = np.nonzero((run > 0) & (np.abs(rise) <= _LINE_DRIFT * run))
    slope = rise[later, earlier] / run[later, earlier]
    lags, slopes = np.r_[lags, lag[earlier] - slope * at[earlier]], np.r_[slopes, slope]

    totals = np.zeros(len(lags))
    for start, values in zip(starts, scores, strict=True):
        totals += np.interp(lags + (1 + slopes) * start, np.arange(len(values)), values, 0, 0)
    best: list[int] = []
    middle_lag = lags + slopes * starts.mean()
    for index in np.argsort(-totals):
        if all(abs(middle_lag[index] - middle_lag[b]) > _SAME_FIT_S * _SEARCH_HZ for b in best):
            best.append(int(index))
            if len(best) == 3:
                break
    # The slope was measured between middles of excerpts, and the lags at their starts.
    rates = 1 / (1 + slopes)
    offsets_s = -(lags / _SEARCH_HZ - lead_s - slopes * EXCERPT_S / 2) * rates
    return [(float(totals[i]), float(offsets_s[i]), float(rates[i])) for i in best]


def total_support(
    excerpts: Sequence[Cues], moves: KeyMoves, offset_s: Floats, rate: Floats, shift: int
) -> Support:
    """Add up the support of all excerpts."""
    parts = [support(cues, moves, offset_s, rate, shift) for cues in excerpts]
    return sum(parts[1:], parts[0])


def judge(
    excerpts: Sequence[Cues], moves: KeyMoves, offset_s: float, rate: float, shift: int
) -> Fit:
    """Score one fit as it stands."""
    parts = [support(c, moves, np.array([offset_s]), np.array([rate]), shift) for c in excerpts]
    return Fit(
        offset_s,
        rate,
        shift,
        float(sum(parts[1:], parts[0]).score[0]),
        np.array([part.score[0] for part in parts]),
        np.array([part.count[0] for part in parts]),
    )


def refine(
    excerpts: Sequence[Cues], moves: KeyMoves, offset_s: float, rate: float, shift: int
) -> Fit:
    """Move the two ends of a fit, within the stretch that both recordings cover, to the best."""
    seen_s = np.array([min(c.start_s for c in excerpts), max(c.end_s for c in excerpts)])
    ends_s = ((seen_s - offset_s) / rate).clip(moves.time_s[0], moves.time_s[-1])
    span_s = max(ends_s[1] - ends_s[0], 1.0)
    for reach_s in (0.12, 0.03):
        early, late = (grid.ravel() for grid in np.meshgrid(*[np.linspace(-1, 1, 9) * reach_s] * 2))
        rates = np.r_[rate + (late - early) / span_s, np.ones(9)]
        middles_s = offset_s + rate * ends_s.mean() + np.r_[(early + late) / 2, early[:9]]
        offsets_s = middles_s - rates * ends_s.mean()
        found = total_support(excerpts, moves, offsets_s, rates, shift)
        # The plain sum has a sharper peak than the score, which also rewards weak agreement.
        merit = found.total / np.sqrt(found.energy.max() + 1)
        merit -= 0.15 * (rates != 1) + 0.1 * np.log1p(((rates - 1) / _USUAL_DRIFT) ** 2)
        merit[abs(rates - 1) > MAX_DRIFT] = -np.inf
        offset_s, rate = float(offsets_s[merit.argmax()]), float(rates[merit.argmax()])
    return judge(excerpts, moves, offset_s, rate, shift)
