"""The whole take as the commands write it. For a long one this takes seconds, in a worker."""

import re
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import fromstring

import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Ints
from hands2midi.engraving.formats import score_files
from hands2midi.engraving.pages import page_files
from hands2midi.fingering.piano.limits import Difficulty, difficulties
from hands2midi.fingering.profile import read_profile
from hands2midi.notation.edits import Edit, parse_edit
from hands2midi.notation.keys import Key
from hands2midi.notation.model import Score
from hands2midi.notes import LEFT
from hands2midi.progress import Progress
from hands2midi.sources import Source
from hands2midi.studio.takes.lines import frozen_bars, with_note_ids
from hands2midi.studio.takes.state import PITCHES, State
from hands2midi.workflows.editions import suggested
from hands2midi.workflows.finger import fingered, fingered_page, hard_places
from hands2midi.workflows.project.file import Project
from hands2midi.workflows.project.opening import as_played
from hands2midi.workflows.score.drafting import Page
from hands2midi.workflows.score.reader import Reader
from hands2midi.workflows.tab.arranging import tab

_PAGE_START = '<svg y="'
_MARKED = re.compile(r'data-note="([0-9]+)"')
_last: dict[Any, Source] = {}


@dataclass(frozen=True, slots=True)
class Layout:
    """Either `bars`, which `blank` is the score of, or `pages` of SVG.

    `written` has columns for the notes that are shown, sorted by their `id`. `slips` are the ids
    of those that Clean left off. `fingerprints` and `edits` are those of the state that it is of.
    """

    written: dict[str, Ints]
    remarks: list[str]
    warnings: list[str]
    slips: Ints = field(default_factory=lambda: np.zeros(0, int))
    blank: Score | None = None
    bars: list[bytes] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    pages: list[str] = field(default_factory=list)
    fingerprints: list[int] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)


def looked_up(written: dict[str, Ints], name: str, ids: Ints, missing: ArrayLike) -> Ints:
    """A column of a layout, for these notes. One that is not shown gets `missing`."""
    if name not in written or not len(written["id"]):
        return np.full(len(ids), missing, int)
    rows = written["id"].searchsorted(ids).clip(max=len(written["id"]) - 1)
    shown, values = written["id"][rows] == ids, written[name][rows]
    return np.where(shown, values, missing).astype(int)


def played_once(project: Project) -> Source:
    """For a worker, which is asked about the same take again and again."""
    key = project.played, project.heard, repr(project.options)
    if key not in _last:
        _last.clear()
        _last[key] = as_played(project)
    return _last[key]


def layout_of_project(project: Project, view: dict[str, str], _: Progress) -> Layout:
    reader = Reader.kept(project.reading)
    return layout_of(State.of(project, view, played_once(project), reader), reader)


def layout_of(state: State, reader: Reader) -> Layout:
    source, show, hard = state.source, state.view["show"], list[Difficulty]()
    if show == "fingered":
        source, hard = fingered_for(source, state.view["profile"])
    if show not in ("piano", "fingered", "pages"):
        made = _tablature(state)
    elif source.printed:
        made = _edition(state, source, hard)
    else:
        made = _piano(state, source, reader, hard)
    written = made.written | ({"page": _page_of_each(made)} if made.pages else {})
    return replace(made, written=written, fingerprints=state.fingerprints, edits=state.read.edits)


def fingered_for(source: Source, profile: str) -> tuple[Source, list[Difficulty]]:
    """With its fingers, and what is beyond the hand."""
    source = fingered(source, hands := read_profile(profile))
    return source, difficulties(source.notes, hands)


def written_columns(page: Page, ids: Ints) -> dict[str, Ints]:
    """How each note stands on a page. `ids` are those of the draft's rows."""
    draft, lower = page.made.draft, np.zeros(len(ids), int)
    voices = (v for bar in page.score.bars for measure in bar.measures for v in measure.voices[1:])
    lower[[head.row for voice in voices for item in voice for head in item.heads]] = 1
    columns = {
        "length": np.array([page.score.spans[row][1] for row in range(len(ids))]),
        "fifths": np.array([head.fifths for head in draft.heads]),
        "voice": lower,
        "staff": (draft.notes.hand == LEFT).astype(int),
    }
    return _by_id(ids, **columns)


def _by_id(ids: Ints, **columns: Ints) -> dict[str, Ints]:
    order = np.argsort(ids, kind="stable")
    return {name: column[order] for name, column in ({"id": ids} | columns).items()}


def _piano(state: State, source: Source, reader: Reader, hard: list[Difficulty]) -> Layout:
    edits = list(map(parse_edit, state.project.edits))
    page = fingered_page(source, state.notation, hard, edits=edits, reader=reader)
    ids, performed = PITCHES * page.made.rows + page.made.names, state.performed
    fingers = _by_id(ids, finger=source.notes.finger[page.made.rows])
    due = state.ids[~performed.deleted & (performed.rows >= state.started)]
    pieces = len({bar.heading for bar in page.score.bars})
    written, slips = written_columns(page, ids) | fingers, np.setdiff1d(due, ids)
    made = Layout(written, page.remarks[:pieces], page.warnings, slips)
    if state.in_pages:
        svg = score_files(page.score, state.notation, [".svg"])[".svg"]
        return replace(made, pages=_pages(svg, ids))
    blank, keys = replace(page.score, bars=[], spans={}), [bar.key for bar in page.score.bars]
    return replace(made, blank=blank, bars=frozen_bars(page.score, ids), keys=keys)


def _edition(state: State, source: Source, hard: list[Difficulty]) -> Layout:
    """The user's own file with its fingers. A repeated head is the note of its first time."""
    assert source.printed is not None
    marked = suggested(source.printed, source, state.notation)
    heads = [source.printed.strokes[row].head for row in source.rows]
    first = {head.element: row for row, head in reversed(list(enumerate(heads)))}
    root, original = fromstring(marked.document.for_drawing()), source.printed.edition.document.root
    for note, own in zip(root.iter("note"), original.iter("note"), strict=True):
        if own in first:
            note.set("id", f"n{first[own]}-1")
    heading = marked.heading(state.notation)
    svg = page_files(root, heading, state.notation, {".svg"}, breaks="auto")[".svg"]
    written = _by_id(
        state.ids,
        finger=source.notes.finger,
        length=np.array([head.length for head in heads]),
        head=state.ids[[first[head.element] for head in heads]],
    )
    warnings = hard_places(hard, dict(enumerate(marked.bar_numbers()[source.rows])))
    remarks = ["It is shown as it is printed."]
    return Layout(written, remarks, warnings, pages=_pages(svg, state.ids))


def _tablature(state: State) -> Layout:
    performed, view = state.performed, state.view
    source, ids = state.source, state.ids
    if performed.edited:
        source, ids = performed.as_source(source), ids[performed.sounding]
    if view["hand"] != "both":
        own = source.notes.hand == view["hand"][0].upper()
        source, ids = source.only_hand("left" if view["hand"] == "left" else "right"), ids[own]
    with tempfile.TemporaryDirectory() as folder:
        path, neck, profile = Path(folder, "tab.svg"), view["show"], view["profile"]
        result = tab(
            source, outputs=path, instrument=neck, profile=profile, notation=state.notation
        )
        svg = path.read_bytes()
    notes, ids = result.notes[result.notes.string > 0], ids[result.notes.string > 0]
    written = _by_id(ids, string=notes.string, fret=notes.fret)
    return Layout(written, [], list(result.warnings), pages=_pages(svg, ids))


def _pages(stacked: bytes, ids: Ints) -> list[str]:
    text = with_note_ids(stacked.decode(), ids).rstrip().removesuffix("</svg>")
    return [_PAGE_START + page for page in text.split(_PAGE_START)[1:]]


def _page_of_each(layout: Layout) -> Ints:
    found = {
        int(note): number
        for number, page in reversed(list(enumerate(layout.pages)))
        for note in _MARKED.findall(page)
    }
    heads = layout.written.get("head", layout.written["id"])
    return np.array([found.get(head, -1) for head in heads.tolist()])
