"""From notes to tablature that a player's own hand can play."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Literal

from hands2midi.errors import InputError
from hands2midi.fingering.fretted.arrangement import Arrangement, arrangements, best_transposition
from hands2midi.fingering.fretted.instruments import Instrument, Neck, neck_of
from hands2midi.fingering.fretted.ornaments import Ornament, ornament_of
from hands2midi.fingering.fretted.playable_chords import Change
from hands2midi.fingering.fretted.states import Repertoire
from hands2midi.fingering.profile import profile_files, read_profile
from hands2midi.media.files import Outputs, PathLike, check_outputs, output_paths, write_all
from hands2midi.messages import Message
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.midi.pitch_wheel import bends
from hands2midi.notation.options import Notation
from hands2midi.notes import LEFT, Notes, pitch_name
from hands2midi.results import Result, counted
from hands2midi.sources import NotesSource, Side, Source
from hands2midi.workflows.project.performing import opened_as_edited
from hands2midi.workflows.score.places import BarFinder, located
from hands2midi.workflows.tab.files import TAB_SUFFIXES, Page, tab_files

_SAID = {
    "left out": "Left out {}",
    "shortened": "Let go of {} early",
    "refingered": "Could not keep the given place of {}",
    "plain": "Dropped the bend, slide or vibrato of {}",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Tablature(Result):
    """The notes as they are played, with string, fret and finger; one left out has no string.

    `costs` are those of `notes` and of each of the `alternatives`. Lower is easier and more usual.
    """

    notes: Notes
    changes: tuple[Change, ...]
    transpose: int
    alternatives: tuple[Notes, ...]
    costs: tuple[float, ...]


def tab(
    notes: NotesSource,
    *,
    outputs: Outputs = (),
    instrument: Instrument | str = "guitar",
    profile: PathLike = "medium",
    hand: Side | None = None,
    track: TrackChoice = None,
    transpose: int | Literal["auto"] = 0,
    unplayable: Literal["octave", "thin"] = "octave",
    tapping: bool = False,
    solver: Literal["exact", "genetic"] = "exact",
    alternatives: int = 0,
    seed: int = 0,
    style: Literal["french", "italian"] = "french",
    width: int = 80,
    notation: Notation | None = None,
) -> Tablature:
    """Give each note a string, a fret and a finger. The arguments are the command's options.

    Alternatives come from the genetic solver, and are written to NAME-2, NAME-3 and so on.
    """
    if unplayable not in ("octave", "thin") or solver not in ("exact", "genetic"):
        raise InputError("Unplayable must be octave or thin, and the solver exact or genetic.")
    if not 0 <= alternatives <= (20 if solver == "genetic" else 0) or seed < 0:
        raise InputError("Up to 20 alternatives need the genetic solver, and a seed from 0 up.")
    notes, notation = opened_as_edited(notes, notation, track)
    page, neck = Page(notation or Notation(), style, width), neck_of(instrument)
    source = Source.read(notes, track=track, keyboard=False)
    repertoire = repertoire_of(neck, profile)
    inputs = [*source.inputs, *profile_files(profile)]
    paths = output_paths(outputs, TAB_SUFFIXES, inputs=inputs)
    plan = [
        paths,
        *([p.with_stem(f"{p.stem}-{n + 2}") for p in paths] for n in range(alternatives)),
    ]
    written: list[Path] = [path for own in plan for path in own]
    check_outputs(written, inputs=inputs)
    source, transpose = transposed(source.only_hand(hand), neck, transpose)
    found = arranged(
        source,
        repertoire,
        octaves=unplayable == "octave",
        tapping=tapping,
        seed=seed if solver == "genetic" else None,
        count=1 + alternatives,
    )
    made = [tab_files(source, one, neck, own, page) for one, own in zip(found, plan, strict=True)]
    write_all({path: data for files in made for path, data in files.content.items()})
    costs = tuple(round(one.cost, 1) for one in found)
    remarks = [*source.remarks, _placed(found[0], neck), *made[0].remarks]
    if alternatives:
        remarks.append(f"The arrangements cost {', '.join(map(str, costs))}; lower is easier.")
    changes = reported(source.notes, found[0], made[0].finder)
    return Tablature(
        notes=found[0].notes,
        changes=found[0].changes,
        transpose=transpose,
        alternatives=tuple(one.notes for one in found[1:]),
        costs=costs,
        warnings=(*source.warnings, *changes, *made[0].warnings),
        remarks=tuple(remarks),
        written=tuple(written),
    )


def repertoire_of(neck: Neck, profile: PathLike) -> Repertoire:
    """The profile's left hand frets."""
    return Repertoire(neck, read_profile(profile)[LEFT])


def transposed(source: Source, neck: Neck | None, by: int | Literal["auto"]) -> tuple[Source, int]:
    """Also return the semitones. Places that were given for the old pitches no longer hold."""
    notes = source.notes
    shift = by if by != "auto" else best_transposition(notes, neck) if neck else 0
    if not isinstance(shift, int) or not -notes.pitch.min() <= shift <= 127 - notes.pitch.max():
        raise InputError(f"{source.name} cannot be transposed by {by!r}: it would leave the range.")
    if not shift:
        return source, 0
    remark = f"Transposed {'up' if shift > 0 else 'down'} by {counted(abs(shift), 'semitone')}."
    if notes.string.any():
        remark += " The given strings and frets were set aside."
    notes = notes.with_columns(pitch=notes.pitch + shift, string=0, fret=-1)
    return replace(source, notes=notes, remarks=(*source.remarks, remark)), shift


def arranged(
    source: Source,
    repertoire: Repertoire,
    *,
    octaves: bool = True,
    tapping: bool = False,
    seed: int | None = None,
    count: int = 1,
) -> list[Arrangement]:
    """The cheapest comes first."""
    stream = arrangements(
        source.notes,
        repertoire,
        ornaments=dict(_ornaments(source)),
        octaves=octaves,
        tapping=tapping,
        seed=seed,
    )
    if not (found := list(islice(stream, count))):
        raise InputError(
            Message(
                f"No note of {source.name} can be played on this instrument by this hand.",
                "Try --transpose auto.",
                "Choose another instrument or hand.",
            )
        )
    return sorted(found, key=lambda one: one.cost)


def _ornaments(source: Source) -> Iterator[tuple[int, Ornament]]:
    courses = bends(source.performance) if source.performance else {}
    for row, in_file in enumerate(source.rows.tolist()):
        if in_file in courses and (ornament := ornament_of(*courses[in_file])):
            yield row, ornament


def reported(notes: Notes, arrangement: Arrangement, finder: BarFinder | None = None) -> list[str]:
    """Every change, in a line for each pitch and kind."""
    times: dict[str, list[float]] = defaultdict(list)
    for change in arrangement.changes:
        way = (
            f"{'up' if change.octaves > 0 else 'down'} by {counted(abs(change.octaves), 'octave')}"
        )
        said = _SAID.get(change.kind, "Moved {} " + way)
        name = pitch_name(int(notes.pitch[change.row]))
        times[said.format(name)].append(float(notes.onset[change.row]))
    lines = []
    for what, when_s in sorted(times.items()):
        line = f"{what} at {', '.join(f'{time_s:.2f}' for time_s in when_s)} seconds."
        lines.append(located(line, finder.bars_at(when_s)) if finder else line)
    return lines


def _placed(arrangement: Arrangement, neck: Neck) -> str:
    notes = arrangement.notes
    changed = len({change.row for change in arrangement.changes})
    changes = f"; {changed:,} had to be changed" if changed else ""
    return (
        f"Placed {counted((notes.string > 0).sum(), 'note')} on the {neck.name.lower()}, "
        f"up to fret {notes.fret.max()}{changes}."
    )
