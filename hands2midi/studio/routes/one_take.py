"""The addresses of the first releases, which knew one open take and one drawing.

The page no longer calls them. They stay for programs that do, as a layer over the projects: whole
lists become steps of the history, and a form's settings hold for that one request.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.routing import Route

from hands2midi.drawings.strokes import checked, read_drawing
from hands2midi.errors import InputError
from hands2midi.fingering.fretted.instruments import PRESETS
from hands2midi.media.files import make_folder, write_bytes
from hands2midi.media.names import plain_name
from hands2midi.media.text import write_json
from hands2midi.notation.edits import edits_json, parse_edit
from hands2midi.notes import LEFT, NO_HAND, RIGHT
from hands2midi.studio import exports
from hands2midi.studio.jobs import Job
from hands2midi.studio.new_takes import notes_id, options_in
from hands2midi.studio.routes.bodies import route, upload_route
from hands2midi.studio.routes.library import LibraryRoutes
from hands2midi.studio.routes.one_take_pages import columns, engraved
from hands2midi.studio.routes.projects import frame, sound
from hands2midi.studio.session import Studio
from hands2midi.studio.takes.take import Take
from hands2midi.studio.wording import sentence
from hands2midi.workflows.project.drawing import SETTINGS, DrawingProject
from hands2midi.workflows.project.file import Project, is_project
from hands2midi.workflows.project.history import Step

_NOTATION = {"title": str, "composer": str, "bpm": float, "meter": str, "key": str, "pickup": str}
_NOTATION |= {"fingers": str, "paper": str, "chords": bool, "large_print": bool, "ornaments": str}
_SKETCH = {"length_ms": float, "lowest": float, "highest": float, "divisions": int, "frame": str}
_SKETCH_DEFAULTS = {"length_ms": 60_000, "lowest": 2100, "highest": 10_800, "frame": "marks"}


class OneTakeRoutes:
    def __init__(self, studio: Studio, library: LibraryRoutes) -> None:
        self._studio, self._library, self._uploads = studio, library, studio.uploads
        self._opened: Take | None = None
        self._drawing_file = studio.library.folder / "drawing.json"
        self._actions: dict[str, Callable[[dict[str, Any], Job], dict[str, Any]]] = {
            "record": studio.capture.start,
            "stop": self._stop,
            "split": self._split,
            "read": lambda asked, job: self._engrave(asked | {"show": "read"}, job),
            "engrave": self._engrave,
            "sketch": lambda asked, _: studio.heard(self._drawn(asked)) | {"warnings": []},
            "export": self._export,
        }

    def routes(self) -> list[Route]:
        library, capture = self._library, self._studio.capture
        return [
            route("GET", "/state", self._state),
            upload_route("/files", self._upload),
            route("DELETE", "/files/{id}", self._forget),
            route("POST", "/actions/{id}", self._start),
            route("GET", "/jobs/{id}", lambda _, key: self._job(key)),
            route("DELETE", "/jobs/{id}", lambda _, key: self._job(key, cancel=True)),
            route("GET", "/downloads/{id}", library.download),
            route("PUT", "/corrections", self._correct),
            route("PUT", "/edits", self._edit),
            route("GET", "/sound/{part:int}", lambda _, part: sound(self._take, part)),
            route("GET", "/frames/{time_s:float}", lambda asked, at: frame(self._take, asked, at)),
            route("GET", "/devices", lambda _: capture.devices()),
            route("GET", "/capture", lambda _: capture.state()),
            route("GET", "/capture/picture", library.capture_picture),
            route("GET", "/drawing", self._drawing),
            route("PUT", "/drawing", self._keep_drawing),
            upload_route("/ink", library.ink),
        ]

    @property
    def _take(self) -> Take:
        if self._opened is None:
            raise InputError("Open a take first.")
        return self._opened

    def _state(self, _: dict[str, Any]) -> dict[str, Any]:
        fixed = {"formats": exports.FORMATS, "instruments": list(PRESETS)}
        files = {"folder": str(self._uploads.folder), "files": self._uploads.listing()}
        return fixed | files | {"take": self._opened and self._document()}

    async def _upload(self, name: str, request: Request) -> list[dict[str, Any]]:
        await self._library.upload(name, request)
        return self._uploads.listing()

    def _forget(self, _: dict[str, Any], key: str) -> list[dict[str, Any]]:
        self._uploads.forget(key)
        return self._uploads.listing()

    def _start(self, asked: dict[str, Any], name: str) -> dict[str, Any]:
        if (action := self._actions.get(name)) is None:
            raise HTTPException(404)
        return self._job(self._studio.jobs.start("other", "Working", lambda j: action(asked, j)).id)

    def _job(self, key: str, *, cancel: bool = False) -> dict[str, Any]:
        if (job := self._studio.jobs.known.get(key)) is None:
            raise HTTPException(404)
        job.cancelling |= cancel and job.state == "running"
        told = job.as_json()
        state = "cancelled" if job.cancelling and job.state == "running" else told["state"]
        result = told["result"] and {
            name: [each if isinstance(each, str) else sentence(each) for each in value]
            if name in ("remarks", "warnings")
            else value
            for name, value in told["result"].items()
        }
        error = sentence(told["error"]) if told["error"] else ""
        return told | {"state": state, "result": result, "error": error}

    def _stop(self, _: dict[str, Any], job: Job) -> dict[str, Any]:
        video, midi, remarks, warnings = self._studio.capture.stop(job)
        files = {"recording": video and self._uploads.add(video), "midi": self._uploads.add(midi)}
        return files | {"remarks": remarks, "warnings": self._studio.wording.of_all(warnings)}

    def _split(self, asked: dict[str, Any], job: Job) -> dict[str, Any]:
        parts = [asked["recording"]] if asked.get("recording") else []
        order = self._studio.order(
            {"recordings": parts, "notes": asked.get("midi"), "options": asked}
        )
        if order.notes and is_project(order.notes):
            made = {"project": self._studio.library.add(order.notes), "remarks": [], "warnings": []}
        else:
            made = self._studio.new_takes.made(replace(order, clean=False), job)
        take = self._studio.library.take(str(made["project"]))
        take.watch(job.report)
        self._opened = take
        return made | {"take": self._document()}

    def _kept_in(self, folder: str, suffix: str) -> Path:
        """Where those releases kept the open take's corrections or edits."""
        key, home = notes_id(self._take.reopened.played), self._uploads.folder / folder
        new = home / plain_name(f"{self._take.path.stem[:30]}-{key}{suffix}")
        return next(home.glob(f"*-{key}{suffix}"), new)

    def _keep(self, folder: str, suffix: str, content: bytes) -> None:
        make_folder((path := self._kept_in(folder, suffix)).parent)
        write_bytes(path, content)

    def _document(self) -> dict[str, Any]:
        take = self._take
        project, given = take.project, sorted(take.decisions.corrections.items())
        return {
            "id": notes_id(take.reopened.played),
            "name": (take.sheet.state.source.path or take.path).stem,
            "video": take.footage.screen is not None,
            "recording": bool(project.videos or project.recordings),
            "notes": columns(take.reopened.notes),
            "sound": take.footage.sound is not None,
            "edits": project.edits,
            "editsFile": str(self._kept_in("edits", ".json")),
            "corrections": [[row, str(project.decided.hand[row]), n] for row, (_, n) in given],
            "correctionsFile": str(self._kept_in("corrections", ".csv")),
        }

    def _about_the_take(self, asked: dict[str, Any]) -> Take:
        if asked.get("take") != notes_id(self._take.reopened.played):
            raise InputError("Another take has been opened since. Load the page again.")
        return self._take

    def _correct(self, asked: dict[str, Any]) -> dict[str, Any]:
        take = self._about_the_take(asked)
        try:
            wanted = {int(row): (str(hand), int(finger)) for row, hand, finger in asked["rows"]}
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError("A correction needs a note, a hand and a finger.") from error
        for row, (hand, finger) in wanted.items():
            known = row in range(len(take.project.decided))
            if not known or hand not in (LEFT, RIGHT) or finger not in range(6):
                raise InputError("A correction needs a note, a hand and a finger from 0 to 5.")
        with take.lock:
            given = take.decisions.corrections
            wanted = dict.fromkeys(given, (NO_HAND, 0)) | wanted
            if said := [[row, *own] for row, own in wanted.items() if given.get(row) != own]:
                take.make(take.corrector.saying("Corrections by a program", said))
            self._keep("corrections", ".csv", exports.corrections_csv(take.project))
        return self._document()

    def _edit(self, asked: dict[str, Any]) -> None:
        take = self._about_the_take(asked)
        if not isinstance(entries := asked.get("edits"), list):
            raise InputError("The request has no list of edits. Load the page again.")
        for entry in entries:
            parse_edit(entry)
        take.make(Step("Edits by a program", {"edits": entries, "anew": True}))
        self._keep("edits", ".json", edits_json(entries))

    def _as_asked(self, asked: dict[str, Any]) -> tuple[Project, dict[str, Any]]:
        """The open take under a form's settings, and the form's options of an export."""
        project, options = self._take.project, options_in(asked, exports.OPTIONS)
        swing = {"swung": True, "straight": False}.get(str(asked.get("swing")))
        given = options_in(asked, _NOTATION) | ({} if swing is None else {"swing": swing})
        options.pop("transpose", None)  # In those forms, it is an option of the split.
        if asked.get("show") not in (None, "piano", "fingered", "read"):
            options["instrument"] = str(asked["show"])
        return replace(project, settings=project.settings | given), options

    def _engrave(self, asked: dict[str, Any], job: Job) -> dict[str, Any]:
        project, options = self._as_asked(asked)
        exports.check_export("score", ".svg", options)
        path = self._uploads.new_download("score.svg")[1]
        made = job.apart(engraved, project, str(asked.get("show")), path, options)
        worded = self._studio.wording.of_all
        return made | {name: worded(made[name]) for name in ("remarks", "warnings")}

    def _drawn(self, asked: dict[str, Any]) -> DrawingProject:
        settings = SETTINGS | _SKETCH_DEFAULTS | options_in(asked, _SKETCH)
        return DrawingProject(
            Path("drawing"), checked(asked.get("drawing", {}), "The sketch"), settings
        )

    def _export(self, asked: dict[str, Any], job: Job) -> dict[str, Any]:
        kind, suffix = str(asked.get("kind")), asked.get("suffix")
        exports.check_export(kind, suffix, options_in(asked, exports.OPTIONS))
        if kind == "sketch":
            return self._studio.written(
                self._drawn(asked), kind, f"drawing-sketch{suffix}", {}, job
            )
        project, options = self._as_asked(asked)
        exports.check_export(kind, suffix, options)
        name = f"{self._document()['name']}-{kind}{suffix}"
        return self._studio.written(project, kind, name, options, job)

    def _drawing(self, _: dict[str, Any]) -> dict[str, Any] | None:
        return read_drawing(self._drawing_file) if self._drawing_file.exists() else None

    def _keep_drawing(self, asked: dict[str, Any]) -> None:
        write_json(self._drawing_file, checked(asked, "The drawing"))
