"""Train the music model. See music-model.md. Run it again to go on from its last checkpoint."""

import argparse
import io
import time
from collections import Counter
from copy import deepcopy
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from corpus.loading import Corpus
from music.batches import STROKES, batches
from music.examples import Example
from music.losses import WEIGHTS, losses
from music.network import Network
from music.orthogonal_momentum import OrthogonalMomentum
from music.processor import fastest_precision, prepare_processor
from music.repertoire import Repertoire

from hands2midi.media.files import write_all
from hands2midi.rhythm.vocabulary import ABOUT_MUSIC, ABOUT_NOTES, ABOUT_STROKES

SHARES = {
    "classical": 0.17,
    "editions": 0.15,
    "mutopia": 0.13,
    "bach": 0.06,
    "organ": 0.05,
    "lieder": 0.17,
    "pop": 0.13,
    "easy": 0.13,
    "exercises": 0.01,
}
_STEPS = 56_000
_RATE = 0.0035
_WARM_STEPS = 60
# The rate falls to nothing over this last share of the run. By then a level rate has stopped
# gaining on the pieces that are set aside.
_COOLING_SHARE = 0.73
_SAVE_EVERY = 250
_CHECKED_BATCHES = 12
_QUESTIONS = {"music": ABOUT_MUSIC, "stroke": ABOUT_STROKES, "note": ABOUT_NOTES}


class Training:
    """A network, the running average of its weights that is shipped, and its optimisers."""

    def __init__(self, example: Example) -> None:
        given = example.notes["features"], example.strokes["features"], example.strokes["pulse"]
        self.network = Network(*(rows.shape[1] for rows in given))
        self.average = deepcopy(self.network).eval()
        self.steps, self.core_hours = 0, 0.0
        named = dict(self.network.named_parameters())
        inner = {k: v for k, v in named.items() if v.ndim == 2 and "_out." not in k}
        self.muon = OrthogonalMomentum(dict(inner))
        rest = [weights for name, weights in named.items() if name not in inner]
        self.adam = torch.optim.AdamW(rest, betas=(0.9, 0.97), weight_decay=0, fused=True)

    def step(self, batch: list[Example], rate: float) -> dict[str, float]:
        with fastest_precision():
            found = losses(self.network, batch)
        self.network.zero_grad()
        torch.stack([WEIGHTS[name] * loss for name, loss in found.items()]).sum().backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 3.0, error_if_nonfinite=True)
        self.adam.param_groups[0]["lr"] = 0.6 * rate
        self.adam.step()
        with fastest_precision():
            self.muon.step(rate)
        self.steps += 1
        with torch.no_grad():
            for kept, now in zip(self.average.parameters(), self.network.parameters(), strict=True):
                kept.lerp_(now, max(0.001, min(1, 12 / self.steps)))
        return {name: loss.item() for name, loss in found.items()}

    @torch.no_grad()
    def losses_on(self, checked: list[list[Example]]) -> Counter[str]:
        totals = Counter[str]()
        for batch in checked:
            with fastest_precision():
                found = losses(self.average, batch)
            totals.update({name: loss.item() / len(checked) for name, loss in found.items()})
        return totals

    def save(self, folder: Path) -> None:
        progress = {"steps": self.steps, "core_hours": self.core_hours}
        parts = {name: getattr(self, name).state_dict() for name in ("network", "average", "adam")}
        torch.save(parts | progress | {"muon": self.muon.momenta}, checkpoint := io.BytesIO())
        arrays = {name: weights.half().numpy() for name, weights in parts["average"].items()}
        for level, questions in _QUESTIONS.items():
            arrays[f"{level}_questions"] = np.array(list(questions))
            arrays[f"{level}_choices"] = np.array(list(questions.values()))
        np.savez_compressed(shipped := io.BytesIO(), **arrays, **progress)
        files = {"checkpoint.pt": checkpoint, "music.npz": shipped}
        write_all({folder / name: file.getvalue() for name, file in files.items()})

    def resume(self, checkpoint: Path) -> None:
        parts = torch.load(checkpoint)
        for name in ("network", "average", "adam"):
            getattr(self, name).load_state_dict(parts[name])
        self.muon.momenta = parts["muon"]
        self.steps, self.core_hours = parts["steps"], parts["core_hours"]

    def start_from(self, weights: Path) -> None:
        """Go on from shipped weights. The optimisers remember only a few steps, and start anew."""
        with np.load(weights) as stored:
            state = {name: torch.tensor(stored[name]) for name in self.network.state_dict()}
            self.steps, self.core_hours = int(stored["steps"]), float(stored["core_hours"])
        self.network.load_state_dict(state)
        self.average.load_state_dict(state)


def _listed(found: Counter[str]) -> str:
    return " ".join(f"{name} {loss:.3f}" for name, loss in found.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds scores/")
    parser.add_argument(
        "work", type=Path, help="a folder for the corpus, checkpoints and music.npz"
    )
    parser.add_argument("--steps", type=int, default=_STEPS, help="of the whole run")
    parser.add_argument("--strokes", type=int, default=STROKES, help="in each step")
    parser.add_argument("--start", type=Path, help="weights to go on from, without a checkpoint")
    args = parser.parse_args()
    prepare_processor()
    corpus, rng = Corpus(args.data, args.work / "corpus"), np.random.default_rng(0)
    aside = batches(Repertoire(corpus, SHARES, rng, aside=True), rng, args.strokes)
    checked = list(islice(aside, _CHECKED_BATCHES))
    torch.manual_seed(0)
    training = Training(checked[0][0])
    if (args.work / "checkpoint.pt").exists():
        training.resume(args.work / "checkpoint.pt")
    elif args.start:
        training.start_from(args.start)

    rng = np.random.default_rng(1 + training.steps)
    stream = batches(Repertoire(corpus, SHARES, rng), rng, args.strokes)
    first, hours_before = training.steps, training.core_hours - time.process_time() / 3600
    totals = Counter[str]()
    while training.steps < args.steps:
        cooling = (1 - training.steps / args.steps) / _COOLING_SHARE
        rate = _RATE * min((training.steps - first + 1) / _WARM_STEPS, 1, cooling)
        found = training.step(next(stream), rate)
        totals.update({name: loss / _SAVE_EVERY for name, loss in found.items()})
        if training.steps % _SAVE_EVERY == 0 or training.steps == args.steps:
            training.core_hours = hours_before + time.process_time() / 3600
            training.save(args.work)
            print(f"{training.steps} steps, {training.core_hours:.2f} hours: {_listed(totals)}")
            print(f"    set aside: {_listed(training.losses_on(checked))}", flush=True)
            totals.clear()


if __name__ == "__main__":
    main()
