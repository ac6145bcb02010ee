"""Train the model that tells hands from the music alone. See hands-from-music.md.

    python models/train_hands.py FOLDER -o hands2midi/attribution/hands.npz

FOLDER holds notes CSV files with a filled `hand` column. Needs PyTorch.
"""

import argparse
import csv
from pathlib import Path

import numpy as np
import torch
from torch import nn

from hands2midi.arrays import Floats
from hands2midi.attribution.features import describe, playing_order
from hands2midi.notes import LEFT, RIGHT, Notes

WIDTH, LAYERS = 96, 2
EXCERPT, BATCH = 128, 32
# Every tenth performance is kept out of training, to watch for overfitting.
HELD_OUT_EVERY = 10


class Network(nn.Module):
    """A bidirectional GRU. Its last input is a hint: 1 right, -1 left, 0 unknown."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.embed = nn.Linear(features + 1, WIDTH)
        self.gru = nn.GRU(WIDTH, WIDTH, LAYERS, batch_first=True, bidirectional=True, dropout=0.15)
        self.decide = nn.Linear(2 * WIDTH, 1)

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        rows = nn.functional.dropout(self.embed(rows).relu(), 0.1, self.training)
        log_odds: torch.Tensor = self.decide(self.gru(rows)[0])[..., 0]
        return log_odds


def read(path: Path) -> Notes:
    with path.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["hand"]]
    onset, offset, pitch, velocity = (
        [float(row[name]) for row in rows] for name in ("onset", "offset", "pitch", "velocity")
    )
    notes = Notes.of(onset, offset, pitch, velocity=velocity, hand=[row["hand"] for row in rows])
    return notes[playing_order(notes)]


def varied(notes: Notes, rng: np.random.Generator, *, hinted: bool) -> Notes:
    """The same music as another player, keyboard or notation program might give it."""
    right = notes.hand == RIGHT
    pitch = notes.pitch + rng.integers(-6, 7)
    if rng.random() < 0.2:
        pitch, right = 124 - pitch, ~right
    if rng.random() < 0.25:
        pitch = pitch + right * rng.choice([-5, -3, -2, 3, 7, 12])
    if hinted and rng.random() < 0.3:  # Crossed or roaming hands, which only hints can reveal.
        pitch = pitch + np.where(right, -rng.integers(0, 30), rng.integers(0, 30))
    pace = np.exp(rng.normal(0, 0.25))
    onset = notes.onset * pace + rng.normal(0, rng.uniform(0, 0.01), len(notes))
    duration = (notes.offset - notes.onset) * pace * np.exp(rng.normal(0, 0.15))
    return Notes.of(
        onset,
        onset + duration,
        pitch.clip(0, 127),
        velocity=64 if rng.random() < 0.2 else notes.velocity,
        hand=np.where(right, RIGHT, LEFT),
    )


def example(piece: Notes, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A random excerpt: its rows of features and hint, and 1 for each right-hand note."""
    hinted = rng.random() < 0.25
    if hinted and rng.random() < 0.15:
        solo = piece[piece.hand == rng.choice([LEFT, RIGHT])]
        piece = solo if len(solo) > EXCERPT else piece
    start = rng.integers(0, len(piece) - EXCERPT + 1)
    notes = varied(piece[start : start + EXCERPT], rng, hinted=hinted)
    notes = notes[playing_order(notes)]
    right = (notes.hand == RIGHT).astype(np.float32)
    known = hinted & (rng.random(EXCERPT) < rng.choice([0.03, 0.1, 0.5, 0.9]))
    gap = rng.integers(0, EXCERPT)
    known[gap : gap + rng.integers(0, 40)] = False
    return np.column_stack([describe(notes), known * (2 * right - 1)]), right


def accuracy(network: Network, pieces: list[Notes]) -> float:
    network.eval()
    hits = []
    with torch.no_grad():
        for piece in pieces:
            rows = torch.from_numpy(np.pad(describe(piece), ((0, 0), (0, 1))))
            hits.append((network(rows[None])[0].numpy() > 0) == (piece.hand == RIGHT))
    network.train()
    return float(np.concatenate(hits).mean())


def train(pieces: list[Notes], *, steps: int, seed: int) -> Network:
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    rng = np.random.default_rng(seed)
    held_out = pieces[::HELD_OUT_EVERY]
    pieces = [p for i, p in enumerate(pieces) if i % HELD_OUT_EVERY and len(p) > EXCERPT]
    share = np.sqrt([len(piece) for piece in pieces])
    network = Network(describe(pieces[0]).shape[1])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, steps, pct_start=0.05)
    for step in range(1, steps + 1):
        chosen = rng.choice(len(pieces), BATCH, p=share / share.sum())
        rows, right = (
            torch.from_numpy(np.stack(part))
            for part in zip(*(example(pieces[i], rng) for i in chosen), strict=True)
        )
        unknown = rows[..., -1] == 0
        loss = nn.functional.binary_cross_entropy_with_logits(
            network(rows)[unknown], right[unknown]
        )
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        if step % 500 == 0:
            print(f"step {step}: held out {accuracy(network, held_out):.2%}", flush=True)
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=8000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    paths = sorted(path for path in options.folder.glob("*.csv") if path.name != "index.csv")
    network = train([read(path) for path in paths], steps=options.steps, seed=options.seed)
    weights = {name: value.half().numpy() for name, value in network.state_dict().items()}
    np.savez_compressed(options.output, **weights)


if __name__ == "__main__":
    main()
