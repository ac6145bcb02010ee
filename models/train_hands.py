"""Train the model that tells hands from the music alone. See hands-from-music.md.

Run it again to go on from its last checkpoint.
"""

import argparse
import io
import time
from pathlib import Path

import numpy as np
import torch
from corpus.loading import Corpus
from music.hand_examples import Excerpt, HandExamples
from music.hands_network import HandsNetwork
from music.orthogonal_momentum import OrthogonalMomentum
from music.processor import fastest_precision, prepare_processor
from torch import nn

from hands2midi.media.files import write_all

_STEPS = 32_000
_BATCH = 24
_RATE = 0.003
_WARM_STEPS = 50
# The rate stays level, and falls to nothing over this last share of the run.
_COOLING_SHARE = 0.6
_SAVE_EVERY = 250
# Each row of these tables is met seldom, so they need longer steps.
_TABLES = ("by_interval", "by_touch")
_TABLE_RATE = 2.0


class Training:
    """A network and its optimisers."""

    def __init__(self, network: HandsNetwork) -> None:
        self.network, self.steps = network, 0
        named = dict(network.named_parameters())
        tables = [named.pop(name) for name in _TABLES]
        inner = {k: v for k, v in named.items() if v.ndim == 2 and not k.startswith("decide")}
        self.muon = OrthogonalMomentum(dict(inner))
        groups = [{"params": [v for k, v in named.items() if k not in inner]}, {"params": tables}]
        self.adam = torch.optim.AdamW(groups, weight_decay=0.02, fused=True)

    def step(self, batch: list[Excerpt], rate: float) -> float:
        rows, kinds, right = (torch.from_numpy(np.stack(part)) for part in zip(*batch, strict=True))
        asked = rows[..., -1] == 0
        with fastest_precision():
            log_odds = self.network(rows, kinds)
        loss = nn.functional.binary_cross_entropy_with_logits(log_odds[asked].float(), right[asked])
        self.network.zero_grad()
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(self.network.parameters(), 1.0, error_if_nonfinite=True)
        for group, share in zip(self.adam.param_groups, (0.5, _TABLE_RATE), strict=True):
            group["lr"] = share * rate
        self.adam.step()
        with fastest_precision():
            self.muon.step(rate)
        self.steps += 1
        return loss.item()

    def save(self, folder: Path) -> None:
        weights = self.network.state_dict()
        parts = (weights, self.adam.state_dict(), self.muon.momenta, self.steps)
        torch.save(parts, checkpoint := io.BytesIO())
        arrays = {name: value.half().numpy() for name, value in weights.items()}
        np.savez_compressed(shipped := io.BytesIO(), **arrays)
        files = {"hands.pt": checkpoint, "hands.npz": shipped}
        write_all({folder / name: file.getvalue() for name, file in files.items()})

    def resume(self, checkpoint: Path) -> None:
        weights, adam, self.muon.momenta, self.steps = torch.load(checkpoint)
        self.network.load_state_dict(weights)
        self.adam.load_state_dict(adam)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds scores/ and piano/")
    parser.add_argument("work", type=Path, help="a folder for the corpus, hands.pt and hands.npz")
    parser.add_argument("--steps", type=int, default=_STEPS, help="of the whole run")
    parser.add_argument("--start", type=Path, help="weights to go on from, without a checkpoint")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    prepare_processor()
    torch.manual_seed(0)
    training = Training(HandsNetwork(HandExamples.FEATURES))
    if (args.work / "hands.pt").exists():
        training.resume(args.work / "hands.pt")
    elif args.start:
        weights = {name: torch.tensor(value) for name, value in np.load(args.start).items()}
        training.network.load_state_dict(weights)

    corpus = Corpus(args.data, args.work / "corpus")
    examples = HandExamples(corpus, np.random.default_rng(training.steps))
    losses = []
    while training.steps < args.steps:
        cooling = (1 - training.steps / args.steps) / _COOLING_SHARE
        rate = _RATE * min((training.steps + 1) / _WARM_STEPS, 1, cooling)
        losses.append(training.step([examples.next() for _ in range(_BATCH)], rate))
        if training.steps % _SAVE_EVERY == 0 or training.steps == args.steps:
            training.save(args.work)
            minutes = time.process_time() / 60
            print(f"{training.steps} steps, {minutes:.1f} min: {np.mean(losses):.4f}", flush=True)
            losses.clear()


if __name__ == "__main__":
    main()
