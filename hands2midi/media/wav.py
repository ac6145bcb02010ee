"""Write sound as WAV."""

import wave
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from hands2midi.arrays import Floats


def write_wav(path: Path, blocks: Iterable[Floats], *, rate_hz: int) -> None:
    """Write (channel, sample) blocks as 16-bit mono."""
    with path.open("wb") as file, wave.open(file, "wb") as sound:
        sound.setparams((1, 2, rate_hz, 0, "NONE", ""))
        for block in blocks:
            sound.writeframesraw(
                np.round(32767 * block.mean(0).clip(-1, 1)).astype(np.int16).tobytes()
            )
