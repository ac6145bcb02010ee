"""The addresses of one project: what it shows, and the commands that change it."""

import math
from typing import Any

from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.routing import Route

from hands2midi.errors import InputError
from hands2midi.studio.document import Command
from hands2midi.studio.drawing import DrawingDocument
from hands2midi.studio.routes.bodies import route, whole_number
from hands2midi.studio.session import Studio
from hands2midi.studio.takes.take import Take
from hands2midi.vision.keyboard.geometry import MIDDLE_C

# In Verovio's units.
_NARROWEST = 400
_WIDEST = 20_000
_MOST_BARS_TO_A_LINE = 100
# More than a take of the greatest length has.
_MOST_SOUND_PARTS = 10**5


def _since(asked: dict[str, Any]) -> int | None:
    return None if asked.get("since") is None else whole_number(asked, "since", 0, 10**10)


def frame(take: Take, asked: dict[str, Any], time_s: float) -> Response:
    if (screen := take.footage.screen) is None or not math.isfinite(time_s):
        raise HTTPException(404)
    pitch = whole_number(asked, "pitch", 0, 127) if asked.get("pitch") else MIDDLE_C
    picture = screen.jpeg(time_s, take.sheet.state.source.notes, asked.get("view", ""), pitch)
    return Response(picture, media_type="image/jpeg")


def sound(take: Take, part: int) -> Response:
    if (own := take.footage.sound) is None or part > _MOST_SOUND_PARTS:
        raise HTTPException(404)
    return Response(own.samples(part), media_type="application/octet-stream")


class ProjectRoutes:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._take = studio, studio.library.take

    def routes(self) -> list[Route]:
        take, one = self._take, "/projects/{id}"
        return [
            route("GET", one, lambda asked, key: self._studio.open(key).view(_since(asked))),
            route("POST", f"{one}/commands", self._run),
            route("GET", f"{one}/history", self._history),
            route("POST", f"{one}/exports", self._export),
            route("POST", f"{one}/lines", self._lines),
            route("GET", f"{one}/readings/{{number:int}}", self._reading),
            route("GET", f"{one}/files", self._files),
            route("POST", f"{one}/watch", self._watch_again),
            route("GET", f"{one}/frames/{{time_s:float}}", lambda a, k, at: frame(take(k), a, at)),
            route("GET", f"{one}/sound/{{part:int}}", lambda _, key, part: sound(take(key), part)),
            route("GET", f"{one}/voices", self._voices),
        ]

    def _run(self, asked: dict[str, Any], key: str) -> dict[str, Any]:
        """Several commands are made in order, and each is made or refused by itself."""
        if not isinstance(sent := asked.get("commands"), list):
            raise InputError("The request has no commands. Load the page again.")
        document, commands = self._studio.open(key), list(map(Command.from_json, sent))
        with document.lock:
            outcomes = list(map(document.run, commands))
            return {"outcomes": outcomes, "view": document.view(_since(asked))}

    def _history(self, _: dict[str, Any], key: str) -> list[dict[str, Any]]:
        steps = self._studio.library.open(key).history.steps
        return [{"label": step.label, "time": step.time, "out": step.out} for step in steps]

    def _export(self, asked: dict[str, Any], key: str) -> dict[str, Any]:
        return self._studio.export(self._studio.library.open(key), asked).as_json()

    def _lines(self, asked: dict[str, Any], key: str) -> list[dict[str, str] | None]:
        """Each line of bars, or each page; but None for one that the page has as it is."""
        sheet, width = self._take(key).sheet, whole_number(asked, "width", _NARROWEST, _WIDEST)
        if not isinstance(lines := asked.get("lines"), list) or not all(
            isinstance(n, dict) for n in lines
        ):
            raise InputError("The request has no lines. Load the page again.")
        answers: list[dict[str, str] | None] = []
        for line in lines:
            first = whole_number(line, "first", 0, 10**7)
            stop = whole_number(line, "stop", first + 1, first + _MOST_BARS_TO_A_LINE)
            own = sheet.key(first, stop, width)
            fresh = own != line.get("key")
            answers.append({"key": own, "svg": sheet.drawn(first, stop, width)} if fresh else None)
        return answers

    def _reading(self, _: dict[str, Any], key: str, number: int) -> dict[str, str]:
        take = self._take(key)
        if not 1 <= number <= len(take.sheet.state.read.timing.rivals):
            raise HTTPException(404)
        return {"svg": take.readings.preview(take.project, number)}

    def _files(self, _: dict[str, Any], key: str) -> dict[str, Any]:
        """Those that it was made of, for splitting them again."""
        project, uploads = self._take(key).project, self._studio.uploads
        notes = project.played and uploads.add(project.played.found(project.path))
        parts = [
            uploads.add(own.found(project.path)) for own in project.videos or project.recordings
        ]
        return {"recordings": parts, "notes": notes, "options": project.options, "like": key}

    def _watch_again(self, _: dict[str, Any], key: str) -> None:
        self._take(key).watch_again()
        self._studio.open(key)

    def _voices(self, _: dict[str, Any], key: str) -> dict[str, Any]:
        if not isinstance(document := self._studio.library.open(key), DrawingDocument):
            raise HTTPException(404)
        return self._studio.heard(document.project)
