"""A whole score and its notes, in the form in which `one_take` answers with them."""

from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.engraving.formats import score_files
from hands2midi.fingering.piano.limits import Difficulty
from hands2midi.notation.edits import parse_edit
from hands2midi.notation.keys import named
from hands2midi.notation.options import Notation
from hands2midi.notes import Notes
from hands2midi.progress import Progress
from hands2midi.rhythm.meter import WHOLE
from hands2midi.rhythm.timing import DOUBTFUL_BELOW
from hands2midi.sources import Source
from hands2midi.studio.takes.layout import fingered_for, played_once, written_columns
from hands2midi.workflows.finger import fingered_page
from hands2midi.workflows.project.file import Project
from hands2midi.workflows.project.opening import as_decided
from hands2midi.workflows.score.drafting import Page
from hands2midi.workflows.score.places import Places
from hands2midi.workflows.score.reader import Reader
from hands2midi.workflows.tab.arranging import tab


def columns(notes: Notes) -> dict[str, list[Any]]:
    names = ("pitch", "velocity", "hand", "finger", "doubtful")
    times = {name: getattr(notes, name).round(4).tolist() for name in ("onset", "offset")}
    return times | {name: getattr(notes, name).tolist() for name in names}


def engraved(
    project: Project, show: str, path: Path, options: dict[str, Any], _: Progress
) -> dict[str, Any]:
    """The notes come in the order of the numbers that the drawing gives them."""
    source = as_decided(project, played_once(project))
    source = source.between(options.pop("from_s", None), options.pop("to_s", None))
    notation, hard = Notation(**project.settings), list[Difficulty]()
    if show not in ("piano", "fingered", "read"):
        own = {name: options[name] for name in ("instrument", "profile", "hand") if name in options}
        made = tab(source, outputs=path, notation=notation, **own)
        said = {"remarks": list(made.remarks), "warnings": list(made.warnings)}
        notes = columns(made.notes[made.notes.string > 0])
        return said | {"svg": path.read_text(encoding="utf-8"), "notes": notes}
    if show == "fingered":
        source, hard = fingered_for(source, options.get("profile", "medium"))
    edits, reader = list(map(parse_edit, project.edits)), Reader.kept(project.reading)
    page = fingered_page(source, notation, hard, edits=edits, reader=reader)
    svg = "" if show == "read" else score_files(page.score, notation, [".svg"])[".svg"].decode()
    said = {"remarks": [*source.remarks, *page.remarks], "warnings": page.warnings}
    return said | {"svg": svg, "notes": _page_columns(page, source)}


def _page_columns(page: Page, source: Source) -> dict[str, list[Any]]:
    """`row` is the played note and `name` the pitch by which edits know it."""
    made, places = page.made, Places.of(page.score)
    written = written_columns(page, np.arange(len(made.rows)))
    spelled = map(named, written["fifths"].tolist())
    return columns(made.draft.notes) | {
        "row": source.rows[made.rows].tolist(),
        "name": made.names.tolist(),
        "bar": places.number.tolist(),
        "place": (places.place / WHOLE).tolist(),
        "length": (places.length / WHOLE).tolist(),
        "beat": [bar.meter.beat / WHOLE for bar in places.bars],
        "spelling": [name + ("#" if alter > 0 else "b") * abs(alter) for name, alter in spelled],
        "lowerVoice": (written["voice"] > 0).tolist(),
        "doubtfulBar": (made.draft.timing.confidence < DOUBTFUL_BELOW).tolist(),
    }
