"""Fit the table that names keys. See keys.md."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from corpus.loading import Corpus
from corpus.piece import Piece

from hands2midi.arrays import Floats
from hands2midi.notation.tonality import key_evidence
from hands2midi.rhythm.vocabulary import UNKNOWN
from hands2midi.smoothing import runs

# Piano pieces are the fewest, and the most like what is played.
_TAKES = {"classical": 8, "lieder": 2, "pop": 2}
_SHRINKAGE = 2e-4


def examples(piece: Piece, takes: int, rng: np.random.Generator) -> Iterator[tuple[Floats, int]]:
    """The opening stretch under one signature, whole or broken off as a take may be."""
    stop = runs(piece["key"])[0][1]
    if piece["key"][0] != UNKNOWN and stop >= 100:
        for take in range(takes):
            length = rng.integers(40, min(stop, 2000)) if take % 2 else stop
            yield key_evidence(piece["pitch"][:length]), int(piece["key"][0])


def fitted(evidence: Floats, sharps: list[int]) -> Floats:
    """Scores tell the signature but not the mode, so the modes start out as their tonic triads."""
    turned = torch.tensor(np.stack([np.roll(evidence, -tonic, 2) for tonic in range(12)], 1))
    table = torch.zeros(2, *evidence.shape[1:], dtype=torch.float64)
    table[0, :, [0, 4, 7]] = table[1, :, [0, 3, 7]] = 1
    table.requires_grad_()
    major = 7 * torch.tensor(sharps) % 12
    rows = torch.arange(len(sharps))
    search = torch.optim.LBFGS([table], max_iter=120, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        search.zero_grad()
        chances = (
            torch.einsum("ntfp,mfp->ntm", turned, table).flatten(1).log_softmax(1).view(-1, 12, 2)
        )
        right = torch.logaddexp(chances[rows, major, 0], chances[rows, (major - 3) % 12, 1])
        total = _SHRINKAGE * table.square().sum() - right.mean()
        total.backward()
        return total

    search.step(loss)
    return table.detach().numpy()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds scores/ and piano/")
    parser.add_argument("work", type=Path, help="a folder for the parsed corpus and keys.json")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    corpus, rng = Corpus(args.data, args.work / "corpus"), np.random.default_rng(0)
    found = [
        example
        for kind, takes in _TAKES.items()
        for piece in corpus.pieces(kind).values()
        for example in examples(piece, takes, rng)
    ]
    table = fitted(np.array([evidence for evidence, _ in found]), [sharps for _, sharps in found])
    (args.work / "keys.json").write_text(json.dumps(table.round(2).tolist()) + "\n", "utf-8")


if __name__ == "__main__":
    main()
