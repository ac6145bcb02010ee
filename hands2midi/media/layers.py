"""Network layers in NumPy. models/music/layers.py defines the same ones for training."""

from functools import cached_property
from importlib import resources

import numpy as np

from hands2midi.arrays import Floats


class Layers:
    """The layers of a shipped network, each run by its name. Weights are read at first use."""

    def __init__(self, package: str, file: str) -> None:
        self._path = resources.files(package) / file

    @cached_property
    def weights(self) -> dict[str, np.ndarray]:
        with self._path.open("rb") as file, np.load(file) as stored:
            arrays = {name: stored[name] for name in stored.files}
        return {k: v.astype(np.float32) if v.dtype == np.float16 else v for k, v in arrays.items()}

    def linear(self, rows: Floats, name: str) -> Floats:
        flat = rows.reshape(-1, rows.shape[-1]) @ self.weights[f"{name}.weight"].T
        flat += self.weights[f"{name}.bias"]
        return np.asarray(flat.reshape(*rows.shape[:-1], -1))

    def normalised(self, rows: Floats, name: str) -> Floats:
        centred = rows - rows.mean(-1, keepdims=True)
        variance = np.einsum("...i,...i", centred, centred)[..., None] / rows.shape[-1]
        centred /= np.sqrt(variance + 1e-5)
        centred *= self.weights[f"{name}.weight"]
        centred += self.weights[f"{name}.bias"]
        return np.asarray(centred)

    def recurrence(self, rows: Floats, name: str) -> Floats:
        """Add what a two-way LSTM finds. `rows` is (time, window, feature)."""
        given = self.normalised(rows, f"{name}.norm")
        both = self._lstm(given, name, "l0"), self._lstm(given[::-1], name, "l0_reverse")[::-1]
        return np.asarray(rows + np.concatenate(both, axis=-1))

    def attention(self, rows: Floats, angles: Floats, name: str, *, heads: int) -> Floats:
        """Add what a transformer block with rotary positions finds. Shaped like `recurrence`'s."""
        given = self.normalised(rows, f"{name}.norm")
        query, key, value = (
            self.linear(given, f"{name}.{part}").reshape(*rows.shape[:2], heads, -1)
            for part in ("query", "key", "value")
        )
        query, key = _turned(query, angles) * query.shape[3] ** -0.5, _turned(key, angles)
        gathered = np.empty_like(value)
        for window in range(rows.shape[1]):
            scores = query[:, window].transpose(1, 0, 2) @ key[:, window].transpose(1, 2, 0)
            # Anything smaller would be a denormal number, which is slow and changes nothing.
            scores -= scores.max(axis=2, keepdims=True)
            shares = np.exp(np.maximum(scores, -40, out=scores), out=scores)
            mixed = shares @ value[:, window].transpose(1, 0, 2) / shares.sum(2, keepdims=True)
            gathered[:, window] = mixed.transpose(1, 0, 2)
        rows = rows + self.linear(gathered.reshape(rows.shape), f"{name}.gather")
        hidden = self.linear(self.normalised(rows, f"{name}.second_norm"), f"{name}.widen")
        return np.asarray(rows + self.linear(hidden.clip(0), f"{name}.narrow"))

    def _lstm(self, rows: Floats, name: str, way: str) -> Floats:
        kinds = ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
        from_input, from_state, *biases = (self.weights[f"{name}.lstm.{k}_{way}"] for k in kinds)
        steps, windows, width = len(rows), rows.shape[1], from_state.shape[1]
        # A sigmoid is a tanh of half its argument, so one call serves all four gates.
        halved = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), width)
        inputs = rows.reshape(steps * windows, -1) @ (from_input.T * halved)
        inputs += sum(biases) * halved
        recall = np.ascontiguousarray(from_state.T * halved)
        states = np.zeros((steps + 1, windows, width), np.float32)
        cell = states[0]
        for step, given in enumerate(inputs.reshape(steps, windows, -1)):
            waves = np.tanh(given + states[step] @ recall)
            gates = 0.5 + 0.5 * waves
            fresh = gates[:, :width] * waves[:, 2 * width : -width]
            cell = gates[:, width : 2 * width] * cell + fresh
            states[step + 1] = gates[:, -width:] * np.tanh(cell)
        return states[1:]


def _turned(heads: Floats, angles: Floats) -> Floats:
    cos, sin, count = np.cos(angles[:, :, None]), np.sin(angles[:, :, None]), angles.shape[2]
    x, y, rest = np.split(heads, [count, 2 * count], axis=3)
    return np.concatenate([x * cos - y * sin, x * sin + y * cos, rest], axis=3)


def log_softmax(logits: Floats) -> Floats:
    """Shift each row so that it holds log-probabilities."""
    shifted = logits - logits.max(axis=-1, keepdims=True)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True)))
