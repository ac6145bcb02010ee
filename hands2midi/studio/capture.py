"""The studio's side of a recording, which is that of `hands2midi record`."""

import io
import threading
import time
from pathlib import Path
from typing import Any

import PIL.Image

from hands2midi.errors import InputError, SetupError
from hands2midi.live.camera import NO_CAMERA, list_cameras
from hands2midi.live.ports import choose_port, keyboards_among, list_ports
from hands2midi.live.session import Session
from hands2midi.media.files import make_folder
from hands2midi.media.names import unused
from hands2midi.midi.layouts import Layout
from hands2midi.studio.jobs import Job
from hands2midi.studio.library import Library
from hands2midi.studio.uploads import Uploads
from hands2midi.studio.wording import Wording
from hands2midi.workflows.record import TakeFiles, lined_up, preview, start

_PICTURE_PX = 960
_DEVICES = ("camera", "port", "out_port")
# Of what the session has said, the page gets the latest.
_MOST_SAID = 50


class Capture:
    """One recording at a time, whichever tab started it. Its files stay in `takes/`."""

    def __init__(self, library: Library, uploads: Uploads, wording: Wording) -> None:
        self._library, self._uploads, self._wording = library, uploads, wording
        self._folder, self._lock = library.folder / "takes", threading.Lock()
        self._running: tuple[Session, TakeFiles] | None = None
        self._said: list[str] = []
        wording.hide(self._folder)

    def devices(self) -> dict[str, Any]:
        """What there is, what is missing, and what was used last."""
        inputs, missing = list_ports(outputs=False), {}
        cameras: dict[int, str] = {}
        try:
            if not (cameras := list_cameras()):
                raise SetupError(NO_CAMERA)
        except SetupError as error:
            missing["camera"] = self._wording.of_error(error)
        try:
            if not keyboards_among(inputs):
                choose_port(None, inputs, option="")
        except SetupError as error:
            missing["keyboard"] = self._wording.of_error(error)
        return {
            "cameras": cameras,
            "keyboards": [port.name for port in inputs],
            "outputs": [port.name for port in list_ports(outputs=True)],
            "missing": missing,
            "last": self._library.remembered("devices", {}),
        }

    def start(self, asked: dict[str, Any], job: Job) -> dict[str, Any]:
        """If the job is cancelled while the devices open, they are closed and nothing is kept."""
        camera, port, out_port = (str(asked.get(key) or "").strip() or None for key in _DEVICES)
        name = str(asked.get("name") or "").strip() or time.strftime("take %Y-%m-%d %H%M%S")
        with self._lock:
            if self._running:
                raise InputError("A take is being recorded already. Stop that first.")
            make_folder(self._folder)
            files, self._said = TakeFiles.named(unused(self._folder, f"{name}.mid")), []
            job.report("Opening the camera", 0)
            try:
                session = start(files, camera, port, out_port, Layout(), self._said.append)
            except SetupError:
                job.check()
                raise
            if job.cancelling:
                session.close()
                for path in (files.midi, files.video):
                    path.unlink(missing_ok=True)
                job.check()
            self._running = session, files
        self._library.remember("devices", {key: asked.get(key) or "" for key in _DEVICES})
        return self.state()

    def stop(self, job: Job) -> tuple[Path | None, Path, list[str], list[str]]:
        """The video if it is of use, the notes, remarks and warnings. Whatever happens after the
        files are closed, both are among the uploads, and in the job's `files`."""
        if (stopped := self.close()) is None:
            raise InputError("Nothing is being recorded.")
        session, files = stopped
        filmed = [self._uploads.add(files.video)] if files.video.stat().st_size else []
        job.files = {"recordings": filmed, "notes": self._uploads.add(files.midi)}
        video, remarks, warnings = lined_up(files, session, job.report)
        return video, files.midi, remarks, warnings

    def close(self) -> tuple[Session, TakeFiles] | None:
        with self._lock:
            running, self._running = self._running, None
            if running:
                running[0].close()
        return running

    def summary(self) -> dict[str, Any] | None:
        """What every view keeps in sight."""
        if (running := self._running) is None:
            return None
        return {"name": running[1].midi.stem, "now": running[0].now_s, "lost": running[0].lost}

    def state(self) -> dict[str, Any]:
        """All that the Record view shows, but for the picture."""
        if (running := self._running) is None:
            return {"recording": False}
        session = running[0]
        return {
            "recording": True,
            "ready": session.ready.is_set(),
            "now": session.now_s,
            "said": [self._wording.of(said)["cause"] for said in self._said[-_MOST_SAID:]],
            "told": len(self._said),
            "advice": session.watcher.advice,
            "notes": session.guesser.strikes,
        }

    def jpeg(self) -> bytes | None:
        if (running := self._running) is None:
            return None
        picture = PIL.Image.fromarray(preview(running[0], longest=_PICTURE_PX))
        picture.save(out := io.BytesIO(), "JPEG", quality=80)
        return out.getvalue()
