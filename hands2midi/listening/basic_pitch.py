"""Spotify's Basic Pitch network: how likely each key is to be struck, and to sound."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import SetupError
from hands2midi.media.audio import Recording
from hands2midi.media.litert import Runner, on_litert
from hands2midi.media.model_store import Wheel, model_bytes
from hands2midi.messages import Message

# As the network was trained.
RATE_HZ = 22_050
HOP = 256
LOWEST_KEY = 21
_MEMBER = "basic_pitch/saved_models/icassp_2022/nmp.tflite"
_WHEEL = Wheel(
    "basic-pitch==0.4.0",
    {_MEMBER: "3db297d54af8e01c6e5618245c956b1d71b6a2b978cb2dedb527173186552676"},
)
_OUTPUTS = ("StatefulPartitionedCall:2", "StatefulPartitionedCall:1")
# The network hears two seconds at once.
_SAMPLES = 43_844
_FRAMES = 172
# It is unsure of this many frames at either end.
_MARGIN = 20
_WORKERS = 2
# The samples over which a key's amplitude is measured.
_LEVEL_WINDOW = 2048


class Heard(NamedTuple):
    """A row per frame and a column per key. `level` is the amplitude at the key's pitch."""

    struck: Floats
    sounding: Floats
    level: Floats


def heard(recording: Recording, *, speed: float = 1.0) -> Iterator[Heard]:
    """Yield the frames of a recording played at `speed`, a second or two at a time."""
    weights = model_bytes(_WHEEL, _MEMBER)
    if not all(runners := [on_litert(weights, _OUTPUTS) for _ in range(_WORKERS)]):
        raise SetupError(
            Message(
                "Transcribing needs LiteRT, which is not installed.",
                "Use --engine transkun.",
                "Choose Transkun as the Engine, under Options.",
            )
        )
    kept, bank = slice(_MARGIN, _FRAMES - _MARGIN), _key_bank()
    taper = np.hanning(_LEVEL_WINDOW).astype(np.float32) * np.float32(4 / _LEVEL_WINDOW)

    def listen(run: Runner, samples: Floats) -> Heard:
        struck, sounding = (output[0, kept] for output in run(samples[None, :, None]))
        frames = np.lib.stride_tricks.sliding_window_view(samples, _LEVEL_WINDOW)
        centred = frames[_MARGIN * HOP - _LEVEL_WINDOW // 2 :: HOP][: len(struck)]
        return Heard(struck, sounding, abs(np.fft.rfft(centred * taper)) @ bank)

    hop = (_FRAMES - 2 * _MARGIN) * HOP
    windows = recording.windows(
        rate_hz=round(RATE_HZ / speed), size=_SAMPLES, hop=hop, lead=_MARGIN * HOP
    )
    with ThreadPoolExecutor(_WORKERS) as pool:
        while batch := list(islice(windows, _WORKERS)):
            yield from pool.map(listen, filter(None, runners), batch)


def _key_bank() -> Floats:
    bins = 440 * np.exp2((LOWEST_KEY + np.arange(88) - 69) / 12) * _LEVEL_WINDOW / RATE_HZ
    apart = abs(np.arange(_LEVEL_WINDOW // 2 + 1)[:, None] - bins)
    return np.asarray((1 - apart / np.maximum(0.03 * bins, 1)).clip(0), np.float32)
