"""Go through a video once, in order, and look at the hands when the notes make it worthwhile."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.media.frame import Frame
from hands2midi.media.video import Video
from hands2midi.notes import Notes
from hands2midi.progress import Progress, silent
from hands2midi.vision.keyboard.advice import shows_wrists
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.following import Follower
from hands2midi.vision.sync.clock import Sync
from hands2midi.vision.tracking.finder import HandFinder
from hands2midi.vision.tracking.hand_crops import View
from hands2midi.vision.tracking.key_looks import KeyLooks, look_at_keys
from hands2midi.vision.tracking.sides import Glimpse
from hands2midi.vision.tracking.tracks import Tracks

# Notes that begin within this time share a frame; a finger stays on its key about as long.
_SHARED_S = 0.1
# Between notes the hands are followed at this interval, so that neither is taken for the other.
_FOLLOW_S = 0.3
# In a longer rest, the hands are not followed.
_REST_S = 2.0
# In one as long as this, the video is not even decoded.
_SKIP_S = 10.0
# A frame that must be decoded anyway comes within this time.
_BRIEF_S = 0.15
# In white keys: notes further apart than this are not in one hand.
_HANDS_APART = 8.0


@dataclass(frozen=True, slots=True)
class _Moment:
    """A time to look, and the keys that have just gone down."""

    time_s: float
    struck_x: Floats
    released_s: float = np.inf


def moments_to_look(onset_s: Floats, offset_s: Floats, key_x: Floats) -> list[_Moment]:
    order = np.argsort(onset_s, kind="stable")
    times_s, offset_s, key_x = onset_s[order].tolist(), offset_s[order], key_x[order]
    moments: list[_Moment] = []
    first = 0
    while first < len(times_s):
        last = bisect_right(times_s, times_s[first] + _SHARED_S)
        time_s = (times_s[first] + times_s[last - 1]) / 2
        gap_s = time_s - moments[-1].time_s if moments else np.inf
        if gap_s < _REST_S:
            between = np.linspace(time_s - gap_s, time_s, int(gap_s / _FOLLOW_S) + 2)[1:-1]
            moments += [_Moment(float(at_s), key_x[:0]) for at_s in between]
        moments.append(_Moment(time_s, key_x[first:last], float(offset_s[first:last].min())))
        first = last
    return moments


def _contested(moments: list[_Moment]) -> list[bool]:
    """Where the exact frame matters: a key is soon let go, or the hands are not clearly two.

    Elsewhere the next frame that must be decoded anyway will do.
    """
    times_s, contested = [moment.time_s for moment in moments], []
    for moment in moments:
        near = slice(*(bisect_left(times_s, moment.time_s + lag_s) for lag_s in (-0.5, 0.5)))
        keys = np.sort(np.concatenate([other.struck_x for other in moments[near]]))
        clusters = np.split(keys, np.flatnonzero(np.diff(keys) > _HANDS_APART) + 1)
        two_hands = len(clusters) > 1 and all(
            np.ptp(cluster) < _HANDS_APART for cluster in clusters
        )
        brief = moment.released_s - moment.time_s < _BRIEF_S
        contested.append(bool(len(moment.struck_x)) and (brief or not two_hands))
    return contested


def _frames_for(video: Video, moments: list[_Moment]) -> Iterator[tuple[Frame, Floats]]:
    """Yield the first frame at or after each moment, with the keys struck since the last one."""
    times_s, contested = [moment.time_s for moment in moments], _contested(moments)

    def needed(time_s: float) -> bool:
        latest = bisect_right(times_s, time_s) - 1
        return latest >= 0 and time_s - times_s[latest] < 1 / video.fps and contested[latest]

    breaks = [0, *(np.flatnonzero(np.diff(times_s) > _SKIP_S) + 1).tolist(), len(moments)]
    for first, end in pairwise(breaks):
        for frame in video.frames(times_s[first], times_s[end - 1] + 1, needed=needed, rough=True):
            due = min(bisect_right(times_s, frame.time_s), end)
            if due > first:
                # After a hole in the video, what was struck during it is no longer a guide.
                recent = moments[max(first, bisect_left(times_s, frame.time_s - 0.25)) : due]
                yield frame, np.concatenate([np.zeros(0), *(m.struck_x for m in recent)])
                first = due
            if first == end:
                break


def watch_hands(
    video: Video, notes: Notes, sync: Sync, follower: Follower, progress: Progress = silent
) -> tuple[list[Glimpse], KeyLooks]:
    """Return the hands in each frame that was looked at, and any closer looks at its keys."""
    keys = sync.seen(notes[sync.filmed(notes.onset)])
    onset_s, offset_s, pitch = keys.onset, keys.offset, keys.pitch
    # A stated length can fall short of the frames that a file really holds.
    seen = (onset_s > -_SHARED_S) & (onset_s < video.duration_s + 1)
    seen &= follower.calibration.shows(pitch)
    moments = moments_to_look(
        onset_s[seen], offset_s[seen], follower.calibration.key_x(pitch[seen])
    )
    if not moments:
        return [], KeyLooks.joined()
    finder, glimpses, key_looks = HandFinder(), [], list[KeyLooks]()
    # The strip network knows the view from above only.
    overhead, wrists = follower.calibration.camera is None, shows_wrists(follower.calibration)
    start_s, span_s = moments[0].time_s, moments[-1].time_s - moments[0].time_s + 1
    for frame, struck_x in _frames_for(video, moments):
        view = View(frame, follower.follow(frame), follower.probe.white(frame))
        glimpses.append(Glimpse(frame.time_s, finder.find(view, struck_x)))
        if overhead and (finder.crowded or not wrists):
            key_looks += look_at_keys(view, struck_x)
        progress("Tracking hands", min((frame.time_s - start_s) / span_s, 1))
    return glimpses, KeyLooks.joined(key_looks)


def track_hands(
    video: Video, notes: Notes, calibration: Calibration, sync: Sync, *, progress: Progress = silent
) -> Tracks:
    """Find and name the hands around every note."""
    follower = Follower(calibration)
    glimpses, key_looks = watch_hands(video, notes, sync, follower, progress)
    ended_s = glimpses[-1].time_s if glimpses else 0.0
    tracks = Tracks.of(glimpses, calibration, sync, tuple(follower.moved_at_s), ended_s)
    return replace(tracks, key_looks=key_looks)
