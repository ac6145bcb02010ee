"""The drawing file: layers of strokes and imported ink, as JSON."""

import base64
import io
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image

from hands2midi.drawings.ink import ink_of
from hands2midi.errors import InputError
from hands2midi.media.files import make_folder, write_bytes
from hands2midi.media.images import decoded, open_picture
from hands2midi.media.names import plain_name
from hands2midi.media.text import read_json

VERSION = 1
# Of the canvas, in pixels.
HEIGHT = 600
WIDEST = 16_000
_PNG = re.compile(r"data:image/png;base64,[A-Za-z0-9+/=]+")


def _number(value: Any, low: float, high: float) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value) or not low <= value <= high:
        raise ValueError(f"{value!r:.20} is not a number from {low} to {high}")
    return value


def checked_stroke(stroke: dict[str, Any]) -> dict[str, Any]:
    """A damaged one raises a KeyError, TypeError or ValueError."""
    tool, width = stroke["tool"], _number(stroke["width"], 1, WIDEST)
    if tool == "image" and _PNG.fullmatch(stroke["png"]):
        return {"tool": tool, "width": width, "png": stroke["png"]}
    if tool not in ("pen", "eraser") or not stroke["points"]:
        raise ValueError("a stroke is not a pen's, an eraser's or an image")
    points = [[_number(v, -WIDEST, 2 * WIDEST) for v in (x, y)] for x, y in stroke["points"]]
    return {"tool": tool, "width": width, "points": points}


def checked(document: dict[str, Any], name: str) -> dict[str, Any]:
    """A drawing with nothing in it but what belongs there."""
    try:
        layers = [
            {"name": str(layer["name"]), "strokes": list(map(checked_stroke, layer["strokes"]))}
            for layer in document["layers"]
        ]
        _number(len(layers), 1, 250)
        if any("\ufffd" in layer["name"] for layer in layers):
            raise ValueError("it must be saved as UTF-8")
        return {
            "version": VERSION,
            "width": round(_number(document["width"], 1, WIDEST)),
            "layers": layers,
        }
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{name} is not a usable drawing: {error}.") from error


def read_drawing(path: Path) -> dict[str, Any]:
    """Read a drawing file."""
    return checked(read_json(path, kind="drawing", newest=VERSION), str(path))


def _svg(strokes: list[dict[str, Any]], width: int) -> str:
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{HEIGHT}" fill="none" '
        'stroke-linecap="round" stroke-linejoin="round">'
        '<rect width="100%" height="100%" fill="white"/>'
    ]
    for stroke in strokes:
        if stroke["tool"] == "image":
            parts.append(
                f'<image width="{stroke["width"]}" height="{HEIGHT}" href="{stroke["png"]}"/>'
            )
        else:
            points = " ".join(f"{x},{y}" for x, y in [stroke["points"][0], *stroke["points"]])
            colour = "black" if stroke["tool"] == "pen" else "white"
            parts.append(
                f'<polyline points="{points}" stroke="{colour}" stroke-width="{stroke["width"]}"/>'
            )
    return "".join(parts) + "</svg>"


def layer_files(drawing: dict[str, Any], folder: Path) -> list[Path]:
    """Write each layer that is drawn on as an SVG of its name. It may have been erased since."""
    paths = []
    for number, layer in enumerate(drawing["layers"]):
        if any(stroke["tool"] != "eraser" for stroke in layer["strokes"]):
            make_folder(folder / str(number))
            paths.append(folder / str(number) / plain_name(f"{layer['name'] or 'Voice'}.svg"))
            write_bytes(paths[-1], _svg(layer["strokes"], drawing["width"]).encode())
    return paths


def imported(path: Path) -> dict[str, Any]:
    """An image as a stroke: its ink alone, at the height of the page."""
    with open_picture(path, svg_px=2 * HEIGHT)[0] as picture:
        ink = ink_of(decoded(picture, path))
    alpha = PIL.Image.fromarray(np.where(ink.marked(), ink.amount, 0))
    width = min(max(round(alpha.width * HEIGHT / alpha.height), 1), WIDEST)
    image, out = PIL.Image.new("LA", (width, HEIGHT)), io.BytesIO()
    image.putalpha(alpha.resize(image.size))
    image.save(out, "PNG")
    png = "data:image/png;base64," + base64.b64encode(out.getvalue()).decode()
    return {"tool": "image", "width": width, "png": png}
