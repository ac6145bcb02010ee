"""How wrong the network is about a batch."""

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from hands2midi.rhythm.vocabulary import FIRST_BEATS, METERS, QUARTERS_S, UNKNOWN
from music.batches import Example
from music.network import Network

WEIGHTS = {
    "step": 1.0,
    "simple_place": 1.0,
    "compound_place": 1.0,
    "beat": 1.0,
    "meter_and_tempo": 0.6,
    # That layer's own verdict is judged too, or the hints would do its work.
    "periodicity": 0.5,
    "size": 0.1,
    "swing": 0.3,
    "role": 0.4,
    "length": 0.6,
    "reach": 0.4,
    "voice": 0.2,
}
_METER_OF_BEAT = torch.tensor(np.repeat(np.arange(len(METERS)), np.diff(FIRST_BEATS)))


def losses(network: Network, batch: list[Example]) -> dict[str, Tensor]:
    """Each answer's cross-entropy, as a mean over all rows; rows without an answer add nothing."""
    strokes, notes = _joined([e.strokes for e in batch]), _joined([e.notes for e in batch])
    counts = torch.tensor(np.concatenate([example.notes_per_stroke for example in batch]))
    features = strokes["features"].view(len(batch), -1, strokes["features"].shape[1])
    time_s = strokes["time_s"].view(len(batch), -1)
    logits, true = network(notes["features"], features, time_s, counts), strokes | notes
    # The beat is asked for within the true meter, so that every meter gets its own count.
    logits["beat"] = logits["beat"].masked_fill(true["meter"][:, None] != _METER_OF_BEAT, -1e4)
    true["meter_and_tempo"] = true["periodicity"] = _meter_and_tempo(
        true["meter"], true["quarter_s"]
    )
    found = {}
    for name in WEIGHTS:
        each = cross_entropy(logits[name], true[name], ignore_index=UNKNOWN, reduction="none")
        found[name] = (each * true["length_trust"] if name in ("length", "reach") else each).mean()
    return found


def _joined(tables: list[dict[str, np.ndarray]]) -> dict[str, Tensor]:
    return {name: torch.tensor(np.concatenate([t[name] for t in tables])) for name in tables[0]}


def _meter_and_tempo(meter: Tensor, quarter_s: Tensor) -> Tensor:
    """Shares of each pair, spread a little over neighbouring tempos."""
    apart = torch.log(quarter_s[:, None] / torch.tensor(QUARTERS_S))
    tempo = torch.softmax(-0.5 * (apart / 0.09) ** 2, 1).float()
    chosen = meter[:, None] == torch.arange(len(METERS))
    return (chosen[:, :, None] * tempo[:, None]).flatten(1)
