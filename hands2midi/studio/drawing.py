"""An open drawing, and the commands that change it."""

from dataclasses import replace
from typing import Any

from hands2midi.drawings.strokes import VERSION, WIDEST, checked, checked_stroke
from hands2midi.errors import Hands2MidiError, InputError
from hands2midi.studio.document import Command, Document
from hands2midi.workflows.project.drawing import DrawingProject, checked_settings
from hands2midi.workflows.project.history import History, Step

BLANK = {"version": VERSION, "width": 1700, "layers": [{"name": "Voice 1", "strokes": []}]}
# In pixels: the page is kept this much wider than what is drawn on it.
_ROOM = 600
_LONGEST_NAME = 60
_DRAWN = {"pen": "Drew a stroke", "eraser": "Erased", "image": "Imported an image"}
_SETTING_NAMES = {
    "title": "Title",
    "length_ms": "Length",
    "lowest": "Lowest pitch",
    "highest": "Highest pitch",
    "frame": "Limits",
    "divisions": "Steps to the octave",
}


def _with_ids(drawing: dict[str, Any]) -> dict[str, Any]:
    """Steps name layers and strokes by ids, which the drawing's own format lacks."""
    layers = [
        layer
        | {"id": f"{number}"}
        | {"strokes": [s | {"id": f"{number}.{n}"} for n, s in enumerate(layer["strokes"])]}
        for number, layer in enumerate(drawing["layers"])
    ]
    return drawing | {"layers": layers}


def _folded(history: History) -> tuple[dict[str, Any], dict[str, Any]]:
    """The drawing, with ids, and its settings. A change of something that is gone does nothing.

    The page's sketch/drawing.js does the same to the changes that it has yet to hear back about.
    """
    origin, settings = _with_ids(history.origin["drawing"]), dict(history.origin["settings"])
    names = {layer["id"]: layer["name"] for layer in origin["layers"]}
    strokes = {s["id"]: (layer["id"], s) for layer in origin["layers"] for s in layer["strokes"]}
    for change in history.changes():
        key, kind = change.get("id"), change["kind"]
        if kind == "settings":
            settings |= change["settings"]
        elif kind == "add layer" or (kind == "name layer" and key in names):
            names[key] = change["name"]
            for number, stroke in enumerate(change.get("strokes", ())):
                strokes[f"{key}.{number}"] = key, stroke | {"id": f"{key}.{number}"}
        elif kind == "remove layer":
            names.pop(key, None)
        elif kind == "add stroke" or (kind == "move stroke" and key in strokes):
            strokes[key] = change["layer"], change["stroke"] | {"id": key}
        elif kind == "remove stroke":
            strokes.pop(key, None)
    layers = [
        {"id": key, "name": name, "strokes": [s for on, s in strokes.values() if on == key]}
        for key, name in (names or {"0": "Voice 1"}).items()
    ]
    right = max((_right_end(s) for layer in layers for s in layer["strokes"]), default=0)
    width = min(max(origin["width"], round(right)), WIDEST)
    return origin | {"width": width, "layers": layers}, checked_settings(settings)


def _right_end(stroke: dict[str, Any]) -> float:
    """How wide a stroke needs the page to be."""
    if stroke["tool"] == "image":
        return float(stroke["width"])
    return float(max(x for x, _ in stroke["points"]) + _ROOM)


class DrawingDocument(Document):
    def _load(self) -> None:
        project = DrawingProject.read(self.path)
        history = History({"drawing": project.drawing, "settings": project.settings})
        try:
            stored = History.from_json(project.others["history"])
            drawing, settings = _folded(stored)
            if (checked(drawing, ""), settings) == (project.drawing, project.settings):
                history = stored
        except KeyError, TypeError, ValueError, AttributeError, Hands2MidiError:
            pass  # What the file shows counts. Its history starts again from there.
        self.project, self.history, self._drawing = project, history, _folded(history)[0]

    @property
    def name(self) -> str:
        return str(self.project.settings["title"])

    def _step(self, command: Command) -> Step:
        try:
            return self._parsed(command.kind, dict(command.value))
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"That is no change of a drawing: {error}.") from error

    def _parsed(self, kind: str, value: dict[str, Any]) -> Step:
        if kind == "settings":
            checked_settings(self.project.settings | value)
            said = (
                f"{_SETTING_NAMES[n]}: {'as usual' if v is None else v}" for n, v in value.items()
            )
            return Step(", ".join(said), {"kind": kind, "settings": value})
        layers = {layer["id"]: layer for layer in self._drawing["layers"]}
        change: dict[str, Any] = {"kind": kind, "id": (key := str(value["id"]))}
        if kind == "add layer":
            name = str(value["name"])[:_LONGEST_NAME]
            strokes = list(map(checked_stroke, value.get("strokes", ())))
            label = f"{'Imported' if strokes else 'Added'} the layer {name}"
            return Step(label, change | {"name": name, "strokes": strokes})
        if (layer := layers.get(str(value.get("layer", key)))) is None:
            raise InputError("That layer has been removed.")
        if kind == "name layer":
            name = str(value["name"])[:_LONGEST_NAME]
            return Step(f"Named the layer {name}", change | {"name": name})
        if kind == "remove layer":
            if len(layers) == 1:
                raise InputError("A drawing needs a layer. Add another first.")
            return Step(f"Removed the layer {layer['name']}", change)
        change["layer"] = layer["id"]
        if kind != "add stroke" and all(stroke["id"] != key for stroke in layer["strokes"]):
            raise InputError("That stroke has been deleted.")
        if kind == "remove stroke":
            return Step(f"Deleted a stroke of {layer['name']}", change)
        stroke = checked_stroke(value["stroke"])
        done = {"add stroke": _DRAWN[stroke["tool"]], "move stroke": "Changed a stroke"}[kind]
        return Step(f"{done} in {layer['name']}", change | {"stroke": stroke})

    def _touched(self, change: dict[str, Any]) -> set[str]:
        return {f"setting {name}" for name in change.get("settings", ())} or {change["id"]}

    def _become(self, history: History) -> None:
        drawing, settings = _folded(history)
        others = self.project.others | {"history": history.as_json()}
        plain = checked(drawing, "The drawing")
        project = replace(self.project, drawing=plain, settings=settings, others=others)
        self._save(project.as_bytes())
        self.project, self._drawing = project, drawing

    def _shown(self, since: int | None) -> dict[str, Any]:
        return {"kind": "drawing", "drawing": self._drawing, "settings": self.project.settings}
