"""How wrong the network is about a batch."""

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from hands2midi.rhythm.vocabulary import BEATS_IN, METERS, QUARTERS_S, UNKNOWN
from music.examples import Example
from music.network import Network

WEIGHTS = {
    "meter_and_tempo": 0.7,
    "stress": 0.7,
    "swing": 0.3,
    "fit": 0.5,
    "step": 1.0,
    "simple_place": 1.0,
    "compound_place": 1.0,
    "beat": 1.2,
    "size": 0.1,
    "role": 0.5,
    "length": 0.5,
    "reach": 0.3,
    "voice": 0.2,
    "staccato": 0.15,
}
_GIVEN = ("features", "time_s", "angles", "pulse", "bar_angles")


def logits_of(network: Network, batch: list[Example]) -> dict[str, Tensor]:
    given = {name: torch.from_numpy(np.stack([e.strokes[name] for e in batch])) for name in _GIVEN}
    notes = torch.from_numpy(np.concatenate([example.notes["features"] for example in batch]))
    counts = torch.from_numpy(np.concatenate([example.notes_per_stroke for example in batch]))
    return network(notes, given, counts)


def losses(network: Network, batch: list[Example]) -> dict[str, Tensor]:
    """Each answer's cross-entropy, as a mean over all rows; rows without an answer add nothing."""
    logits = logits_of(network, batch)
    true = _joined([e.strokes for e in batch]) | _joined([e.notes for e in batch])
    beats = torch.from_numpy(BEATS_IN)[true["pulse_meter"]]
    logits["beat"] = logits["beat"].masked_fill(torch.arange(max(BEATS_IN)) >= beats[:, None], -1e4)
    true["meter_and_tempo"] = _meter_and_tempo(true["meter"], true["quarter_s"])
    found = {}
    for name in WEIGHTS:
        each = cross_entropy(logits[name], true[name], ignore_index=UNKNOWN, reduction="none")
        found[name] = (each * true["length_trust"] if name in ("length", "reach") else each).mean()
    return found


def _joined(tables: list[dict[str, np.ndarray]]) -> dict[str, Tensor]:
    names = tables[0].keys() - set(_GIVEN)
    return {name: torch.from_numpy(np.concatenate([t[name] for t in tables])) for name in names}


def _meter_and_tempo(meter: Tensor, quarter_s: Tensor) -> Tensor:
    """Shares of each pair, spread a little over neighbouring tempos."""
    apart = torch.log(quarter_s[:, None] / torch.from_numpy(QUARTERS_S)).float()
    tempo = torch.softmax(-0.5 * (apart / 0.09) ** 2, 1)
    chosen = meter[:, None] == torch.arange(len(METERS))
    return (chosen[:, :, None] * tempo[:, None]).flatten(1)
