"""What a split starts from: the files sorted by kind, the notes, and corrections to them."""

from dataclasses import replace
from pathlib import Path

from hands2midi.attribution.corrections import corrected, on_notes
from hands2midi.errors import InputError
from hands2midi.media.audio import Recording
from hands2midi.media.files import PathLike, read_bytes
from hands2midi.media.tables import read_notes_csv
from hands2midi.midi.keyboard_part import TrackChoice, read_part
from hands2midi.midi.performance import Performance, holds_notes
from hands2midi.notes import NO_HAND, Notes
from hands2midi.results import counted
from hands2midi.sources import Side, hand_letter
from hands2midi.workflows.split.result import Log


def sort_files(video: PathLike | None, midi: PathLike | None) -> tuple[Path | None, Path]:
    """Sort one or two files into the video, if any, and the file that the notes come from."""
    paths = [Path(path) for path in (video, midi) if path is not None]
    if not paths:
        raise InputError("Give a MIDI file, and before it the video if there is one.")
    for path in paths:
        read_bytes(path, limit=1)
    if len(paths) == 1 and not holds_notes(paths[0]):
        return (paths[0] if Recording(paths[0]).is_video else None), paths[0]
    if len(paths) == 2 and holds_notes(paths[0]) and not holds_notes(paths[1]):
        raise InputError(f"The files are swapped: give {paths[1]} first and then {paths[0]}.")
    return (paths[0] if len(paths) == 2 else None), paths[-1]


def read_played(path: Path, track: TrackChoice, log: Log) -> Performance:
    """The keyboard's part of a MIDI file or a notes CSV."""
    performance = read_part(path, track)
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
