"""From drawings to microtonal music."""

import os
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple

import PIL.Image

from hands2midi.drawings import colours
from hands2midi.drawings.bands import TooBusyError
from hands2midi.drawings.listings import MOST_VOICES, bach_roll, events_csv
from hands2midi.drawings.marks import Mark, Sheet
from hands2midi.drawings.mpe import mpe_midi
from hands2midi.drawings.pitch_mapping import Scale, Voice, voices_of
from hands2midi.drawings.strokes import layer_files
from hands2midi.engraving.formats import PAGE_SUFFIXES, score_files, text_warnings
from hands2midi.errors import InputError, OutputError
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.media.files import Outputs, PathLike, output_paths, replacing
from hands2midi.media.images import decoded, open_picture
from hands2midi.media.synthesiser import SUSTAINED, Tone, synthesise
from hands2midi.media.wav import write_wav
from hands2midi.midi.performance import MIDI_SUFFIXES
from hands2midi.notation.microtones import microtonal_score
from hands2midi.notation.options import Notation
from hands2midi.rendering.plots import piano_roll
from hands2midi.results import Result, counted
from hands2midi.workflows.project.drawing import DrawingProject
from hands2midi.workflows.project.file import is_project
from hands2midi.workflows.score.drafting import titled

SKETCH_SUFFIXES = (".txt", *MIDI_SUFFIXES, *PAGE_SUFFIXES, ".wav", ".png", ".csv")
_OF_THE_SCALE = ("length_ms", "lowest", "highest", "divisions")
_DEFAULTS: dict[str, Any] = {
    "length_ms": 60_000,
    "lowest": 2100,
    "highest": 10_800,
    "frame": "marks",
    "divisions": None,
}
# Layers in work at one time. Each takes about eight bytes for a pixel.
_AT_ONCE = 2
# The size at which an SVG is drawn.
_SVG_PX = 1200
# More mean a photograph or a texture.
_MOST_MARKS = 200_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Sketch(Result):
    """The voices that were read, from high to low."""

    voices: tuple[Voice, ...]


class _Layer(NamedTuple):
    path: Path
    name: str
    size: tuple[int, int]
    marks: list[Mark]


def sketch(
    layers: PathLike | Iterable[PathLike],
    *,
    outputs: Outputs = (),
    length_ms: float | None = None,
    lowest: float | None = None,
    highest: float | None = None,
    frame: Literal["marks", "canvas"] | None = None,
    events: Literal["strokes", "rows"] = "strokes",
    divisions: int | None = None,
    velocity: int | None = None,
    by_colour: bool = False,
    notation: Notation | None = None,
) -> Sketch:
    """Read an image for each voice, or a project that holds a drawing.

    The arguments are the command's options. One that is None is the project's, or else the default.
    """
    sources = [Path(p) for p in ([layers] if isinstance(layers, str | os.PathLike) else layers)]
    project = _project_among(sources)
    asked = {"length_ms": length_ms, "lowest": lowest, "highest": highest, "frame": frame}
    given = {n: v for n, v in (asked | {"divisions": divisions}).items() if v is not None}
    settings: dict[str, Any] = (project.settings if project else _DEFAULTS) | given
    frame, notation = settings["frame"], notation or Notation()
    if not sources or frame not in ("marks", "canvas") or events not in ("strokes", "rows"):
        raise InputError("Give a layer, a frame of marks or canvas, and events of strokes or rows.")
    scale = Scale(**{name: settings[name] for name in _OF_THE_SCALE}, velocity=velocity)
    paths = output_paths(outputs, SKETCH_SUFFIXES, inputs=sources)
    if project:
        read = _read_drawing(project, rows=events == "rows", coloured=by_colour)
        notation = notation if notation.title else replace(notation, title=settings["title"])
    else:
        read = _read_all(sources, rows=events == "rows", coloured=by_colour)
        if blank := next((layer.path for layer in read if not layer.marks), None):
            raise InputError(
                f"{blank} is blank, or holds only specks. Draw on it, or leave it out."
            )
    named = [
        (f"{layer.name} {pen}".strip() if len(read) > 1 or not pen else pen, marks)
        for layer in read
        for pen, marks in (
            colours.by_colour(layer.marks) if by_colour else {"": layer.marks}
        ).items()
    ]
    voices = voices_of(
        named, replace(scale, page_px=read[0].size[1] if frame == "canvas" else None)
    )
    warnings = _write(paths, voices, titled(notation, sources[0]))
    return Sketch(
        voices=voices,
        warnings=tuple(warnings),
        remarks=tuple(map(_described, voices)),
        written=tuple(paths),
    )


def _project_among(sources: list[Path]) -> DrawingProject | None:
    projects = list(filter(is_project, sources))
    if projects and len(sources) > 1:
        raise InputError(f"{projects[0]} has its own layers. Give it alone.")
    return DrawingProject.read(projects[0]) if projects else None


def _read_drawing(project: DrawingProject, *, rows: bool, coloured: bool) -> list[_Layer]:
    """A layer that is empty, or has been erased, is no voice."""
    with tempfile.TemporaryDirectory() as folder:
        layers = _read_all(layer_files(project.drawing, Path(folder)), rows=rows, coloured=coloured)
    if not (drawn := [layer for layer in layers if layer.marks]):
        raise InputError("The drawing is blank. Draw a line first.")
    return drawn


def _read_all(sources: list[Path], *, rows: bool, coloured: bool) -> list[_Layer]:
    def read(path: Path, name: str, picture: PIL.Image.Image, zoom: int) -> _Layer:
        try:
            upright = decoded(picture, path)
            size, sheet = upright.size, Sheet(upright, coloured=coloured)
            upright.close()
            marks = list(islice(sheet.rows() if rows else sheet.strokes(), _MOST_MARKS + 1))
        except TooBusyError:
            raise InputError(_too_busy(path)) from None
        finally:
            picture.close()
        if len(marks) > _MOST_MARKS:
            raise InputError(_too_busy(path))
        return _Layer(
            path, name, (size[0] // zoom, size[1] // zoom), [m.shrunk(zoom) for m in marks]
        )

    with ExitStack() as files, ThreadPoolExecutor(_AT_ONCE) as pool:
        opened = []
        for path in sources:
            picture, zoom = open_picture(path, svg_px=0 if rows else _SVG_PX)
            opened.append((path, path.stem, files.enter_context(picture), zoom))
        layers = list(pool.map(lambda layer: read(*layer), opened))
    for layer in layers:
        if layer.size != layers[0].size:
            sizes = [" by ".join(map(str, each.size)) for each in (layer, layers[0])]
            raise InputError(
                f"{layer.path} is {sizes[0]} pixels, and {layers[0].path} is {sizes[1]}. "
                "Export all layers at one size."
            )
    return layers


def _too_busy(path: Path) -> str:
    return f"{path} has too many marks to be a drawing. Raise its contrast, or clean it up."


def _write(paths: list[Path], voices: tuple[Voice, ...], notation: Notation) -> list[str]:
    warnings, engraved = [], {}
    if suffixes := {path.suffix.lower() for path in paths} & set(PAGE_SUFFIXES):
        score, crowded = microtonal_score(voices, notation)
        engraved = score_files(score, notation, suffixes)
        warnings += text_warnings(score, suffixes)
        if crowded:
            warnings.append(
                f"In the score, {counted(crowded, 'note')} found no free staff, so some are cut "
                "short."
            )
    with ExitStack() as drafts:
        for path in paths:
            draft, suffix = drafts.enter_context(replacing(path)), path.suffix.lower()
            if suffix == ".wav":
                tones = tones_drawn(voices)
                duration_s = max(tone.time_s[-1] for tone in tones) + 0.1
                write_wav(
                    draft, synthesise(tones, SUSTAINED, duration_s=duration_s), rate_hz=SOUND_HZ
                )
            elif suffix in MIDI_SUFFIXES:
                data, untuned = mpe_midi(voices)
                draft.write_bytes(data)
                if untuned:
                    warnings.append(
                        f"{path}: MIDI's 15 channels ran out, so {counted(untuned, 'note')} stayed "
                        "on the nearest semitone, without a glissando."
                    )
            elif suffix == ".txt" and len(voices) > MOST_VOICES:
                raise OutputError(f"{path}: a bach.roll holds {MOST_VOICES} voices at most.")
            else:
                writers = {".txt": bach_roll, ".png": piano_roll, ".csv": events_csv}
                draft.write_bytes(engraved.get(suffix) or writers[suffix](voices))
    return warnings


def tones_drawn(voices: Iterable[Voice]) -> list[Tone]:
    """The events as the synthesiser takes them."""
    return [
        Tone(tuple(t / 1000 for t in e.time_ms), tuple(m / 100 for m in e.midicents), e.velocity)
        for voice in voices
        for e in voice.events
    ]


def _described(voice: Voice) -> str:
    pitches = [midicents for event in voice.events for midicents in event.midicents]
    glides = sum(event.glides for event in voice.events)
    gliding = f", {glides:,} gliding" if glides else ""
    return (
        f"{voice.name}: {counted(len(voice.events), 'note')}{gliding}, "
        f"from {min(pitches):.0f} to {max(pitches):.0f} midicents."
    )
