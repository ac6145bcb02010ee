"""Put a MIDI driver's timestamps on our clock.

The driver stamps a message as it comes in, whatever Python is busy with, but RtMidi tells only the
time since the message before. Their sum differs from our clock by an offset, which each poll
bounds: its messages came before it, and after the poll before.
"""

import math
from collections.abc import Sequence
from itertools import accumulate

# A driver may take this long to hand over a message that it has stamped.
_HANDOVER_S = 0.1
# Two clocks in one computer part by less than this, in seconds a second.
_DRIFT = 1e-4


class DriverClock:
    """One for each connection."""

    def __init__(self, now_s: float) -> None:
        self._polled_s = self._heard_s = now_s
        self._driver_s, self._offset_s = 0.0, math.inf

    def times(self, deltas_s: Sequence[float], asked_s: float, now_s: float) -> list[float]:
        """When the messages came, of a poll that began at `asked_s`. An empty one counts too."""
        polled_s, self._polled_s = self._polled_s, asked_s
        if not deltas_s:
            return []
        stamps_s = list(accumulate(deltas_s, initial=self._driver_s))[1:]
        offset_s = self._offset_s + _DRIFT * (now_s - self._heard_s)
        offset_s = max(offset_s, polled_s - _HANDOVER_S - stamps_s[0])
        self._offset_s = min(offset_s, now_s - stamps_s[-1])
        self._driver_s, self._heard_s = stamps_s[-1], now_s
        return [self._offset_s + stamp_s for stamp_s in stamps_s]
