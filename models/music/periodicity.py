"""The layer that hears meter: how alike strokes are at each distance in time.

A recurrent layer is slow to learn that something returns after three beats rather than four. Here
that is measured outright, and one filter slides along the lags, so every tempo teaches all others.
"""

import torch
from torch import Tensor, nn

from hands2midi.music_model.lags import (
    BLOCK,
    KINDS,
    LAGS,
    REACH,
    SPAN,
    TEMPO_STRIDE,
    block_weights,
    lags_of,
)
from hands2midi.rhythm.vocabulary import METERS, QUARTERS_S

_KIND_WIDTH = 8
_HIDDEN = 96


class Periodicity(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(2 * width)
        self.traits = nn.Linear(2 * width, KINDS * _KIND_WIDTH)
        self.sweep = nn.Linear(2 * (KINDS + 1) * SPAN, _HIDDEN)
        self.tempo = nn.Parameter(torch.zeros(len(QUARTERS_S) * _HIDDEN))
        self.mix = nn.Linear(_HIDDEN, _HIDDEN)
        self.meter_out = nn.Linear(_HIDDEN, len(METERS))
        self.back_out = nn.Linear(len(METERS) * len(QUARTERS_S), width)
        nn.init.zeros_(self.back_out.weight)

    def forward(self, rows: Tensor, time_s: Tensor) -> tuple[Tensor, Tensor]:
        """Each stroke's logits of meter and tempo, and what the later layers are told of them."""
        takes, strokes = time_s.shape
        lag = torch.from_numpy(lags_of(time_s.numpy()))[:, None]
        weights, shares = map(torch.from_numpy, block_weights(strokes))
        traits = self.traits(self.norm(rows)).float()
        traits = (traits - traits.mean(1, keepdim=True)).view(takes, strokes, KINDS, -1)
        traits = traits / (traits.square().mean((1, 3), keepdim=True) + 1e-4).sqrt()
        traits = nn.functional.pad(traits.transpose(1, 2), (0, 0, 0, -strokes % BLOCK))
        later = nn.functional.pad(traits, (0, 0, 0, REACH - BLOCK)).unfold(2, REACH, BLOCK)
        alike = (traits.unflatten(2, (-1, BLOCK)) @ later).flatten(3).float()
        sums, pairs = (
            weights @ _by_lag(each, lag.expand_as(each)) for each in (alike, torch.ones(lag.shape))
        )
        # Pairs grow with the width of a lag; beyond that, their number shows the pulse.
        density = pairs / 2 ** (torch.arange(LAGS) / 10)
        density = (density / (density.mean(3, keepdim=True) + 1e-6)).sqrt()
        table = torch.cat([sums / (pairs + 8), density], 1).transpose(1, 2)
        table = torch.cat([table[:, :-1], table[:, -1:].expand_as(table[:, :-1])], 2)
        beyond = SPAN + TEMPO_STRIDE * (len(QUARTERS_S) - 1) - LAGS
        spans = nn.functional.pad(table, (0, beyond)).unfold(3, SPAN, TEMPO_STRIDE)
        hidden = (
            self.sweep(spans.transpose(2, 3).flatten(3)) + self.tempo.view(-1, _HIDDEN)
        ).relu()
        logits = self.meter_out(hidden + self.mix(hidden).relu()).mT.flatten(2)
        return shares @ logits, shares @ self.back_out(4 * (logits / 2).softmax(2))


def _by_lag(values: Tensor, lag: Tensor) -> Tensor:
    return values.new_zeros(*values.shape[:3], LAGS + 1).scatter_add(3, lag, values)[..., :LAGS]
