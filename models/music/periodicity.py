"""The layer that hears meter: how alike strokes are at each distance in time.

A recurrent layer is slow to learn that something returns after three beats rather than four. Here
that is measured outright, and one filter slides along the lags, so every tempo teaches all others.
"""

import torch
from torch import Tensor, nn

from hands2midi.music_model.lags import KINDS, LAGS, SPAN, TEMPO_STRIDE, lags_of, lookouts
from hands2midi.rhythm.vocabulary import METERS, QUARTERS_S

_KIND_WIDTH, _HIDDEN = 8, 64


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
        lag = torch.tensor(lags_of(time_s.numpy()))[:, None]
        weights, shares = map(torch.tensor, lookouts(strokes))
        traits = self.traits(self.norm(rows))
        traits = (
            (traits - traits.mean(1, keepdim=True)).view(takes, strokes, KINDS, -1).transpose(1, 2)
        )
        traits = traits / (traits.square().mean((2, 3), keepdim=True) + 1e-4).sqrt()
        alike = traits @ traits.mT
        sums = alike.new_zeros(takes, KINDS, strokes, LAGS + 1).scatter_add(
            3, lag.expand_as(alike), alike
        )
        pairs = alike.new_zeros(takes, 1, strokes, LAGS + 1).scatter_add(
            3, lag, torch.ones(lag.shape)
        )
        sums, pairs = (weights @ table[..., :LAGS] for table in (sums, pairs))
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
