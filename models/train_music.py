"""Train the music model. See music-model.md. Run it again to go on from its last checkpoint."""

import argparse
import time
from collections import Counter
from copy import deepcopy
from pathlib import Path

import numpy as np
import torch
from music.batches import Example, batches
from music.corpus import read_corpus
from music.losses import WEIGHTS, losses
from music.network import Network
from music.orthogonal_momentum import OrthogonalMomentum

from hands2midi.rhythm.vocabulary import ABOUT_NOTES, ABOUT_STROKES

_RATE, _WARM_STEPS, _COOLING_SHARE = 0.005, 60, 0.48
_SAVE_EVERY = 200


class Training:
    """A network, the running average of its weights that is shipped, and its optimisers."""

    def __init__(self, example: Example) -> None:
        widths = (table["features"].shape[1] for table in (example.notes, example.strokes))
        self.network, self.steps = Network(*widths), 0
        self.average = deepcopy(self.network)
        named = dict(self.network.named_parameters())
        inner = {k: v for k, v in named.items() if v.ndim == 2 and "_out." not in k}
        self.muon = OrthogonalMomentum(dict(inner))
        rest = [weights for name, weights in named.items() if name not in inner]
        self.adam = torch.optim.AdamW(rest, betas=(0.9, 0.97), weight_decay=0, fused=True)

    def step(self, batch: list[Example], rate: float) -> dict[str, float]:
        found = losses(self.network, batch)
        self.network.zero_grad()
        torch.stack([WEIGHTS[name] * loss for name, loss in found.items()]).sum().backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 3.0, error_if_nonfinite=True)
        self.adam.param_groups[0]["lr"] = 0.6 * rate
        self.adam.step()
        self.muon.step(rate)
        self.steps += 1
        with torch.no_grad():
            for kept, now in zip(self.average.parameters(), self.network.parameters(), strict=True):
                kept.lerp_(now, max(0.005, min(1, 20 / self.steps)))
        return {name: loss.item() for name, loss in found.items()}

    def save(self, folder: Path) -> None:
        parts = {name: getattr(self, name).state_dict() for name in ("network", "average", "adam")}
        torch.save(parts | {"muon": self.muon.momenta, "steps": self.steps}, folder / "new.pt")
        (folder / "new.pt").replace(folder / "checkpoint.pt")
        arrays = {name: weights.half().numpy() for name, weights in parts["average"].items()}
        for level, questions in (("stroke", ABOUT_STROKES), ("note", ABOUT_NOTES)):
            arrays[f"{level}_questions"] = np.array(list(questions))
            arrays[f"{level}_choices"] = np.array(list(questions.values()))
        np.savez_compressed(folder / "new.npz", **arrays)
        (folder / "new.npz").replace(folder / "music.npz")

    def resume(self, folder: Path) -> None:
        parts = torch.load(folder / "checkpoint.pt")
        for name in ("network", "average", "adam"):
            getattr(self, name).load_state_dict(parts[name])
        self.muon.momenta, self.steps = parts["muon"], parts["steps"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds scores/ and piano/")
    parser.add_argument("work", type=Path, help="a folder for checkpoints and music.npz")
    parser.add_argument("--steps", type=int, default=11_600)
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    corpus = read_corpus(args.data, args.work / "corpus.pickle")
    training = Training(next(batches(corpus, np.random.default_rng(0)))[0])
    if (args.work / "checkpoint.pt").exists():
        training.resume(args.work)
    stream, began_s = batches(corpus, np.random.default_rng(training.steps)), time.monotonic()
    totals = Counter[str]()
    while training.steps < args.steps:
        cooling = (1 - training.steps / args.steps) / _COOLING_SHARE
        rate = _RATE * min((training.steps + 1) / _WARM_STEPS, 1, cooling)
        totals.update(training.step(next(stream), rate))
        if training.steps % _SAVE_EVERY == 0 or training.steps == args.steps:
            training.save(args.work)
            means = " ".join(f"{name} {total / _SAVE_EVERY:.3f}" for name, total in totals.items())
            print(
                f"{training.steps} steps, {time.monotonic() - began_s:.0f} s: {means}", flush=True
            )
            totals.clear()


if __name__ == "__main__":
    main()
