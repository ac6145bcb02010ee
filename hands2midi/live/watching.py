"""Look at the newest picture, again and again: for the keyboard, and then for the hands on it."""

from collections import deque
from collections.abc import Callable

import numpy as np

from hands2midi.live.guessing import Fingertips, Guesser, Sight
from hands2midi.media.frame import Frame
from hands2midi.notes import LEFT, RIGHT
from hands2midi.vision.keyboard.advice import describe_shot, shot_advice
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.detection import WORKING_PX, find_keyboard
from hands2midi.vision.keyboard.following import Follower
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.sync.clock import Sync
from hands2midi.vision.tracking.finder import HandFinder
from hands2midi.vision.tracking.hand_crops import View
from hands2midi.vision.tracking.landmarks import FINGERTIPS
from hands2midi.vision.tracking.sides import Glimpse
from hands2midi.vision.tracking.tracks import Tracks

NO_KEYBOARD = "No keyboard is in view. Point the camera down at two octaves or more of the keys."
DARK = "The picture is black. Uncover the lens, or switch on a light."
OCTAVE_IN_DOUBT = "The octave is in doubt: play the lowest and the highest key that you will use."
# A key that was struck this lately still has its hand at it.
_STRUCK_S = 0.3
# The looks from which left and right are told.
_REMEMBERED = 16
# A hand that is not seen for this long is searched for.
_MISSED_S = 0.7
# How often a lost keyboard is looked for.
_SEARCH_EVERY_S = 0.6
# How often a missing hand is.
_SCOUT_EVERY_S = 0.12
# In white keys: the steps of that search along the keyboard.
_SCOUT_STEP = 5
# In white keys: the search skips places this near a known hand.
_HAND_ROOM = 7
# A camera that moves while nothing is played is being aimed, so its keys are counted afresh.
_AIMING_S = 3.0
_BLACK = 24
# A hand's speed is measured over this time.
_STRIDE_S = 0.1


class HandWatcher:
    """`tell` hears the advice whenever it changes."""

    def __init__(self, guesser: Guesser, tell: Callable[[str], None]) -> None:
        self._guesser, self._tell = guesser, tell
        self._finder = HandFinder(idle_look_s=0)  # A hand must be seen before it strikes.
        self._follower: Follower | None = None
        self._glimpses: deque[Glimpse] = deque(maxlen=_REMEMBERED)
        self._searched_s = self._scouted_s = -np.inf
        self._scouted = 0
        self._moved = False
        self.advice: tuple[str, ...] = ()

    @property
    def calibration(self) -> Calibration | None:
        return self._follower.calibration if self._follower else None

    @property
    def has_scouted(self) -> bool:
        """Whether the hands are known, or the whole keyboard has been searched for them."""
        keyboard = self.calibration
        return bool(
            keyboard and (len(self._guesser.sight.hands) > 1 or self._scouted > keyboard.width)
        )

    def look(self, frame: Frame) -> None:
        strikes = self._guesser.strikes
        aiming = not strikes or frame.time_s - strikes[-1].time_s > _AIMING_S
        known = self.calibration
        lost = known is None or known.image_size != frame.size
        if (lost or (self._moved and aiming)) and frame.time_s - self._searched_s > _SEARCH_EVERY_S:
            self._find_keyboard(frame)
        elif self._follower and not lost:
            self._find_hands(frame, self._follower)

    def _find_keyboard(self, frame: Frame) -> None:
        picture = frame.rgb(longest=WORKING_PX)
        dark = picture[::8, ::8].max() < _BLACK
        # Cameras start black, and a search of that takes no time.
        self._searched_s = frame.time_s - (0.8 * _SEARCH_EVERY_S if dark else 0)
        advice = [DARK if dark else NO_KEYBOARD]
        if not dark and (found := find_keyboard(picture)):
            found = found.resized(frame.size)
            self._follower, self._moved = Follower(found), False
            self._glimpses.clear()
            self._guesser.sight = Sight()
            self._guesser.rename_keys(octave_known=found.octave_known)
            advice = [describe_shot(found)[0], *shot_advice(found, picture)]
            if not found.octave_known:
                advice.append(OCTAVE_IN_DOUBT)
        for line in advice:
            if line not in self.advice:
                self._tell(line)
        self.advice = tuple(advice)

    def _find_hands(self, frame: Frame, follower: Follower) -> None:
        keyboard, guesser = follower.follow(frame), self._guesser
        self._moved |= bool(follower.moved_at_s) or follower.lost
        follower.moved_at_s.clear()
        recent = [
            s.pitch for s in guesser.strikes[-10:] if abs(frame.time_s - s.time_s) < _STRUCK_S
        ]
        keys = np.array(recent, int) + guesser.shift
        likely_x = np.append(
            keyboard.key_x(keys[keyboard.shows(keys)]), self._scout(frame, keyboard)
        )
        hands = self._finder.find(View(frame, keyboard, follower.probe.white(frame)), likely_x)
        if hands:
            self._glimpses.append(Glimpse(frame.time_s, hands))
            guesser.sight = self._sight(keyboard)
        if OCTAVE_IN_DOUBT in self.advice and guesser.octave_settled:
            self.advice = tuple(line for line in self.advice if line != OCTAVE_IN_DOUBT)
            self._tell("The octave is settled.")

    def _scout(self, frame: Frame, keyboard: Calibration) -> list[float]:
        """The next place to try for a missing hand, which must be known before it plays."""
        seen = [
            t for t in self._guesser.sight.hands.values() if frame.time_s - t.time_s < _MISSED_S
        ]
        if len(seen) > 1 or frame.time_s - self._scouted_s < _SCOUT_EVERY_S:
            return []
        self._scouted_s, self._scouted = frame.time_s, self._scouted + _SCOUT_STEP
        x = self._scouted % keyboard.width
        return [x] if all(abs(np.mean(tips.x) - x) > _HAND_ROOM for tips in seen) else []

    def _sight(self, keyboard: Calibration) -> Sight:
        tracks, hands = Tracks.of(list(self._glimpses), keyboard, Sync(0)), {}
        for side, track in ((LEFT, tracks.left), (RIGHT, tracks.right)):
            if len(track):
                x, y = track.points[-1, FINGERTIPS, :2].T
                short = 0.7 * (y - KEY_DEPTH).clip(0)
                time_s, middle_x = track.time_s, track.points[:, FINGERTIPS, 0].mean(1)
                moved = middle_x[-1] - np.interp(time_s[-1] - _STRIDE_S, time_s, middle_x)
                hands[side] = Fingertips(
                    float(time_s[-1]), tuple(x.tolist()), tuple(short.tolist()), moved / _STRIDE_S
                )
        return Sight(tuple(keyboard.key_x(np.arange(128)).tolist()), hands)
