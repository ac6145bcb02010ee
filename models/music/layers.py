"""Layers in PyTorch. hands2midi/media/layers.py runs the same ones in NumPy."""

import torch
from torch import Tensor, nn

from hands2midi.music_model.rotary import HEADS


def thinned(rows: Tensor, share: float, *, training: bool) -> Tensor:
    """Drop the same units all through an excerpt, so that neighbours cannot fill them in."""
    if not share or not training:
        return rows
    return rows * nn.functional.dropout(torch.ones_like(rows[:, :1]), share)


class Recurrence(nn.Module):
    """A two-way LSTM that adds what it finds to its input."""

    def __init__(self, width: int, dropout: float = 0.0) -> None:
        super().__init__()
        self.dropout = dropout
        self.norm = nn.LayerNorm(width)
        self.lstm = nn.LSTM(width, width // 2, batch_first=True, bidirectional=True)
        with torch.no_grad():
            # Memories start out with spans from two steps to many bars.
            for bias in (self.lstm.bias_ih_l0, self.lstm.bias_ih_l0_reverse):
                bias[width // 2 : width] = torch.linspace(0, 3, width // 2)

    def forward(self, rows: Tensor) -> Tensor:
        return rows + self.lstm(thinned(self.norm(rows), self.dropout, training=self.training))[0]


class Attention(nn.Module):
    """A transformer block: each stroke learns from those like it, anywhere in the window."""

    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.dropout = dropout
        self.norm = nn.LayerNorm(width)
        self.query = nn.Linear(width, width)
        self.key = nn.Linear(width, width)
        self.value = nn.Linear(width, width)
        self.gather = nn.Linear(width, width)
        self.second_norm = nn.LayerNorm(width)
        self.widen = nn.Linear(width, 2 * width)
        self.narrow = nn.Linear(2 * width, width)
        with torch.no_grad():
            # Strokes start out attending to their like.
            self.key.weight.copy_(self.query.weight)

    def forward(self, rows: Tensor, angles: Tensor) -> Tensor:
        given = self.norm(rows)
        query, key, value = (
            layer(given).unflatten(2, (HEADS, -1)).transpose(1, 2)
            for layer in (self.query, self.key, self.value)
        )
        query, key = _turned(query, angles) * query.shape[3] ** -0.5, _turned(key, angles)
        rows = rows + self.gather(((query @ key.mT).softmax(3) @ value).transpose(1, 2).flatten(2))
        hidden = self.widen(self.second_norm(rows)).relu()
        return rows + self.narrow(thinned(hidden, self.dropout, training=self.training))


def _turned(heads: Tensor, angles: Tensor) -> Tensor:
    cos, sin = (wave(angles[:, None]).to(heads.dtype) for wave in (torch.cos, torch.sin))
    count = angles.shape[2]
    x, y, rest = heads.split([count, count, heads.shape[3] - 2 * count], 3)
    return torch.cat([x * cos - y * sin, x * sin + y * cos, rest], 3)
