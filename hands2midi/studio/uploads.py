"""The files that the page may use. It knows them by number, and never names a path."""

import re
import secrets
import shutil
import tempfile
from collections.abc import AsyncIterator, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from hands2midi.errors import InputError
from hands2midi.media.files import make_folder, read_bytes, replacing
from hands2midi.midi.performance import holds_notes
from hands2midi.workflows.project.file import is_project

MOST_UPLOAD_BYTES = 16 * 2**30
_FORBIDDEN = re.compile(r'[\x00-\x1f/\\:*?"<>|]')
# Windows takes these for devices, whatever extension follows.
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.I)
# Marks an upload that could not be deleted yet: Windows keeps a file while it is open.
_FORGOTTEN = ".forgotten"


def plain_name(name: str) -> str:
    """A file name that is harmless on every system, and stays in its folder."""
    path = Path(_FORBIDDEN.sub("_", name).strip(". ") or "file")
    name = (_shortened(path.stem, 150) + _shortened(path.suffix, 12)).rstrip(". ")
    return f"_{name}" if _DEVICE.match(name) else name


def _shortened(text: str, most_bytes: int) -> str:
    return text.encode(errors="replace").replace(b"?", b"_")[:most_bytes].decode(errors="ignore")


def _delete(folder: Path) -> None:
    """Delete an upload now or, if it is in use, at the next start."""
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(FileNotFoundError):
        (folder / _FORGOTTEN).touch()


class Uploads:
    """The opened files, the uploads that are kept in `folder`, and this run's downloads."""

    def __init__(self, folder: Path, opened: Iterable[Path]) -> None:
        self.folder, self._kept_in = folder, folder / "uploads"
        make_folder(self._kept_in)
        for mark in list(self._kept_in.glob(f"*/{_FORGOTTEN}")):
            _delete(mark.parent)
        kept = [p for p in self._kept_in.glob("*/[!.]*") if not p.with_name(_FORGOTTEN).exists()]
        earlier = sorted(kept, key=lambda path: path.stat().st_mtime)
        self._inputs = {secrets.token_hex(6): path for path in earlier if path.stat().st_size}
        for path in sorted(folder.glob("takes/*.m[ip][d4]"), key=lambda path: path.stat().st_mtime):
            if path.stat().st_size:
                self.add(path)
        for path in opened:
            read_bytes(path, limit=1)
            self._inputs[secrets.token_hex(6)] = path.resolve()
        self._scratch = tempfile.TemporaryDirectory(
            dir=folder, prefix="downloads-", ignore_cleanup_errors=True
        )
        self.downloads: dict[str, Path] = {}

    def listing(self) -> list[dict[str, Any]]:
        """Oldest first."""
        return [
            {
                "id": key,
                "name": path.name,
                "notes": is_project(path) or holds_notes(path),
                "uploaded": self._kept_in in path.parents or path.parent == self.folder / "takes",
            }
            for key, path in self._inputs.items()
            if path.exists()
        ]

    def path(self, key: Any) -> Path:
        if not isinstance(key, str) or key not in self._inputs:
            raise InputError("That file is no longer open. Choose it again.")
        return self._inputs[key]

    def add(self, path: Path) -> str:
        """Open a file where it lies, and return its number."""
        self._inputs[key := secrets.token_hex(6)] = path
        return key

    async def receive(self, name: str, chunks: AsyncIterator[bytes]) -> None:
        """Keep an upload, whole or not at all."""
        path = self._kept_in / (key := secrets.token_hex(6)) / plain_name(name)
        make_folder(path.parent)
        try:
            with replacing(path) as draft, draft.open("wb") as file:
                async for chunk in chunks:
                    file.write(chunk)
            read_bytes(path, limit=1)
        except BaseException:
            shutil.rmtree(path.parent, ignore_errors=True)
            raise
        self._inputs[key] = path

    def forget(self, key: str) -> None:
        """Delete an upload. A file that was opened where it lies is only closed."""
        if self._kept_in in self.path(key).parents:
            _delete(self.path(key).parent)
        del self._inputs[key]

    def new_download(self, name: str) -> tuple[str, Path]:
        """A number, and the place for a file that the page will fetch by it."""
        key = secrets.token_hex(6)
        make_folder(folder := Path(self._scratch.name) / key)
        self.downloads[key] = folder / plain_name(name)
        return key, self.downloads[key]

    def close(self) -> None:
        self._scratch.cleanup()
