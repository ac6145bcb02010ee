"""A random playing hand, as tapered rods. Lengths are in white keys, and z is the height."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats

# A right hand, from the middle of its knuckles, with y toward the player.
_KNUCKLES = np.array([[-1.2, 0.0], [-0.3, -0.2], [0.52, 0.0], [1.25, 0.42]])
_LENGTHS = np.array([3.85, 4.25, 4.0, 3.2])
_BONES = np.array([0.47, 0.29, 0.24])
_GIRTHS = np.array([1.0, 1.02, 0.96, 0.86])
_FAN = np.array([-1.0, -0.2, 0.5, 1.45])
_THUMB_BONES = np.array([1.75, 1.35, 1.1])
SKIN, NAIL, SLEEVE = range(3)


@dataclass(frozen=True)
class Hand:
    """`rods` is shaped (rod, end, 4): x, y, z and radius. `tips` are from the thumb outward."""

    rods: Floats
    surfaces: Floats
    tips: Floats

    def moved(self, turn: Floats, shift: Floats) -> Hand:
        """`turn` maps x, y and z to the picture's x and y."""
        rods = self.rods.copy()
        rods[..., :2] = rods[..., :3] @ turn + shift
        tips = np.column_stack([self.tips @ turn + shift, self.tips[:, 2]])
        return Hand(rods, self.surfaces, tips)


def _chain(start: Floats, lengths: Floats, headings: Floats, dips: Floats) -> Floats:
    steps = np.column_stack(
        [np.sin(headings) * np.cos(dips), -np.cos(headings) * np.cos(dips), -np.sin(dips)]
    )
    return np.vstack([start, start + np.cumsum(lengths[:, None] * steps, axis=0)])


def _fingers(knuckles: Floats, spread: float, fist: bool, rng: np.random.Generator) -> list[Floats]:
    curl = rng.uniform(0.05, 1.35)
    curls = (curl + rng.normal(0, 0.27, 4)).clip(0, 1.7)
    if fist:  # One finger plays, and the others are tucked away.
        curls = np.where(np.arange(4) == rng.integers(2), 0.2, rng.uniform(1.6, 2.4, 4))
    headings = spread * _FAN + rng.normal(0, 0.06, 4) + rng.normal(0, 0.12)
    headings[3] += max(rng.normal(0, 0.22), 0)
    headings[0] -= max(rng.normal(-0.05, 0.14), 0)
    lengths = _LENGTHS * rng.uniform(0.78, 1.03) * rng.normal(1, 0.025, 4)
    hook = rng.normal(0.15, 0.25) * np.array([0, 0.7, 1])  # Curled fingers lean toward the thumb.
    return [
        _chain(
            knuckle,
            length * _BONES,
            heading - (np.array([0, 0.1, 0.15]) * np.sign(fan) + hook) * curl,
            rng.uniform(-0.15, 0.5) + curl * np.array([0.1, 0.75, 1.05]),
        )
        for knuckle, length, heading, curl, fan in zip(
            knuckles, lengths, headings, curls, _FAN, strict=True
        )
    ]


def _thumb(base: Floats, spread: float, fist: bool, rng: np.random.Generator) -> Floats:
    out = np.clip(rng.normal(0.52 + 1.2 * spread, 0.24), 0.05, 1.25)
    bends = np.cumsum([0, rng.uniform(-0.1, 0.55), rng.uniform(-0.4, 0.85)])
    if rng.random() < (0.6 if fist else 0.07):  # It passes under the hand.
        out, bends = rng.uniform(0.1, 0.4), np.cumsum([0, *rng.uniform(0.3, 0.7, 2)])
    lengths = _THUMB_BONES * rng.uniform(0.9, 1.28)
    return _chain(base, lengths, bends - out, rng.uniform(0.1, 0.4, 3))


def random_right_hand(rng: np.random.Generator) -> Hand:
    """Its knuckles are at the origin, and its fingers point to negative y."""
    fist = rng.random() < 0.12
    breadth, girth = rng.uniform(0.88, 1.15), rng.uniform(0.32, 0.47)
    spread = rng.uniform(-0.02, 0.1) if fist or rng.random() < 0.5 else rng.uniform(0.05, 0.48)
    knuckles = np.column_stack([_KNUCKLES * [breadth, 1], [2.1, 2.2, 2.1, 1.8]])
    wrist = np.array([0.05, rng.uniform(3.1, 3.9), rng.uniform(1.6, 2.4)])
    thumb = _thumb(wrist + np.array([-0.65 * breadth, -0.75, -0.45]), spread, fist, rng)
    digits = [thumb, *_fingers(knuckles, spread, fist, rng)]
    radii = [girth * np.array([1.7, 1.3, 1.12, 0.92])]
    radii += [girth * own * np.array([1.2, 1.1, 0.95, 0.8]) for own in _GIRTHS]
    rods, nails = [], []
    for joints, radius in zip(digits, radii, strict=True):
        joints[-1] += (joints[-2] - joints[-1]) * 0.3  # The rod's round end makes up the length.
        points = np.column_stack([joints, radius])
        rods += [points[bone : bone + 2] for bone in range(3)]
        nail = np.linspace(points[-1], points[-2], 4)[:2]
        nails.append(nail * [1, 1, 1, 0.65] + [0, 0, 0.6 * radius[-1], 0])
    for knuckle in knuckles:
        root = wrist + np.array([0.35 * knuckle[0], 0, -0.1])
        rods.append(np.array([[*knuckle, 1.35 * girth], [*root, 1.75 * girth]]))
    web = (thumb[1] + knuckles[0]) / 2 + [0.15, 0.2, -0.2]
    rods.append(np.array([[*web, 1.3 * girth], [*wrist, 0.7]]))
    bend = rng.normal(0.05, 0.33)
    arm = np.array([np.sin(bend), np.cos(bend), 0])
    rods.append(np.array([[*wrist - [0, 0, 0.4], 2.8 * girth], [*wrist + 9 * arm, 4 * girth]]))
    cuff = wrist + (rng.uniform(0.8, 4) if rng.random() < 0.35 else 30) * arm
    sleeve = np.array([[*cuff, 3.6 * girth], [*cuff + 9 * arm, 5 * girth]])
    surfaces = np.array([SKIN] * len(rods) + [NAIL] * 5 + [SLEEVE])
    return Hand(np.array([*rods, *nails, sleeve]), surfaces, np.array([d[-1] for d in digits]))
