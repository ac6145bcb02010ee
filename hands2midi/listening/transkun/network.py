"""From sixteen seconds of sound to a description of each key at each frame."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Ints
from hands2midi.listening.transkun.layers import (
    AxialBlock,
    Convolution,
    GroupNorm,
    Linear,
    Perceptron,
    Tensors,
    gelu,
)

RATE_HZ = 44_100
HOP = 1024
# The network was trained on this one length, and misses notes in a shorter window.
SAMPLES = 16 * RATE_HZ
FRAMES = 691
# What the network follows: two pedals, by their controllers' numbers negated, and the keys.
SUSTAIN = -64
SOFT = -67
TRACKS = np.array([SUSTAIN, SOFT, *range(21, 109)])
_FLOOR = 1e-5
# The convolutions leave one step for this many frames.
_FRAMES_PER_STEP = 8
# The size of the grid that they leave.
_STEPS = 88
_BANDS = 58
_LAYERS = 6
# Bounds the memory of the spectrogram.
_FRAMES_AT_ONCE = 32


class Details(NamedTuple):
    """For each interval, its velocity, and a shift in frames for each of its two ends."""

    velocity: Ints
    shifts: Floats


class MelBands:
    """Log energy in 229 bands, through one broad window and five narrow ones."""

    def __init__(self, tensors: Tensors) -> None:
        name = "framewiseFeatureExtractor"
        broad = tensors[f"{name}.spectrogramExtractor.win"]
        middle, width = (
            1 / (1 + np.exp(-tensors[f"{name}.spectrogramExtractor.winGen.{part}"][:, None]))
            for part in ("center", "sigma")
        )
        narrow = np.exp(-2 * ((np.arange(len(broad)) / len(broad) - middle) / width) ** 2)
        self._tapers = np.vstack([broad, narrow * (narrow > 1e-12)]).astype(np.float32)
        bank = tensors[f"{name}.freq2mels"]
        self._bank = bank[: np.flatnonzero(bank.any(1))[-1] + 1] / len(broad)

    def __call__(self, samples: Floats) -> Floats:
        """(frame, band, window), whatever the loudness of the whole.

        The spectra of several channels are averaged, since their waveforms might cancel.
        """
        size, channels = self._tapers.shape[1], np.atleast_2d(samples)
        channels = channels[:1] if (channels == channels[0]).all() else channels
        after = (FRAMES - 1) * HOP + size // 2 - channels.shape[1]
        padded = np.pad(channels, ((0, 0), (size // 2, after)))
        frames = sliding_window_view(padded, size, axis=1)[:, ::HOP]
        padded -= frames.mean()
        padded /= np.sqrt(np.einsum("cts,cts->ct", frames, frames).mean() / size) + 1e-8
        bands = []
        for start in range(0, FRAMES, _FRAMES_AT_ONCE):
            tapered = frames[:, start : start + _FRAMES_AT_ONCE, None] * self._tapers
            spectra = np.fft.rfft(tapered)[..., : len(self._bank)]
            bands.append((spectra.real**2 + spectra.imag**2).mean(0) @ self._bank)
        energy = np.concatenate(bands).swapaxes(1, 2)
        return np.asarray(np.log1p(energy / _FLOOR) / -np.log(_FLOOR), np.float32)


class Network:
    """Convolutions shrink the spectrogram to a grid of steps and bands. A further column for each
    track joins it, and attention runs across the grid and along it in turn. Safe to share between
    threads."""

    def __init__(self, tensors: Tensors) -> None:
        self._bands = MelBands(tensors)
        self._entry = Convolution(tensors, "backbone.inputConv")
        self._shrinking = [
            (
                Convolution(tensors, f"backbone.downConv.{number}", stride),
                GroupNorm(tensors, f"backbone.downConv.{number + 1}"),
            )
            for number, stride in ((1, (2, 1)), (5, (2, 2)), (9, (2, 2)), (13, (1, 1)))
        ]
        self._band_places = _places(tensors, "posEmbedBuilder", np.arange(229))
        steps = np.arange(_STEPS + 1)
        self._grid_places = np.hstack(
            [
                _places(tensors, "posEmbedBuilderAttnTF", steps, np.arange(_BANDS + 1)),
                _places(tensors, "posEmbedBuilderAttnTE", steps, TRACKS),
            ]
        )
        self._layers = [
            [AxialBlock(tensors, f"backbone.encoderLayers.{number}", axis) for axis in "FT"]
            for number in range(_LAYERS)
        ]
        spread = tensors["backbone.upConv1dSkip.weight"].swapaxes(1, 2)
        bias = np.tile(tensors["backbone.upConv1dSkip.bias"], _FRAMES_PER_STEP)
        self._to_frames = Linear(spread.reshape(len(spread), -1), bias)
        self._scorer = Linear.named(tensors, "scorer.map.0")
        self._velocity = Perceptron.named(tensors, "velocityPredictor")
        self._edges = Perceptron.named(tensors, "refinedOFPredictor")

    def steps(self, samples: Floats) -> Floats:
        """(track, step, channel), for one window of `SAMPLES`."""
        image = self._entry(self._bands(samples))
        image += self._band_places
        image = np.pad(image, ((4, 3), (2, 1), (0, 0)))
        for convolution, norm in self._shrinking[:-1]:
            image = gelu(norm(convolution(image)))
        convolution, norm = self._shrinking[-1]
        grid = self._grid_places.copy()
        grid[1:, 1 : _BANDS + 1] += norm(convolution(image))
        for number, (across, along) in enumerate(self._layers, start=1):
            # Nothing reads the bands after the last layer.
            wanted = grid[:, -len(TRACKS) :] if number == _LAYERS else grid
            grid = along(across(wanted, grid).swapaxes(0, 1), wanted.swapaxes(0, 1)).swapaxes(0, 1)
        return grid[1:].swapaxes(0, 1)

    def frames(self, steps: Floats) -> Floats:
        """Spread the steps of some tracks out to (track, frame, channel)."""
        return self._to_frames(steps).reshape(len(steps), -1, steps.shape[-1])[:, :FRAMES]

    def scores(self, frames: Floats) -> Floats:
        """(track, first frame, last frame): the log odds of a note that spans just these frames."""
        channels, mapped = frames.shape[-1], self._scorer(frames)
        as_last, as_first, alone = mapped[..., :channels], mapped[..., channels:-1], mapped[..., -1]
        scores = as_first @ as_last.swapaxes(1, 2)
        each = np.arange(FRAMES)
        scores *= ((each - each[:, None]) * channels**-0.5).astype(np.float32)
        scores[:, each, each] = alone
        return np.asarray(scores)

    def details(self, first: Floats, last: Floats) -> Details:
        """From the descriptions of each interval's first and last frame."""
        both = np.hstack([first, last, first * last])
        edges = self._edges(both).astype(float)
        # The mean of a density on a frame's width that grows as exp(tilt * place).
        tilt = np.where(abs(edges[:, :2]) < 1e-4, 1e-4, edges[:, :2])
        shifts = ((0.5 / np.tanh(tilt / 2) - 1 / tilt) / 0.99).clip(-0.5, 0.5)
        return Details(self._velocity(both).argmax(1), shifts)


def _places(tensors: Tensors, name: str, *axes: Ints) -> Floats:
    """The learned code for each place on a grid: waves over its coordinates, mixed."""
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).astype(np.float32)
    phases = Linear.named(tensors, f"backbone.{name}.proj")(points)
    waves = np.cos(phases) * (phases.shape[-1] / 2) ** -0.5
    return Perceptron.named(tensors, f"backbone.{name}.mlp")(waves)
