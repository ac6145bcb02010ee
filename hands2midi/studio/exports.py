"""Downloads. Each is a command's own work on a copy of the project, so the two cannot differ."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import hands2midi
from hands2midi.engraving.formats import SCORE_SUFFIXES
from hands2midi.errors import InputError
from hands2midi.media.files import write_bytes
from hands2midi.media.tables import notes_csv
from hands2midi.media.text import write_json
from hands2midi.notation.edits import edits_json
from hands2midi.progress import Progress
from hands2midi.sources import Source
from hands2midi.studio.takes.decisions import VIEW
from hands2midi.vision.keyboard.rig import write_rig
from hands2midi.workflows.film.filming import write_film
from hands2midi.workflows.film.options import FilmStyle
from hands2midi.workflows.film.take import SplitTake
from hands2midi.workflows.project.drawing import DrawingProject
from hands2midi.workflows.project.file import SUFFIX, Project
from hands2midi.workflows.project.performing import opened_as_edited
from hands2midi.workflows.sketch import SKETCH_SUFFIXES
from hands2midi.workflows.split.projects import Reopened
from hands2midi.workflows.split.result import Log
from hands2midi.workflows.tab.files import TAB_SUFFIXES

FORMATS = {
    "split": (".mid", ".csv", ".mp4", ".json"),
    "film": (".mp4",),
    "corrections": (".csv",),
    "edits": (".json",),
    "rig": (".json",),
    "score": (*SCORE_SUFFIXES, ".mid", ".csv"),
    "finger": (*SCORE_SUFFIXES, ".csv"),
    "tab": TAB_SUFFIXES,
    "animate": (".mp4", ".gif"),
    "chords": (".txt", ".lab", ".png"),
    "tempo": (".png", ".json"),
    "sketch": tuple(suffix for suffix in SKETCH_SUFFIXES if suffix != ".midi"),
    "drawing": (".json",),
    "project": (SUFFIX,),
}
# The only options that the page may set. None of them names a file.
OPTIONS = {
    "from_s": float,
    "to_s": float,
    "transpose": int,
    "layout": str,
    "shape": str,
    "score": bool,
    "hand": str,
    "instrument": str,
    "profile": str,
}


def check_export(kind: str, suffix: Any, options: dict[str, Any]) -> None:
    if suffix not in FORMATS.get(kind, ()):
        raise InputError("Choose one of the formats in the list.")
    if options.get("profile", "medium") not in VIEW["profile"]:
        raise InputError("Choose one of the hand sizes in the list.")
    if options.get("instrument", "piano") not in VIEW["show"]:
        raise InputError("Choose one of the instruments in the list.")


def export(
    project: Project | DrawingProject,
    kind: str,
    path: Path,
    options: dict[str, Any],
    progress: Progress,
) -> list[str]:
    """Write `path`, whose folder is its own. Returns warnings."""
    if kind == "project":
        write_bytes(path, _to_hand_on(project, path).as_bytes())
        return []
    copy = replace(project, path=path.with_name(f"{project.path.stem}{SUFFIX}"))
    write_bytes(copy.path, copy.as_bytes())
    progress("Writing", 0)
    if isinstance(copy, Project):
        result = _of_a_take(copy, kind, path, options, progress)
    elif kind == "drawing":
        write_json(path, copy.drawing)
        result = None
    else:
        result = hands2midi.sketch(copy.path, outputs=path)
    return list(result.warnings) if result else []


def _to_hand_on(project: Project | DrawingProject, path: Path) -> Project | DrawingProject:
    """It looks for its files beside itself, and says nothing of this computer's folders."""
    if isinstance(project, DrawingProject):
        return project
    played, videos, sounds = (
        tuple(replace(file, path=path.with_name(file.path.name)) for file in files if file)
        for files in ([project.played], project.videos, project.recordings)
    )
    files: dict[str, Any] = {"played": next(iter(played), None), "videos": videos}
    return replace(project, path=path, recordings=sounds, **files)


def _of_a_take(
    project: Project, kind: str, path: Path, options: dict[str, Any], progress: Progress
) -> Any:
    def among(*names: str) -> dict[str, Any]:
        return {name: options[name] for name in names if name in options} | {"outputs": path}

    file, part = project.path, ("from_s", "to_s")
    match kind:
        case "split" if path.suffix == ".json":
            return hands2midi.split(file, report=path, progress=progress)
        case "split":
            if path.suffix == ".mp4":
                _need(project.videos, "a video")
            return hands2midi.split(file, progress=progress, **among("layout"))
        case "score":
            return hands2midi.score(file, **among(*part, "transpose", "layout"))
        case "finger":
            return hands2midi.finger(file, **among(*part, "transpose", "profile"))
        case "animate":
            own = among(*part, "transpose", "profile", "hand", "instrument", "score")
            return hands2midi.animate(file, progress=progress, **own)
        case "tab" | "chords":
            source, notation = opened_as_edited(file, None)
            source = Source.read(source).between(*map(options.get, part))
            if kind == "chords":
                return hands2midi.chords(source, notation=notation, **among("profile"))
            own = among("transpose", "profile", "hand", "instrument")
            return hands2midi.tab(source, notation=notation, **own)
        case "film" | "rig":
            return _of_the_video(project, kind, path, options, progress)
        case "tempo":
            recording, *_ = _need(project.videos or project.recordings, "a recording")
            return hands2midi.tempo(recording.found(file), outputs=path)
        case "edits":
            return write_bytes(path, edits_json(project.edits))
        case "corrections":
            return write_bytes(path, corrections_csv(project))
    raise InputError("That is a format of drawings.")


def corrections_csv(project: Project) -> bytes:
    """The file that `--corrections` takes."""
    return notes_csv(project.corrections.with_columns(confidence=float("nan"), stage=""))


def _need(files: Any, what: str) -> Any:
    if not files:
        raise InputError(f"That needs {what}, and this take has none.")
    return files


def _of_the_video(
    project: Project, kind: str, path: Path, options: dict[str, Any], progress: Progress
) -> Any:
    """The page's range is in the notes' seconds, and a film's in the video's."""
    _need(project.videos, "a video")
    kept = Reopened.of(project)
    video = kept.video()
    tracks = kept.watch(video, Log(), cached=True, progress=progress)
    if kind == "rig":
        return write_rig(path, tracks.calibration)
    from_s, to_s = (
        max(float(tracks.sync.to_video(options[end])), 0) if end in options else None
        for end in ("from_s", "to_s")
    )
    style = FilmStyle(**{n: options[n] for n in ("shape", "score", "hand") if n in options})
    take = SplitTake(video, kept.source, tracks, project.heard is not None)
    notation = project.notation()
    return write_film(path, take, style, notation, ends_s=(from_s, to_s), progress=progress)


def heard(project: DrawingProject, path: Path, _: Progress) -> hands2midi.Sketch:
    """The notes that a drawing is read as."""
    write_bytes(path, project.as_bytes())
    return hands2midi.sketch(path)
