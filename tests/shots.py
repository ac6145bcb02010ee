"""Pictures of keyboards, and how far a calibration is from their truth."""

import json
from pathlib import Path

import numpy as np
from pieces import APART

from hands2midi import Sync
from hands2midi.simulation.filming import Take

CALIBRATION = Path(__file__).parents[1] / "calibration"


SCHEMA = json.loads((CALIBRATION / "rig.schema.json").read_text())


def shot(camera, keys=(21, 108)):
    take = Take(APART, camera, Sync(0), keys=keys)
    return take.picture(1.0), take.calibration


def worst_error(found, true):
    """In key widths, over the middles of all keys, at both ends of each."""
    places = np.array([[[x, y] for x in found.key_x(found.pitches)] for y in (0.5, 5.5)])
    seen = true.projection.to_plane(found.projection.to_pixels(places))
    return np.abs(seen[..., 0] - true.key_x(found.pitches)).max()
