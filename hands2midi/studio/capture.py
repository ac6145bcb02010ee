"""The Record view's side of a recording, which is that of `hands2midi record`."""

import io
import threading
import time
from typing import Any

import PIL.Image

from hands2midi.errors import InputError
from hands2midi.live.session import Session
from hands2midi.media.files import make_folder
from hands2midi.midi.layouts import Layout
from hands2midi.progress import Progress
from hands2midi.studio.uploads import Uploads, plain_name
from hands2midi.studio.wording import for_the_page
from hands2midi.workflows.record import TakeFiles, lined_up, preview, start

_PICTURE_PX = 960


class Capture:
    """One recording at a time. Its files stay in the studio's folder."""

    def __init__(self, uploads: Uploads) -> None:
        self._uploads, self._lock = uploads, threading.Lock()
        self._running: tuple[Session, TakeFiles] | None = None
        self._said: list[str] = []

    def start(self, asked: dict[str, Any], progress: Progress) -> dict[str, Any]:
        camera, port, out_port = (
            str(asked.get(key) or "") or None for key in ("camera", "port", "out_port")
        )
        name = plain_name(str(asked.get("name") or time.strftime("take %Y-%m-%d %H%M%S")))
        with self._lock:
            if self._running:
                raise InputError("A take is being recorded already. Stop that first.")
            make_folder(folder := self._uploads.folder / "takes")
            files, self._said = TakeFiles.named(folder / name), []
            progress("Opening the camera", 0)
            self._running = start(files, camera, port, out_port, Layout(), self._said.append), files
        return self.state()

    def stop(self, progress: Progress) -> dict[str, Any]:
        """Returns the take's files by their numbers, for the page to open."""
        if (stopped := self.close()) is None:
            raise InputError("Nothing is being recorded.")
        session, files = stopped
        midi = self._uploads.add(files.midi)
        video, remarks, warnings = lined_up(files, session, progress)
        return {
            "recording": video and self._uploads.add(video),
            "midi": midi,
            "remarks": for_the_page([*remarks, f"The take is kept in {files.midi.parent}."]),
            "warnings": for_the_page(warnings),
        }

    def close(self) -> tuple[Session, TakeFiles] | None:
        with self._lock:
            running, self._running = self._running, None
            if running:
                running[0].close()
        return running

    def state(self) -> dict[str, Any]:
        """All that the view shows, but for the picture."""
        if (running := self._running) is None:
            return {"recording": False}
        session = running[0]
        return {
            "recording": True,
            "ready": session.ready.is_set(),
            "now": session.now_s,
            "said": self._said[-50:],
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
