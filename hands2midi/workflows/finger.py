"""Suggest piano fingers for a player's own hands."""

from dataclasses import dataclass, replace

import numpy as np

from hands2midi.engraving.formats import SCORE_SUFFIXES, score_files, text_warnings
from hands2midi.errors import InputError
from hands2midi.fingering.piano.fingers import suggest
from hands2midi.fingering.piano.limits import Difficulty, difficulties
from hands2midi.fingering.profile import FINGER_NAMES, Hand, profile_files, read_profile
from hands2midi.media.files import Outputs, PathLike, output_paths, write_all
from hands2midi.media.tables import notes_csv
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.notation.edits import Edit
from hands2midi.notation.options import Notation
from hands2midi.notes import Notes
from hands2midi.results import Result, counted
from hands2midi.sources import NotesSource, Side, Source
from hands2midi.workflows.editions import suggested
from hands2midi.workflows.project.opening import opened
from hands2midi.workflows.score.drafting import Page, piano_score
from hands2midi.workflows.score.places import Places, located
from hands2midi.workflows.score.reader import Reader
from hands2midi.workflows.split.result import HAND_NAMES


@dataclass(frozen=True, slots=True, kw_only=True)
class Fingering(Result):
    """The notes with their fingers, and the passages that are beyond the hand."""

    notes: Notes
    difficulties: tuple[Difficulty, ...]


def finger(
    notes: NotesSource,
    *,
    outputs: Outputs = (),
    track: TrackChoice = None,
    hand: Side | None = None,
    profile: PathLike = "medium",
    from_s: float | None = None,
    to_s: float | None = None,
    transpose: int = 0,
    notation: Notation | None = None,
) -> Fingering:
    """Finger both hands, around the fingers that the notes have already.

    A MusicXML score comes back as itself, with fingers added.
    `profile` is a hand profile file, or child, small, medium or large. With `from_s`, `to_s` or
    `transpose`, as in `score`, it is set anew.
    """
    notes, notation = opened(notes, notation, track)
    source, hands = Source.read(notes, track=track).played_by(hand), read_profile(profile)
    inputs = [*source.inputs, *profile_files(profile)]
    paths = output_paths(outputs, (".csv", *SCORE_SUFFIXES), inputs=inputs)
    source = fingered(source.transposed(transpose).between(from_s, to_s), hands)
    hard = difficulties(source.notes, hands)
    warnings, remarks = list(source.warnings), list(source.remarks)
    files = {".csv": notes_csv(source.notes)}
    notation, wanted = notation or Notation(), {path.suffix.lower() for path in paths}
    if source.printed and not (transpose or source.whole):
        marked = suggested(source.printed, source, notation)
        own, said = marked.files(wanted, notation)
        files |= own
        warnings += [*hard_places(hard, dict(enumerate(marked.bar_numbers()[source.rows]))), *said]
    elif suffixes := wanted - set(files):
        page = fingered_page(source, notation, hard)
        files |= score_files(page.score, notation, suffixes)
        warnings += [*page.warnings, *text_warnings(page.score, suffixes)]
        remarks += page.remarks
    else:
        warnings += map(str, hard)
    write_all({path: files[path.suffix.lower()] for path in paths})
    return Fingering(
        notes=source.notes,
        difficulties=tuple(hard),
        warnings=tuple(warnings),
        remarks=tuple(remarks),
        written=tuple(paths),
    )


def fingered_page(
    source: Source,
    notation: Notation,
    hard: list[Difficulty],
    *,
    edits: list[Edit] | None = None,
    reader: Reader | None = None,
) -> Page:
    """A page that rolls the chords which are too wide, and warns of the `hard` places."""
    rolled = {row for passage in hard if passage.remedy == "roll" for row in passage.rows}
    page = piano_score(source, notation, rolled=rolled, edits=edits, reader=reader)
    if not hard:
        return page
    bars = dict(zip(page.made.rows.tolist(), Places.of(page.score).number.tolist(), strict=True))
    return replace(page, warnings=[*hard_places(hard, bars), *page.warnings])


def hard_places(hard: list[Difficulty], bars: dict[int, int]) -> list[str]:
    """A warning for each. `bars` has the bar number of each row that is on the page."""
    return [located(str(each), {bars[row] for row in each.rows if row in bars}) for each in hard]


def fingered(source: Source, hands: dict[str, Hand]) -> Source:
    """Give each note a hand and a finger."""
    given = source.notes
    # The fingers of a tablature are not a pianist's.
    given = given.with_columns(finger=given.finger * (given.string == 0), string=0, fret=-1)
    source = replace(source, notes=given).with_hands()
    notes, warnings = source.notes, list(source.warnings)
    for side, hand in hands.items():
        own = notes.hand == side
        if own.any() and not hand.fingers:
            raise InputError(
                f"{source.name} has notes for the {HAND_NAMES[side]} hand, and the profile gives "
                "that hand no fingers. Set their hand in a notes CSV."
            )
        lacking = own & np.isin(notes.finger - 1, list(hand.missing))
        if lacking.any():
            names = " or ".join(FINGER_NAMES[n - 1] for n in np.unique(notes.finger[lacking]))
            warnings.append(
                f"{source.name}: gave another finger to {counted(lacking.sum(), 'note')} "
                f"marked for the missing {HAND_NAMES[side]} {names}."
            )
            notes = notes.with_columns(finger=notes.finger * ~lacking)
    kept = int((notes.finger > 0).sum())
    notes = notes.with_columns(finger=suggest(notes, hands))
    remark = f"Fingered {counted((notes.finger > 0).sum() - kept, 'note')}"
    remark += f", around the {kept:,} that had a finger." if kept else "."
    return replace(source, notes=notes, warnings=tuple(warnings), remarks=(*source.remarks, remark))
