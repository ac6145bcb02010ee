"""What `run` and `run.cmd` do: set up .venv if need be, then run the tests or a command.

Any Python 3 may start this file, such as the 3.9 of macOS, so it uses nothing newer. PYTHON names
the interpreter for a new .venv.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"
VENV_PYTHON = VENV / ("Scripts/python.exe" if WINDOWS else "bin/python")
# Best first. 3.15 comes last because LiteRT has no wheel for it, and OpenCV is slower.
VERSIONS = ("3.14", "3.15")
# There are no wheels for 32 bits, for Windows on Arm or for the builds without a global lock; and
# PyAV has none for 3.15 on Apple's processors under macOS 13.
DESCRIBE = """
import platform, sys, sysconfig
usable = sys.maxsize > 2**32 and sysconfig.get_platform() != "win-arm64"
usable = usable and not sysconfig.get_config_var("Py_GIL_DISABLED")
old_mac = platform.mac_ver()[0].startswith("13.") and platform.machine() == "arm64"
usable = usable and not (old_mac and sys.version_info >= (3, 15))
print("%d.%d%s" % (sys.version_info[0], sys.version_info[1], "" if usable else " (no wheels)"))
"""
PYTEST = ["-m", "pytest", "--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile"]


def answer(*command: str | Path) -> str | None:
    """What a command prints, or None if it fails or is not there."""
    try:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    except OSError:
        return None
    return done.stdout.strip() if done.returncode == 0 else None


def find_python() -> list[str]:
    """The command of the best Python on this computer; failing that, of one that uv fetches."""
    commands = [[name] for name in ("python3", "python")] + [[sys.executable]]
    commands += [["py", f"-{each}"] if WINDOWS else [f"python{each}"] for each in VERSIONS]
    if named := os.environ.get("PYTHON"):
        commands = [[named]]
    found: dict[str, list[str]] = {}
    for command in commands:
        if version := answer(*command, "-c", DESCRIBE):
            found.setdefault(version, command)
        if version in VERSIONS[:-1]:
            return command
    if VERSIONS[-1] in found:
        return found[VERSIONS[-1]]
    wanted = f"hands2midi needs Python {' or '.join(VERSIONS)}, in its 64-bit build"
    if named:
        what = f"is Python {', '.join(found)}" if found else "does not run"
        sys.exit(f"{wanted}, and PYTHON={named} {what}.")
    if shutil.which("uv"):
        return ["uv", "run", "--no-project", "--python", VERSIONS[0], "python"]
    sys.exit(
        f"{wanted}, and this computer has only {', '.join(sorted(found))}. "
        f"Install Python {VERSIONS[0]} from python.org, or uv, and run this again."
    )


def need_packages(*packages: str) -> None:
    """Install Debian packages when we may; otherwise name the one command that does."""
    names = " ".join(packages)
    if WINDOWS or os.geteuid() != 0 or not shutil.which("apt-get"):
        sys.exit(
            f"System packages are missing. On Debian or Ubuntu, run: sudo apt-get install {names}"
        )
    print(f"Installing {names}", file=sys.stderr)
    set_up("apt-get", "update", "-qq")
    set_up("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y", "-qq", *packages)


def set_up(*command: str | Path) -> None:
    """Its output goes to stderr, so that stdout is the command's alone."""
    if subprocess.run(command, stdout=sys.stderr).returncode:
        sys.exit("Setting up failed, for the reason above. Run this again to try once more.")


def venv_is_usable() -> bool:
    """An earlier release may have made it with a Python that is too old for this one."""
    return answer(VENV_PYTHON, "-c", "import pip\n" + DESCRIBE) in VERSIONS


def install(stamp: str, extras: str) -> None:
    """Install the project, unless the file named `stamp` says that this was done."""
    sources = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.lock")]
    wanted = hashlib.sha256(b"".join([os.fsencode(ROOT), *sources])).hexdigest()
    if VENV_PYTHON.exists() and (VENV / stamp).exists() and (VENV / stamp).read_text() == wanted:
        return
    print("Setting up .venv; this takes a minute or two, once.", file=sys.stderr, flush=True)
    if not venv_is_usable():
        chosen = find_python()
        if answer(*chosen, "-c", "import ensurepip") is None:
            need_packages("python3-venv")
        set_up(*chosen, "-m", "venv", "--clear", VENV)
    pip = [VENV_PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    set_up(*pip, "--constraint", ROOT / "requirements.lock", "--editable", f"{ROOT}{extras}")
    if sys.platform == "linux" and answer(VENV_PYTHON, "-c", "import cv2") is None:
        need_packages("libgl1", "libglib2.0-0")
    for name in ("installed", stamp):
        (VENV / name).write_text(wanted)


def main(words: list[str]) -> None:
    if words[:1] == ["test"]:
        install("installed-dev", "[dev]")
        os.chdir(ROOT)
        os.environ["OPENBLAS_NUM_THREADS"] = "1"  # The tests already fill every core.
        command = [str(VENV_PYTHON), *PYTEST, *words[1:]]
    else:
        install("installed", "")
        command = [str(VENV_PYTHON), "-P", "-m", "hands2midi", *words]
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows has no exec. Control-C reaches the command too, which may have a take to finish.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.run(command).returncode)


if __name__ == "__main__":
    main(sys.argv[1:])
