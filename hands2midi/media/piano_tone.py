"""A piano's tone, from the physics of its strings: for takes and lessons that have no sound.

A note is a sum of dying partials. They lie a little sharp, as a stiff string's do, and each comes
twice, a hair apart: one dies quickly and one lingers, which gives the piano its two-stage decay.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.notes import Notes

_BLOCK = 2**15
# A note is made in pieces of this many samples, all in one product of matrices.
_PIECE = 256
_LONGEST_S = 8.0
_MOST_PARTIALS = 28
_HIGHEST_HZ = 9000
# The hammer strikes at this share of the string's length, and so hardly wakes the eighth partial.
_STRIKE_AT = 0.122
# The lingering partial's share of the strength and of the rate of decay, and its mistuning.
_LINGERING = 0.3
_SLOWER = 0.22
_MISTUNING = 4e-4
_ATTACK_S = 0.002
# The time constant of a damper, and how many of them are heard.
_DAMPER_S = 0.05
_TAIL = 7
# The room: its reverberation time and its strength beside the direct sound.
_ROOM_S = 1.3
_ROOM = 0.16
# The fullest moment comes near full scale.
_LEVEL = 0.33


@cache
def _strings(pitch: int) -> tuple[Floats, Floats, Floats, Floats]:
    """For each partial: its hertz, its strength, its complex rate a sample, and its first piece."""
    lowest_hz, order = 440 * 2 ** ((pitch - 69) / 12), np.arange(1, _MOST_PARTIALS + 1)
    stiffness = 3e-4 * 2 ** (max(pitch - 60, -18) / 9)
    hz = lowest_hz * order * np.sqrt((1 + stiffness * order**2) / (1 + stiffness))
    heard = (hz < _HIGHEST_HZ) | (order == 1)
    hz, order = hz[heard], order[heard]
    # The bass is rich in partials, and the treble nearly pure.
    slope = np.interp(pitch, (30, 90), (0.9, 2.2))
    strength = (0.15 + abs(np.sin(np.pi * _STRIKE_AT * order))) / order**slope
    strength /= np.hypot(1, 90 / hz)  # A soundboard hardly radiates the lowest frequencies.
    decay_per_s = 1.1 + 3.2 * hz / 1000 + 0.35 * (hz / 1000) ** 2
    hz, strength = np.r_[hz, hz * (1 + _MISTUNING)], np.r_[strength, _LINGERING * strength]
    rate = (2j * np.pi * hz - np.r_[decay_per_s, _SLOWER * decay_per_s]) / SOUND_HZ
    piece = np.exp(rate[:, None] * np.arange(_PIECE))
    return hz, strength, rate, np.vstack([piece.imag, piece.real]).astype(np.float32)


def _note(pitch: int, velocity: int, held_s: float) -> Floats:
    hz, strength, rate, piece = _strings(pitch)
    force, held_s = velocity / 127, min(held_s, _LONGEST_S)
    # Felt hardens under a harder blow, and lets higher partials through.
    strength = strength / (1 + (hz / (hz[0] + 500 + 3500 * force**2)) ** 2)
    strength *= force**1.7 / np.linalg.norm(strength)
    starts = np.arange(0, (held_s + _TAIL * _DAMPER_S) * SOUND_HZ, _PIECE)
    # Staggered phases keep the partials from adding up to a click.
    state = strength * np.exp(starts[:, None] * rate + 1j * np.sqrt(hz))
    state[abs(state) < 1e-7] = 0
    samples = (np.hstack([state.real, state.imag]).astype(np.float32) @ piece).ravel()
    time_s = np.arange(len(samples), dtype=np.float32) / SOUND_HZ
    samples[: len(_knock())] += force**2 * _knock()
    envelope = np.minimum(time_s / _ATTACK_S, 1) * np.exp(-(time_s - held_s).clip(0) / _DAMPER_S)
    return np.asarray(samples * envelope)


@cache
def _knock() -> Floats:
    """The hammer's thud."""
    noise = np.random.default_rng(0).normal(size=SOUND_HZ // 20)
    dull = np.convolve(noise, np.hanning(80), "same")
    return np.asarray(0.08 * dull / dull.std() * np.exp(-np.linspace(0, 6, len(noise))))


def _room() -> Floats:
    """Each ear's response to a click, as a spectrum. High frequencies die sooner."""
    time_s = np.arange(_BLOCK) / SOUND_HZ
    noise = np.random.default_rng(1).normal(size=(2, _BLOCK))
    dull = np.array([np.convolve(ear, np.hanning(24), "same") for ear in noise]) / 3
    echoes = (dull + noise * np.exp(-time_s / 0.08)) * 1e-3 ** (time_s / _ROOM_S) * (time_s > 0.012)
    echoes *= _ROOM / np.linalg.norm(echoes[0])
    echoes[:, 0] = 1
    return np.asarray(np.fft.rfft(echoes, 2 * _BLOCK))


def _gain(notes: Notes) -> float:
    """From the most power that is struck in any half second."""
    power = np.r_[0, np.cumsum((notes.velocity / 127) ** 3.4)]
    since = notes.onset.searchsorted(notes.onset - 0.5)
    return _LEVEL / float(np.sqrt((power[1:] - power[since]).max(initial=1e-9)))


def piano_tone(notes: Notes, *, duration_s: float) -> Iterator[Floats]:
    """Yield stereo blocks at `SOUND_HZ`, from time 0. A note sounds until its offset."""
    notes = notes[np.argsort(notes.onset, kind="stable")]
    starts, total = (notes.onset * SOUND_HZ).round().astype(int), round(duration_s * SOUND_HZ)
    gain, room, row = _gain(notes), _room(), 0
    ahead = np.zeros((2, 2 * _BLOCK + round((_LONGEST_S + 1) * SOUND_HZ)), np.float32)
    echoes = np.zeros((2, _BLOCK))
    for first in range(0, total, _BLOCK):
        while row < len(notes) and starts[row] < first + _BLOCK:
            pitch, held_s = int(notes.pitch[row]), notes.offset[row] - notes.onset[row]
            at = starts[row] - first
            samples = _note(pitch, int(notes.velocity[row]), held_s)[max(-at, 0) :]
            angle = np.pi / 4 + np.clip((pitch - 64) / 160, -0.3, 0.3)  # The bass is on the left.
            ears = np.array([[np.cos(angle)], [np.sin(angle)]], np.float32)
            ahead[:, max(at, 0) : max(at, 0) + len(samples)] += ears * samples
            row += 1
        heard = np.fft.irfft(np.fft.rfft(ahead[:, :_BLOCK], 2 * _BLOCK) * room)
        block, echoes = heard[:, :_BLOCK] + echoes, heard[:, _BLOCK:]
        ahead[:, :-_BLOCK], ahead[:, -_BLOCK:] = ahead[:, _BLOCK:], 0
        yield np.tanh(gain * block[:, : total - first]).astype(np.float32)
