"""Count an arrangement's rhythm, and write it in each format."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hands2midi.engraving.formats import PAGE_SUFFIXES, score_files, text_warnings
from hands2midi.engraving.tablature.cripps import LETTERS, cripps
from hands2midi.engraving.tablature.text import tablature_text
from hands2midi.errors import InputError, OutputError
from hands2midi.fingering.fretted.arrangement import Arrangement
from hands2midi.fingering.fretted.instruments import Neck
from hands2midi.fingering.fretted.slurs import slurs
from hands2midi.fingering.fretted.states import TAP
from hands2midi.media.tables import notes_csv
from hands2midi.messages import Message
from hands2midi.notation.assembly import assemble
from hands2midi.notation.model import Score, Staff
from hands2midi.notation.options import Notation
from hands2midi.notes import RIGHT
from hands2midi.rhythm.timing import Timing
from hands2midi.sources import Source
from hands2midi.workflows.score.drafting import drafted, titled
from hands2midi.workflows.score.places import BarFinder, Places
from hands2midi.workflows.score.summary import describe

TAB_SUFFIXES = (".txt", ".tab", ".gp5", *PAGE_SUFFIXES, ".csv")


@dataclass(frozen=True, slots=True)
class Page:
    """`style` is that of a .tab file, and `width` that of a .txt file."""

    notation: Notation
    style: str = "french"
    width: int = 80

    def __post_init__(self) -> None:
        if self.style not in ("french", "italian") or self.width < 30:
            raise InputError("The style must be french or italian, and the width at least 30.")


@dataclass(slots=True)
class Files:
    """What is to be written, and what is to be said about it."""

    content: dict[Path, bytes] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    finder: BarFinder | None = None


def tab_score(
    source: Source, arrangement: Arrangement, neck: Neck, notation: Notation
) -> tuple[Score, Timing]:
    """A staff of notes with their fingers, over a staff of tablature."""
    notes, sounded = arrangement.notes, arrangement.notes.string > 0
    fingers = notes.finger % TAP * (notation.fingers != "none")
    source = replace(source, notes=notes.with_columns(hand=RIGHT, finger=fingers)).only(sounded)
    sketch = drafted(source, replace(notation, fingers="all", edits=None))
    for head, row in zip(sketch.heads, np.flatnonzero(sounded).tolist(), strict=True):
        head.string, head.fret = int(notes.string[row]), int(notes.fret[row])
        head.tapped = bool(notes.finger[row] == TAP)
        head.technique, head.semitones = arrangement.ornaments.get(row, ("", 0))
    for row, kind in slurs(source.notes).items():
        earlier, later = sketch.heads[row - 1 : row + 1]
        if earlier.technique != "slide" and not later.tapped:
            earlier.slurred_on = later.slurred_from = kind
    middle = np.median(neck.open_pitches)
    clef = "F8" if middle < 42 else "G8" if middle < 61 else "G"
    staves = [
        Staff(neck.name, (clef,), program=neck.program),
        Staff(neck.name, ("TAB",), neck.tuning, neck.capo, neck.program),
    ]
    rows = [np.arange(len(source.notes))] * 2
    return assemble(
        sketch, staves, rows, titled(notation, source.path, source.printed)
    ), sketch.timing


def tab_files(
    source: Source, arrangement: Arrangement, neck: Neck, paths: list[Path], page: Page
) -> Files:
    """The content of each output."""
    files = Files({p: notes_csv(arrangement.notes) for p in paths if p.suffix.lower() == ".csv"})
    if not (others := {path: path.suffix.lower() for path in paths if path not in files.content}):
        return files
    score, timing = tab_score(source, arrangement, neck, page.notation)
    sounded = arrangement.notes.string > 0
    files.finder = BarFinder(arrangement.notes.onset[sounded], Places.of(score).number)
    files.remarks += describe(score, timing, page.notation)
    engraved = score_files(score, page.notation, set(others.values()) & set(PAGE_SUFFIXES))
    for path, suffix in others.items():
        warnings = text_warnings(score, [suffix])
        if suffix == ".txt":
            data = tablature_text(score, width=page.width)
        elif suffix == ".tab":
            if page.style == "french" and arrangement.notes.fret.max() >= len(LETTERS):
                raise OutputError(
                    Message(
                        f"{path}: French tablature ends at fret 14.",
                        "Use --frets 14 or --style italian.",
                        "Choose another format, or transpose it down.",
                    )
                )
            data, warnings = cripps(score, italian=page.style == "italian")
        elif suffix == ".gp5":
            from hands2midi.engraving.tablature.guitar_pro import MOST_STRINGS, guitar_pro

            if len(neck.tuning) > MOST_STRINGS:
                raise OutputError(f"{path}: Guitar Pro 5 holds 7 strings at most. Write .musicxml.")
            data, warnings = guitar_pro(score)
        else:
            data = engraved[suffix]
        files.content[path] = data
        files.warnings += [f"{path}: {warning}" for warning in warnings]
    return files
