"""Drawings whose lines are known."""

import cv2
import numpy as np
import PIL.Image
import pytest

import hands2midi

WIDTH, HEIGHT = 600, 401

# One row is 20 cents, and row 200 is middle C.
RULED = {"frame": "canvas", "lowest": 2000, "highest": 10_000}


def page(*lines, width=5, shade=0):
    image = np.full((HEIGHT, WIDTH), 255, np.uint8)
    for points in lines:
        cv2.polylines(image, [np.array(points, np.int32)], False, shade, width, cv2.LINE_AA)
    return image


def saved(image, path, **options):
    (PIL.Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(path, **options)
    return path


def read_back(path, **options):
    """Each event as (x, y) corners in pixels, given that the last mark ends at x = 590."""
    (voice,) = hands2midi.sketch(path, length_ms=590, **RULED, **options).voices
    return [
        np.column_stack([e.time_ms, (10_000 - np.array(e.midicents)) / 20]) for e in voice.events
    ]


def assert_drawn(events, lines, width):
    assert len(events) == len(lines)
    for line in map(np.array, lines):
        event = min(events, key=lambda e: abs(e[[0, -1]] - line[[0, -1]]).sum())
        assert event[[0, -1], 0] == pytest.approx(line[[0, -1], 0], abs=width + 2)
        assert event[[0, -1], 1] == pytest.approx(line[[0, -1], 1], abs=1)


CROSSED = [[(20, 50), (400, 350)], [(20, 300), (400, 80)], [(450, 200), (587, 200)]]
