"""The units of a batch. Each leaves a receipt, so that a later run need not redo it."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from hands2midi.media.files import write_bytes
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.notation.options import Notation
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.rig import to_document
from hands2midi.vision.sidecars import rig_beside, sync_beside
from hands2midi.vision.sync.alignment import Match
from hands2midi.workflows.batch.pairing import Pair, recognise
from hands2midi.workflows.film.filming import write_film
from hands2midi.workflows.film.options import FilmStyle
from hands2midi.workflows.film.take import split_take
from hands2midi.workflows.split.cache import file_fingerprint
from hands2midi.workflows.split.inputs import TakeFiles, sort_files
from hands2midi.workflows.split.pipeline import split
from hands2midi.workflows.split.result import Split

RECEIPTS = ".hands2midi"
# Among the formats, this stands for NAME-film.mp4.
FILM = ".film"


@dataclass(frozen=True, slots=True)
class Outcome:
    """How one take of a batch went. `error` is empty if it was split; files are given by name."""

    name: str
    video: str
    midi: str
    paired_by: str
    error: str = ""
    right: int = 0
    left: int = 0
    unassigned: int = 0
    doubtful: int = 0
    offset_s: float | None = None
    warnings: tuple[str, ...] = ()
    resumed: bool = False


def _identity(files: list[Path | None], options: dict[str, Any]) -> str:
    """Changes whenever a job's inputs or options do."""

    def plain(value: object) -> object:
        if isinstance(value, Calibration):
            return to_document(value)
        if isinstance(value, Path):
            return [value.name, value.is_file() and file_fingerprint(value)]
        return value

    described = [*map(plain, files), *((key, plain(options[key])) for key in sorted(options))]
    return hashlib.sha256(repr(described).encode()).hexdigest()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _recall(receipt: Path, identity: str) -> Any:
    """The stored result, if it is for this very job and all its files are still whole."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(receipt.read_bytes())
        files = stored["files"].items()
        whole = all(_digest(receipt.parents[1] / name) == digest for name, digest in files)
        if stored["identity"] == identity and whole:
            return stored["result"]
    return None


def _record(receipt: Path, identity: str, result: Any, files: tuple[Path, ...] = ()) -> None:
    digests = {path.name: _digest(path) for path in files}
    write_bytes(
        receipt, json.dumps({"identity": identity, "files": digests, "result": result}).encode()
    )


@dataclass(frozen=True, slots=True)
class Recognition:
    """Find the MIDI files that belong to a video whose name does not tell."""

    parts: tuple[Path, ...]
    midis: list[Path]
    rig: Calibration | Path | None
    track: TrackChoice
    folder: Path

    def _receipt(self) -> tuple[Path, str]:
        identity = _identity(
            [*self.parts, rig_beside(self.parts[0]), *self.midis],
            {"rig": self.rig, "track": self.track, "result": Match._fields},
        )
        # Cameras give the same names in every folder.
        place = hashlib.sha256(os.fsencode(self.parts[0].parent.name)).hexdigest()[:8]
        return self.folder / RECEIPTS / f"{self.parts[0].name}.{place}.matches", identity

    def recall(self) -> list[Match | None] | None:
        if (stored := _recall(*self._receipt())) is None:
            return None
        return [match and Match(*match) for match in stored]

    def __call__(self) -> list[Match | None]:
        receipt = self._receipt()
        found = recognise(self.parts, self.midis, self.rig, self.track)
        _record(*receipt, found)
        return found


@dataclass(frozen=True, slots=True)
class Splitting:
    """Split one take from below `source` into `folder`, a file per suffix."""

    pair: Pair
    source: Path
    name: str
    folder: Path
    suffixes: tuple[str, ...]
    options: dict[str, Any]
    style: FilmStyle

    def outcome(self, **facts: Any) -> Outcome:
        video, midi = (
            " + ".join(path.relative_to(self.source).as_posix() for path in paths if path)
            for paths in (self.pair.videos, [self.pair.midi])
        )
        return Outcome(self.name, video, midi, self.pair.by, **facts)

    def _receipt(self) -> tuple[Path, str]:
        videos = self.pair.videos
        beside = [rig_beside(videos[0]), sync_beside(videos[0])] if videos else []
        files = [self.pair.midi, *videos, *beside]
        options = self.options | ({"style": self.style} if FILM in self.suffixes else {})
        identity = _identity(files, options | {"suffixes": self.suffixes, "cache": None})
        return self.folder / RECEIPTS / f"{self.name}.done", identity

    def recall(self) -> Outcome | None:
        if (stored := _recall(*self._receipt())) is None:
            return None
        return replace(Outcome(**stored), warnings=tuple(stored["warnings"]), resumed=True)

    def __call__(self) -> Outcome:
        receipt = self._receipt()
        paths = {suffix: self.folder / f"{self.name}-split{suffix}" for suffix in self.suffixes}
        report = paths.pop(".json", None)
        filmed, files = paths.pop(FILM, None), (self.pair.videos, self.pair.midi)
        if filmed:
            result = self._with_film(sort_files(*files), list(paths.values()), report)
        else:
            result = split(*files, outputs=paths.values(), report=report, **self.options)
        alone = () if self.pair.videos else ("No video matches it; it was split without one.",)
        facts = result.report()
        outcome = self.outcome(
            **facts["hands"],
            doubtful=facts["doubtful"],
            offset_s=result.sync and round(result.sync.offset_s, 3),
            warnings=(*alone, *result.warnings),
        )
        _record(*receipt, asdict(outcome), result.written)
        return outcome

    def _with_film(self, files: TakeFiles, outputs: list[Path], report: Path | None) -> Split:
        result, take = split_take(files, outputs, report=report, **self.options)
        notation = self.options.get("notation") or Notation()
        made = write_film(self.folder / f"{self.name}-film.mp4", take, self.style, notation)
        warnings, written = (*result.warnings, *made.warnings), (*result.written, *made.written)
        return replace(result, warnings=warnings, written=written)
