"""The hands model in PyTorch. hands2midi/attribution/from_music.py runs it in NumPy."""

from functools import partial

import torch
from torch import Tensor, nn

from hands2midi.attribution.from_music import LAYERS
from hands2midi.music_model.neighbours import NEIGHBOURS, STEPS
from hands2midi.music_model.note_pairs import KINDS
from music.layers import Recurrence, thinned

_WIDTH = 128
_MESSAGE = 16
_DROPOUT = 0.1


class Exchange(nn.Module):
    """Each note hears from its neighbours, as loudly as their kind deserves."""

    def __init__(self) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(_WIDTH)
        self.say = nn.Linear(_WIDTH, _MESSAGE)
        self.mix = nn.Linear(_WIDTH + _MESSAGE, _WIDTH)
        self.add = nn.Linear(_WIDTH, _WIDTH)

    def forward(self, rows: Tensor, gains: tuple[Tensor, ...]) -> Tensor:
        given = self.norm(rows)
        said = nn.functional.pad(self.say(given).tanh(), (0, 0, 0, 0, NEIGHBOURS, NEIGHBOURS))
        heard = torch.zeros_like(gains[0])
        for step, gain in zip(STEPS, gains, strict=True):
            heard = heard.addcmul(gain, said[NEIGHBOURS + step :][: len(rows)])
        return rows + self.add(self.mix(torch.cat([given, heard], -1)).relu())


class HandsNetwork(nn.Module):
    """A note's last feature is a hint: 1 right, -1 left, 0 unknown."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.embed = nn.Linear(features, _WIDTH)
        self.by_interval, self.by_touch = (nn.Parameter(torch.zeros(n, _MESSAGE)) for n in KINDS)
        self.context = nn.ModuleList(Recurrence(_WIDTH) for _ in range(LAYERS))
        self.exchange = nn.ModuleList(Exchange() for _ in range(LAYERS - 1))
        self.norm = nn.LayerNorm(_WIDTH)
        self.decide = nn.Linear(_WIDTH, 1)

    def forward(self, rows: Tensor, kinds: Tensor) -> Tensor:
        """The log-odds of the right hand, shaped (excerpt, note)."""
        thin = partial(thinned, share=_DROPOUT, training=self.training)
        by_interval, by_touch = kinds.permute(3, 2, 1, 0)
        gains = nn.functional.embedding(by_interval, self.by_interval)
        gains = (gains * (1 + nn.functional.embedding(by_touch, self.by_touch))).unbind()
        rows = self.context[0](thin(self.embed(rows).relu()))
        for exchange, context in zip(self.exchange, self.context[1:], strict=True):
            rows = context(exchange(thin(rows).transpose(0, 1), gains).transpose(0, 1))
        log_odds: Tensor = self.decide(self.norm(rows))[..., 0]
        return log_odds
