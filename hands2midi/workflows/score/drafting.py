"""Read a performance, mend it as the user has said, and set it on two staves."""

from collections import Counter
from collections.abc import Iterator, Set
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hands2midi.editions.playing import Played
from hands2midi.notation.assembly import PIANO, assemble
from hands2midi.notation.draft import LOWEST_WRITTEN, Draft
from hands2midi.notation.edits import Edit, parse_edit, read_entries
from hands2midi.notation.excerpts import excerpt_of
from hands2midi.notation.mending import Mended
from hands2midi.notation.model import Score
from hands2midi.notation.options import Notation, hints_of
from hands2midi.notation.slips import false_start
from hands2midi.notation.symbols import chord_symbols
from hands2midi.notation.transposing import transposed_edits
from hands2midi.results import counted, listed
from hands2midi.rhythm.hints import MOST_SCALED, NEAR_S
from hands2midi.sources import Source
from hands2midi.workflows.project.file import Project, is_project
from hands2midi.workflows.score.cleaning import slip_remarks
from hands2midi.workflows.score.reader import Edited, Reader
from hands2midi.workflows.score.stages import (
    Stage,
    decided,
    mended_take,
    rows_by_staff,
    staged,
    steady_hands,
)
from hands2midi.workflows.score.summary import describe


@dataclass(frozen=True, slots=True)
class Page:
    """A score, the notes that it was made of, and what there is to say about it."""

    score: Score
    made: Mended
    remarks: list[str]
    warnings: list[str]


def edits_of(notation: Notation) -> list[Edit]:
    entries = [] if notation.edits is None else read_entries(Path(notation.edits))
    return [parse_edit(entry) for entry in entries]


def reader_for(notation: Notation, *, lasting: bool = False) -> Reader:
    """Where the edits are those of a project, it goes on from that project's reading."""
    if notation.edits is not None and is_project(notation.edits):
        return Reader.kept(Project.read(Path(notation.edits)).reading)
    return Reader.kept() if lasting else Reader()


def drafted(source: Source, notation: Notation) -> Draft:
    """Count and spell the notes, as they were played."""
    timing = Reader().edited(source, notation, []).timing
    source = replace(source, notes=steady_hands(source.notes, timing))
    sketch = mended_take(source, notation, timing, []).draft
    _add_symbols(sketch, notation)
    return sketch


def piano_score(
    source: Source,
    notation: Notation,
    *,
    rolled: Set[int] = frozenset(),
    edits: list[Edit] | None = None,
    reader: Reader | None = None,
) -> Page:
    """A staff for each hand, which every note must have. Chords of `rolled` rows are rolled.

    A caller that asks again and again may keep a `reader`, which then reads only what is new.
    """
    edits = edits_of(notation) if edits is None else edits
    reader = reader or reader_for(notation)
    started = 0 if source.whole or source.printed else false_start(source.notes)
    if not started:
        return notated(source, notation, reader.edited(source, notation, edits), rolled)
    if not notation.clean:
        page = notated(source, notation, reader.edited(source, notation, edits), rolled)
        remark = f"--clean would leave off a false start of {counted(started, 'note')}."
        return replace(page, remarks=[*page.remarks, remark])
    rest = source.only(np.arange(len(source.notes)) >= started)
    rolled = {row - started for row in rolled}
    page = notated(rest, notation, reader.edited(rest, notation, edits), rolled)
    again_s = rest.notes.onset[0]
    remark = f"Left off a false start of {counted(started, 'note')}, before {again_s:.1f} seconds."
    made = replace(page.made, rows=page.made.rows + started)
    return replace(page, made=made, remarks=[*page.remarks, remark])


def notated(
    source: Source,
    notation: Notation,
    read: Edited,
    rolled: Set[int] = frozenset(),
    *,
    in_stages: bool = True,
) -> Page:
    """The page of a take that has been read. Not `in_stages` it is quicker, and provisional."""
    (whole, shown), timing = source.in_whole(), read.timing
    edits = transposed_edits(read.edits, source.transposition)
    stage = Stage.of(whole, notation, timing)
    stage, made = staged(stage, edits, read.unedited) if in_stages else (stage, stage.mended(edits))
    _add_symbols(made.draft, notation)
    slips = stage.unwanted(edits)
    warnings = list(_edit_warnings(made, read, str(notation.edits or "The edits"), source.name))
    first_bar = None
    if source.whole:
        made, first_bar = excerpt_of(decided(made, notation), shown, hints_of(notation).pickup)
        notation = notation if first_bar <= 1 else replace(notation, pickup=None)
    sketch = made.draft
    sketch.rolled = set(np.flatnonzero(np.isin(made.rows, list(rolled))).tolist())
    heading = titled(notation, source.path, source.printed)
    score = assemble(sketch, PIANO, rows_by_staff(sketch), heading)
    if first_bar is not None:
        score = replace(score, numbers=tuple(range(first_bar, first_bar + len(score.bars))))
    if notation.reading > max(len(read.timing.rivals), 1):
        warnings.append(f"{source.name} has no reading {notation.reading}, so the first was taken.")
    if low := int((source.notes.pitch < LOWEST_WRITTEN).sum()):
        warnings.append(f"{source.name}: wrote {counted(low, 'note')} below C 0 an octave higher.")
    slips, remarks = slips[np.isin(slips, shown)], describe(score, sketch.timing, notation)
    remarks += slip_remarks(
        score, timing.onset[slips], whole.notes.pitch[slips], left_off=notation.clean
    )
    return Page(score, made, remarks, warnings)


def _edit_warnings(made: Mended, read: Edited, file: str, take: str) -> Iterator[str]:
    if unmatched := [*read.unmatched, *made.unmatched]:
        yield f"{file}: left out {listed(unmatched)}, as {take} has no such note."
    if read.impossible:
        yield f"{file}: left out {listed(read.impossible)}, as too few notes follow in that hand."
    if made.kept_one:
        yield f"{file}: every note is deleted. The first was kept, since a score needs one."
    notes, timing = made.draft.notes, made.draft.timing
    doublings: Counter[int] = Counter()
    for edit in (edit for edit in read.edits if edit.kind == "values"):
        row = min(int(notes.onset.searchsorted(edit.onset_s - NEAR_S)), len(notes) - 1)
        piece = timing.bars[timing.bar_of(timing.onset[row : row + 1])[0]].piece
        doublings[piece] += 1 if edit.value > 1 else -1
    if any(2 ** abs(times) > MOST_SCALED for times in doublings.values()):
        yield f"{file}: values were made at most {MOST_SCALED} times as long or short."


def _add_symbols(sketch: Draft, notation: Notation) -> None:
    if notation.chords:
        sketch.symbols = list(chord_symbols(sketch.notes.pitch, sketch.timing, sketch.keys))


def titled(notation: Notation, path: Path | None, printed: Played | None = None) -> Notation:
    """Without a title, a score is named as it was `printed`, or else after its file."""
    if printed:
        title, composer, _ = printed.edition.credits
        title_given = notation.title is not None or not title
        notation = notation if title_given else replace(notation, title=title)
        notation = replace(notation, composer=notation.composer or composer)
    if notation.title is not None or path is None:
        return notation
    return replace(notation, title=path.stem.removesuffix("-split").replace("_", " "))
