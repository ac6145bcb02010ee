"""An open take: its commands, and the work that keeps its page up to date."""

import threading
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.midi.parts import sustain_s
from hands2midi.midi.ringing import sounding_until_s
from hands2midi.progress import Progress, silent
from hands2midi.studio.document import Command, Document
from hands2midi.studio.takes.correcting import Corrector
from hands2midi.studio.takes.decisions import Decisions, history_of, remembering
from hands2midi.studio.takes.editing import Chosen, edit_step
from hands2midi.studio.takes.footage import Footage
from hands2midi.studio.takes.layout import Layout, layout_of, layout_of_project
from hands2midi.studio.takes.readings import Readings
from hands2midi.studio.takes.settings import settings_json, settings_step
from hands2midi.studio.takes.sheet import Sheet
from hands2midi.studio.takes.state import State
from hands2midi.studio.takes.table import Table, splices, table_of
from hands2midi.studio.wording import Wording
from hands2midi.studio.workers import Workers
from hands2midi.workflows.project.file import Project
from hands2midi.workflows.project.history import History, Step
from hands2midi.workflows.project.opening import as_played
from hands2midi.workflows.score.drafting import titled
from hands2midi.workflows.score.reader import Reader
from hands2midi.workflows.split.projects import Reopened

# So many notes are laid out whole in about a tenth of a second, and so at every edit.
_AT_ONCE = 600
# And so many in half a second, which is worth it where there is no earlier layout to go on from.
_AT_FIRST = 3000
# The whole is laid out once the user has paused for this long.
_PAUSE_S = 0.5
# The tables that a page may still have, and get only the changes to.
_TABLES_KEPT = 8


class Take(Document):
    """`sheet` and `footage` are values that are replaced whole, so they are read without a lock."""

    sheet: Sheet

    def __init__(self, key: str, path: Path, wording: Wording, workers: Workers) -> None:
        self._workers, self._laying_out, self._changed_at = workers, False, 0.0
        self._tables: dict[int, Table] = {}
        self._failure: dict[str, str] | None = None
        self.footage, self._watching, self._unwatched = Footage("none"), threading.Lock(), True
        super().__init__(key, path, wording)

    def _load(self) -> None:
        project = Project.read(self.path)
        files = [project.played, *project.videos, *project.recordings]
        self.wording.hide(self.path.parent, *(file.path.parent for file in files if file))
        played = as_played(project)
        assert played.performance is not None
        self._played, self._file = played, played.performance
        self.readings = Readings(played, self._workers)
        self._pedal_s = sustain_s(self._file)
        self._rings_s = sounding_until_s(played.notes, self._pedal_s) - played.notes.offset
        history = history_of(project, self._file.notes)
        decisions = Decisions.of(history)
        state, reader = self.readings.state_of(project, decisions.view)
        sheet = self._sheet_of(state, reader, None)
        if self.footage.state == "none":
            self.footage = Footage.before_watching(project)
        self.history, self.decisions = history, decisions
        self._show(sheet)

    @property
    def project(self) -> Project:
        return self.sheet.state.project

    @property
    def name(self) -> str:
        source = self.sheet.state.source
        return titled(self.decisions.notation, source.path, source.printed).title or self.path.stem

    @property
    def reopened(self) -> Reopened:
        return Reopened(self.project, self.sheet.state.source, self._file)

    def wants_watching(self) -> bool:
        """True once, for the caller that is to `watch` the video."""
        with self.lock:
            wanted, self._unwatched = self._unwatched and self.footage.state == "coming", False
        return wanted

    def watch(self, progress: Progress = silent) -> None:
        """Find the hands in the video, unless that is done. Commands do not wait for this."""
        with self._watching:
            if self.footage.state != "coming":
                return
            footage = Footage("failed")
            try:
                footage = Footage.watched(self.reopened, progress)
            finally:
                with self.changing():
                    self.footage = footage

    def watch_again(self) -> None:
        with self.changing():
            if self.footage.state == "failed":
                self.footage, self._unwatched = Footage("coming"), True

    def _step(self, command: Command) -> Step:
        if command.kind == "settings":
            return settings_step(command.value)
        if command.kind in ("hand", "finger", "uncorrect"):
            return self.corrector.step(
                Chosen(self.sheet, command.notes), command.kind, command.value
            )
        return edit_step(self.sheet, command.kind, command.notes, command.value)

    @property
    def corrector(self) -> Corrector:
        first = self.history.origin.get("hands", [])
        return Corrector(self.sheet.state, self.decisions, self.footage.tracks, first)

    def _touched(self, change: dict[str, Any]) -> set[str]:
        notes = self._file.notes
        rows = [row for row, *_ in change.get("corrections", ())]
        named = [(round(float(notes.onset[row]), 4), int(notes.pitch[row])) for row in rows]
        named += [(edit.get("onset"), edit.get("pitch")) for edit in change.get("edits", ())]
        return {*map(repr, named), *change.get("settings", ())}

    def _commit(self, history: History, tab: str, touched: set[str]) -> None:
        super()._commit(remembering(history, self.project.decided), tab, touched)

    def _become(self, history: History) -> None:
        decisions, old = Decisions.of(history), self.decisions
        others = self.project.others | {"history": history.as_json()}
        hands = (decisions.hands, decisions.corrections) != (old.hands, old.corrections)
        project = replace(self.project, others=others)
        project = decisions.written_into(project, self._file.notes, hands=hands)
        state, reader = self.readings.state_of(project, decisions.view)
        # Pages stay on view until new ones are ready. Bars serve only under the same settings.
        alike = _of_the_bars(decisions) == _of_the_bars(old)
        keeps = alike or (state.in_pages and self.sheet.state.in_pages)
        sheet = self._sheet_of(state, reader, self.sheet.layout if keeps else None)
        self._save(state.project.as_bytes())
        self.decisions = decisions
        self._show(sheet)

    def _sheet_of(self, state: State, reader: Reader, earlier: Layout | None) -> Sheet:
        most = _AT_ONCE if earlier or state.view["show"] == "fingered" else _AT_FIRST
        if len(state.ids) <= most and not state.in_pages:
            return Sheet(state, layout_of(state, reader), True, self._pedal_s)
        return Sheet(state, earlier, False, self._pedal_s)

    def _show(self, sheet: Sheet) -> None:
        self.sheet, self._failure, self._changed_at = sheet, None, time.monotonic()

    def _lay_out(self) -> None:
        """Lay the whole out in a worker, again and again, until that is the latest."""
        while True:
            while (wait_s := self._changed_at + _PAUSE_S - time.monotonic()) > 0:
                time.sleep(wait_s)
            state, layout, failure = self.sheet.state, None, None
            try:
                layout = self._workers.call(layout_of_project, state.project, state.view)
            except Exception as error:
                failure = self.wording.of_error(error)
            with self.changing():
                now = self.sheet
                if now.state is state:
                    self.sheet = Sheet(state, layout, layout is not None, self._pedal_s)
                    self._failure = failure
                elif layout and not now.settled and _of_the_bars(now.state) == _of_the_bars(state):
                    self.sheet = Sheet(now.state, layout, False, self._pedal_s)
                if self.sheet.settled or self._failure or self._workers.closed:
                    self._laying_out = False
                    return

    def _kept_warnings(self) -> list[str]:
        """Those of recording and transcribing, which do not come up again."""
        kept = self.project.others.get("warnings")
        return list(map(str, kept)) if isinstance(kept, list) else []

    def _shown(self, since: int | None) -> dict[str, Any]:
        sheet, state, layout = self.sheet, self.sheet.state, self.sheet.layout
        if not (sheet.settled or self._failure or self._laying_out):
            self._laying_out = True
            threading.Thread(target=self._lay_out, daemon=True).start()
        if self.stamp not in self._tables:
            corrected = np.array(list(self.decisions.corrections), int)
            latest = [
                *self._tables.items(),
                (self.stamp, table_of(sheet, self._rings_s, corrected)),
            ]
            self._tables = dict(latest[-_TABLES_KEPT:])
        source, rivals = state.source, state.read.timing.rivals
        warnings = [*source.warnings, *self.footage.warnings, *(layout.warnings if layout else ())]
        remarks = [*(layout.remarks if layout else ()), *source.remarks]
        return {
            "kind": "take",
            "settings": settings_json(self.decisions),
            "options": self.project.options,
            "edition": source.printed is not None,
            "pages": (len(layout.pages) if layout else 0) if state.in_pages else None,
            "settled": sheet.settled,
            "failure": self._failure,
            "video": self.footage.state,
            "sound": self.footage.sound is not None,
            "rivals": [{"meter": str(each.meter), "seconds": each.bar_s} for each in rivals],
            "remarks": self.wording.of_all(remarks),
            "warnings": self.wording.of_all([*warnings, *self._kept_warnings()]),
            "bars": state.bars_json(),
            "notes": splices(
                self._tables.get(-1 if since is None else since), self._tables[self.stamp]
            ),
        }


def _of_the_bars(given: Decisions | State) -> object:
    """The settings that a line depends on."""
    return replace(given.notation, title="", composer="", paper="a4", large_print=False), given.view
