"""Train the model that tells hands from the music alone. See hands-from-music.md."""

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from corpus.loading import Corpus
from music.hand_examples import HandExamples
from music.hands_network import HandsNetwork
from music.orthogonal_momentum import OrthogonalMomentum
from torch import nn

_BATCH = 24
_RATE = 0.004
_WARM_STEPS = 50
_COOLING_SHARE = 0.7
_SAVE_EVERY = 250
# Each row of these tables is met seldom, so they need longer steps.
_TABLES = ("by_interval", "by_touch")
_TABLE_RATE = 2.0


def train(network: HandsNetwork, examples: HandExamples, steps: int, output: Path) -> None:
    named = dict(network.named_parameters())
    tables = [named.pop(name) for name in _TABLES]
    inner = {k: v for k, v in named.items() if v.ndim == 2 and not k.startswith("decide")}
    muon = OrthogonalMomentum(dict(inner))
    groups = [{"params": [v for k, v in named.items() if k not in inner]}, {"params": tables}]
    adam = torch.optim.AdamW(groups, weight_decay=0.02, fused=True)
    began_s, total = time.monotonic(), 0.0
    for step in range(1, steps + 1):
        batch = zip(*(examples.next() for _ in range(_BATCH)), strict=True)
        rows, kinds, right = (torch.from_numpy(np.stack(part)) for part in batch)
        asked = rows[..., -1] == 0
        log_odds = network(rows, kinds)
        loss = nn.functional.binary_cross_entropy_with_logits(log_odds[asked], right[asked])
        network.zero_grad()
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(network.parameters(), 1.0, error_if_nonfinite=True)
        rate = _RATE * min(step / _WARM_STEPS, 1, (1 - (step - 1) / steps) / _COOLING_SHARE)
        adam.param_groups[0]["lr"], adam.param_groups[1]["lr"] = rate / 2, _TABLE_RATE * rate
        adam.step()
        muon.step(rate)
        total += loss.item()
        if step % _SAVE_EVERY == 0 or step == steps:
            weights = {name: value.half().numpy() for name, value in network.state_dict().items()}
            np.savez_compressed(draft := output.with_name("new-hands.npz"), **weights)
            draft.replace(output)
            took_s = time.monotonic() - began_s
            print(f"{step} steps, {took_s:.0f} s: loss {total / _SAVE_EVERY:.4f}", flush=True)
            total = 0.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds scores/ and piano/")
    parser.add_argument("work", type=Path, help="a folder for the parsed corpus and hands.npz")
    parser.add_argument("--steps", type=int, default=4000)
    parser.add_argument("--start", type=Path, help="weights to go on from")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    corpus = Corpus(args.data, args.work / "corpus")
    examples = HandExamples(corpus, np.random.default_rng(1 if args.start else 0))
    network = HandsNetwork(examples.next()[0].shape[1])
    if args.start:
        network.load_state_dict({k: torch.tensor(v) for k, v in np.load(args.start).items()})
    train(network, examples, args.steps, args.work / "hands.npz")


if __name__ == "__main__":
    main()
