"""Read just enough of a video to be sure how it lines up with the notes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hands2midi.errors import SyncError
from hands2midi.media.audio import Recording
from hands2midi.media.video import Video
from hands2midi.notes import Notes
from hands2midi.progress import Progress, silent
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.sync import verdict
from hands2midi.vision.sync.clock import Break, Sync
from hands2midi.vision.sync.correlation import Fit, judge, refine, total_support
from hands2midi.vision.sync.cues import EXCERPT_S, Cues, KeyMoves, Support, support
from hands2midi.vision.sync.excerpts import Excerpts
from hands2midi.vision.sync.locating import Reading, locate
from hands2midi.vision.sync.picture import KeyWatcher
from hands2midi.vision.sync.sound import Listener
from hands2midi.vision.sync.stretches import pieced_together

_OCTAVES = tuple(range(-48, 49, 12))
_SEMITONES = tuple(range(-36, 37))
# As many pixels as this are read in a second or two, so small videos are read whole at once.
_CHEAP_PIXELS = 5e8
# Phones and editors leave sound and picture up to this far apart.
_MAX_LAG_S = 0.3


def fit_sync(
    video: Video,
    notes: Notes,
    calibration: Calibration,
    *,
    given: Sync | None = None,
    transpose: int | None = None,
    slack: Sequence[int] = (0,),
    whole: bool = False,
    progress: Progress = silent,
) -> tuple[Sync, Calibration]:
    """Return the fit, and the calibration with its octave and its direction settled by the notes.

    The times of a `given` fit are kept, and only the transposition is looked for. A given
    `transpose` may be out by the semitones in `slack`. With `whole`, all of the video is read,
    so that no break is missed.
    """
    watcher = KeyWatcher(video, calibration)
    picture = Excerpts(watcher.cues, video.duration_s, lambda s: progress("Watching keys", s))
    if whole:
        picture.read_all()
    shifts: Sequence[Sequence[int]] = [_OCTAVES, _SEMITONES]
    if transpose is not None:
        open_octaves = (0,) if calibration.octave_known else _OCTAVES
        shifts = [[transpose + octave + more for octave in open_octaves for more in slack]]

    sync = given
    if sync is None and video.has_sound:
        sync = sync_by_sound(video, notes, whole=whole, progress=progress)
    if sync is None:
        reading = _from_picture(video, notes, watcher, picture, shifts)
        sync, reverse = reading.sync("picture"), reading.reverse
    else:
        sync, reverse = _match_keys(picture, notes, sync, shifts[-1], transpose)
    calibration = calibration.reversed() if reverse else calibration
    if not calibration.octave_known:
        octaves = round((sync.transpose - (transpose or 0)) / 12)
        calibration = replace(calibration.renamed(-octaves), octave_known=True)
        sync = replace(sync, transpose=sync.transpose - 12 * octaves)
    return sync, calibration


class Match(NamedTuple):
    """How clearly a video shows a performance, and which seconds of its MIDI it spans."""

    score: float
    start_s: float
    end_s: float


def matches(video: Video, candidates: list[Notes], calibration: Calibration) -> list[Match | None]:
    """Find those of several performances that a video shows, reading it only once."""
    picture = Excerpts(KeyWatcher(video, calibration).cues, video.duration_s, lambda _: None)
    tries: list[tuple[Excerpts, Sequence[int]]] = [(picture, _OCTAVES), (picture, _SEMITONES)]
    if video.has_sound:
        tries.insert(0, (Excerpts(Listener(video).cues, video.duration_s, lambda _: None), (0,)))
    found: list[Match | None] = [None] * len(candidates)
    for excerpts, shifts in tries:
        for index, notes in enumerate(candidates):
            moves = KeyMoves.of(notes, releases=excerpts is picture)
            reading = locate(excerpts, moves, [shifts], first=9, mirrors=excerpts is picture)
            if reading and reading.believable:
                video_s = reading.sync("picture").to_video(notes.onset)
                shown_s = notes.onset[(video_s >= 0) & (video_s <= video.duration_s)]
                found[index] = Match(reading.fit.score, float(shown_s.min()), float(shown_s.max()))
        if any(found):
            break
    return found


def sync_by_sound(
    video: Video | Recording, notes: Notes, *, whole: bool, progress: Progress
) -> Sync | None:
    """None where the track is silent, or is not the piano, as when headphones were used."""
    sound = Excerpts(Listener(video).cues, video.duration_s, lambda s: progress("Listening", s))
    if whole:
        sound.read_all()
    moves = KeyMoves.of(notes, releases=False)
    reading = locate(sound, moves, [(0, -12, 12), range(-12, 13)], first=9, mirrors=False)
    if reading is None or not reading.believable:
        return None
    # The sound gives the times; the transposition is left for the picture to tell.
    cuts = tuple(Break(each.midi_s, each.jump_s) for each in reading.breaks if each.jump_s)
    return replace(reading.sync("sound"), transpose=0, breaks=cuts)


def _from_picture(
    video: Video,
    notes: Notes,
    watcher: KeyWatcher,
    picture: Excerpts,
    shifts: Sequence[Sequence[int]],
) -> Reading:
    """Go by the keys' dips or, in the dark, by the fingers."""
    cheap = int(_CHEAP_PIXELS / (EXCERPT_S * video.fps * video.size[0] * video.size[1]))
    moves = KeyMoves.of(notes, releases=True)
    reading = locate(picture, moves, shifts, first=max(3, cheap), mirrors=True)
    if reading and reading.believable:
        return reading
    if dim := watcher.dim:
        fingers = Excerpts(watcher.finger_cues, video.duration_s, lambda _: None)
        rough = locate(fingers, KeyMoves.of(notes, releases=False), shifts, first=9, mirrors=True)
        if rough and rough.believable:
            return _sharpened(rough, picture.read([]), moves)
        # Two cues that are each too weak do not point to the same moment by chance.
        if rough and reading and min(rough.fit.score, reading.fit.score) >= verdict.PLAUSIBLE - 0.5:
            same_keys = (rough.fit.shift, rough.reverse) == (reading.fit.shift, reading.reverse)
            apart_s = rough.sync("").to_video(notes.onset) - reading.sync("").to_video(notes.onset)
            if same_keys and np.median(np.abs(apart_s)) < _MAX_LAG_S:
                return reading
    fit = reading.fit if reading else None
    reason = verdict.refusal(fit, notes=len(notes), dim=dim, fps=video.fps)
    raise SyncError(reason.after(video.name))


def _sharpened(rough: Reading, cues: list[Cues], moves: KeyMoves) -> Reading:
    """Dips that are too faint to find the notes may still tell their exact time."""
    cues, fit = [c.reversed() for c in cues] if rough.reverse else cues, rough.fit
    sharp = refine(cues, moves, fit.offset_s, fit.rate, fit.shift)
    if rough.breaks or sharp.score < 3:
        return rough
    return replace(rough, fit=replace(fit, offset_s=sharp.offset_s, rate=sharp.rate))


def _match_keys(
    picture: Excerpts, notes: Notes, sync: Sync, shifts: Sequence[int], transpose: int | None
) -> tuple[Sync, bool]:
    """With the times known, find which keys move with the notes, and how late."""
    seen = replace(sync, transpose=0, picture_lag_s=0).seen(notes[sync.filmed(notes.onset)])
    moves = KeyMoves.of(seen, releases=True)
    lags_s = np.arange(-_MAX_LAG_S, _MAX_LAG_S + 0.005, 0.01)
    shifts = sorted({*shifts, *(_OCTAVES if transpose is None else ())})
    for parts in (2, 8):
        if not (cues := picture.read(picture.busiest(seen.onset, parts))):
            break
        views = (cues, [c.reversed() for c in cues])
        parts_by_shift = [
            [[support(c, moves, lags_s, 1 + 0 * lags_s, s) for c in view] for s in shifts]
            for view in views
        ]
        # Each excerpt may have its own lag. At a wrong one, the next key's shadow fits best.
        scores = np.array([[_at_best_lags(own) for own in view] for view in parts_by_shift])
        scores -= [[verdict.oddness(s, flip) for s in shifts] for flip in (False, True)]
        reverse, shift = np.unravel_index(scores.argmax(), scores.shape)
        lag = total_support(
            views[reverse], moves, lags_s, 1 + 0 * lags_s, shifts[shift]
        ).score.argmax()
        fit = judge(views[reverse], moves, lags_s[lag], 1.0, shifts[shift])
        usual = verdict.agreement(fit) >= 0.8 and not verdict.oddness(fit.shift, bool(reverse))
        if fit.score >= (verdict.CLEAR if parts == 2 else verdict.PLAUSIBLE) and (
            usual or parts > 2
        ):
            if sync.method == "given" and (share := verdict.agreement(fit)) < 0.8:
                sync = replace(sync, doubts=(*sync.doubts, f"only {share:.0%} of the take matches"))
            lag_s = float(lags_s[lag]) if sync.method == "sound" else sync.picture_lag_s
            sync = replace(sync, transpose=fit.shift, picture_lag_s=lag_s)
            if transpose is None:
                sync = _with_octave_button(picture, moves, fit, sync, notes, bool(reverse))
            return sync, bool(reverse)
    doubt = "no keys were seen to move at these times, so the sync or the octave may be wrong"
    return replace(sync, transpose=transpose or 0, doubts=(*sync.doubts, doubt)), False


def _at_best_lags(excerpts: list[Support]) -> float:
    return float(np.linalg.norm([max(each.score.max(), 0) for each in excerpts]))


def _with_octave_button(
    picture: Excerpts, moves: KeyMoves, fit: Fit, sync: Sync, notes: Notes, reverse: bool
) -> Sync:
    """Add the breaks at which other keys begin to move; `moves` are in video seconds."""

    def facing(cues: list[Cues]) -> list[Cues]:
        return [excerpt.reversed() for excerpt in cues] if reverse else cues

    cues = facing(picture.read([]))
    lines = [judge(cues, moves, fit.offset_s, 1.0, fit.shift + by) for by in (-24, -12, 12, 24)]
    if not any(((line.scores > 3) & (line.scores > fit.scores)).any() for line in lines):
        return sync
    if (whole := pieced_together(facing(picture.read_all()), moves, [fit, *lines])) is None:
        return sync
    onsets_s = np.sort(notes.onset)
    after = np.searchsorted(sync.to_video(onsets_s), [each.midi_s for each in whole.breaks])
    presses = [
        Break(float(onsets_s[min(row, len(onsets_s) - 1)]), 0.0, each.semitones)
        for row, each in zip(after.tolist(), whole.breaks, strict=True)
    ]
    return replace(sync, transpose=whole.fit.shift, breaks=tuple(sorted([*sync.breaks, *presses])))
