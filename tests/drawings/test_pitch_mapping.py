"""From the page to pitch and loudness."""

import numpy as np
import pytest
from sketches import page, saved

import hands2midi


def test_darker_and_thicker_is_louder_and_divisions_snap(tmp_path):
    image = np.minimum(page([(10, 33), (99, 33)], shade=150), page([(200, 77), (299, 77)]))
    path = saved(np.minimum(image, page([(400, 301), (499, 301)], width=12)), tmp_path / "a.png")

    events = hands2midi.sketch(path, divisions=19).voices[0].events

    assert events[0].velocity < events[1].velocity < events[2].velocity
    steps = np.array([(event.midicents[0] - 6000) * 19 / 1200 for event in events])
    assert steps == pytest.approx(steps.round(), abs=1e-3)


def test_one_flat_line_lies_in_the_middle(tmp_path):
    (voice,) = hands2midi.sketch(saved(page([(9, 9), (99, 9)]), tmp_path / "a.png")).voices

    assert (voice.events[0].midicents, voice.events[0].time_ms[1]) == ((6450, 6450), 60_000)
