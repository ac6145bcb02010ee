"""The files that the page may use. It knows them by number, and never names a path."""

import re
import secrets
import shutil
import tempfile
from collections.abc import AsyncIterator, Iterable
from pathlib import Path
from typing import Any

from hands2midi.errors import InputError
from hands2midi.media.files import make_folder, read_bytes, replacing
from hands2midi.midi.performance import holds_notes

MOST_UPLOAD_BYTES = 16 * 2**30


def plain_name(name: str) -> str:
    """A file name that is harmless on every system, and stays in its folder."""
    path = Path(re.sub(r'[\x00-\x1f/\\:*?"|]', "_", name).strip(". ") or "file")
    return path.stem.encode(errors="replace")[:150].decode(errors="ignore") + path.suffix[:12]


class Shelf:
    """The opened files, the uploads that are kept in `folder`, and this run's downloads."""

    def __init__(self, folder: Path, opened: Iterable[Path]) -> None:
        self.folder, self._uploads = folder, folder / "uploads"
        make_folder(self._uploads)
        earlier = sorted(self._uploads.glob("*/[!.]*"), key=lambda path: path.stat().st_mtime)
        self._inputs = {secrets.token_hex(6): path for path in earlier if path.stat().st_size}
        for path in opened:
            read_bytes(path, limit=1)
            self._inputs[secrets.token_hex(6)] = path.resolve()
        self._scratch = tempfile.TemporaryDirectory(dir=folder, prefix="downloads-")
        self.downloads: dict[str, Path] = {}

    def listing(self) -> list[dict[str, Any]]:
        """Oldest first."""
        return [
            {
                "id": key,
                "name": path.name,
                "notes": holds_notes(path),
                "uploaded": self._uploads in path.parents,
            }
            for key, path in self._inputs.items()
            if path.exists()
        ]

    def path(self, key: Any) -> Path:
        if not isinstance(key, str) or key not in self._inputs:
            raise InputError("That file is no longer open. Choose it again.")
        return self._inputs[key]

    async def receive(self, name: str, chunks: AsyncIterator[bytes]) -> None:
        """Keep an upload, whole or not at all."""
        path = self._uploads / (key := secrets.token_hex(6)) / plain_name(name)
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
        if self._uploads in self.path(key).parents:
            shutil.rmtree(self.path(key).parent)
        del self._inputs[key]

    def new_download(self, name: str) -> tuple[str, Path]:
        """A number, and the place for a file that the page will fetch by it."""
        key = secrets.token_hex(6)
        make_folder(folder := Path(self._scratch.name) / key)
        self.downloads[key] = folder / plain_name(name)
        return key, self.downloads[key]

    def close(self) -> None:
        self._scratch.cleanup()
