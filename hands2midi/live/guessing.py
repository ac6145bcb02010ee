"""Tell a note's hand the moment that it is struck, from the last picture and the last notes.

This runs on the MIDI thread, so it is plain arithmetic on a dozen numbers, and waits for nothing.
"""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from hands2midi.notes import LEFT, RIGHT

# The shifts by which the keys seen may be misnamed, or the keyboard transposed.
OCTAVES = (0, -12, 12, -24, 24)
# In white keys: how far a tip seems off the key that it is about to strike.
_BLUR = 0.6
# In white keys: how fast a hand strays from where it was seen.
_STRAYS_PER_S = 2.0
# A moving hand goes on by this share of its speed.
_MOMENTUM = 0.5
# This share of its speed is added to the doubt about its place.
_HURRY = 0.2
# The density, per white key, of a note that a hand leaps to.
_LEAP = 2e-3
# The density of a note by a hand that has not been seen for a while.
_UNSEEN = 2e-3
# A sighting is trusted for this long.
_FRESH_S = 0.6
_MIDDLE_C = 60
# In semitones, the reach of a large hand.
_SPAN = 16
_TOGETHER_S = 0.06
# Old votes on the octave fade, so that a keyboard may be transposed during a take.
_KEPT_VOTES = 0.97
# The lead in nats at which an octave is believed.
_SETTLED = 6.0


class Fingertips(NamedTuple):
    """Where one hand's tips were along the keys, and how far short of them."""

    time_s: float
    x: tuple[float, ...]
    short: tuple[float, ...]
    keys_per_s: float = 0.0


@dataclass(frozen=True, slots=True)
class Sight:
    """The last that was seen of each hand. `key_x` has a place for each MIDI pitch."""

    key_x: tuple[float, ...] = ()
    hands: dict[str, Fingertips] = field(default_factory=dict)


class Strike(NamedTuple):
    """`number` counts the take's notes from 0."""

    number: int
    time_s: float
    pitch: int
    hand: str


class Guesser:
    """The camera's thread replaces `sight` whole, and reads `strikes` and `shift`."""

    def __init__(self) -> None:
        self.sight = Sight()
        self.strikes: tuple[Strike, ...] = ()
        self._recent: deque[Strike] = deque(maxlen=200)
        self.rename_keys(octave_known=False)

    @property
    def octave_settled(self) -> bool:
        runner_up, best = sorted(self._votes.values())[-2:]
        return best - runner_up > _SETTLED

    def rename_keys(self, *, octave_known: bool) -> None:
        """The keyboard was found anew, perhaps under other names."""
        self.shift, lead = 0, _SETTLED if octave_known else 1.0
        self._votes = {shift: -lead * bool(shift) - abs(shift) / 12 for shift in OCTAVES}

    def hand_of(self, pitch: int, time_s: float) -> str:
        sight = self.sight
        self._vote(sight, pitch, time_s)
        left, right = (
            self._by_picture(sight, hand, pitch + self.shift, time_s)
            * self._by_notes(hand, pitch, time_s)
            for hand in (LEFT, RIGHT)
        )
        number = self._recent[-1].number + 1 if self._recent else 0
        self._recent.append(Strike(number, time_s, pitch, RIGHT if right > left else LEFT))
        self.strikes = tuple(self._recent)
        return self._recent[-1].hand

    def _vote(self, sight: Sight, pitch: int, time_s: float) -> None:
        fresh = [hand for hand, tips in sight.hands.items() if time_s - tips.time_s < _FRESH_S]
        for shift, votes in self._votes.items() if fresh else ():
            near = max(self._by_picture(sight, hand, pitch + shift, time_s) for hand in fresh)
            # A hand that is not in sight may have played it.
            chance = near + (0.01 if len(fresh) > 1 else 0.05)
            self._votes[shift] = _KEPT_VOTES * votes + math.log(chance)
        self.shift = max(self._votes, key=self._votes.__getitem__)

    @staticmethod
    def _by_picture(sight: Sight, hand: str, key: int, time_s: float) -> float:
        """How likely this hand is to strike there. Its tails are long, because hands leap."""
        if (tips := sight.hands.get(hand)) is None or not 0 <= key < len(sight.key_x):
            return _UNSEEN
        age_s, key_x = max(time_s - tips.time_s, 0), sight.key_x[key]
        key_x -= _MOMENTUM * tips.keys_per_s * min(age_s, _FRESH_S / 2)
        off = min(math.hypot(x - key_x, short) for x, short in zip(tips.x, tips.short, strict=True))
        spread = _BLUR + (_STRAYS_PER_S + _HURRY * abs(tips.keys_per_s)) * age_s
        near = (1 + (off / spread) ** 2 / 3) ** -2 / (4 + 2.5 * spread) + _LEAP / (1 + off / 4) ** 2
        still_there = math.exp(-age_s / (2 * _FRESH_S))
        return still_there * near + (1 - still_there) * _UNSEEN

    def _by_notes(self, hand: str, pitch: int, time_s: float) -> float:
        """A hand stays near its last note and on its own side, and has a limited span."""
        own = [strike for strike in self.strikes[-12:] if strike.hand == hand]
        outward = (pitch - _MIDDLE_C + 0.5) * (1 if hand == RIGHT else -1)
        liking = 1 + 0.5 * math.tanh(outward / 8)
        if own:
            since_s, apart = time_s - own[-1].time_s, abs(pitch - own[-1].pitch)
            liking *= 1 + 2 * math.exp(-since_s / 2 - (apart / 8) ** 2)
        chord = (strike for strike in own if time_s - strike.time_s < _TOGETHER_S)
        return liking / 20 if any(abs(pitch - s.pitch) > _SPAN for s in chord) else liking
