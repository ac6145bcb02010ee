"""What the page can ask for, as calls of the public functions."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import hands2midi
from hands2midi.engraving.formats import SCORE_SUFFIXES, score_files
from hands2midi.errors import InputError
from hands2midi.media.files import replacing, write_bytes
from hands2midi.media.tables import notes_csv
from hands2midi.media.text import write_json
from hands2midi.media.video import Video
from hands2midi.midi.layouts import Layout, split_midi
from hands2midi.notation.edits import edits_json
from hands2midi.progress import Progress
from hands2midi.rendering.overlay import write_overlay
from hands2midi.sources import Source
from hands2midi.studio.capture import Capture
from hands2midi.studio.drawing import checked, layer_files
from hands2midi.studio.reading import page_columns
from hands2midi.studio.take import Take, columns
from hands2midi.studio.uploads import Uploads
from hands2midi.studio.wording import for_the_page
from hands2midi.vision.keyboard.rig import write_rig
from hands2midi.workflows.film.filming import write_film
from hands2midi.workflows.film.options import FilmStyle
from hands2midi.workflows.film.take import SplitTake
from hands2midi.workflows.score.drafting import piano_score
from hands2midi.workflows.sketch import SKETCH_SUFFIXES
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
}
# The only options that the page may set. None of them names a file.
_SPLIT = {"engine": str, "method": str, "offset_s": float, "transpose": int}
_NOTATION = {"title": str, "composer": str, "bpm": float, "meter": str, "key": str, "pickup": str}
_NOTATION |= {"fingers": str, "paper": str, "chords": bool, "large_print": bool, "ornaments": str}
_FILM = {"shape": str, "score": bool, "hand": str}
_SKETCH = {"length_ms": float, "lowest": float, "highest": float, "divisions": int, "frame": str}
# The exports that heed From and To.
_OF_A_PART = ("score", "finger", "tab", "animate", "chords")
# The most notes that are engraved in about a second.
_QUICK_NOTES = 1500
_PROFILES = ("child", "small", "medium", "large")


def _options(asked: dict[str, Any], kinds: dict[str, Any]) -> dict[str, Any]:
    try:
        return {k: kind(asked[k]) for k, kind in kinds.items() if asked.get(k) not in (None, "")}
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"An option is not a number: {error}.") from error


def _profile(asked: dict[str, Any]) -> str:
    if (profile := asked.get("profile", "medium")) not in _PROFILES:
        raise InputError("Choose one of the hand sizes in the list.")
    return str(profile)


def _said(result: hands2midi.Result) -> dict[str, Any]:
    lines = [line for line in result.summary().splitlines() if not line.startswith("Wrote ")]
    return {"remarks": for_the_page(lines), "warnings": for_the_page(result.warnings)}


class Actions:
    """One user's files and open take. Each action takes the page's form and returns its answer."""

    def __init__(self, uploads: Uploads) -> None:
        self.uploads = uploads
        self.opened: Take | None = None
        self.capture = Capture(uploads)
        self.by_name: dict[str, Callable[[dict[str, Any], Progress], dict[str, Any]]] = {
            "record": self.capture.start,
            "stop": lambda _, progress: self.capture.stop(progress),
            "split": self._split,
            "read": self._read,
            "engrave": self._engrave,
            "sketch": self._sketch,
            "export": self._export,
        }

    @property
    def take(self) -> Take:
        if self.opened is None:
            raise InputError("Open a take first.")
        return self.opened

    def _split(self, asked: dict[str, Any], progress: Progress) -> dict[str, Any]:
        files = (
            self.uploads.path(asked[key]) if asked.get(key) else None
            for key in ("recording", "midi")
        )
        take = Take(self.uploads, next(files), next(files), _options(asked, _SPLIT), progress)
        progress("Opening", 1)
        self.opened = take
        return _said(take.split) | {"take": take.document()}

    def _read(self, asked: dict[str, Any], progress: Progress) -> dict[str, Any]:
        """The piano score's notes and bars, without a drawing."""
        source = self._part(asked)
        page = piano_score(source, self._notation(asked), reader=self.take.reader)
        return {"notes": page_columns(page, source)}

    def _engrave(self, asked: dict[str, Any], progress: Progress) -> dict[str, Any]:
        """The notes come in the order of the numbers that the drawing gives them."""
        if asked.get("show") not in ("piano", "fingered"):
            path = self.uploads.new_download("score.svg")[1]
            result = self._write("tab", path, asked, progress)
            svg = path.read_text(encoding="utf-8")
            path.unlink()
            return _said(result) | {
                "svg": svg,
                "notes": columns(result.notes[result.notes.string > 0]),
            }
        notation = self._notation(asked)
        source, rolled, warnings = self._part(asked), set[int](), list[str]()
        if asked["show"] == "fingered":
            found = hands2midi.finger(source, profile=_profile(asked))
            source, warnings = replace(source, notes=found.notes), list(found.warnings)
            rolled = {
                row for hard in found.difficulties if hard.remedy == "roll" for row in hard.rows
            }
        page = piano_score(source, notation, rolled=rolled, reader=self.take.reader)
        self.take.keep(notation)
        remarks = [*source.remarks, *page.remarks]
        if len(source.notes) > _QUICK_NOTES:
            remarks.append("The take is long. Give From and To, and each edit will show sooner.")
        said = hands2midi.Result(remarks=tuple(remarks), warnings=(*warnings, *page.warnings))
        svg = score_files(page.score, notation, [".svg"])[".svg"].decode()
        return _said(said) | {"svg": svg, "notes": page_columns(page, source)}

    def _part(self, asked: dict[str, Any]) -> Source:
        ends_s = _options(asked, {"from_s": float, "to_s": float})
        return self.take.source.between(ends_s.get("from_s"), ends_s.get("to_s"))

    def _notation(self, asked: dict[str, Any]) -> hands2midi.Notation:
        take = self.take
        edits = take.edits_file if take.edits or take.project else None
        swing = {"swung": True, "straight": False}.get(str(asked.get("swing")))
        # A project may have settings for which the page has no field.
        stored = take.project.settings if take.project else {}
        unshown = {name: value for name, value in stored.items() if name not in _NOTATION}
        given: dict[str, Any] = unshown | _options(asked, _NOTATION) | {"swing": swing}
        return hands2midi.Notation(edits=edits, **given)

    def _sketch(self, asked: dict[str, Any], progress: Progress) -> dict[str, Any]:
        result = self._drawn(asked, [])
        return _said(result) | {"voices": [asdict(voice) for voice in result.voices]}

    def _drawn(self, asked: dict[str, Any], outputs: list[Path]) -> hands2midi.Sketch:
        folder = self.uploads.new_download("layers")[1]
        layers = layer_files(checked(asked.get("drawing", {}), "The sketch"), folder)
        notation = hands2midi.Notation(title="Sketch")
        return hands2midi.sketch(
            layers, outputs=outputs, notation=notation, **_options(asked, _SKETCH)
        )

    def _export(self, asked: dict[str, Any], progress: Progress) -> dict[str, Any]:
        kind, suffix = str(asked.get("kind")), asked.get("suffix")
        if suffix not in FORMATS.get(kind, ()):
            raise InputError("Choose one of the formats in the list.")
        name = "drawing" if kind == "sketch" else self.take.name
        key, path = self.uploads.new_download(f"{name}-{kind}{suffix}")
        result = (
            self._drawn(asked, [path])
            if kind == "sketch"
            else self._write(kind, path, asked, progress)
        )
        return {
            "download": key,
            "name": path.name,
            "warnings": for_the_page(result.warnings if result else ()),
        }

    def _write(self, kind: str, path: Path, asked: dict[str, Any], progress: Progress) -> Any:
        take, notation = self.take, self._notation(asked)
        profile = _profile(asked)
        show = str(asked.get("show", "piano"))
        fretted = None if show in ("piano", "fingered") else show
        part: dict[str, Any] = _options(asked, {"hand": str}) | {"profile": profile}
        source = self._part(asked) if kind in _OF_A_PART else take.source
        match kind:
            case "score":
                return hands2midi.score(source, outputs=path, notation=notation)
            case "finger":
                return hands2midi.finger(source, outputs=path, notation=notation, profile=profile)
            case "tab":
                instrument = fretted or "guitar"
                return hands2midi.tab(
                    source, outputs=path, instrument=instrument, notation=notation, **part
                )
            case "animate":
                instrument = fretted or "piano"
                return hands2midi.animate(
                    source, outputs=path, instrument=instrument, progress=progress, **part
                )
            case "film":
                return _write_film(take, path, asked, notation, progress)
            case "chords":
                return hands2midi.chords(source, outputs=path, notation=notation, profile=profile)
            case "tempo":
                return hands2midi.tempo(_needed(take.recording, "a recording"), outputs=path)
            case "rig":
                return write_rig(path, _needed(take.split.calibration, "a video"))
            case "edits":
                return write_bytes(path, edits_json(take.edits))
            case "corrections":
                return write_bytes(path, take.corrections_csv())
        return _write_split(take, path, str(asked.get("layout", "tracks")), progress)


def _needed(value: Any, what: str) -> Any:
    if value is None:
        raise InputError(f"That needs {what}, and this take has none.")
    return value


def _write_film(
    take: Take, path: Path, asked: dict[str, Any], notation: hands2midi.Notation, progress: Progress
) -> hands2midi.Result:
    """With the hands as they have been corrected. The page's From and To are the notes' seconds."""
    tracks, style = _needed(take.split.tracks, "a video"), _options(asked, _FILM)
    video = Video(*take.parts)
    filmed = SplitTake(video, take.source, tracks, take.split.transcribed)
    given = _options(asked, {"from_s": float, "to_s": float})
    from_s, to_s = (
        max(float(tracks.sync.to_video(given[end])), 0) if end in given else None
        for end in ("from_s", "to_s")
    )
    return write_film(
        path, filmed, FilmStyle(**style), notation, ends_s=(from_s, to_s), progress=progress
    )


def _write_split(take: Take, path: Path, layout: str, progress: Progress) -> None:
    if path.suffix == ".csv":
        write_bytes(path, notes_csv(take.notes))
    elif path.suffix == ".json":
        write_json(path, replace(take.split, notes=take.notes).report())
    elif path.suffix == ".mid":
        write_bytes(path, split_midi(take.performance, take.notes.hand, Layout.named(layout, None)))
    else:
        tracks = _needed(take.split.tracks, "a video")
        with replacing(path) as draft:
            write_overlay(draft, Video(*take.parts), take.notes, tracks, progress)
