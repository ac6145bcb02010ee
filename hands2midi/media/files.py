"""Open inputs with clear errors, and write outputs whole or not at all."""

import os
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hands2midi.errors import InputError, OutputError

type PathLike = str | os.PathLike[str]
# One file to write, or several.
type Outputs = PathLike | Iterable[PathLike]
_DRAFT = ".hands2midi-partial-"
# A draft that has not been written to for this long belongs to no run that is still going.
_ABANDONED_S = 3600


def read_bytes(path: Path, *, limit: int = -1) -> bytes:
    """Read a file, or its first `limit` bytes. A missing or empty one is an error."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        with path.open("rb") as file:
            data = file.read(limit)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if not data:
        raise InputError(f"{path} is empty. Save or copy it again.")
    return data


def check_outputs(outputs: Iterable[Path], *, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, outputs that could not or must not be written."""
    sources = [path for path in inputs if path.exists()]
    seen = set()
    for path in outputs:
        if path.exists() and any(path.samefile(source) for source in sources):
            raise OutputError(f"{path} is an input and would be overwritten. Choose another name.")
        if path.is_dir():
            raise OutputError(f"{path} is a folder. Name a file to write.")
        if not path.parent.is_dir():
            raise OutputError(f"{path} cannot be written: its folder does not exist.")
        if not os.access(path.parent, os.W_OK):
            raise OutputError(f"{path} cannot be written: its folder is read-only.")
        if path.resolve() in seen:
            raise OutputError(f"{path} is named for two outputs. Give each its own name.")
        seen.add(path.resolve())


def output_paths(
    outputs: Outputs, suffixes: Iterable[str], *, inputs: Iterable[Path]
) -> list[Path]:
    """List the outputs, refusing any that is of no known format or cannot be written."""
    paths = [Path(p) for p in ([outputs] if isinstance(outputs, str | os.PathLike) else outputs)]
    known = list(suffixes)
    for path in paths:
        if path.suffix.lower() not in known:
            raise OutputError(f"{path} has no format that this command writes: {', '.join(known)}.")
    check_outputs(paths, inputs=inputs)
    return paths


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden file with the same extension, which becomes `path` if the block succeeds."""
    remove_drafts(path.parent, older_s=_ABANDONED_S)
    draft = path.with_name(f"{_DRAFT}{secrets.token_hex(4)}{path.suffix}")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        # Windows refuses to replace a file that a viewer or a spreadsheet holds open.
        in_use = isinstance(error, PermissionError) and path.exists()
        remedy = " If another program has it open, close it there." if in_use else ""
        raise OutputError(
            f"{path} cannot be written: {error.strerror or error}.{remedy}"
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def remove_drafts(folder: Path, *, older_s: float = -float("inf")) -> None:
    """Clear away what a killed run left half-written."""
    for draft in folder.glob(f"{_DRAFT}*"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > older_s:
                draft.unlink()


def make_folder(folder: Path) -> None:
    """Make a folder for results, unless it is there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"The folder {folder} cannot be made: {error.strerror}.") from error


def write_all(files: dict[Path, bytes]) -> None:
    """Write every file, or none."""
    with ExitStack() as drafts:
        for path, data in files.items():
            drafts.enter_context(replacing(path)).write_bytes(data)


def write_bytes(path: Path, data: bytes) -> None:
    """Write a file atomically."""
    with replacing(path) as draft:
        draft.write_bytes(data)


def looks_like_midi(head: bytes) -> bool:
    """Whether a file's first bytes hold a MIDI header, bare or in a RIFF or MacBinary wrapper."""
    return b"MThd\0\0" in head[:4096]
