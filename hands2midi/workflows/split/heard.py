"""A take without MIDI: hear its notes, and check them against the picture."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hands2midi.arrays import Bools
from hands2midi.attribution.fusion import USER
from hands2midi.attribution.ghosts import Verdict, vetted
from hands2midi.listening.hearing import Hearing
from hands2midi.media.tuning import tuning_doubts
from hands2midi.midi.performance import Performance
from hands2midi.notes import Notes, pitch_name
from hands2midi.progress import Progress
from hands2midi.results import counted
from hands2midi.vision.tracking.tracks import Tracks
from hands2midi.workflows.split import cache
from hands2midi.workflows.split.result import Log
from hands2midi.workflows.split.video_pass import MISTUNINGS, Watcher
from hands2midi.workflows.transcribe import as_performance, chosen_engine, describe_heard, hear

# The confidence of a note that no finger was seen on: it may not have been played at all.
_UNTOUCHED = 0.5
_MOST_LISTED = 12


@dataclass(frozen=True, slots=True)
class Heard:
    """`untouched` marks the notes of `played` that were heard too clearly to be left out."""

    played: Performance
    tracks: Tracks | None
    untouched: Bools

    def with_doubts(self, notes: Notes) -> Notes:
        doubted = self.untouched & (notes.stage != USER)
        return notes.with_columns(confidence=np.where(doubted, _UNTOUCHED, notes.confidence))


def hear_take(
    parts: tuple[Path, ...],
    engine: str,
    watcher: Watcher | None,
    log: Log,
    *,
    a4_hz: float | None,
    cached: bool,
    progress: Progress,
) -> Heard:
    """The notes in the sound of a video or a recording."""
    engine, log.transcribed = chosen_engine(engine), True
    entry = cache.hearing_entry(parts, engine, a4_hz)
    hearing = cache.load_hearing(entry) if cached else None
    if hearing is None:
        with log.timing("transcribe"):
            hearing = hear(parts[0], engine, progress, later_parts=parts[1:], a4_hz=a4_hz)
        if cached:
            cache.store_hearing(entry, hearing)
    log.warnings += hearing.warnings
    played = as_performance(hearing, hearing.believed)
    if watcher is None:
        log.remarks.append(describe_heard(hearing, engine))
        log.warnings += tuning_doubts(hearing.cents, a4_hz)
        return Heard(played, None, np.zeros(len(played.notes), bool))

    tracks = watcher.watch_heard(played, tuning_known=a4_hz is not None)
    if watcher.options.transpose is None and (semitones := tracks.sync.transpose) in MISTUNINGS:
        hearing = hearing.renamed(semitones)
        tracks = replace(tracks, sync=replace(tracks.sync, transpose=0))
    log.remarks.append(describe_heard(hearing, engine))
    verdict = vetted(hearing.candidates, hearing.chance, tracks)
    if not verdict.kept.any():  # The hands in the picture are not the ones that play.
        verdict = Verdict(hearing.candidates.pitch, hearing.believed, hearing.believed)
    _tell(hearing, verdict, log)
    mended = replace(hearing, candidates=hearing.candidates.with_columns(pitch=verdict.pitch))
    return Heard(as_performance(mended, verdict.kept), tracks, verdict.untouched[verdict.kept])


def _tell(hearing: Hearing, verdict: Verdict, log: Log) -> None:
    notes = hearing.candidates
    for what, rows in (
        ("Left out", hearing.believed & ~verdict.kept),
        ("Marked as doubtful", verdict.kept & verdict.untouched),
        ("Moved by an octave", verdict.pitch != notes.pitch),
    ):
        if rows.any():
            first = notes[rows][:_MOST_LISTED]
            listed = zip(first.pitch, first.onset, strict=True)
            places = ", ".join(f"{pitch_name(pitch)} at {onset:.2f}" for pitch, onset in listed)
            more = f", and {rows.sum() - len(first):,} more" if rows.sum() > len(first) else ""
            log.warnings.append(f"{what}, as no finger was on the key: {places} seconds{more}.")
            log.moments_s[log.warnings[-1]] = notes.onset[rows].tolist()
    if faint := int((verdict.kept & ~hearing.believed).sum()):
        log.remarks.append(f"Added {counted(faint, 'faint note')} that a finger was seen on.")
