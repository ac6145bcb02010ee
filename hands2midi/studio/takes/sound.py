"""The take's own sound, in parts on the clock of its notes, so that any codec plays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from hands2midi.errors import InputError
from hands2midi.media.audio import Recording
from hands2midi.vision.sync.clock import Sync

# static/sound/recording.js counts on both.
PART_S = 6
RATE_HZ = 32_000


@dataclass(frozen=True, slots=True)
class Sound:
    recording: Recording
    sync: Sync

    @classmethod
    def of(cls, parts: tuple[Path, ...], sync: Sync | None) -> Self | None:
        """None if there is no recording, or it has no sound track."""
        try:
            return cls(Recording(*parts), sync or Sync(0)) if parts else None
        except InputError:
            return None

    def samples(self, part: int) -> bytes:
        """Mono, as little-endian floats; silence where nothing was recorded."""
        start_s = float(self.sync.to_video(part * PART_S)) - self.sync.picture_lag_s
        wanted_s = start_s + self.sync.rate * np.arange(PART_S * RATE_HZ) / RATE_HZ
        first_s, heard = max(start_s, 0), [np.zeros(0, np.float32)]
        if wanted_s[-1] > 0 and first_s < self.recording.duration_s:
            for block in self.recording.sound(rate_hz=RATE_HZ, start_s=first_s):
                heard.append(block[0])
                if first_s + sum(map(len, heard)) / RATE_HZ > wanted_s[-1]:
                    break
        samples = np.nan_to_num(np.concatenate([*heard, [0]]))
        found = np.interp(wanted_s, first_s + np.arange(len(samples)) / RATE_HZ, samples, 0, 0)
        return np.asarray(found, "<f4").tobytes()
