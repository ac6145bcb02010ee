"""A film's sound: the video's own, another recording of the take, or our piano."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import SyncError
from hands2midi.media.audio import SILENCE, Recording
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.media.piano_tone import piano_tone
from hands2midi.media.retiming import at_speed, exactly
from hands2midi.messages import Message
from hands2midi.progress import Progress
from hands2midi.rendering.playing import Playing
from hands2midi.results import counted
from hands2midi.vision.sync.alignment import sync_by_sound
from hands2midi.vision.sync.clock import Sync
from hands2midi.workflows.film.options import Cut
from hands2midi.workflows.film.take import SplitTake

# A smaller lag between a video's sound and its picture is the error of measuring it.
_REAL_LAG_S = 0.05
# Two clocks that differ by less are matched by resampling, which moves the pitch 3 cents at most.
_INAUDIBLE_DRIFT = 0.002
_FADE_OUT_S = 0.3


@dataclass(frozen=True, slots=True)
class Stretch:
    """From `video_s` on, the recording is heard from `sound_s`, `rate` times as fast."""

    video_s: float
    sound_s: float
    rate: float = 1.0


@dataclass(frozen=True, slots=True)
class Soundtrack:
    """Without a recording, our piano plays the notes."""

    recording: Recording | None = None
    stretches: tuple[Stretch, ...] = ()
    remarks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def blocks(self, playing: Playing, cut: Cut) -> Iterator[Floats]:
        """Stereo, from the film's start to its end."""
        if self.recording is None:
            ringing = playing.notes.with_columns(offset=playing.damped_s)
            sound = piano_tone(ringing, duration_s=cut.duration_s)
        else:
            sound = self._played(self.recording, cut)
        return exactly(sound, round(cut.duration_s * SOUND_HZ), fade_out_s=_FADE_OUT_S)

    def _played(self, recording: Recording, cut: Cut) -> Iterator[Floats]:
        edges_s = [cut.start_s, *(each.video_s for each in self.stretches[1:]), cut.end_s]
        starts_s = np.maximum.accumulate(np.clip(edges_s, cut.start_s, cut.end_s))
        samples = (cut.to_film(starts_s) * SOUND_HZ).round().astype(int).tolist()
        for each, start_s, (first, last) in zip(
            self.stretches, starts_s, pairwise(samples), strict=False
        ):
            drift = each.rate if abs(each.rate - 1) < _INAUDIBLE_DRIFT else 1.0
            from_s = each.sound_s + (start_s - each.video_s) * each.rate
            sound = recording.sound(rate_hz=round(SOUND_HZ / drift), start_s=from_s, channels=2)
            yield from exactly(at_speed(sound, cut.speed * (each.rate / drift)), last - first)


def soundtrack(take: SplitTake, other: Recording | None, progress: Progress) -> Soundtrack:
    """`other` is the recording that the user chose, if any; that may be the video itself."""
    video, sync = take.video, take.tracks.sync
    if other is not None and not other.path.samefile(video.path):
        return _lined_up(take, other, progress)
    if other is None and (not video.has_sound or _is_silent(Recording(*video.paths))):
        return Soundtrack(remarks=("The video is silent, so our own piano plays the notes.",))
    if other is None and sync.method == "picture" and not take.transcribed:
        remark = Message(
            "The notes are not heard in the video's sound, so our own piano plays them.",
            "To keep that sound, name the video after --sound.",
        )
        return Soundtrack(remarks=(remark,))
    lag_s = sync.picture_lag_s if abs(sync.picture_lag_s) >= _REAL_LAG_S else 0.0
    return Soundtrack(Recording(*video.paths), (Stretch(0.0, -lag_s),))


def _is_silent(recording: Recording) -> bool:
    blocks = (block for block in recording.sound(rate_hz=8000) if block.size)
    return not any(np.ptp(block) > SILENCE for block in blocks)


def _lined_up(take: SplitTake, recording: Recording, progress: Progress) -> Soundtrack:
    """Both are fitted to the notes, and so to each other."""
    notes, seen, name = take.source.notes, take.tracks.sync, recording.path
    if _is_silent(recording):
        raise SyncError(f"{name} is silent. Export it again, or leave --sound out.")
    if (heard := sync_by_sound(recording, notes, whole=True, progress=progress)) is None:
        raise SyncError(
            f"{name} does not sound like this performance; it may be another take. Give the "
            "recording that was made with the video, or a rendering of its MIDI."
        )
    rate = heard.rate / seen.rate
    breaks_s = sorted(each.midi_s for sync in (seen, heard) for each in sync.breaks if each.jump_s)
    stretches = [
        Stretch(_unbroken(seen, midi_s), _unbroken(heard, midi_s), rate)
        for midi_s in [min([0.0, *breaks_s]) - 1, *breaks_s]
    ]
    warnings = [f"The sound's sync is doubtful: {doubt}." for doubt in heard.doubts]
    sound_s, video_s = heard.to_video(notes.onset), seen.to_video(notes.onset)
    missed = (sound_s < -0.1) | (sound_s > recording.duration_s) | ~heard.filmed(notes.onset)
    if lacking := int((missed & (video_s >= 0) & (video_s < take.video.duration_s)).sum()):
        warnings.append(f"{name} lacks {counted(lacking, 'note')} that the video shows.")
    lead_s = stretches[0].sound_s - rate * stretches[0].video_s
    order = "before" if lead_s >= 0 else "after"
    remark = f"The sound is from {name}, which starts {abs(lead_s):.2f} seconds {order} the video."
    return Soundtrack(recording, tuple(stretches), (remark,), tuple(warnings))


def _unbroken(sync: Sync, midi_s: float) -> float:
    """Where a moment would be if no later break had cut it out."""
    so_far = tuple(each for each in sync.breaks if each.midi_s <= midi_s)
    return float(replace(sync, breaks=so_far).to_video(midi_s))
