"""The published weights, read from PyTorch's archive without PyTorch."""

import hashlib
import io
import pickletools
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.media.model_store import Wheel, model_bytes

_MEMBER = "transkun/pretrained/2.0.pt"
_HASH = "50a80010effc2a59ffcd068a95cd2b29bd7f23a27a3515bc3ccd209c89a3d44c"
_WHEEL = Wheel("transkun==2.0.1", {_MEMBER: _HASH})


class _Listed(NamedTuple):
    name: str
    storage: str
    start: int
    shape: list[int]


def published_tensors() -> dict[str, Floats]:
    """From the installed package if there is one, which saves the download."""
    try:
        data = Path(str(metadata.distribution("transkun").locate_file(_MEMBER))).read_bytes()
    except metadata.PackageNotFoundError, OSError:
        data = b""
    if hashlib.sha256(data).hexdigest() != _HASH:
        data = model_bytes(_WHEEL, _MEMBER)
    return tensors(data)


def tensors(checkpoint: bytes) -> dict[str, Floats]:
    """By name. The archive holds each one's raw floats, and a pickle that lists them."""
    with zipfile.ZipFile(io.BytesIO(checkpoint)) as archive:
        listing = next(name for name in archive.namelist() if name.endswith("/data.pkl"))
        folder = listing.removesuffix(".pkl")
        return {
            name: np.ndarray(shape, "<f4", archive.read(f"{folder}/{storage}"), 4 * start)
            for name, storage, start, shape in _listed(archive.read(listing))
        }


def _listed(pickle: bytes) -> Iterator[_Listed]:
    """Only disassemble the pickle, so that nothing in it is imported or called.

    Each tensor appears as its dotted name, the number of its storage, a reference to that, its
    start within it, and a tuple with its shape.
    """
    name = storage = ""
    numbers: list[int] | None = None
    for opcode, value, _ in pickletools.genops(pickle):
        if opcode.name == "BINUNICODE" and "." in str(value):
            name = str(value)
        elif opcode.name == "BINUNICODE" and str(value).isdigit():
            storage = str(value)
        elif opcode.name == "BINPERSID":
            numbers = []
        elif numbers is not None and opcode.name.startswith("BININT"):
            numbers.append(int(str(value)))
        elif numbers is not None and opcode.name.startswith("TUPLE"):
            yield _Listed(name, storage, numbers[0], numbers[1:])
            numbers = None
