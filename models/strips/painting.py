"""Paint a strip in linear-looking colours from 0 to 1: any keyboard, floor, skin and light."""

from dataclasses import dataclass

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, black_pitches, key_centre
from hands2midi.vision.tracking.key_strip import GAMMA, KEY_PX, ROWS, TOP_Y
from strips.anatomy import Hand

COLUMNS = 128
_X = ((np.arange(COLUMNS) + 0.5) / KEY_PX).astype("f4")
_Y = (TOP_Y + (np.arange(ROWS) + 0.5) / KEY_PX).astype("f4")


def _clouds(rng: np.random.Generator, across: int, down: int, channels: int = 1) -> Floats:
    small = rng.standard_normal((down, across, channels), "f4")
    return cv2.resize(small, (COLUMNS, ROWS), interpolation=cv2.INTER_CUBIC).reshape(
        ROWS, COLUMNS, channels
    )


def _any_colour(rng: np.random.Generator) -> Floats:
    return (rng.random() ** 2 * np.exp(rng.normal(0, 0.35 * rng.random(), 3))).clip(0, 1)


def random_skin(rng: np.random.Generator) -> Floats:
    """From the darkest to the palest, as cameras of any white balance show it."""
    tint = np.array([1, rng.uniform(0.6, 0.85), rng.uniform(0.7, 1.1)]).cumprod()
    return np.asarray(rng.uniform(0.2, 1) * tint ** rng.uniform(0.4, 1.3))


def room(rng: np.random.Generator) -> Floats:
    """The keys, the case in front of them, and whatever is on the floor."""
    image = (_any_colour(rng) * np.exp(rng.random() * 0.4 * _clouds(rng, 6, 3, 1))).astype("f4")
    for _ in range(rng.integers(5)):
        ends = rng.uniform((0, 45), (COLUMNS, 100), (2, 2)).astype(int).tolist()
        cv2.line(image, *ends, _any_colour(rng).tolist(), int(rng.integers(1, 30)), cv2.LINE_AA)
    front = KEY_DEPTH + rng.normal(0, 0.2)
    image[front + rng.uniform(0, 2.5) > _Y] = _any_colour(rng)
    image[front + rng.uniform(0, 0.35) > _Y] *= 0.3
    fine = (
        28 + rng.uniform(0, 7) + (np.arange(4 * COLUMNS) + 0.5) / (4 * KEY_PX) * rng.normal(1, 0.01)
    )
    slit = np.abs(fine - fine.round()) < rng.uniform(0.02, 0.08)
    white = rng.uniform(0.8, 1.1) * (1 - slit * rng.uniform(0.1, 0.9))
    off = np.abs(fine[:, None] - key_centre(black_pitches(26, 60))).min(axis=1)
    black = rng.uniform(0, 0.25) + rng.uniform(0, 0.2) * (off < 0.15)
    both = np.where(off < rng.uniform(0.24, 0.38), black, white)
    image[front > _Y] = white.reshape(-1, 4).mean(axis=1)[:, None]
    image[front * rng.uniform(0.58, 0.7) > _Y] = both.reshape(-1, 4).mean(axis=1)[:, None]
    for _ in range(rng.integers(4)):  # Keys that are down.
        low = rng.integers(COLUMNS)
        image[front > _Y, low : low + rng.choice([1, KEY_PX])] *= rng.uniform(0.7, 1)
    if rng.random() < 0.2:  # The keyboard ends, and perhaps the picture.
        beyond = image[:, :: rng.choice([-1, 1])][:, : rng.integers(5, 35)]
        beyond[:] = _any_colour(rng)
        beyond[:, : -rng.integers(2, 25)] *= rng.choice([0, 0.5, 1.5])
    return image


@dataclass(frozen=True)
class Light:
    """`toward` points at the lamp; `shadow` is how much of the light a hand takes away."""

    toward: Floats
    ambient: float
    rim: float
    shadow: float
    softness_px: float

    @classmethod
    def random(cls, rng: np.random.Generator) -> Light:
        toward = np.array([*rng.normal(0, 0.5, 2), 1])
        low, high = (0.25, 0, 0, 0.4), (0.9, 0.55, 0.75, 4)
        ambient, rim, shadow, softness_px = rng.uniform(low, high).tolist()
        return cls(toward / np.linalg.norm(toward), ambient, rim, shadow, softness_px)


def paint_hand(
    image: Floats, hand: Hand, colours: Floats, light: Light, rng: np.random.Generator
) -> Floats:
    """`colours` has a row for each surface. Return how much of each pixel the hand covers."""
    rods = hand.rods.astype("f4")
    xs = rods[:-1, :, 0]
    low, high = (np.array([xs.min() - 1.6, xs.max() + 1.6]) * KEY_PX).clip(0, COLUMNS)
    part, cover = slice(int(low), int(high)), np.zeros((ROWS, COLUMNS), "f4")
    if part.start == part.stop:
        return cover
    start, way = (each.T[..., None, None] for each in (rods[:, 0], rods[:, 1] - rods[:, 0]))
    x, y = _X[part] - start[0], _Y[:, None] - start[1]
    along = ((x * way[0] + y * way[1]) / (way[0] ** 2 + way[1] ** 2 + 1e-4)).clip(0, 1)
    x, y, radius = x - along * way[0], y - along * way[1], start[3] + along * way[3]
    off = np.sqrt(x * x + y * y)
    inside = ((radius - off) * KEY_PX + 0.5).clip(0, 1)
    rise = np.sqrt((radius * radius - off * off).clip(0.004))
    # The highest rod shows, and rods of about one height melt into each other.
    share = inside * np.exp(rng.uniform(4, 9) * (start[2] + along * way[2] + rise - 3))
    share /= share.sum(axis=0) + 1e-30
    normal = np.stack([(share / radius * each).sum(axis=0) for each in (x, y, rise)], axis=-1)
    normal[..., :2] += 0.25 * np.tensordot(share, _slopes(rods), (0, 0))
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True) + 1e-6
    lit = light.ambient + (1.15 - light.ambient) * (normal @ light.toward.astype("f4")).clip(0)
    lit *= 1 - light.rim * (1 - normal[..., 2] ** 2)
    mottle = rng.uniform(0, 0.1) * _clouds(rng, 16, 9) + rng.uniform(0, 0.05) * _clouds(rng, 70, 25)
    lit = (lit[..., None] * (1 + mottle[:, part])).clip(0.02)
    skin = np.tensordot(share, colours[hand.surfaces].astype("f4"), (0, 0))
    skin *= lit ** np.array([1, 1.2, 1.25], "f4")  # Shaded skin is redder.
    cover[:, part] = inside.sum(axis=0).clip(0, 1)
    cast = np.column_stack([np.eye(2), -light.toward[:2] * KEY_PX * rng.uniform(0.5, 1.6)])
    shadow = cv2.GaussianBlur(cv2.warpAffine(cover, cast, (COLUMNS, ROWS)), None, light.softness_px)
    image *= 1 - light.shadow * shadow[..., None]
    seen = cover[:, part, None]
    if rng.random() < 0.2:  # It moves.
        smear = (int(rng.integers(2, 7)), int(rng.integers(1, 3)))
        skin, seen = cv2.blur(skin * seen, smear), cv2.blur(seen, smear)[..., None]
    else:
        skin *= seen
    image[:, part] = image[:, part] * (1 - seen) + skin
    return cover


def _slopes(rods: Floats) -> Floats:
    """How each rod's top faces, by its descent."""
    way = rods[:, 1, :3] - rods[:, 0, :3]
    return np.asarray(-way[:, :2] * way[:, 2:] / (way**2).sum(axis=1, keepdims=True) * 3)


def photographed(image: Floats, rng: np.random.Generator) -> Image:
    """With uneven light, a tint, blur, grain and compression; some pictures end at the keys."""
    image = image * np.exp(0.1 * rng.random() * _clouds(rng, 3, 2) + rng.normal(0, 0.05, 3))
    image = cv2.GaussianBlur(image.astype("f4"), None, rng.uniform(0.2, 0.9))
    image += rng.uniform(0, 0.02) * _clouds(rng, 80, 45, 3) + rng.uniform(-0.03, 0.06)
    coded = (255 * image.clip(0, 1) ** (GAMMA * rng.uniform(0.75, 1.3))).astype(np.uint8)
    quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(65, 100))]
    strip = np.asarray(cv2.imdecode(cv2.imencode(".jpg", coded, quality)[1], cv2.IMREAD_COLOR))
    if rng.random() < 0.35:
        strip[KEY_DEPTH + rng.uniform(-0.4, 2) * rng.choice([0.4, 1, 2]) < _Y] = 0
    return strip
