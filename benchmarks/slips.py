"""What --clean leaves off, beside the editions: python benchmarks/slips.py DATA [fit]

With `fit`, also print new weights for notation/slips.py, from the pieces that are not set aside.
"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from performances import is_set_aside
from truth import labels_of, percent, row

from hands2midi import Notation
from hands2midi.arrays import Bools, Floats
from hands2midi.notation.slips import WEIGHTS, signs_of_slips, slips
from hands2midi.sources import Source
from hands2midi.workflows.score.reader import Reader


def examples(path: Path) -> tuple[Floats, Bools, Bools]:
    """For each printed or stray note: its signs, whether it is stray, and whether it goes."""
    source = Source.read(path).with_hands()
    timing, labels = (
        Reader().edited(source, Notation(), []).timing,
        labels_of(source.notes, path.with_suffix(".csv")),
    )
    stray = np.array([bool(label.get("stray")) for label in labels])
    known = stray | [bool(label.get("bar")) for label in labels]
    signs = signs_of_slips(source.notes, timing)
    table = np.column_stack([signs[name] for name in WEIGHTS])
    return table[known], stray[known], slips(source.notes, timing)[known]


def fitted(signs: Floats, stray: Bools) -> Floats:
    """Logistic regression by Newton's method, with each weight drawn slightly toward zero."""
    weights = np.zeros(signs.shape[1])
    for _ in range(12):
        chance = 1 / (1 + np.exp(-signs @ weights))
        curvature = (signs.T * (chance * (1 - chance))) @ signs + np.eye(len(weights))
        weights += np.linalg.solve(curvature, signs.T @ (stray - chance) - weights)
    return weights


def main(data: Path, *, fit: bool) -> None:
    found, for_fitting = defaultdict(list), []
    for path in sorted((data / "pages").glob("*.mid")):
        if (kind := path.stem.split("_")[0]) in ("concert", "learner"):
            if is_set_aside(path):
                found[kind].append(examples(path))
            elif fit:
                for_fitting.append(examples(path))
    row(["set aside", "pieces", "stray notes left off", "printed notes kept"])
    for kind, pieces in found.items():
        _, stray, left_off = map(np.concatenate, zip(*pieces, strict=True))
        row([kind, len(pieces), percent(left_off[stray]), f"{1 - left_off[~stray].mean():.2%}"])
    if fit:
        signs, stray, _ = map(np.concatenate, zip(*for_fitting, strict=True))
        print(dict(zip(WEIGHTS, fitted(signs, stray).round(2).tolist(), strict=True)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), fit="fit" in sys.argv[2:])
