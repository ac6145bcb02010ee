"""A project that holds a drawing. See docs/projects.md for the format."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from hands2midi.drawings.pitch_mapping import Scale
from hands2midi.drawings.strokes import checked
from hands2midi.errors import InputError
from hands2midi.media.text import json_bytes, read_json
from hands2midi.workflows.project.file import VERSION

# Arguments of `sketch`, and the score's title. These suit a page that is drawn on from scratch.
SETTINGS: dict[str, Any] = {
    "title": "Sketch",
    "length_ms": 10_000,
    "lowest": 3600,
    "highest": 9600,
    "frame": "canvas",
    "divisions": None,
}


@dataclass(frozen=True, slots=True)
class DrawingProject:
    """`settings` has every one of `SETTINGS`. `others` is whatever else the file holds."""

    path: Path
    drawing: dict[str, Any]
    settings: dict[str, Any]
    others: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> Self:
        document = read_json(path, kind="project", newest=VERSION)
        if "drawing" not in document:
            raise InputError(f"{path} is a project of a take, and holds no drawing.")
        document.pop("version", None)
        drawing = checked(document.pop("drawing"), str(path))
        try:
            settings = checked_settings(document.pop("settings", {}))
        except InputError as error:
            raise InputError(f"{path} is a damaged project: {error}") from error
        return cls(path, drawing, settings, document)

    def as_bytes(self) -> bytes:
        own = {"version": VERSION, "settings": self.settings, "drawing": self.drawing}
        return json_bytes(own | self.others)


def checked_settings(given: Any) -> dict[str, Any]:
    """With the usual value for each that is not given."""
    if not isinstance(given, dict) or not given.keys() <= SETTINGS.keys():
        raise InputError(f"The settings of a drawing are {', '.join(SETTINGS)}.")
    settings = SETTINGS | {name: value for name, value in given.items() if value is not None}
    if settings["frame"] not in ("canvas", "marks") or not isinstance(settings["title"], str):
        raise InputError("The frame must be canvas or marks, and the title a text.")
    if not isinstance(settings["divisions"], int | None):
        raise InputError("The steps to the octave must be a whole number.")
    try:
        Scale(*(settings[name] for name in ("length_ms", "lowest", "highest", "divisions")))
    except TypeError as error:
        raise InputError("The length and the range must be numbers.") from error
    return settings
