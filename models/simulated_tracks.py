"""What the tracker would make of model hands: late, noisy, hidden and mistaken sightings."""

from dataclasses import dataclass, replace

import numpy as np

from hands2midi import Calibration, Notes, Sync, Tracks
from hands2midi.arrays import Bools, Floats
from hands2midi.simulation.hand_motion import Build, HandMotion
from hands2midi.vision.tracking.landmarks import FINGERTIPS, KNUCKLES
from hands2midi.vision.tracking.tracker import moments_to_look
from hands2midi.vision.tracking.tracks import Track

KEYS = Calibration([[0, 0], [520, 0], [520, 62], [0, 62]], 21, 108, (520, 200))


@dataclass(frozen=True)
class Shot:
    """The faults of one take. Lengths are in white keys."""

    noise: float
    lost: float  # The share of looks that miss a hand in plain view.
    garbled: float  # And of those that misplace its fingers badly.
    late_s: float
    fps: float
    skew: Floats  # Where things appear, at the two ends of the keyboard and toward the player.
    cropped: bool  # Whether the picture ends at the keys, so that only fingers show.
    deep: float  # How far in among the black keys the player reaches.

    @classmethod
    def random(cls, rng: np.random.Generator) -> Shot:
        poor = rng.random() < 0.2
        return cls(
            rng.uniform(0.25, 0.45) if poor else rng.uniform(0.08, 0.25),
            rng.uniform(0, 0.3 if poor else 0.05),
            rng.uniform(0, 0.25 if poor else 0.03),
            rng.normal(0, 0.03),
            rng.choice([20, 25, 30, 30, 60]),
            rng.normal(0, (0.2, 0.2, 0.25)),
            poor and rng.random() < 0.6,
            rng.uniform(0, 3) * (rng.random() < 0.3),
        )


def simulated_tracks(notes: Notes, rng: np.random.Generator) -> Tracks:
    """Tracks of a random player and shot; `notes` have hands and fingers."""
    shot, key_x = Shot.random(rng), KEYS.key_x(notes.pitch)
    moments = moments_to_look(notes.onset, notes.offset, key_x)
    times_s = np.array([moment.time_s for moment in moments]) + rng.random() / shot.fps
    times_s = np.unique(np.ceil(times_s * shot.fps) / shot.fps) - rng.random() / shot.fps
    count, seat_x, poses = len(times_s), KEYS.width / 2 + rng.normal(0, 2), []
    for side, shoulder_x in (("L", seat_x - 9), ("R", seat_x + 9)):
        own = (notes.hand == side) | (side not in notes.hand)
        motion = HandMotion(notes[own], key_x[own], side, shoulder_x, Build.random(rng))
        poses.append(np.array([motion.pose(time_s + shot.late_s)[0] for time_s in times_s]))
    palms_x = np.array([pose[:, KNUCKLES, 0].mean(axis=1) for pose in poses])
    present = np.array([_at_the_keys(notes[notes.hand == side], times_s, rng) for side in "LR"])
    apart = np.where(present.all(axis=0), np.abs(palms_x[0] - palms_x[1]), 50)
    covered = 1 / (1 + np.exp((apart - rng.uniform(1.2, 3.6)) / 0.6))
    lower = (np.cumsum(rng.random(count) < 0.02) + rng.integers(2)) % 2
    # Now and then the chain of sides takes each hand for the other while they overlap.
    swapped = (covered > 0.5) & (rng.random(count) < rng.uniform(0, 0.03))
    poses = [np.where(swapped[:, None, None], poses[1 - side], poses[side]) for side in (0, 1)]
    struck = np.abs(times_s[:, None] - notes.onset) < 0.1
    tracks = []
    for side in (0, 1):
        hidden = covered * np.where(lower == side, 1, 0.08)
        idle = ~(struck & (np.abs(palms_x[side, :, None] - key_x) < 8)).any(axis=1)
        looked = np.where(idle & (apart > 9), 0.4, 1 - shot.lost)
        # The tracker searches where keys go down, so it misses a hand in mid-air more often.
        plays = struck[:, notes.hand == "LR"[side]].any(axis=1)
        looked *= np.where(plays | idle, 1, rng.uniform(0.4, 1))
        missed = hidden * np.where(plays, rng.uniform(0.2, 1), rng.uniform(0.8, 1))
        seen = rng.random(count) < looked * (1 - missed)
        seen &= present[side]
        if rng.random() < 0.08:  # The tracker loses a hand for a while, though it plays.
            seen &= np.abs(times_s - rng.choice(times_s)) > rng.uniform(0.3, 2)
        sure = np.where(
            swapped, rng.uniform(0.5, 1, count), 1 - rng.random(count) ** 8 * covered / 2
        )
        pushed = present.all(axis=0) & (rng.random(count) < np.where(lower == side, 0.9, 0.1))
        pose = _pushed_aside(poses[side], poses[1 - side], pushed * rng.uniform(0.5, 1, count))
        tracks.append(Track(times_s[seen], _as_seen(pose, hidden, shot, rng)[seen], sure[seen]))
    return Tracks(*tracks, replace(KEYS, image_size=(520, 64)) if shot.cropped else KEYS, Sync(0))


def _at_the_keys(notes: Notes, times_s: Floats, rng: np.random.Generator) -> Bools:
    """In a rest, a hand goes to the lap sooner or later."""
    idle_s = np.maximum(notes.onset - times_s[:, None], times_s[:, None] - notes.offset)
    return idle_s.min(axis=1, initial=np.inf) < np.exp(rng.uniform(-1, 2.5))


def _pushed_aside(poses: Floats, upper: Floats, share: Floats) -> Floats:
    """The network squeezes a hand into the part of it that the other leaves in view."""
    way = np.sign((poses - upper)[:, KNUCKLES, 0].mean(axis=1))[:, None]
    x, edge = way * poses[..., 0], (way * upper[..., 0]).max(axis=1, keepdims=True) + 0.3
    near, far = x.min(axis=1, keepdims=True), x.max(axis=1, keepdims=True)
    shown = np.minimum((far - edge).clip(0.7) / (far - near), 1)
    pushed = poses.copy()
    pushed[..., 0] = way * (x + share[:, None] * (1 - shown) * (far - x))
    return pushed


def _as_seen(poses: Floats, hidden: Floats, shot: Shot, rng: np.random.Generator) -> Floats:
    """The network draws fingers toward their usual places, the thumb most of all."""
    count = len(poses)
    palms = poses[:, KNUCKLES].mean(axis=1, keepdims=True)
    shape = poses - palms
    shrink = np.full((21, 1), rng.uniform(0, 0.25))
    shrink[FINGERTIPS[0]] += rng.uniform(0, 0.7 if shot.cropped else 0.25)
    shape += shrink * (np.median(shape, axis=0) - shape)
    spread = shot.noise * (1 + 1.5 * hidden) + 0.7 * (rng.random(count) < shot.garbled)
    noise = rng.standard_t(4, poses.shape) * 0.65 + rng.normal(0, 0.5, (count, 1, 2))
    noise[:, FINGERTIPS[0]] *= 2 if shot.cropped else 1.3
    # An idle finger is curled or stretched at will, so a tip's depth says less than its place.
    noise[..., 1] *= 1.5
    points = palms + shape + noise * spread[:, None, None] + rng.normal(0, 0.08, (21, 2))
    points[..., 0] += np.interp(points[..., 0], (0, KEYS.width), shot.skew[:2])
    points[..., 1] += shot.skew[2] - shot.deep * rng.uniform(0.5, 1, (count, 1))
    return points
