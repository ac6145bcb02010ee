"""The readings of a take's rhythm: those that have been made, and previews of the rivals."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hands2midi.notation.edits import OF_TIME, parse_edit
from hands2midi.notation.options import Notation, hints_of
from hands2midi.progress import Progress
from hands2midi.sources import Source
from hands2midi.studio.takes.layout import played_once
from hands2midi.studio.takes.lines import LoneBar, frozen_bars, line_svg
from hands2midi.studio.takes.state import State
from hands2midi.studio.workers import Workers
from hands2midi.workflows.project.file import Project
from hands2midi.workflows.project.performing import first_shown
from hands2midi.workflows.score.drafting import notated
from hands2midi.workflows.score.reader import Edited, Reader

# In Verovio's units: the room for bars, and that of the clefs and signatures before them.
_ROOM = 950
_OPENING = 330


@dataclass(frozen=True, slots=True)
class _Preview:
    """`stored` is the whole reading, so that choosing it takes no time."""

    svg: str
    stored: Any


class Readings:
    """Each choice of the options of time has its own reader, so that going back is exact."""

    def __init__(self, played: Source, workers: Workers) -> None:
        self._played, self._workers = played, workers
        self._readers: dict[object, Reader] = {}
        self._previews: dict[object, _Preview] = {}
        # The last reading: what it is of, itself, and as it is stored.
        self._last: tuple[object, Edited, Any] | None = None

    def _asked(self, project: Project) -> tuple[object, str]:
        """What a reading depends on: options, and the edits of time."""
        notation = Notation(**project.settings)
        of_time = [edit for edit in project.edits if parse_edit(edit).kind in OF_TIME]
        return (hints_of(notation), first_shown(self._played, notation)), repr(of_time)

    def state_of(self, project: Project, view: dict[str, str]) -> tuple[State, Reader]:
        """The state's project has the reading that it has led to."""
        options, _ = asked = self._asked(project)
        if options not in self._readers:
            previewed = self._previews.get(asked)
            self._readers[options] = Reader.kept(previewed.stored if previewed else project.reading)
        reader = self._readers[options]
        last = self._last if self._last and self._last[0] == asked else None
        state = State.of(project, view, self._played, reader, last[1] if last else None)
        self._last = asked, state.read, last[2] if last else reader.stored()
        return replace(state, project=replace(project, reading=self._last[2])), reader

    def preview(self, project: Project, number: int) -> str:
        """The first bars under a rival reading, as SVG. The first time, the take is read so."""
        project = replace(project, settings=project.settings | {"reading": number})
        if (asked := self._asked(project)) not in self._previews:
            self._previews[asked] = self._workers.call(_preview, project)
        return self._previews[asked].svg


def _preview(project: Project, _: Progress) -> _Preview:
    reader = Reader.kept(project.reading)
    state = State.of(project, {}, played_once(project), reader)
    room = np.cumsum(state.bars_json()["room"])
    count = min(max(int(room.searchsorted(_ROOM)), 2), len(room))
    later_s = state.performed.notes.onset[state.bar > count]
    read = state.source.only(np.arange(len(state.source.notes)) >= state.started)
    opening = read.between(None, float(later_s.min()) if len(later_s) else None)
    plain = replace(state.notation, repeats=False, fingers="none", without="pedal,dynamics")
    page = notated(opening, plain, state.read)
    lone = list(map(LoneBar.thawed, frozen_bars(page.score, page.made.rows)))[: count + 1]
    width = _OPENING + max(int(room[count - 1]), _ROOM)
    svg = line_svg(page.score, lone, before=False, after=len(lone) > count, width=width)
    return _Preview(svg.replace("data-note=", "data-row="), reader.stored())
