"""Notes as the commands take them: from a file or a table, in playing order, with their hands."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, Self

import numpy as np

from hands2midi.arrays import Bools, Ints
from hands2midi.attribution.fusion import fused
from hands2midi.editions.document import is_edition
from hands2midi.editions.edition import read_edition
from hands2midi.editions.playing import Played, play
from hands2midi.errors import InputError
from hands2midi.media.files import PathLike
from hands2midi.midi.keyboard_part import TrackChoice, read_part
from hands2midi.midi.parts import drum_strokes
from hands2midi.midi.performance import Performance, holds_notes
from hands2midi.midi.stuck_keys import stuck_warnings
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.results import counted

# A MIDI file, a notes CSV, a score or a table; within this package, also one that has been read.
type NotesSource = Notes | PathLike | Source
type Side = Literal["left", "right"]

# In semitones, the reach of a large hand.
_TENTH = 16
# How long legato notes overlap.
_LEGATO_S = 0.05
_LOWEST_KEY = 21
_HIGHEST_KEY = 108


def hand_letter(hand: str) -> str:
    """The letter that a table has for "left" or "right"."""
    if hand not in ("left", "right"):
        raise InputError(f"There is no hand {hand!r}. Choose left or right.")
    return LEFT if hand == "left" else RIGHT


def read_score(path: Path, track: TrackChoice = None, *, keyboard: bool = True) -> Played:
    """A MusicXML file, played out."""
    return play(read_edition(path, track, keyboard=keyboard), str(path))


def is_recording(path: Path) -> bool:
    """Whether a file opens as sound or video."""
    from hands2midi.media.container import open_container  # FFmpeg is slow to load.

    try:
        open_container(path, kind="recording").close()
    except InputError:
        return False
    return True


def read_any(path: Path, track: TrackChoice = None) -> Performance:
    """The keyboard's part of a MIDI file, a notes CSV or a MusicXML file."""
    return read_score(path, track).performance if is_edition(path) else read_part(path, track)


@dataclass(frozen=True, slots=True)
class Source:
    """`notes` are the `rows` of `performance`, if they come from a file, and of `printed` too if
    that is a score. An excerpt keeps the `whole` that it was cut from."""

    notes: Notes
    rows: Ints
    performance: Performance | None = None
    path: Path | None = None
    warnings: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    printed: Played | None = None
    whole: Source | None = None

    # The semitones by which `notes` lie above those of the file.
    transposition: int = 0

    @classmethod
    def of(
        cls, notes: Notes, performance: Performance | None = None, path: Path | None = None
    ) -> Self:
        if not len(notes):
            raise InputError("The table holds no notes.")
        rows = np.argsort(notes.onset, kind="stable")
        return cls(notes[rows], rows, performance, path)

    @classmethod
    def read(
        cls, source: NotesSource, *, track: TrackChoice = None, keyboard: bool = True
    ) -> Source:
        """Take the tracks named, or else the keyboard's part, or all if not for a `keyboard`.

        Hands are those that the source states, if any.
        """
        if isinstance(source, Source | Notes):
            if track not in (None, (), 1):
                raise InputError("A table of notes has no tracks to choose from.")
            return source if isinstance(source, Source) else cls.of(source)
        path = Path(source)
        if not holds_notes(path) and is_recording(path):
            raise InputError(
                f"{path} is a recording, and this command takes notes. For a score from it, run "
                f"hands2midi split {path} -o {path.with_suffix('.pdf').name}; with -o "
                f"{path.with_suffix('.mid').name}, that gives the notes."
            )
        printed = read_score(path, track, keyboard=keyboard) if is_edition(path) else None
        performance = printed.performance if printed else read_part(path, track, keyboard=keyboard)
        warnings = (*performance.repairs, *stuck_warnings(performance.notes, str(path)))
        if drums := drum_strokes(performance):
            warnings += (f"{path}: left out {counted(drums, 'drum note')} on channel 10.",)
        read = cls.of(performance.notes, performance, path)
        return replace(read, warnings=warnings, remarks=performance.remarks, printed=printed)

    @property
    def name(self) -> str:
        return str(self.path or "The table")

    @property
    def inputs(self) -> list[Path]:
        return [self.path] if self.path else []

    @property
    def is_whole_edition(self) -> bool:
        """Whether the notes are all those of a printed score, and can be shown as it has them."""
        whole = self.printed is not None and len(self.notes) == len(self.printed.strokes)
        return whole and not self.transposition and self.whole is None

    def transposed(self, semitones: int) -> Self:
        """In another key, with the hands that it had. Fingers do not suit other keys."""
        if not semitones:
            return self
        source = self.with_hands()
        pitch = source.notes.pitch + semitones
        if pitch.min() < 0 or pitch.max() > 127:
            raise InputError(
                f"{self.name} has notes that cannot be moved by {semitones} semitones."
            )
        finger = source.notes.finger * (semitones % 12 == 0)
        warnings = source.warnings
        if beyond := int(((pitch < _LOWEST_KEY) | (pitch > _HIGHEST_KEY)).sum()):
            warnings += (
                f"{self.name}: transposed, it has {counted(beyond, 'note')} off the piano.",
            )
        notes = source.notes.with_columns(pitch=pitch, finger=finger)
        return replace(source, notes=notes, transposition=semitones, warnings=warnings)

    def only(self, kept: Bools) -> Self:
        return replace(self, notes=self.notes[kept], rows=self.rows[kept])

    def between(self, from_s: float | None, to_s: float | None) -> Self:
        """The notes that are struck between these seconds, with the hands that they have in the
        whole. None is an end of the take."""
        if from_s is None and to_s is None:
            return self
        onset_s, from_s, to_s = self.notes.onset, from_s or 0, np.inf if to_s is None else to_s
        if not from_s < to_s:
            raise InputError(f"The part must end after it starts, at {from_s:g} seconds.")
        if not (kept := (onset_s >= from_s) & (onset_s < to_s)).any():
            raise InputError(
                f"{self.name} has no notes in that part. Its notes are struck from "
                f"{onset_s[0]:.1f} to {onset_s[-1]:.1f} seconds."
            )
        others = counted(int((~kept).sum()), "note")
        remark = f"Left out {others} before or after the part asked for."
        whole = self.with_hands()
        return replace(whole.only(kept), remarks=(*whole.remarks, remark), whole=whole)

    def in_whole(self) -> tuple[Source, Ints]:
        """The take that this is cut from, with this one's hands and fingers, and its rows there."""
        if self.whole is None:
            return self, np.arange(len(self.notes))
        order = np.argsort(self.whole.rows)
        rows = order[self.whole.rows[order].searchsorted(self.rows)]
        columns = {name: getattr(self.whole.notes, name).copy() for name in ("hand", "finger")}
        for name, column in columns.items():
            column[rows] = getattr(self.notes, name)
        return replace(self.whole, notes=self.whole.notes.with_columns(**columns)), rows

    def played_by(self, hand: Side | None) -> Self:
        """If a hand is named: its notes, which are all of them where the source states none."""
        if hand is not None and (self.notes.hand == NO_HAND).all():
            return replace(self, notes=self.notes.with_columns(hand=hand_letter(hand)))
        return self.only_hand(hand)

    def only_hand(self, hand: Side | None) -> Self:
        """If a hand is named: its notes, told from the music where the source states none."""
        if hand is None:
            return self
        source = self.with_hands()
        if not (own := source.notes.hand == hand_letter(hand)).any():
            raise InputError(f"{self.name} has no notes for the {hand} hand.")
        return source.only(own)

    @property
    def fits_one_hand(self) -> bool:
        """Whether hardly any note is struck while one out of reach is well held."""
        notes = self.notes
        apart = np.zeros(len(notes), bool)
        for back in range(1, 6):
            held = notes.offset[:-back] > notes.onset[back:] + _LEGATO_S
            apart[back:] |= held & (np.abs(notes.pitch[back:] - notes.pitch[:-back]) > _TENTH)
        return bool(apart.mean() <= 0.01)

    def with_hands(self) -> Self:
        """Tell the missing hands from the music."""
        notes, missing = self.notes, self.notes.hand == NO_HAND
        if not missing.any():
            return self
        told = fused(notes, None, notes.hand)
        filled = {
            name: np.where(missing, getattr(told, name), getattr(notes, name))
            for name in ("hand", "confidence", "stage")
        }
        whose = "The hands" if missing.all() else f"The hands of {counted(missing.sum(), 'note')}"
        remark = f"{whose} were told from the music."
        return replace(self, notes=notes.with_columns(**filled), remarks=(*self.remarks, remark))
