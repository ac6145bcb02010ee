"""The addresses that the page calls. They are its own, and no interface for other programs."""

import json
import math
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import asdict
from importlib import resources
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from hands2midi.errors import Hands2MidiError, InputError, SetupError
from hands2midi.fingering.fretted.instruments import PRESETS
from hands2midi.live.camera import list_cameras
from hands2midi.live.ports import list_ports
from hands2midi.media.text import write_json
from hands2midi.studio.actions import FORMATS, Actions
from hands2midi.studio.drawing import checked, imported, read_drawing
from hands2midi.studio.jobs import Jobs
from hands2midi.studio.take import Take
from hands2midi.studio.uploads import MOST_UPLOAD_BYTES
from hands2midi.vision.keyboard.geometry import MIDDLE_C

_MOST_FORM_BYTES = 64 * 2**20
_MOST_IMAGE_BYTES = 256 * 2**20


def _json(content: Any, status: int = 200) -> Response:
    """In ASCII, because a file's name need not be valid Unicode."""
    return Response(json.dumps(content), status, media_type="application/json")


async def _body(request: Request, most: int) -> AsyncIterator[bytes]:
    size, promised = 0, int(request.headers.get("content-length", 0))
    refusal = HTTPException(413, f"That is more than the {most >> 20:,} MB that may be sent.")
    if promised > most:
        raise refusal
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise refusal
        yield chunk


async def _form(request: Request) -> dict[str, Any]:
    try:
        return dict(
            json.loads(b"".join([chunk async for chunk in _body(request, _MOST_FORM_BYTES)]))
        )
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError("The request is not a form. Load the page again.") from error


def _refused(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _json({"error": error.detail}, error.status_code)
    return _json({"error": str(error)}, 400)


class _Routes:
    def __init__(self, actions: Actions, jobs: Jobs) -> None:
        self._actions, self._uploads, self._jobs = actions, actions.uploads, jobs
        self._drawing_file = actions.uploads.folder / "drawing.json"

    def state(self, request: Request) -> Response:
        take = self._actions.opened
        fixed = {
            "formats": FORMATS,
            "instruments": list(PRESETS),
            "folder": str(self._uploads.folder),
        }
        return _json(fixed | {"files": self._uploads.listing(), "take": take and take.document()})

    async def upload(self, request: Request) -> Response:
        await self._uploads.receive(
            request.query_params.get("name", ""), _body(request, MOST_UPLOAD_BYTES)
        )
        return _json(self._uploads.listing())

    def forget(self, request: Request) -> Response:
        self._uploads.forget(request.path_params["id"])
        return _json(self._uploads.listing())

    async def start(self, request: Request) -> Response:
        if (action := self._actions.by_name.get(request.path_params["id"])) is None:
            raise HTTPException(404)
        asked = await _form(request)
        return _json(asdict(self._jobs.start(lambda progress: action(asked, progress))))

    def job(self, request: Request) -> Response:
        if (job := self._jobs.known.get(request.path_params["id"])) is None:
            raise HTTPException(404)
        if request.method == "DELETE":
            job.cancel()
        return _json({name: getattr(job, name) for name in job.__slots__})

    def download(self, request: Request) -> Response:
        path = self._uploads.downloads.get(request.path_params["id"])
        if path is None or not path.is_file():
            raise HTTPException(404)
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")

    async def _about_the_take(self, request: Request) -> tuple[dict[str, Any], Take]:
        asked, take = await _form(request), self._actions.take
        if asked.get("take") != take.id:
            raise InputError("Another take has been opened since. Load the page again.")
        return asked, take

    async def edit(self, request: Request) -> Response:
        asked, take = await self._about_the_take(request)
        if not isinstance(entries := asked.get("edits"), list):
            raise InputError("The request has no list of edits. Load the page again.")
        await run_in_threadpool(take.edit, entries)
        return _json(None)

    async def correct(self, request: Request) -> Response:
        asked, take = await self._about_the_take(request)
        try:
            rows = [(int(row), str(hand), int(finger)) for row, hand, finger in asked["rows"]]
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError("A correction needs a note, a hand and a finger.") from error
        await run_in_threadpool(take.correct, rows)
        return _json(take.document())

    def frame(self, request: Request) -> Response:
        take, time_s = self._actions.take, request.path_params["time_s"]
        if take.screen is None or not math.isfinite(time_s):
            raise HTTPException(404)
        view, pitch = (request.query_params.get(name, "") for name in ("view", "pitch"))
        pitch_number = int(pitch) if pitch in map(str, range(128)) else MIDDLE_C
        picture = take.screen.jpeg(time_s, take.notes, view, pitch_number)
        return Response(picture, media_type="image/jpeg")

    def sound(self, request: Request) -> Response:
        if (sound := self._actions.take.sound) is None or request.path_params["part"] > 10**5:
            raise HTTPException(404)
        return Response(
            sound.samples(request.path_params["part"]), media_type="application/octet-stream"
        )

    def devices(self, request: Request) -> Response:
        keyboards, outputs = ([p.name for p in list_ports(outputs=out)] for out in (False, True))
        cameras: dict[int, str] = {}
        with suppress(SetupError):  # A phone can still be used, and starting says why no other can.
            cameras = list_cameras()
        return _json({"cameras": cameras, "keyboards": keyboards, "outputs": outputs})

    def capture(self, request: Request) -> Response:
        return _json(self._actions.capture.state())

    def capture_picture(self, request: Request) -> Response:
        picture = self._actions.capture.jpeg()
        return Response(picture, 200 if picture else 204, media_type="image/jpeg")

    async def drawing(self, request: Request) -> Response:
        if request.method == "PUT":
            write_json(self._drawing_file, checked(await _form(request), "The drawing"))
            return _json(None)
        return _json(read_drawing(self._drawing_file) if self._drawing_file.exists() else None)

    async def ink(self, request: Request) -> Response:
        """Answer with a whole drawing for a drawing file, and with one stroke for an image."""
        path = self._uploads.new_download(request.query_params.get("name", ""))[1]
        path.write_bytes(b"".join([chunk async for chunk in _body(request, _MOST_IMAGE_BYTES)]))
        try:
            return _json(
                await run_in_threadpool(read_drawing if path.suffix == ".json" else imported, path)
            )
        finally:
            path.unlink()


def application(actions: Actions, jobs: Jobs, token: str) -> Starlette:
    """Everything lies under the token."""
    own, page = _Routes(actions, jobs), resources.files(__package__) / "static"
    routes = [
        Route("/state", own.state),
        Route("/files", own.upload, methods=["POST"]),
        Route("/files/{id}", own.forget, methods=["DELETE"]),
        Route("/actions/{id}", own.start, methods=["POST"]),
        Route("/jobs/{id}", own.job, methods=["GET", "DELETE"]),
        Route("/downloads/{id}", own.download),
        Route("/corrections", own.correct, methods=["PUT"]),
        Route("/edits", own.edit, methods=["PUT"]),
        Route("/sound/{part:int}", own.sound),
        Route("/frames/{time_s:float}", own.frame),
        Route("/devices", own.devices),
        Route("/capture", own.capture),
        Route("/capture/picture", own.capture_picture),
        Route("/drawing", own.drawing, methods=["GET", "PUT"]),
        Route("/ink", own.ink, methods=["POST"]),
        Mount("/", StaticFiles(directory=str(page), html=True)),
    ]
    handlers = {Hands2MidiError: _refused, HTTPException: _refused}
    return Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=handlers)
