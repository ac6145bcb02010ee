"""What the library shows of a project: its name, its length and a picture."""

import base64
import io
from contextlib import suppress
from pathlib import Path
from typing import Any

import PIL.Image
import PIL.ImageDraw

from hands2midi.drawings.strokes import HEIGHT
from hands2midi.errors import Hands2MidiError
from hands2midi.media.text import read_json
from hands2midi.notation.options import Notation
from hands2midi.notes import Notes
from hands2midi.vision.painting import HAND_COLOURS
from hands2midi.workflows.project.drawing import DrawingProject
from hands2midi.workflows.project.file import VERSION, Project
from hands2midi.workflows.score.drafting import titled
from hands2midi.workflows.split.projects import Reopened

_SIZE = (480, 220)
_PAPER = (250, 249, 246)
_INK = (38, 70, 160)
# A picture of the notes shows so much of their beginning.
_SHOWN_S = 24


def is_drawing(path: Path) -> bool:
    return "drawing" in read_json(path, kind="project", newest=VERSION)


def card_of(path: Path) -> tuple[dict[str, Any], bytes]:
    """The facts, and a JPEG."""
    if is_drawing(path):
        sketch = DrawingProject.read(path)
        facts = {"name": sketch.settings["title"], "seconds": sketch.settings["length_ms"] / 1000}
        return facts | {"kind": "drawing"}, _jpeg(_strokes(sketch.drawing))
    project = Project.read(path)
    kept = Reopened.of(project)
    source, picture = kept.source, _roll(kept.source.notes)
    with suppress(Hands2MidiError):
        video = kept.video()
        picture = PIL.Image.fromarray(video.frame_at(video.duration_s / 2).rgb(longest=_SIZE[0]))
    name = titled(Notation(**project.settings), source.path, source.printed).title or path.stem
    seconds = float(source.notes.offset.max() - source.notes.onset[0])
    return {"kind": "take", "name": name, "seconds": seconds}, _jpeg(picture)


def _jpeg(picture: PIL.Image.Image) -> bytes:
    picture.save(out := io.BytesIO(), "JPEG", quality=88)
    return out.getvalue()


def _roll(notes: Notes) -> PIL.Image.Image:
    notes = notes[notes.onset < notes.onset[0] + _SHOWN_S]
    pen = PIL.ImageDraw.Draw(picture := PIL.Image.new("RGB", _SIZE, _PAPER))
    per_s = _SIZE[0] / min(notes.offset.max() - notes.onset[0] + 0.1, _SHOWN_S)
    top, lane = notes.pitch.max() + 4, _SIZE[1] / (notes.pitch.max() - notes.pitch.min() + 8)
    left, right = ((time_s - notes.onset[0]) * per_s for time_s in (notes.onset, notes.offset))
    for x, end, y, hand in zip(left, right, (top - notes.pitch) * lane, notes.hand, strict=True):
        pen.rectangle((x, y - 2, max(end - 1, x + 2), y + 2), HAND_COLOURS[hand])
    return picture


def _strokes(drawing: dict[str, Any]) -> PIL.Image.Image:
    size = round(HEIGHT * _SIZE[0] / _SIZE[1]), HEIGHT
    picture = PIL.Image.new("RGB", size, _PAPER)
    for layer in drawing["layers"]:
        pen = PIL.ImageDraw.Draw(ink := PIL.Image.new("L", size))
        for stroke in layer["strokes"]:
            if stroke["tool"] == "image":
                with suppress(OSError, ValueError, PIL.Image.DecompressionBombError):
                    data = io.BytesIO(base64.b64decode(stroke["png"].partition(",")[2]))
                    ink.paste(255, mask=PIL.Image.open(data).convert("RGBA").crop((0, 0, *size)))
            else:
                points = [(x, y) for x, y in (stroke["points"][0], *stroke["points"])]
                pen.line(points, 255 * (stroke["tool"] == "pen"), round(stroke["width"]), "curve")
        picture.paste(_INK, mask=ink)
    return picture.resize(_SIZE)
