"""Find the hands in a frame: where they last were, and where keys are going down."""

from dataclasses import dataclass, replace

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.tracking.hand_crops import Aim, View
from hands2midi.vision.tracking.landmarks import FINGERTIPS, WRIST, Sighting
from hands2midi.vision.tracking.network import HandNetwork

# The network's chance of a hand, above which there may be one.
_PRESENT = 0.5
# Above this, the full network is not asked as well.
_SURELY_PRESENT = 0.8
# The network misplaces fingers in a crop that is further than this many keys off its hand.
_WELL_AIMED = 1.6
# Two sightings closer than this are one hand.
_SAME_HAND = 1.7
# A key further than this from every fingertip was struck by a hand that we have not found.
_IN_REACH = 1.1
# And one closer than this has a finger on it.
_ON_KEY = 0.55
# How long a lost hand is looked for where it last was.
_FORGET_S = 1.5
# How long it is looked for under the other.
_HIDDEN_S = 6.0
# How often a lone hand's partner is looked for.
_SCOUT_S = 1.0
# How often, while keys go down that the lone hand is not on.
_IN_DOUBT_S = 0.15
# An idle hand about which there is no doubt is only checked on this often.
_IDLE_LOOK_S = 0.45
# About the width of a hand.
_FAR_KEYS = 6.0
# Sideways shift and lean of the crops tried on an unexplained key: the finger may be any of five.
_SEARCH = ((0.0, 0.0), (-2.5, 0.45), (2.5, -0.45))
# From the side, how many keys beyond a lone hand its partner is looked for.
_BEYOND = (4.0, 7.0, 10.0, -5.0)


@dataclass(slots=True, eq=False)
class _Known:
    """A hand's last sighting, and how many looks for it have failed since."""

    hand: Sighting
    seen_s: float
    misses: int = 0


class HandFinder:
    """Remembers the hands from frame to frame. The small network looks first, the full on doubt."""

    def __init__(self, *, idle_look_s: float = _IDLE_LOOK_S) -> None:
        self._idle_look_s = idle_look_s
        self._lite, self._full = HandNetwork("lite"), HandNetwork("full")
        self._known: list[_Known] = []
        self._looks = 0
        self._fruitless = 0
        self._now_s = self._close_until_s = self._scouted_s = -np.inf

    @property
    def crowded(self) -> bool:
        """Whether the hands were close together when both were last seen."""
        return self._now_s < self._close_until_s

    def find(self, view: View, struck_x: Floats) -> list[Sighting]:
        """Return the hands seen in a frame, in which keys at `struck_x` go down."""
        now_s = self._now_s = view.frame.time_s
        self._known = [k for k in self._known if now_s - k.seen_s < _FORGET_S and k.misses < 3]
        found: list[Sighting] = []
        resting = [known for known in self._known if self._rests(known, now_s, struck_x)]
        for known in self._known:
            if known not in resting:
                hand = self._settle(view, self._expected(known, struck_x), found)
                known.misses += not _keep(found, hand)
        searched: list[float] = []
        for x in struck_x.tolist():
            if not _reached(found, x) and all(abs(x - other) > 3 for other in searched):
                searched.append(x)
                self._search(view, x, struck_x, found)
        if not all(_reached(found, x) for x in searched):
            # To say that no hand is on a key, the idle one must be seen elsewhere.
            for known in resting:
                _keep(found, self._settle(view, Aim.at(known.hand), found))
        if len(found) == 1 and not resting:
            if len(struck_x) and self.crowded:
                self._look_beneath(view, found)
            elif now_s - self._scouted_s > self._scout_s(found[0], struck_x):
                self._look_beside(view, found)
        if len(found) == 1 and len(struck_x) and view.calibration.camera:
            self._look_beyond(view, found, view.calibration.camera[0])
        self._remember(found, resting)
        return found

    @staticmethod
    def _scout_s(hand: Sighting, struck_x: Floats) -> float:
        """A key that the one hand only nearly covers may be the other's: look for that sooner."""
        return _IN_DOUBT_S if (hand.gap_to(struck_x) > _ON_KEY).any() else _SCOUT_S

    def _remember(self, found: list[Sighting], resting: list[_Known]) -> None:
        now_s = self._now_s
        if len(found) > 1:
            close = found[0].distance(found[1]) < _FAR_KEYS + 2
            self._close_until_s = now_s + _HIDDEN_S * close
        lost = [
            known
            for known in self._known
            if (known in resting or known.misses)
            and all(known.hand.distance(hand) > _SAME_HAND for hand in found)
        ]
        self._known = [_Known(hand, now_s) for hand in found] + lost[: max(0, 2 - len(found))]

    def _expected(self, known: _Known, struck_x: Floats) -> Aim:
        """Where a hand was, moved just enough to reach the struck keys that it is nearest to."""
        aim, gaps = Aim.at(known.hand), known.hand.gap_to(struck_x)
        nearest = gaps <= np.min([other.hand.gap_to(struck_x) for other in self._known], axis=0)
        own = struck_x[nearest & (gaps < _FAR_KEYS)]
        if not len(own) or len(self._known) < 2 or self.crowded:
            return aim
        reach = max(2.5, float(np.ptp(own)) / 2)
        return replace(aim, x=float(np.clip(aim.x, own.max() - reach, own.min() + reach)))

    def _rests(self, known: _Known, now_s: float, struck_x: Floats) -> bool:
        """A hand needs no look if it was just seen, is alone, and every key struck is far."""
        others = (other.hand for other in self._known if other is not known)
        return (
            now_s - known.seen_s < self._idle_look_s
            and not self.crowded
            and bool((known.hand.gap_to(struck_x) > _FAR_KEYS).all())
            and all(known.hand.distance(hand) > _FAR_KEYS + 3 for hand in others)
        )

    def _look_beneath(self, view: View, found: list[Sighting]) -> None:
        """A hand that vanished beside the other is under it, and may show on either side."""
        above = Aim.at(found[0])
        self._try(view, [Aim(above.x + shift, above.y + 0.5) for shift in (-2.5, 2.5)], found)

    def _look_beside(self, view: View, found: list[Sighting]) -> None:
        """An idle hand strikes no key to be found by, and matters if it is next to the busy one."""
        self._scouted_s, busy = self._now_s, Aim.at(found[0])
        beside = Aim(busy.x - np.sign(found[0].thumb_side) * _FAR_KEYS, busy.y)
        _keep(found, self._settle(view, beside, found))

    def _look_beyond(self, view: View, found: list[Sighting], camera_x: float) -> None:
        """From the side, the far hand shows above the near one, and further off than it is."""
        seen = Aim.at(found[0])
        away = np.sign(seen.x - camera_x)
        self._try(view, [Aim(seen.x + away * keys, seen.y) for keys in _BEYOND], found)

    def _try(self, view: View, aims: list[Aim], found: list[Sighting]) -> None:
        """Look at each place in turn, until a further hand is found."""
        for aim in aims:
            if _keep(found, self._settle(view, aim, found)):
                return

    def _search(self, view: View, x: float, struck_x: Floats, found: list[Sighting]) -> None:
        """Look for the hand that struck the key at `x`, in the middle of its chord."""
        chord = struck_x[np.abs(struck_x - x) < 7.5]
        middle = np.mean([key for key in chord.tolist() if not _reached(found, key)])
        # Searches that keep failing mean a bad shot, so make them rarer to save time.
        for shift, lean in _SEARCH[: 1 if self._fruitless > 8 else None]:
            _keep(found, self._settle(view, Aim(float(middle) + shift, lean=lean), found))
            if _reached(found, x):
                self._fruitless = 0
                return
        self._fruitless += 1

    def _settle(self, view: View, aim: Aim, found: list[Sighting]) -> Sighting | None:
        """Look, and look again at what was found, until the crop sits well on a hand."""
        network, best = self._lite, None
        # Some looks are mirrored, which cancels the network's leaning toward one side.
        self._looks += 1
        for attempt in range(3):
            hand = view.look(network, aim, flip=self._looks % 4 > 1, hide=found)
            better = Aim.at(hand)
            plausible = hand.presence > _PRESENT and _may_play(hand, view.calibration.hand_area)
            if plausible:
                best = hand
                off = np.hypot(better.x - aim.x, better.y - aim.y)
                if hand.presence > _SURELY_PRESENT and off < _WELL_AIMED:
                    break
            elif attempt and hand.presence < 0.2:
                break
            network, aim = (self._lite if hand.presence > _SURELY_PRESENT else self._full), better
        return best


def _may_play(hand: Sighting, hand_area: float) -> bool:
    """Rule out a hand in the lap, one that reaches in from behind, and things of the wrong size."""
    length = np.linalg.norm(hand.palm - hand.points[WRIST])
    return bool(
        hand.points[FINGERTIPS, 1].min() < KEY_DEPTH + 2
        and hand.points[WRIST, 1] < KEY_DEPTH + hand_area
        and abs(hand.lean) < 1.6
        and 1.2 < length < 10
    )


def _reached(hands: list[Sighting], x: float) -> bool:
    return any(hand.gap_to(x) < _IN_REACH for hand in hands)


def _keep(hands: list[Sighting], new: Sighting | None) -> bool:
    """Add a hand to the list unless it is there already; say whether it was new."""
    if new is None:
        return False
    for index, hand in enumerate(hands):
        if hand.distance(new) < _SAME_HAND:
            hands[index] = max(hand, new, key=lambda sighting: sighting.presence)
            return False
    hands.append(new)
    return True
