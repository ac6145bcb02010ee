"""Find where the notes lie in a recording: along one line or, failing that, along several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hands2midi.vision.sync import verdict
from hands2midi.vision.sync.clock import Break, Sync
from hands2midi.vision.sync.correlation import Fit, coincide, search
from hands2midi.vision.sync.cues import EXCERPT_S, Cues, KeyMoves
from hands2midi.vision.sync.excerpts import Excerpts
from hands2midi.vision.sync.stretches import other_lines, pieced_together

# Each finds the rates within about a hundredth of it.
_ODD_RATES = (0.98, 1.02, 0.96, 1.04, 0.942, 1.06)


@dataclass(frozen=True, slots=True)
class Reading:
    """The best fit so far, its best rival's score, and whether it reads the keys in reverse."""

    fit: Fit
    rival: float
    reverse: bool = False
    breaks: tuple[Break, ...] = ()

    @property
    def believable(self) -> bool:
        return verdict.believable(self.fit, rival=self.rival)

    @property
    def decisive(self) -> bool:
        return verdict.decisive(self.fit, rival=self.rival)

    def sync(self, method: str) -> Sync:
        fit, doubts = self.fit, verdict.doubts(self.fit, rival=self.rival)
        return Sync(fit.offset_s, fit.rate, fit.shift, method, doubts=doubts, breaks=self.breaks)


def locate(
    excerpts: Excerpts,
    moves: KeyMoves,
    shifts: Sequence[Sequence[int]],
    *,
    first: int,
    mirrors: bool,
) -> Reading | None:
    """The best reading, believable or not. `shifts` are ever wider choices of transposition."""
    reading = _straight(excerpts, moves, shifts, first=first, mirrors=mirrors)
    if reading is None:
        return None
    if not verdict.rate_is_settled(reading.fit):
        reading = _at_odd_rate(excerpts.read([]), moves, shifts[0], reading, mirrors=mirrors)
    return _broken(excerpts, moves, shifts[0], reading) or reading


def _best(
    cues: list[Cues], moves: KeyMoves, shifts: Sequence[int], *, mirrors: bool, rate: float = 1.0
) -> Reading | None:
    fits = [(fit, False) for fit in search(cues, moves, shifts, near_rate=rate)]
    if mirrors:
        mirrored = [excerpt.reversed() for excerpt in cues]
        fits += [(fit, True) for fit in search(mirrored, moves, shifts, near_rate=rate)]
    if not fits:
        return None
    best, reverse = max(fits, key=lambda f: f[0].score - verdict.oddness(f[0].shift, f[1]))
    # Overtones and octave doublings fit other keys at the same time, and are no rivals.
    rival = max((fit.score for fit, _ in fits if not coincide(best, fit, cues)), default=0.0)
    return Reading(best, rival, reverse)


def _straight(
    excerpts: Excerpts,
    moves: KeyMoves,
    shifts: Sequence[Sequence[int]],
    *,
    first: int,
    mirrors: bool,
) -> Reading | None:
    """Read ever more excerpts, and try ever more transpositions, until one fit stands out."""
    played_s = max(float(np.ptp(moves.time_s)), EXCERPT_S)
    # Enough that several must fall within the performance, however long the video is.
    most = min(excerpts.count, max(33, round(4 * excerpts.count * EXCERPT_S / played_s)))
    count, reading = first, None
    while True:
        cues = excerpts.read(excerpts.spread(count))
        for tried in shifts if cues else []:
            reading = _best(cues, moves, tried, mirrors=mirrors)
            if reading is None or not reading.decisive:
                continue
            # Drift shows at the ends: make sure that a well-matched excerpt lies near each.
            video_s = reading.fit.offset_s + reading.fit.rate * moves.time_s
            matched_s = [c.start_s for c, s in zip(cues, reading.fit.scores, strict=True) if s > 3]
            ends = excerpts.busiest(video_s, 8)
            if np.ptp(matched_s or [0]) < 0.6 * min(played_s, excerpts.count * EXCERPT_S):
                cues = excerpts.read(ends[:1] + ends[-1:])
                reading = _best(cues, moves, tried, mirrors=mirrors)
            if reading and reading.decisive:
                return reading
        if count >= most:
            return reading
        count = 2 * count - 1


def _at_odd_rate(
    cues: list[Cues], moves: KeyMoves, shifts: Sequence[int], usual: Reading, *, mirrors: bool
) -> Reading:
    """Try clocks that are far apart. With so many more fits, one has to be clearly better."""

    def merit(reading: Reading) -> float:
        return reading.fit.score - verdict.oddness(reading.fit.shift, reading.reverse)

    shifts = sorted({*shifts, usual.fit.shift})
    tries = (_best(cues, moves, shifts, mirrors=mirrors, rate=rate) for rate in _ODD_RATES)
    best = max(filter(None, tries), key=merit, default=usual)
    # The usual fit gets a head start only if its own rate is usual.
    lead = 0 if abs(usual.fit.rate - 1) > verdict.USUAL_RATES else 1
    clear = merit(best) >= max(merit(usual) + lead, verdict.PLAUSIBLE + 1)
    return best if clear and verdict.agreement(best.fit) >= 0.8 else usual


def _shows_all(excerpts: Excerpts, moves: KeyMoves, reading: Reading) -> bool:
    """Whether a reading leaves no notes for another line, or no part of the video."""
    video_s = reading.fit.offset_s + reading.fit.rate * moves.time_s[[0, -1]]
    all_notes = video_s[0] >= 0 and video_s[1] <= excerpts.duration_s
    return bool(all_notes or (reading.decisive and reading.fit.counts.all()))


def _broken(
    excerpts: Excerpts, moves: KeyMoves, shifts: Sequence[int], reading: Reading
) -> Reading | None:
    """If what dissents from a reading lies on other lines, read all and piece them together."""

    def facing(cues: list[Cues]) -> list[Cues]:
        return [excerpt.reversed() for excerpt in cues] if reading.reverse else cues

    fit = reading.fit
    if (
        fit.score >= verdict.CLEAR
        and not verdict.dissenting(fit).any()
        and _shows_all(excerpts, moves, reading)
    ):
        return None
    # An octave button keeps whatever transposition there is.
    shifts = sorted({*shifts, fit.shift - 12, fit.shift, fit.shift + 12})
    others = other_lines(facing(excerpts.read([])), moves, shifts, fit)
    if not any(line.score >= verdict.PLAUSIBLE - 1 for line in others):
        return None
    if fit.score < verdict.PLAUSIBLE - 1:
        return None
    cues = facing(excerpts.read_all())
    whole = pieced_together(cues, moves, [fit, *other_lines(cues, moves, shifts, fit)])
    if whole is None:
        return None
    return replace(reading, fit=whole.fit, breaks=whole.breaks, rival=0.0)
