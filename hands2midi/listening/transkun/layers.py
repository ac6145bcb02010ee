"""The network's building blocks. Channels are the last axis, and all is single precision.

NumPy makes a pass over memory for each operation, so the blocks work in place, on pieces that fit
the processor's cache.
"""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats

type Tensors = Mapping[str, Floats]
# As in the published checkpoint.
_HEADS = 8
_GROUPS = 4
# How many positions are multiplied at once, which bounds the memory.
POSITIONS_AT_ONCE = 1200
# How many numbers pass a non-linearity at once, so that they stay in the cache.
_NUMBERS_AT_ONCE = 2**15


def gelu(values: Floats) -> Floats:
    """In place. NumPy has no error function; this fit is within 0.00003 of the exact curve."""
    flat = values.reshape(-1)
    for start in range(0, len(flat), _NUMBERS_AT_ONCE):
        piece = flat[start : start + _NUMBERS_AT_ONCE]
        square = np.square(piece)
        np.minimum(square, 36, out=square)  # Beyond this the polynomial would turn back.
        gate = square * -0.000351517
        gate += 0.0370056
        gate *= square
        gate += 0.797508
        gate *= piece
        np.tanh(gate, out=gate)
        piece *= 0.5
        gate *= piece
        piece += gate
    return flat.reshape(values.shape)


def unit_power(values: Floats) -> Floats:
    """Scale each position so that its channels' mean square is 1."""
    power = np.einsum("...c,...c->...", values, values) / values.shape[-1]
    return np.asarray(values * (1 / np.sqrt(power + 1e-6))[..., None])


def projected(values: Floats, weight: Floats) -> Floats:
    """One matrix product for all positions; NumPy would make one for each row of them."""
    return np.asarray(
        (values.reshape(-1, len(weight)) @ weight).reshape(*values.shape[:-1], weight.shape[1])
    )


class Linear(NamedTuple):
    weight: Floats
    bias: Floats

    @classmethod
    def named(cls, tensors: Tensors, name: str) -> Self:
        return cls(tensors[f"{name}.weight"].T, tensors[f"{name}.bias"])

    def scaled(self, by: Floats) -> Linear:
        return Linear(self.weight * by, self.bias * by)

    def __call__(self, values: Floats) -> Floats:
        result = projected(values, self.weight)
        result += self.bias
        return result


class Perceptron(NamedTuple):
    hidden: Linear
    output: Linear

    @classmethod
    def named(cls, tensors: Tensors, name: str) -> Self:
        return cls(Linear.named(tensors, f"{name}.0"), Linear.named(tensors, f"{name}.3"))

    def __call__(self, values: Floats) -> Floats:
        return self.output(gelu(self.hidden(values)))


class Convolution:
    """Three by three over (time, pitch), with zeros beyond the edges."""

    def __init__(self, tensors: Tensors, name: str, stride: tuple[int, int] = (1, 1)) -> None:
        kernel = tensors[f"{name}.weight"].transpose(2, 3, 1, 0)
        self._linear = Linear(kernel.reshape(-1, kernel.shape[-1]), tensors[f"{name}.bias"])
        self._stride = stride

    def __call__(self, image: Floats) -> Floats:
        patches = sliding_window_view(np.pad(image, ((1, 1), (1, 1), (0, 0))), (3, 3), (0, 1))
        patches = patches[:: self._stride[0], :: self._stride[1]].transpose(0, 1, 3, 4, 2)
        result = np.empty((*patches.shape[:2], len(self._linear.bias)), np.float32)
        rows = POSITIONS_AT_ONCE // patches.shape[1]
        for start in range(0, len(patches), rows):
            piece = patches[start : start + rows]
            result[start : start + rows] = self._linear(piece.reshape(*piece.shape[:2], -1))
        return result


class GroupNorm:
    """Standardise each quarter of the channels over the whole image, in place."""

    def __init__(self, tensors: Tensors, name: str) -> None:
        self._gain, self._bias = tensors[f"{name}.weight"], tensors[f"{name}.bias"]

    def __call__(self, image: Floats) -> Floats:
        def by_group(row_sums: Floats) -> Floats:
            means = row_sums.mean(0, dtype=float).reshape(_GROUPS, -1).mean(1) / image.shape[1]
            return np.repeat(means, len(self._gain) // _GROUPS).astype(np.float32)

        image -= by_group(image.sum(1))
        image *= self._gain / np.sqrt(by_group(np.einsum("tpc,tpc->tc", image, image)) + 1e-5)
        image += self._bias
        return image


class AxialBlock:
    """Attention along one axis of the grid, then a perceptron; each adds to what it was given."""

    def __init__(self, tensors: Tensors, layer: str, axis: str) -> None:
        attention, mixing = f"{layer}.mhaBlock{axis}", f"{layer}.fnnBlock{axis}"
        query, self._key, self._value = (
            tensors[f"{attention}.module.{part}_proj_weight"] for part in "qkv"
        )
        self._query = query * (len(query) / _HEADS) ** -0.5
        merge = Linear.named(tensors, f"{attention}.module.out_proj")
        self._merge = merge.scaled(tensors[f"{attention}.scale"])
        hidden, output = Perceptron.named(tensors, f"{mixing}.module")
        self._mix = Perceptron(hidden, output.scaled(tensors[f"{mixing}.scale"]))

    def __call__(self, lines: Floats, memory: Floats) -> Floats:
        """Each of the (line, position, channel) `lines` attends to the same line of `memory`."""
        result = np.empty(lines.shape, np.float32)
        count = POSITIONS_AT_ONCE // memory.shape[1]
        for start in range(0, len(lines), count):
            own, recalled = (
                np.ascontiguousarray(v[start : start + count]) for v in (lines, memory)
            )
            own = own + self._merge(self._attend(unit_power(own), recalled))
            np.add(own, self._mix(unit_power(own)), out=result[start : start + count])
        return result

    def _attend(self, lines: Floats, memory: Floats) -> Floats:
        def by_head(values: Floats) -> Floats:
            return values.reshape(*values.shape[:2], _HEADS, -1).swapaxes(1, 2)

        queries = by_head(projected(lines, self._query))
        keys, values = (by_head(projected(memory, part)) for part in (self._key, self._value))
        fetched = np.empty_like(lines)
        ones = np.ones(memory.shape[1], np.float32)
        for query, key, value, out in zip(queries, keys, values, by_head(fetched), strict=True):
            # A column for each query, because NumPy reduces far faster across rows than along them.
            weights = key @ query.swapaxes(1, 2)
            weights -= weights.max(1, keepdims=True)
            # Far smaller weights would be subnormal numbers, which processors are slow with.
            np.exp(np.maximum(weights, -40, out=weights), out=weights)
            np.divide(weights.swapaxes(1, 2) @ value, (ones @ weights)[..., None], out=out)
        return fetched
