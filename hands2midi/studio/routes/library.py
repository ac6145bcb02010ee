"""The addresses that concern no one project: the library, files, jobs and recording."""

from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from hands2midi.drawings.strokes import checked, imported, read_drawing
from hands2midi.fingering.fretted.instruments import PRESETS
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.studio import tones
from hands2midi.studio.drawing import BLANK
from hands2midi.studio.exports import FORMATS
from hands2midi.studio.routes.bodies import body, route, upload_route
from hands2midi.studio.session import Studio
from hands2midi.studio.uploads import MOST_UPLOAD_BYTES

_MOST_IMAGE_BYTES = 256 * 2**20


class LibraryRoutes:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._library, self._uploads = studio, studio.library, studio.uploads

    def routes(self) -> list[Route]:
        studio = self._studio
        return [
            route("POST", "/hello", self._hello),
            route("GET", "/pulse", self._pulse),
            route("GET", "/library", self._listing),
            route("GET", "/library/{id}/picture", self._picture),
            route("DELETE", "/library/{id}", lambda _, key: self._library.remove(key)),
            upload_route("/files", self.upload),
            route("DELETE", "/files/{id}", lambda _, key: studio.forget(key)),
            route("POST", "/files/{id}/project", self._bring),
            route("POST", "/takes", lambda asked: studio.split(asked).as_json()),
            route("POST", "/drawings", self._new_drawing),
            upload_route("/ink", self.ink),
            route("DELETE", "/jobs/{id}", lambda _, key: studio.jobs.dismiss(key)),
            route("GET", "/downloads/{id}", self.download),
            route("GET", "/tones/{pitch:int}", self._tone),
            route("GET", "/devices", lambda _: studio.capture.devices()),
            route("GET", "/capture", lambda _: studio.capture.state()),
            route("GET", "/capture/picture", self.capture_picture),
            route("POST", "/capture/start", lambda asked: studio.record(asked).as_json()),
            route("POST", "/capture/stop", lambda _: studio.stop().as_json()),
        ]

    def _hello(self, _: dict[str, Any]) -> dict[str, Any]:
        fixed = {"formats": FORMATS, "instruments": list(PRESETS), "soundHz": SOUND_HZ}
        return fixed | {"folder": str(self._library.folder)} | self._studio.open_given()

    def _pulse(self, asked: dict[str, Any]) -> dict[str, Any]:
        """What every tab asks all the time. It waits for nothing."""
        jobs = [job.as_json() for job in self._studio.jobs.known.values()]
        stamp = self._library.stamp(asked.get("project", ""))
        return {"jobs": jobs, "recording": self._studio.capture.summary(), "stamp": stamp}

    def _listing(self, _: dict[str, Any]) -> dict[str, Any]:
        warnings = self._studio.wording.of_all(self._studio.warnings)
        files = self._uploads.listing()
        return {"projects": self._library.listing(), "files": files, "warnings": warnings}

    def _picture(self, _: dict[str, Any], key: str) -> Response:
        if not (path := self._library.picture(key)).is_file():
            raise HTTPException(404)
        return Response(path.read_bytes(), media_type="image/jpeg")

    async def upload(self, name: str, request: Request) -> dict[str, Any]:
        key = await self._uploads.receive(name, body(request, MOST_UPLOAD_BYTES))
        return self._uploads.entry(key)

    def _bring(self, _: dict[str, Any], key: str) -> dict[str, str]:
        project = self._studio.new_takes.brought(self._uploads.path(key))
        self._uploads.forget(key)
        return {"project": project}

    def _new_drawing(self, asked: dict[str, Any]) -> dict[str, str]:
        drawing = checked(asked.get("drawing", BLANK), "That")
        return {"project": self._studio.new_drawing(str(asked.get("name") or "Sketch"), drawing)}

    async def ink(self, name: str, request: Request) -> dict[str, Any]:
        """Answer with a whole drawing for a drawing file, and with one stroke for an image."""
        path = self._uploads.new_download(name)[1]
        path.write_bytes(b"".join([chunk async for chunk in body(request, _MOST_IMAGE_BYTES)]))
        try:
            read = read_drawing if path.suffix.lower() == ".json" else imported
            return await run_in_threadpool(read, path)
        finally:
            path.unlink()

    def download(self, _: dict[str, Any], key: str) -> Response:
        if (path := self._uploads.downloads.get(key)) is None or not path.is_file():
            raise HTTPException(404)
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")

    def _tone(self, _: dict[str, Any], pitch: int) -> Response:
        if pitch > 127:
            raise HTTPException(404)
        return Response(tones.sample(pitch), media_type="application/octet-stream")

    def capture_picture(self, _: dict[str, Any]) -> Response:
        picture = self._studio.capture.jpeg()
        return Response(picture, 200 if picture else 204, media_type="image/jpeg")
