"""File names that are made of users' words."""

import re
from itertools import count
from pathlib import Path

_FORBIDDEN = re.compile(r'[\x00-\x1f/\\:*?"<>|]')
# Windows takes these for devices, whatever extension follows.
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.I)


def plain_name(name: str) -> str:
    """A file name, with its extension, that is harmless on every system and stays in its folder."""
    path = Path(_FORBIDDEN.sub("_", name).strip(". ") or "file")
    name = (_shortened(path.stem, 150) + _shortened(path.suffix, 12)).rstrip(". ")
    return f"_{name}" if _DEVICE.match(name) else name


def unused(folder: Path, name: str) -> Path:
    """A place for a new file. If its name is taken, it gets a number."""
    first = folder / plain_name(name)
    others = (first.with_stem(f"{first.stem} ({number})") for number in count(2))
    return next(path for path in others if not path.exists()) if first.exists() else first


def _shortened(text: str, most_bytes: int) -> str:
    return text.encode(errors="replace").replace(b"?", b"_")[:most_bytes].decode(errors="ignore")
