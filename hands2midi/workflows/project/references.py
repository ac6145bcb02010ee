"""How a project names its files: by a path from itself, and by what they hold."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Self

from hands2midi.errors import InputError

# A file is recognised by its size and by 2 MB from all over it, which is quick for any video.
_SAMPLE_BYTES = 2**16
_SAMPLES = 32


def content_hash(path: Path) -> str:
    """The same for every copy of a file. One of up to 2 MB is hashed whole."""
    size = path.stat().st_size
    digest = hashlib.sha256(str(size).encode())
    with path.open("rb") as file:
        for index in range(_SAMPLES):
            file.seek(max(0, size - _SAMPLE_BYTES) * index // (_SAMPLES - 1))
            digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()


@dataclass(frozen=True, slots=True)
class Reference:
    """`path` is where the file was, as seen from the working folder."""

    path: Path
    hash: str

    @classmethod
    def to(cls, path: Path) -> Self:
        return cls(path, content_hash(path))

    @classmethod
    def from_entry(cls, entry: dict[str, str], project: Path) -> Self:
        path = project.resolve().parent / PurePosixPath(entry["path"])
        return cls(Path(os.path.normpath(path)), str(entry["hash"]))

    def entry(self, project: Path) -> dict[str, str]:
        path = self.path.resolve()
        try:
            path = Path(os.path.relpath(path, project.resolve().parent))
        except ValueError:  # On Windows, no path leads to another drive.
            path = path.absolute()
        return {"path": path.as_posix(), "hash": self.hash}

    def found(self, project: Path) -> Path:
        """Where it was; or else beside the project, under any name with its extension."""
        suffix = self.path.suffix.lower()
        beside = (path for path in project.parent.iterdir() if path.suffix.lower() == suffix)
        for path in (self.path, *sorted(beside)):
            if path.is_file() and os.access(path, os.R_OK) and content_hash(path) == self.hash:
                return path
        fate = "has changed" if self.path.is_file() else "is missing"
        raise InputError(
            f"{project} was made from {self.path}, which {fate}. Put the original there or "
            "beside the project."
        )
