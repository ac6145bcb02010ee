"""The files that a split writes: checked before the work starts, and written all or none."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from hands2midi.engraving.formats import SCORE_SUFFIXES, score_files, text_warnings
from hands2midi.errors import OutputError
from hands2midi.media.encoding import VIDEO_SUFFIXES
from hands2midi.media.files import Outputs, PathLike, check_outputs, output_paths, replacing
from hands2midi.media.tables import notes_csv
from hands2midi.media.text import json_bytes
from hands2midi.media.video import Video
from hands2midi.midi.layouts import Layout, split_midi
from hands2midi.midi.performance import MIDI_SUFFIXES, Performance
from hands2midi.midi.stuck_keys import stuck_warnings
from hands2midi.notation.options import Notation
from hands2midi.notes import NO_HAND
from hands2midi.progress import Progress
from hands2midi.rendering.overlay import write_overlay
from hands2midi.sources import Source
from hands2midi.workflows.editions import Marked
from hands2midi.workflows.project.file import SUFFIX as PROJECT_SUFFIX
from hands2midi.workflows.project.file import Project, check_replaceable, is_project
from hands2midi.workflows.score.drafting import Page, piano_score
from hands2midi.workflows.score.places import BarFinder, Places, bars_in_words, located
from hands2midi.workflows.split.result import HAND_NAMES, Log, Split

OUTPUT_SUFFIXES = (*MIDI_SUFFIXES, ".csv", *SCORE_SUFFIXES, *VIDEO_SUFFIXES, PROJECT_SUFFIX)


@dataclass(frozen=True, slots=True)
class Plan:
    """Each file to write, with the one hand that it is limited to, if any."""

    files: list[tuple[Path, str | None]]
    reports: list[Path]
    layout: Layout

    @classmethod
    def of(
        cls, outputs: Outputs, report: PathLike | None, layout: Layout, *, file_per_hand: bool
    ) -> Self:
        files: list[tuple[Path, str | None]] = []
        for path in output_paths(outputs, OUTPUT_SUFFIXES, inputs=[]):
            files.append((path, None))
            if file_per_hand and path.suffix.lower() in MIDI_SUFFIXES:
                for hand, name in HAND_NAMES.items():
                    files.append((path.with_stem(f"{path.stem}-{name}"), hand))
        return cls(files, [Path(report)] if report else [], layout)

    def check(self, inputs: Iterable[object], *, has_video: bool) -> None:
        """Refuse files that cannot be written, or that are among the `inputs` that are paths."""
        paths = [path for path, _ in self.files]
        for path in paths:
            if path.suffix.lower() in VIDEO_SUFFIXES and not has_video:
                raise OutputError(
                    f"{path} is an overlay, which is drawn on the video. Give the video too."
                )
        sources = [Path(each) for each in inputs if isinstance(each, str | os.PathLike)]
        check_outputs([*paths, *self.reports], inputs=sources)
        for path in self.projects:
            check_replaceable(path)

    @property
    def projects(self) -> list[Path]:
        return [path for path, _ in self.files if is_project(path)]

    def engrave(
        self, source: Source, marked: Marked | None, notation: Notation, log: Log
    ) -> dict[str, bytes]:
        """The content of each score format that is wanted: the user's own score, if `marked`."""
        suffixes = {path.suffix.lower() for path, _ in self.files} & {*SCORE_SUFFIXES}
        if marked:
            files, warnings = marked.files(suffixes, notation)
            log.remarks += marked.remarks
            log.warnings += warnings
            return files
        if not suffixes:
            return {}
        with log.timing("score"):
            page = piano_score(source.with_hands(), notation)
            _tell_bars(page, source, log)
            log.remarks += page.remarks
            log.warnings += stuck_warnings(source.notes, source.name)
            log.warnings += [*page.warnings, *text_warnings(page.score, suffixes)]
            return score_files(page.score, notation, suffixes)

    def write(
        self,
        result: Split,
        performance: Performance,
        scores: dict[str, bytes],
        video: Video | None,
        progress: Progress,
        project: Project | None = None,
    ) -> tuple[Path, ...]:
        """Write the files, and return their paths."""
        notes = result.notes
        files = [(p, only) for p, only in self.files if only != NO_HAND or NO_HAND in notes.hand]
        with ExitStack() as drafts:
            for path, only in files:
                draft, suffix = drafts.enter_context(replacing(path)), path.suffix.lower()
                if video and result.tracks and suffix in VIDEO_SUFFIXES:
                    write_overlay(draft, video, notes, result.tracks, progress)
                elif project and is_project(path):
                    draft.write_bytes(replace(project, path=path).as_bytes())
                elif suffix in MIDI_SUFFIXES:
                    draft.write_bytes(split_midi(performance, notes.hand, self.layout, only=only))
                else:
                    draft.write_bytes(scores.get(suffix) or notes_csv(notes))
            for path in self.reports:
                drafts.enter_context(replacing(path)).write_bytes(json_bytes(result.report()))
        return (*(path for path, _ in files), *self.reports)


def _tell_bars(page: Page, source: Source, log: Log) -> None:
    """Say where on the page the notes are that a warning names, and those with a doubtful hand."""
    finder = BarFinder(page.made.draft.notes.onset, Places.of(page.score).number)
    log.warnings = [
        located(each, finder.bars_at(log.moments_s.get(each, ()))) for each in log.warnings
    ]
    if len(doubtful_s := source.notes.onset[source.notes.doubtful]):
        log.remarks.append(f"A hand is doubtful in {bars_in_words(finder.bars_at(doubtful_s))}.")
