"""Read text files however Notepad or a spreadsheet saved them, and write JSON."""

import codecs
import json
from pathlib import Path
from typing import Any

from hands2midi.errors import InputError
from hands2midi.media.files import read_bytes, write_bytes

# The UTF-32 marks begin like the UTF-16 ones, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MAX_TEXT_BYTES = 256 * 2**20


def read_text(path: Path) -> str:
    """Decode a file by its byte-order mark, else as UTF-8; other bytes become U+FFFD."""
    data = read_bytes(path, limit=MAX_TEXT_BYTES + 1)
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than {MAX_TEXT_BYTES >> 20} MB. Is it the right file?")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    # Numbers and names of fields read alike in every code page, so none needs guessing.
    text = data.decode(encoding, errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_json(path: Path, *, kind: str, newest: int) -> dict[str, Any]:
    """Read one of our versioned JSON files. Top-level keys come back in lower case."""
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path} is not a {kind}: line {error.lineno} is not valid JSON ({error.msg})."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path} is not a {kind}: it is not readable JSON.") from error
    if not isinstance(document, dict):
        raise InputError(f"{path} is not a {kind}: it holds no JSON object.")
    document = {key.strip().lower(): value for key, value in document.items()}
    version = document.get("version", 1)
    if str(version) not in [
        f"{known}{end}" for known in range(1, newest + 1) for end in ("", ".0")
    ]:
        raise InputError(
            f"{path} is a {kind} of version {version!r}, and this release reads up to "
            f"version {newest}. Update hands2midi."
        )
    return document


def json_bytes(document: dict[str, Any]) -> bytes:
    """Format a document with a line per top-level key, which reads well aloud and in a diff."""
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False, allow_nan=False)}"
        for key, value in document.items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="backslashreplace")


def write_json(path: Path, document: dict[str, Any]) -> None:
    """Write a document atomically."""
    write_bytes(path, json_bytes(document))
