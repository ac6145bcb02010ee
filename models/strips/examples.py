"""A strip with one or two hands, and which finger would be the one on each key."""

from dataclasses import replace

import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.vision.keyboard.geometry import BLACK_DEPTH, KEY_DEPTH
from hands2midi.vision.tracking.key_strip import KEY_PX, ROWS, TOP_Y
from strips.anatomy import Hand, random_right_hand
from strips.painting import COLUMNS, Light, paint_hand, photographed, random_skin, room

WIDTH = COLUMNS / KEY_PX


def _placed(side: int, x: float, size: float, slant: Floats, rng: np.random.Generator) -> Hand:
    """`slant` is how far the camera's angle displaces what is one key high."""
    hand, lean = (
        random_right_hand(rng),
        np.clip(rng.normal(0, 0.22) * rng.choice([1, 1, 2]), -0.9, 0.9),
    )
    flat = np.array([[np.cos(lean), np.sin(lean)], [-np.sin(lean), np.cos(lean)]])
    hand = replace(hand, rods=hand.rods * [1, 1, 1, size])
    roll = np.array([rng.normal(0, 0.13), 0])
    hand = hand.moved(np.vstack([size * flat * [2 * side - 1, 1], slant + roll]), np.zeros(2))
    if rng.random() < 0.5:  # The thumb is on the keys.
        y = max(rng.uniform(3.2, 6.2) - hand.tips[0, 1], 0.3 - hand.tips[:, 1].min())
    else:
        y = min(rng.uniform(1.5, 6.3), rng.uniform(5.2, 6)) - hand.tips[:, 1].min()
    return hand.moved(np.eye(3, 2), np.array([x, y]))


def example(rng: np.random.Generator) -> tuple[Image, Floats]:
    """The picture; and for each finger, the left thumb first, its x and how likely it is to be
    playing a white and a black key."""
    size, slant = rng.uniform(0.85, 1.25), rng.normal(0, (0.15, 0.22))
    apart = (rng.uniform(4.5, 11), rng.uniform(2, 6), rng.uniform(-7, 3), 60)[
        rng.choice(4, p=(0.45, 0.2, 0.15, 0.2))
    ]
    middle = WIDTH / 2 + rng.normal(0, 1.5) + (apart > WIDTH) * rng.choice([-0.5, 0.5]) * apart
    hands = [_placed(side, middle + (side - 0.5) * apart, size, slant, rng) for side in (0, 1)]
    image, light, skin = room(rng), Light.random(rng), random_skin(rng)
    nail = skin + (
        rng.uniform(0, 0.35) * (1 - skin) if rng.random() < 0.9 else -rng.random(3) * skin
    )
    colours = np.array([skin, nail, rng.random() ** 2 * rng.uniform(0.5, 1, 3)])
    fingers, below = np.zeros((2, 5, 3)), np.zeros((ROWS, COLUMNS))
    for side in rng.permutation(2):
        x, y, _ = hands[side].tips.T
        row = ((y - TOP_Y) * KEY_PX).astype(int).clip(0, ROWS - 1)
        free = 1 - 0.5 * below[row, (x * KEY_PX).astype(int).clip(0, COLUMNS - 1)]
        free *= (x > 1) & (x < WIDTH - 1)
        reach = np.array([1, BLACK_DEPTH]) * KEY_DEPTH + 0.35
        on_keys = ((reach - y[:, None]) / 0.5).clip(0, 1)
        fingers[side] = np.column_stack([x, free[:, None] * on_keys])
        own = colours * np.exp(rng.normal(0, 0.06) + rng.normal(0, 0.03, 3))
        below = paint_hand(image, hands[side], own, light, rng)
    return photographed(image, rng), fingers.reshape(10, 3)
