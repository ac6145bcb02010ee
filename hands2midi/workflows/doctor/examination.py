"""Run each trial in a process of its own, so that a crash or a hang is a finding too."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hands2midi.workflows.doctor import trials

# Time to download the models on a slow line, or to answer the question about the camera.
_PATIENCE_S = 600
# Of a traceback, these show where it happened.
_LAST_LINES = 8


@dataclass(frozen=True, slots=True)
class Finding:
    """What a trial showed. Only `record` needs the parts that are not `essential`."""

    part: str
    works: bool
    words: str
    essential: bool

    def __str__(self) -> str:
        verdict = "fine" if self.works else "FAILED" if self.essential else "not ready to record"
        return f"{self.part}: {verdict}. {self.words}"


_ESSENTIAL = {
    "Folders": trials.folders,
    "Codecs": trials.codecs,
    "Models": trials.models,
    "Fonts": trials.fonts,
    "Page": trials.page,
}
_DEVICES = {"Cameras": trials.cameras, "MIDI ports": trials.ports}


def examine(*, devices: bool = True) -> Iterator[Finding]:
    """Yield each finding as soon as it is known."""
    for part, trial in (_ESSENTIAL | (_DEVICES if devices else {})).items():
        yield Finding(part, *_in_own_process(trial), essential=part in _ESSENTIAL)


def _in_own_process(trial: Callable[[], str]) -> tuple[bool, str]:
    command = [sys.executable, "-P", "-X", "faulthandler", "-m", trials.__name__, trial.__name__]
    try:
        done = subprocess.run(command, capture_output=True, errors="replace", timeout=_PATIENCE_S)
    except subprocess.TimeoutExpired:
        return False, f"It did not end in {_PATIENCE_S // 60} minutes. Restart the computer."
    if done.returncode == 0:
        works, words = json.loads(done.stdout.splitlines()[-1])
        return works, words
    lines = done.stderr.strip().splitlines()
    # Python's own traceback ends with the place, and that of a native crash begins with it.
    last = lines[-_LAST_LINES:] if done.returncode == 1 else lines[:_LAST_LINES]
    said = f"It crashed, with status {done.returncode}. Install hands2midi again, or report this:"
    return False, "\n    ".join([said, *last])
