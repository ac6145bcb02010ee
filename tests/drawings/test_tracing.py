"""Strokes of a pen, read back as notes."""

import cv2
import numpy as np
import pytest
from sketches import CROSSED, assert_drawn, page, read_back, saved

import hands2midi


@pytest.mark.parametrize("seed", range(25))
def test_drawn_notes_come_back(tmp_path, seed):
    rng, lines = np.random.default_rng(seed), []
    width = int(rng.choice([1, 3, 5, 9]))
    for lane in range(50, 400, 100):
        for left in range(10, 500, 145):
            right = left + rng.integers(40, 120)
            start = lane + rng.integers(-30, 30)
            lines.append(
                [(left, start), (right, rng.choice([start, lane + rng.integers(-30, 30)]))]
            )
    lines[-1][1] = (589 - width // 2, lines[-1][1][1])

    assert_drawn(read_back(saved(page(*lines, width=width), tmp_path / "a.png")), lines, width)


@pytest.mark.parametrize("width", [1, 4, 9])
def test_crossing_diagonals_are_one_straight_event_each(tmp_path, width):
    events = read_back(saved(page(*CROSSED, width=width), tmp_path / "a.png"))

    assert_drawn(events, CROSSED, width)
    assert [len(event) for event in events] == [2, 2, 2]


def test_woven_curves_stay_whole_with_few_corners(tmp_path):
    x = np.arange(10, 588)
    waves = [np.column_stack([x, 200 + way * 90 * np.sin(x / 60)]).round() for way in (1, -1)]

    events = read_back(saved(page(*waves, [(10, 260), (587, 260)]), tmp_path / "a.png"))

    assert len(events) == 3
    for event in (event for event in events if len(event) > 2):
        assert min(abs(np.interp(x, *event.T) - wave[:, 1])[9:-9].max() for wave in waves) < 5
        assert len(event) < 32


def test_dots_are_short_bars_and_shapes_are_clusters_and_specks_are_nothing(tmp_path):
    image = page([(10, 380), (587, 380)])
    cv2.circle(image, (50, 40), 5, 0, -1)
    image[100:151, 100:105] = image[100:201, 300:400] = image[20, 500] = image[300:302, 9:11] = 0

    line, dot, *cluster = read_back(saved(image, tmp_path / "a.png"))

    assert (line[0, 1], dot[0, 1], np.ptp(dot[:, 0]).round()) == (380, 40, 11)
    assert [(e[0, 0].round(-1), e[0, 1]) for e in cluster] == [
        *((100, y) for y in range(150, 99, -5)),
        *((300, y) for y in range(200, 99, -5)),
    ]


def test_a_bar_across_a_line_does_not_cut_it(tmp_path):
    image = page([(10, 200), (587, 200)])
    image[150:251, 300:305] = 0

    line, *cluster = read_back(saved(image, tmp_path / "a.png"))

    assert (np.ptp(line[:, 0]) > 570, len(cluster)) == (True, 21)


def test_rows_are_read_literally(tmp_path):
    image = np.full((5, 10), 255, np.uint8)
    image[0, 2:4] = image[1, 2:10] = image[4, 0:3] = image[2, 5] = 0

    (voice,) = hands2midi.sketch(
        saved(image, tmp_path / "a.png"), events="rows", length_ms=100
    ).voices

    assert [(*e.time_ms, e.midicents[0]) for e in voice.events] == [
        (0, 30, 2100),
        (20, 40, 10_800),
        (20, 100, 8625),
    ]
