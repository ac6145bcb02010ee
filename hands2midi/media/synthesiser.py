"""A small polyphonic synthesiser: enough to hear the notes, true to the cent, and to sync by."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.notes import Notes

_BLOCK = SOUND_HZ // 5
# Of a tone's release, this many time constants are heard.
_TAIL = 6


@dataclass(frozen=True, slots=True)
class Timbre:
    """Partial n starts at n to the power of `-dullness`, and dies faster the higher it is."""

    partials: int
    dullness: float
    attack_s: float
    release_s: float
    decay_per_s: float = 0.0
    decay_per_khz: float = 0.0
    longest_s: float = np.inf


PIANO = Timbre(7, 1.3, 0.003, 0.06, 0.9, 1.7, longest_s=6)
PLUCKED = Timbre(9, 1.1, 0.002, 0.04, 1.1, 1.6, longest_s=6)
SUSTAINED = Timbre(4, 1.8, 0.012, 0.015)


class Tone(NamedTuple):
    """A pitch, in MIDI numbers with fractions, that runs straight from each moment to the next."""

    time_s: tuple[float, ...]
    pitch: tuple[float, ...]
    velocity: int


def tones_of(notes: Notes) -> list[Tone]:
    """Steady tones."""
    columns = (c.tolist() for c in (notes.onset, notes.offset, notes.pitch, notes.velocity))
    return [Tone((on, off), (p, p), v) for on, off, p, v in zip(*columns, strict=True)]


@dataclass(slots=True)
class _Voice:
    tone: Tone
    start: int
    held_s: float
    turns: float = 0.0

    def add_to(self, block: Floats, first: int, timbre: Timbre) -> bool:
        """Sound into the block that starts at sample `first`; say whether more is to come."""
        end = self.start + round((self.held_s + _TAIL * timbre.release_s) * SOUND_HZ)
        at = np.arange(max(self.start, first), min(end, first + len(block)))
        if not len(at):
            return end > first
        pitch = np.interp(at / SOUND_HZ, self.tone.time_s, self.tone.pitch)
        hz = 440 * np.exp2((pitch - 69) / 12)
        turns = self.turns + np.cumsum(hz) / SOUND_HZ
        self.turns = float(turns[-1] % 1)
        angle = (2 * np.pi * (turns % 1)).astype(np.float32)
        time_s = ((at - self.start) / SOUND_HZ).astype(np.float32)
        order = np.arange(1, timbre.partials + 1, dtype=np.float32)[:, None]
        order = order[order[:, 0] * hz.max() < SOUND_HZ / 2]
        strength = order**-timbre.dullness
        if timbre.decay_per_s:
            rate = timbre.decay_per_s + timbre.decay_per_khz * float(hz[0]) / 1000 * order
            strength = strength * np.exp(-(rate * time_s).clip(0, 30))
        envelope = np.minimum(time_s / timbre.attack_s, 1) * (self.tone.velocity / 127) ** 2
        envelope *= np.exp(-(time_s - self.held_s).clip(0) / timbre.release_s)
        block[at[0] - first : at[-1] + 1 - first] += (strength * np.sin(order * angle)).sum(
            0
        ) * envelope
        return end > first + len(block)


def _gain(tones: list[Tone]) -> float:
    """Bring the fullest moment near full scale, without hearing the piece first."""
    power = np.array([(tone.velocity / 127) ** 4 for tone in tones])
    moments = np.argsort([tone.time_s[end] + 1e-3 * -end for end in (0, -1) for tone in tones])
    return 0.3 / float(np.sqrt(np.cumsum(np.append(power, -power)[moments]).max(initial=1e-9)))


def synthesise(tones: Iterable[Tone], timbre: Timbre, *, duration_s: float) -> Iterator[Floats]:
    """Yield stereo blocks at `SOUND_HZ`, from time 0."""
    waiting = sorted(tones, reverse=True)
    gain, total = _gain(waiting), round(duration_s * SOUND_HZ)
    voices: list[_Voice] = []
    for first in range(0, total, _BLOCK):
        block = np.zeros(min(_BLOCK, total - first), np.float32)
        while waiting and waiting[-1].time_s[0] * SOUND_HZ < first + len(block):
            tone = waiting.pop()
            held_s = min(tone.time_s[-1] - tone.time_s[0], timbre.longest_s)
            voices.append(_Voice(tone, round(tone.time_s[0] * SOUND_HZ), held_s))
        voices = [voice for voice in voices if voice.add_to(block, first, timbre)]
        yield np.tile(np.tanh(gain * block), (2, 1))
