"""Tell from the fingertips around each onset which finger struck the key.

From above, a stroke is a tip that arrives on a key and stays while it is down. The network's
estimate of depth is not used: on real footage, it is the same for a pressing finger as for any.
"""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.fingering.piano.fingers import PianoLattice, learned_tables
from hands2midi.fingering.profile import Hand
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black
from hands2midi.vision.tracking.landmarks import FINGERTIPS
from hands2midi.vision.tracking.tracks import Track, Tracks

# In white keys: how far a tip that is on a key seems off it, and how fast one strays that is not.
_ON_KEY, _STRAYS_PER_S = 0.3, 6.0
# Habit only breaks ties: some players use one finger for everything.
_HABIT = 0.08
# A finger stays empty if its tip is further off than this, or if another fits this much better.
_TOO_FAR, _OUTDONE = 1.1, 1.5
_LONGEST_UNSEEN_S, _LONGEST_HOLD_S = 0.12, 0.4
_SHIFTS = np.linspace(-0.6, 0.6, 13)


def seen_fingers(notes: Notes, tracks: Tracks) -> Ints:
    """A finger for each note that has a hand, or 0. Fingers that the notes have are kept."""
    sync, fingers = tracks.sync, notes.finger.copy()
    filmed = sync.seen(notes)
    in_view = tracks.calibration.shows(filmed.pitch) & sync.filmed(notes.onset)
    order = np.argsort(notes.onset, kind="stable")
    for side, track in ((LEFT, tracks.left), (RIGHT, tracks.right)):
        rows = order[(notes.hand[order] == side) & in_view[order]]
        if len(rows) and len(track):
            own = filmed[rows]
            prices, off = _evidence(own, track, tracks)
            lattice = PianoLattice(own, side, Hand(), seen=prices, weight=_HABIT)
            found = lattice.priced(learned_tables()).fingers()
            chosen = np.arange(len(rows)), found - 1
            sure = (off[chosen] < _TOO_FAR) & (prices[chosen] < _OUTDONE)
            fingers[rows] = np.where(own.finger, own.finger, found * sure)
    return fingers


def _evidence(notes: Notes, track: Track, tracks: Tracks) -> tuple[Floats, Floats]:
    """Per note and finger: the price of its having played, and its tip's distance from the key."""
    before, after = track.around(notes.onset)
    looks = np.column_stack([before, after, (after + 1).clip(0, len(track) - 1)])
    at_s, onset_s = track.time_s[looks], notes.onset[:, None]
    until_s = np.minimum(notes.offset[:, None], onset_s + _LONGEST_HOLD_S)
    stale_s = np.maximum(onset_s - at_s, at_s - until_s).clip(0)[..., None]
    tips = track.points[:, FINGERTIPS][looks]
    key_x = tracks.calibration.key_x(notes.pitch)
    length = np.where(is_black(notes.pitch), tracks.calibration.black_depth, 1) * KEY_DEPTH
    short = 0.6 * (tips[..., 1] - length[:, None, None]).clip(0)
    beside = tips[..., 0] - key_x[:, None, None]
    spread = _ON_KEY + _STRAYS_PER_S * stale_s
    beside -= _grid_error(key_x, beside, short, spread)[:, None, None]
    off = np.hypot(beside, short)
    prices = 2.5 * np.log1p((off / spread) ** 2 / 4)
    # Looks at one note share their errors, and a later one may already show a change of finger.
    weight = 1 / (1 + np.abs(at_s - onset_s)[..., None] / 0.15) * _ON_KEY / spread
    prices = (prices * weight).sum(1) / weight.sum(1).clip(1)
    off = np.where(stale_s < _LONGEST_UNSEEN_S, off, np.inf).min(1)
    return prices - prices.min(1, keepdims=True), off


def _grid_error(key_x: Floats, beside: Floats, short: Floats, spread: Floats) -> Floats:
    """How far the fingertips land beside the keys at each note: corners and parallax add up."""
    sample = slice(None, None, len(key_x) // 400 + 1)
    along = (key_x - key_x.min()) / max(np.ptp(key_x), 7)

    def misfit(ends: tuple[float, float]) -> float:
        shift = np.interp(along[sample], (0, 1), ends)[:, None, None]
        off = np.hypot(beside[sample] - shift, short[sample]).min(2)
        fit = np.exp(-((off / _ON_KEY) ** 2) / 2) * _ON_KEY / spread[sample, :, 0]
        return float(-fit.sum() + (4 + len(fit) / 10) * np.square(ends).sum())

    ends = min(((low, high) for low in _SHIFTS for high in _SHIFTS), key=misfit)
    return np.asarray(np.interp(along, (0, 1), ends))
