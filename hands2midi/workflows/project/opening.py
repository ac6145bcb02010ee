"""A project's notes, as the commands take them."""

import os
from dataclasses import replace
from pathlib import Path

from hands2midi.errors import InputError
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.midi.performance import parse_performance
from hands2midi.notation.options import Notation
from hands2midi.sources import NotesSource, Source
from hands2midi.workflows.project.file import Project, is_project

_DECIDED = ("hand", "finger", "confidence", "finger_confidence", "stage")


def as_played(project: Project) -> Source:
    """The notes before any hand was given to them. No video is needed."""
    if project.played is not None:
        track = tuple(project.options.get("track", ())) or None
        source = Source.read(project.played.found(project.path), track=track)
    else:
        performance = parse_performance(project.heard or b"", name=str(project.path))
        source = Source.of(performance.notes, performance, project.path)
    if len(source.notes) != len(project.decided):
        raise InputError(
            f"{project.path} has hands for {len(project.decided):,} notes, and {source.name} now "
            f"reads as {len(source.notes):,}. Split the take again, into a new project."
        )
    return source


def as_decided(project: Project, played: Source) -> Source:
    columns = {name: getattr(project.decided, name)[played.rows] for name in _DECIDED}
    return replace(played, notes=played.notes.with_columns(**columns))


def opened(
    notes: NotesSource, notation: Notation | None, track: TrackChoice
) -> tuple[NotesSource, Notation | None]:
    """If `notes` is a project, its notes and its notation; anything else is handed back."""
    if not isinstance(notes, str | os.PathLike) or not is_project(notes):
        return notes, notation
    project = Project.read(Path(notes))
    if track not in (None, ()):
        raise InputError(f"{project.path} has its track already. Leave --track out.")
    return as_decided(project, as_played(project)), project.notation(notation)
