"""A part of a take is written as it stands in the whole."""

import csv
import json

import numpy as np
import pytest
from scores import found, perform
from tunes import MARCH, WALTZ

import hands2midi
from hands2midi import Notation


def placed(notes, path, **options):
    hands2midi.score(notes, outputs=[path, path.with_suffix(".musicxml")], **options)
    with path.open(encoding="utf-8-sig") as file:
        names = ("bar", "place", "meter", "key", "hand")
        return {(n["onset"], n["pitch"]): [n[k] for k in names] for n in csv.DictReader(file)}


@pytest.mark.parametrize("seed", range(6))
def test_an_excerpt_keeps_the_mended_bars_of_the_whole(tmp_path, seed):
    rng = np.random.default_rng(seed)
    notes = perform((MARCH, WALTZ)[seed % 2], bpm=110, seed=seed).with_columns(hand="")
    kinds = [("meter", "5/4"), ("key", "F#"), ("bar", None), ("delete", None)]
    edits = [
        {"kind": kind, "onset": notes.onset[row], "pitch": int(notes.pitch[row]), "value": value}
        for (kind, value), row in zip(kinds, rng.choice(20, 4), strict=True)
    ]
    (tmp_path / "edits.json").write_text(json.dumps({"version": 1, "edits": edits}))
    said, from_s = Notation(edits=tmp_path / "edits.json"), rng.uniform(12, 20)

    whole = placed(notes, tmp_path / "all.csv", notation=said)
    part = placed(notes, tmp_path / "part.csv", notation=said, from_s=from_s, to_s=from_s + 8)

    assert len(part) == np.sum((notes.onset >= from_s) & (notes.onset < from_s + 8))
    assert part == {note: whole[note] for note in part}
    assert {row[3] for row in part.values()} == {"6"}
    first = min(int(row[0]) for row in part.values())
    assert found(tmp_path / "part.musicxml", "//measure[1]/@number") == [str(first)]
