"""The facts about a computer that a bug report needs."""

import locale
import os
import platform
import re
import sys
import sysconfig
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import hands2midi

_SETTINGS = ("HANDS2MIDI_", "OPENCV_", "OPENBLAS_")


def system_facts() -> dict[str, str]:
    """They import none of the libraries that they name."""
    settings = [f"{k}={v}" for k, v in sorted(os.environ.items()) if k.startswith(_SETTINGS)]
    return {
        "hands2midi": f"{metadata.version('hands2midi')} in {Path(hands2midi.__file__).parent}",
        "Python": f"{platform.python_version()} for {sysconfig.get_platform()}, {sys.executable}",
        "System": f"{platform.platform()}, {platform.machine()}, {os.cpu_count()} cores",
        "Text": f"files {locale.getencoding()}, names {sys.getfilesystemencoding()}",
        "Libraries": ", ".join(_libraries()),
        "Settings": ", ".join(settings) or "none",
    }


def _libraries() -> list[str]:
    required = [line for line in metadata.requires("hands2midi") or [] if "extra ==" not in line]
    # Another build of OpenCV, beside ours, overwrites its files.
    names = {re.split(r"[^\w-]", line)[0] for line in required}
    names |= {"opencv-python-headless", "opencv-contrib-python"}
    found = []
    for name in sorted(names):
        with suppress(metadata.PackageNotFoundError):
            found.append(f"{name} {metadata.version(name)}")
    return found
