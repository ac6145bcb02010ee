import numpy as np
import pytest
from clocks import error_s

from hands2midi import Notes, Sync
from hands2midi.vision.sync.correlation import search
from hands2midi.vision.sync.cues import CUES_HZ, Cues, KeyMoves


@pytest.mark.parametrize("seed", range(4))
def test_five_excerpts_pin_down_an_hour_to_within_a_frame(seed):
    rng = np.random.default_rng(seed)
    onset = np.sort(rng.uniform(0, 3600, 28_000))
    notes = Notes.of(onset, onset + 0.2, rng.integers(40, 90, len(onset)))
    true, strokes = (
        Sync(rng.uniform(-200, 200), 1 + rng.uniform(-0.01, 0.01)),
        KeyMoves.of(notes, releases=True),
    )
    excerpts = []
    for start_s in np.linspace(300, 3300, 5):
        change = rng.normal(0, 0.15, (6 * CUES_HZ, 88))
        rows = np.round((true.to_video(strokes.time_s) - start_s) * CUES_HZ).astype(int)
        for smear in (-1, 0, 1):
            inside = (rows > 0) & (rows < len(change) - 1)
            change[rows[inside] + smear, strokes.pitch[inside] - 21] += strokes.sign[inside] / (
                1 + abs(smear)
            )
        excerpts.append(Cues.standardised(start_s, 21, change, floor=0))

    best = search(excerpts, strokes, [-12, 0, 12])[0]

    assert best.shift == 0
    assert error_s(Sync(best.offset_s, best.rate), true, notes) < 1 / 30
