"""What a split starts from: the files sorted by kind, the notes, and corrections to them."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hands2midi.attribution.corrections import corrected, on_notes
from hands2midi.errors import InputError
from hands2midi.media.audio import Recording
from hands2midi.media.files import PathLike, read_bytes
from hands2midi.media.tables import read_notes_csv
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.midi.performance import Performance, holds_notes
from hands2midi.notes import NO_HAND, Notes
from hands2midi.results import counted
from hands2midi.sources import Side, hand_letter, is_recording, read_any
from hands2midi.vision.sidecars import rig_beside, sync_beside
from hands2midi.workflows.split.result import Log

# A video, or its parts in order.
type Videos = PathLike | Iterable[PathLike]


class TakeFiles(NamedTuple):
    """The video's parts, if any, and where the notes come from: a file of notes, or a sound."""

    videos: tuple[Path, ...]
    origin: tuple[Path, ...]
    heard: bool

    def all(self) -> list[Path]:
        """Every file that is read, with those that may be saved beside the video."""
        beside = [find(self.videos[0]) for find in (rig_beside, sync_beside) if self.videos]
        return [*self.videos, *self.origin, *beside]


def sort_files(video: Videos | None, midi: PathLike | None) -> TakeFiles:
    """Tell the files apart by what they hold."""
    given = [video] if video is None or isinstance(video, str | os.PathLike) else list(video)
    paths = tuple(Path(path) for path in (*given, midi) if path is not None)
    if not paths:
        raise InputError("Give a MIDI file, and before it the video if there is one.")
    for path in paths:
        read_bytes(path, limit=1)
    # After a video, a file that is nothing we know was most likely meant as its notes.
    if holds_notes(paths[-1]) or (len(paths) > 1 and not is_recording(paths[-1])):
        return TakeFiles(paths[:-1], paths[-1:], heard=False)
    if early := [path for path in paths if holds_notes(path)]:
        raise InputError(f"The files are swapped: give {paths[-1]} first and then {early[0]}.")
    return TakeFiles(paths if Recording(*paths).is_video else (), paths, heard=True)


def read_played(
    path: Path, track: TrackChoice, log: Log, known: Performance | None = None
) -> Performance:
    """The keyboard's part of a MIDI file or a notes CSV, unless it is `known` already."""
    performance = known or read_any(path, track)
    log.warnings += performance.repairs
    log.remarks += performance.remarks
    return performance


def with_stated_hands(
    performance: Performance, source: Path, *, hand: Side | None, guess_hands: bool
) -> Performance:
    """Forget the hands that the file states, or give all notes to one hand, as the user says."""
    notes = performance.notes
    if guess_hands:
        notes = notes.with_columns(hand=NO_HAND, finger=0)
    if hand is not None:
        if others := int(((notes.hand != NO_HAND) & (notes.hand != hand_letter(hand))).sum()):
            raise InputError(
                f"{source} gives {counted(others, 'note')} to the other hand. Choose the {hand} "
                "hand's part with --track, or overrule the file with --guess-hands."
            )
        notes = notes.with_columns(hand=hand_letter(hand))
    return replace(performance, notes=notes)


def read_corrections(path: PathLike | None, performance: Performance, log: Log) -> Notes | None:
    """Read a notes CSV of corrections, and check that each row is a note of the take."""
    if path is None:
        return None
    rows = read_notes_csv(Path(path))
    if len(rows) and (rows.hand == NO_HAND).all() and not rows.finger.any():
        raise InputError(f"{path} corrects nothing: it needs a hand column with L or R.")
    if performance.whole is not None:
        backing = on_notes(performance.whole, rows) & ~on_notes(performance.notes, rows)
        if backing.any():
            passed = counted(backing.sum(), "row")
            log.warnings.append(f"{path}: passed over {passed} for other parts of the take.")
        rows = rows[~backing]
    try:
        corrected(performance.notes, rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return rows
