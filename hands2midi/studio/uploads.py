"""The files that the page may use. It knows them by number, and never names a path."""

import filecmp
import secrets
import shutil
import tempfile
from collections.abc import AsyncIterator, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool

from hands2midi.errors import InputError
from hands2midi.media.files import make_folder, read_bytes, replacing
from hands2midi.media.names import plain_name
from hands2midi.midi.performance import holds_notes
from hands2midi.studio.wording import Wording
from hands2midi.workflows.project.file import is_project

MOST_UPLOAD_BYTES = 16 * 2**30
# Marks an upload that could not be deleted yet: Windows keeps a file while it is open.
_FORGOTTEN = ".forgotten"


def _delete(folder: Path) -> None:
    """Delete an upload now or, if it is in use, at the next start."""
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(FileNotFoundError):
        (folder / _FORGOTTEN).touch()


class Uploads:
    """The opened files, the uploads that are kept in `folder`, and this run's downloads."""

    def __init__(self, folder: Path, opened: Iterable[Path], wording: Wording) -> None:
        self.folder, self._kept_in, self._wording = folder, folder / "uploads", wording
        self._inputs: dict[str, Path] = {}
        make_folder(self._kept_in)
        for mark in list(self._kept_in.glob(f"*/{_FORGOTTEN}")):
            _delete(mark.parent)
        kept = [p for p in self._kept_in.glob("*/[!.]*") if not p.with_name(_FORGOTTEN).exists()]
        kept += folder.glob("takes/*.m[ip][d4]")
        for path in sorted(kept, key=lambda path: path.stat().st_mtime):
            if path.stat().st_size:
                self.add(path)
        for path in (opened := list(opened)):
            read_bytes(path, limit=1)
        # The numbers of the files that were named on the command line.
        self.given = [self.add(path.resolve()) for path in opened]
        self._scratch = tempfile.TemporaryDirectory(
            dir=folder, prefix="downloads-", ignore_cleanup_errors=True
        )
        self.downloads: dict[str, Path] = {}

    def entry(self, key: str) -> dict[str, Any]:
        path = self.path(key)
        return {
            "id": key,
            "name": path.name,
            "notes": is_project(path) or holds_notes(path),
            "project": is_project(path),
            "bytes": path.stat().st_size,
            "uploaded": self._kept_in in path.parents or path.parent == self.folder / "takes",
        }

    def listing(self) -> list[dict[str, Any]]:
        """Oldest first."""
        return [self.entry(key) for key, path in self._inputs.copy().items() if path.exists()]

    @property
    def paths(self) -> list[Path]:
        return [path for path in self._inputs.copy().values() if path.is_file()]

    def path(self, key: Any) -> Path:
        if not isinstance(key, str) or key not in self._inputs:
            raise InputError("That file is no longer open. Choose it again.")
        return self._inputs[key]

    def add(self, path: Path) -> str:
        """Open a file where it lies, as the newest, and return its number."""
        known = {own: key for key, own in self._inputs.copy().items()}
        self._inputs.pop(key := known.get(path) or secrets.token_hex(6), None)
        self._inputs[key] = path
        self._wording.hide(path.parent)
        return key

    async def receive(self, name: str, chunks: AsyncIterator[bytes]) -> str:
        """Keep an upload, whole or not at all. One that is here already is not kept twice."""
        path = self._kept_in / secrets.token_hex(6) / plain_name(name)
        make_folder(path.parent)
        self._wording.hide(path.parent)
        try:
            with replacing(path) as draft, draft.open("wb") as file:
                async for chunk in chunks:
                    file.write(chunk)
            read_bytes(path, limit=1)
            twin = await run_in_threadpool(self._twin_of, path)
        except BaseException:
            shutil.rmtree(path.parent, ignore_errors=True)
            raise
        if twin:
            shutil.rmtree(path.parent, ignore_errors=True)
        return self.add(twin or path)

    def _twin_of(self, path: Path) -> Path | None:
        namesakes = (other for other in self.paths if other.name == path.name)
        return next((other for other in namesakes if filecmp.cmp(other, path, shallow=False)), None)

    def forget(self, key: str) -> None:
        """Delete an upload. A file that was opened where it lies is only closed."""
        if self._kept_in in self.path(key).parents:
            _delete(self.path(key).parent)
        del self._inputs[key]

    def new_download(self, name: str) -> tuple[str, Path]:
        """A number, and the place for a file that the page will fetch by it."""
        key = secrets.token_hex(6)
        make_folder(folder := Path(self._scratch.name) / key)
        self._wording.hide(folder)
        self.downloads[key] = folder / plain_name(name)
        return key, self.downloads[key]

    def close(self) -> None:
        self._scratch.cleanup()
