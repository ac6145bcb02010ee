"""Read just enough of a video to be sure how it lines up with the notes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import SyncError
from hands2midi.media.video import Video
from hands2midi.notes import Notes
from hands2midi.progress import Progress, silent
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.sync import verdict
from hands2midi.vision.sync.clock import Sync
from hands2midi.vision.sync.correlation import Fit, coincide, judge, search, total_support
from hands2midi.vision.sync.cues import EXCERPT_S, Cues, Strokes
from hands2midi.vision.sync.picture import KeyWatcher
from hands2midi.vision.sync.sound import Listener

_OCTAVES = tuple(range(-48, 49, 12))
_SEMITONES = tuple(range(-36, 37))
# As many pixels as this are read in a second or two, so small videos are read whole at once.
_CHEAP_PIXELS = 5e8
# Phones and editors leave sound and picture up to this far apart.
_MAX_LAG_S = 0.3


class _Excerpts:
    """A recording cut into equal excerpts, which are read on demand."""

    def __init__(
        self,
        read: Callable[[float, float], Cues | None],
        duration_s: float,
        report: Callable[[float], None],
    ) -> None:
        self.count = max(1, math.ceil(duration_s / EXCERPT_S))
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


@dataclass(frozen=True, slots=True)
class _Reading:
    """The best fit so far, its best rival's score, and whether it reads the keys in reverse."""

    fit: Fit
    rival: float
    reverse: bool = False


def fit_sync(
    video: Video,
    notes: Notes,
    calibration: Calibration,
    *,
    given: Sync | None = None,
    transpose: int | None = None,
    progress: Progress = silent,
) -> tuple[Sync, Calibration]:
    """Return the fit, and the calibration with its octave and its direction settled by the notes.

    The times of a `given` fit are kept, and only the transposition is looked for.
    """
    watcher = KeyWatcher(video, calibration)
    picture = _Excerpts(watcher.cues, video.duration_s, lambda s: progress("Watching keys", s))
    cheap = int(_CHEAP_PIXELS / (EXCERPT_S * video.fps * video.size[0] * video.size[1]))
    shifts: Sequence[Sequence[int]] = [_OCTAVES, _SEMITONES]
    if transpose is not None:
        shifts = [[transpose] if calibration.octave_known else [transpose + o for o in _OCTAVES]]

    sync = given or (_from_sound(video, notes, progress) if video.has_sound else None)
    if sync is None:
        strokes = Strokes.of(notes, releases=True)
        reading = _locate(picture, strokes, shifts, first=max(3, cheap), mirrors=True)
        if reading is None or not verdict.believable(reading.fit, rival=reading.rival):
            raise SyncError(
                f"{video.path} does not seem to show this performance: its keys do not move with "
                "the notes. Check that the files belong together, or give --offset or --onsets."
            )
        fit = reading.fit
        doubts = verdict.doubts(fit, rival=reading.rival)
        sync = Sync(fit.offset_s, fit.rate, fit.shift, "picture", doubts=doubts)
        reverse = reading.reverse
    else:
        sync, reverse = _match_keys(picture, notes, sync, shifts[-1], transpose or 0)
    calibration = calibration.reversed() if reverse else calibration
    if not calibration.octave_known:
        octaves = round((sync.transpose - (transpose or 0)) / 12)
        calibration = replace(calibration.renamed(-octaves), octave_known=True)
        sync = replace(sync, transpose=sync.transpose - 12 * octaves)
    return sync, calibration


def match_scores(
    video: Video, candidates: dict[str, Notes], calibration: Calibration
) -> dict[str, float]:
    """Score those of several performances that a video shows, reading it only once."""
    picture = _Excerpts(KeyWatcher(video, calibration).cues, video.duration_s, lambda _: None)
    sound = _Excerpts(Listener(video).cues, video.duration_s, lambda _: None)
    scores: dict[str, float] = {}
    tries = [(sound, (0,))] * video.has_sound + [(picture, _OCTAVES), (picture, _SEMITONES)]
    for excerpts, shifts in tries:
        for name, notes in candidates.items():
            strokes = Strokes.of(notes, releases=excerpts is picture)
            reading = _locate(excerpts, strokes, [shifts], first=9, mirrors=excerpts is picture)
            if reading and verdict.believable(reading.fit, rival=reading.rival):
                scores[name] = reading.fit.score
        if scores:
            break
    return scores


def _from_sound(video: Video, notes: Notes, progress: Progress) -> Sync | None:
    """None where the track is silent, or is not the piano, as when headphones were used."""
    sound = _Excerpts(Listener(video).cues, video.duration_s, lambda s: progress("Listening", s))
    strokes = Strokes.of(notes, releases=False)
    reading = _locate(sound, strokes, [(0, -12, 12), range(-12, 13)], first=9, mirrors=False)
    if reading is None or not verdict.believable(reading.fit, rival=reading.rival):
        return None
    doubts = verdict.doubts(reading.fit, rival=reading.rival)
    return Sync(reading.fit.offset_s, reading.fit.rate, 0, "sound", doubts=doubts)


def _best(
    cues: list[Cues], strokes: Strokes, shifts: Sequence[int], *, mirrors: bool
) -> _Reading | None:
    fits = [(fit, False) for fit in search(cues, strokes, shifts)]
    if mirrors:
        fits += [(fit, True) for fit in search([c.reversed() for c in cues], strokes, shifts)]
    if not fits:
        return None
    best, reverse = max(fits, key=lambda f: f[0].score - verdict.oddness(f[0].shift, f[1]))
    # Overtones and octave doublings fit other keys at the same time, and are no rivals.
    rival = max((fit.score for fit, _ in fits if not coincide(best, fit, cues)), default=0.0)
    return _Reading(best, rival, reverse)


def _locate(
    excerpts: _Excerpts,
    strokes: Strokes,
    shifts: Sequence[Sequence[int]],
    *,
    first: int,
    mirrors: bool,
) -> _Reading | None:
    """Read ever more excerpts, and try ever more transpositions, until one fit stands out."""
    played_s = max(float(np.ptp(strokes.time_s)), EXCERPT_S)
    # Enough that several must fall within the performance, however long the video is.
    most = min(excerpts.count, max(33, round(4 * excerpts.count * EXCERPT_S / played_s)))
    count, reading = first, None
    while True:
        cues = excerpts.read(excerpts.spread(count))
        for tried in shifts if cues else []:
            reading = _best(cues, strokes, tried, mirrors=mirrors)
            if reading is None or not verdict.decisive(reading.fit, rival=reading.rival):
                continue
            # Drift shows at the ends: make sure that a well-matched excerpt lies near each.
            video_s = reading.fit.offset_s + reading.fit.rate * strokes.time_s
            matched_s = [c.start_s for c, s in zip(cues, reading.fit.scores, strict=True) if s > 3]
            ends = excerpts.busiest(video_s, 8)
            if np.ptp(matched_s or [0]) < 0.6 * min(played_s, excerpts.count * EXCERPT_S):
                cues = excerpts.read(ends[:1] + ends[-1:])
                reading = _best(cues, strokes, tried, mirrors=mirrors)
            if reading and verdict.decisive(reading.fit, rival=reading.rival):
                return reading
        if count >= most:
            return reading
        count = 2 * count - 1


def _match_keys(
    picture: _Excerpts, notes: Notes, sync: Sync, shifts: Sequence[int], fallback: int
) -> tuple[Sync, bool]:
    """With the times known, find which keys move with the notes, and how late."""
    strokes = Strokes.of(notes, releases=True)
    lags_s = np.arange(-_MAX_LAG_S, _MAX_LAG_S + 0.005, 0.01)
    offsets_s, rates = sync.offset_s + lags_s, np.full(len(lags_s), sync.rate)
    shifts = sorted({*shifts, *(_OCTAVES if len(shifts) > len(_OCTAVES) else ())})
    for parts in (2, 8):
        cues = picture.read(picture.busiest(sync.to_video(notes.onset), parts))
        if not cues:
            break
        views = (cues, [c.reversed() for c in cues])
        scores = np.array(
            [
                [total_support(view, strokes, offsets_s, rates, shift).score for shift in shifts]
                for view in views
            ]
        )
        scores -= [[[verdict.oddness(s, flip)] for s in shifts] for flip in (False, True)]
        reverse, shift, lag = np.unravel_index(scores.argmax(), scores.shape)
        fit = judge(views[reverse], strokes, offsets_s[lag], sync.rate, shifts[shift])
        if fit.score >= (verdict.CLEAR if parts == 2 else verdict.PLAUSIBLE):
            lag_s = float(lags_s[lag]) if sync.method == "sound" else sync.picture_lag_s
            return replace(sync, transpose=fit.shift, picture_lag_s=lag_s), bool(reverse)
    doubt = "no keys were seen to move at these times, so the sync or the octave may be wrong"
    return replace(sync, transpose=fallback, doubts=(*sync.doubts, doubt)), False
