"""Train the touch network: python models/train_touch.py FOLDER. See touch.md.

FOLDER holds notes CSVs with hands. Needs the train extra.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from simulated_tracks import simulated_tracks

import hands2midi
from hands2midi import Notes
from hands2midi.arrays import Bools
from hands2midi.attribution.fingertips import Fingertips
from hands2midi.attribution.touch_model import ROUNDS
from hands2midi.fingering.piano.fingers import suggest

WEIGHTS = Path(hands2midi.__file__).parent / "attribution" / "touch.npz"
EXCERPT = 150
WIDTH = 64
EPOCHS = 14
BATCH = 256
# The left hand is moved up until its middle is this many semitones below the right hand's.
GAPS = ((12, 22), (4, 12), (-8, 6))


def excerpts(paths: list[Path], count: int, rng: np.random.Generator) -> Iterator[Notes]:
    """Fingered excerpts, each with the hands apart, touching and crossing."""
    for path in paths:
        whole = hands2midi.read_notes(path)
        whole = whole[whole.hand != ""]
        for start in rng.integers(0, max(len(whole) - EXCERPT, 1), count):
            notes = whole[start : start + EXCERPT].with_columns(finger=0)
            left = notes.hand == "L"
            if min(left.sum(), (~left).sum()) < 10:
                continue
            notes = notes.with_columns(finger=suggest(notes))
            if rng.random() < 0.1:  # Some beginners play one hand with a single finger.
                plain = left == (rng.random() < 0.5)
                alone = (np.diff(notes.onset[plain]) > 0.04).mean() > 0.9
                notes = notes.with_columns(
                    finger=np.where(plain & alone, rng.integers(2, 4), notes.finger)
                )
            gap = np.median(notes.pitch[~left]) - np.median(notes.pitch[left])
            for gaps in GAPS:
                pitch = notes.pitch + np.where(left, round(gap - rng.uniform(*gaps)), 0)
                pace = np.exp(rng.normal(0.1, 0.25))
                moved = notes.with_columns(
                    onset=notes.onset * pace, offset=notes.offset * pace, pitch=pitch.clip(21, 108)
                )
                if len(moved := moved[(moved.finger > 0) & ~_resting(moved, rng)]) > 10:
                    yield _playable(moved)


def _resting(notes: Notes, rng: np.random.Generator) -> Bools:
    """In some takes one hand plays alone, or the hands take turns."""
    if rng.random() > 0.25:
        return np.zeros(len(notes), bool)
    turns = np.searchsorted(np.sort(rng.choice(notes.onset, rng.integers(4))), notes.onset)
    return (notes.hand == "L") == (turns + rng.integers(2)) % 2


def _playable(notes: Notes) -> Notes:
    """Leave out any strike of a key that is down."""
    order = np.arange(len(notes))
    held = (notes.pitch[:, None] == notes.pitch) & (order[:, None] > order)
    return notes[~(held & (notes.onset[:, None] < notes.offset)).any(axis=1)]


def new_layers(features: int) -> torch.nn.ModuleList:
    sizes = (features, WIDTH, WIDTH // 2, 1)
    return torch.nn.ModuleList(torch.nn.Linear(a, b) for a, b in pairwise(sizes))


def trained(features: torch.Tensor, labels: torch.Tensor) -> torch.nn.ModuleList:
    layers = new_layers(features.shape[-1])
    steps = len(labels) // BATCH
    optimiser = torch.optim.AdamW(layers.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 1e-2, total_steps=EPOCHS * steps)
    for _ in range(EPOCHS):
        for rows in torch.randperm(len(labels))[: steps * BATCH].view(steps, BATCH):
            logs = log_chances(layers, features[rows])
            by_hand = logs.view(-1, 2, 5).logsumexp(dim=2)
            loss = torch.nn.functional.nll_loss(logs, labels[rows])
            loss += 2 * torch.nn.functional.nll_loss(by_hand, labels[rows] // 5)
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            schedule.step()
    return layers


def log_chances(layers: torch.nn.ModuleList, features: torch.Tensor) -> torch.Tensor:
    for number, layer in enumerate(layers):
        features = layer(features.relu() if number else features)
    return features.reshape(-1, 10).log_softmax(dim=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--excerpts", type=int, default=3, help="from each performance")
    parser.add_argument("--weights", type=Path, default=WEIGHTS)
    options = parser.parse_args()
    rng = np.random.default_rng(0)
    torch.manual_seed(0)
    paths = sorted(path for path in options.folder.glob("*.csv") if path.stem != "index")
    kept_out = list(excerpts(paths[::10], options.excerpts, rng))
    takes = [
        *kept_out,
        *excerpts([p for p in paths if p not in paths[::10]], options.excerpts, rng),
    ]
    fingertips = [Fingertips(notes, simulated_tracks(notes, rng)) for notes in takes]
    labels = torch.tensor(np.concatenate([5 * (n.hand == "R") + n.finger - 1 for n in takes]))
    features = seen = np.concatenate([each.seen(slice(None)) for each in fingertips])
    test, weights = sum(map(len, kept_out)), {}
    for round_ in range(ROUNDS):
        layers = trained(torch.from_numpy(features[test:]), labels[test:])
        weights |= {f"{round_}.{k}": v.numpy().astype("f2") for k, v in layers.state_dict().items()}
        with torch.no_grad():
            chances = log_chances(layers, torch.from_numpy(features)).exp()
        hands = chances.view(-1, 2, 5).sum(dim=2).argmax(dim=1) == labels // 5
        fingers = chances.argmax(dim=1) == labels
        print(
            f"Round {round_}: of {test} notes kept out from {len(labels)}, hand right for "
            f"{hands[:test].float().mean():.1%}, finger for {fingers[:test].float().mean():.1%}",
            flush=True,
        )
        by_take = chances.view(-1, 2, 5).split([len(notes) for notes in takes])
        around = [
            f.around(slice(None), c.numpy()) for f, c in zip(fingertips, by_take, strict=True)
        ]
        features = np.concatenate([seen, np.concatenate(around)], axis=-1)
    np.savez_compressed(options.weights, **weights)


if __name__ == "__main__":
    main()
