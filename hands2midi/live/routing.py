"""Send each message on to the channel of its hand, and remember what is still sounding."""

from collections import defaultdict, deque
from collections.abc import Callable

from hands2midi.midi import smf
from hands2midi.midi.layouts import Layout
from hands2midi.midi.performance import DRUM_CHANNEL
from hands2midi.notes import LEFT, RIGHT

_PEDALS = (64, 66, 67)
_ALL_NOTES_OFF = 123


class Router:
    """`hand_of` is asked once for each strike."""

    def __init__(self, layout: Layout, hand_of: Callable[[int], str]) -> None:
        # A port has no tracks, so a layout that tells the hands by track alone will not do.
        layout = Layout() if layout.right == layout.left else layout
        self.channels = {RIGHT: layout.right - 1, LEFT: layout.left - 1}
        self._hand_of = hand_of
        # By the channel that it came on and its key, the channels that each note went to.
        self._sounding: dict[tuple[int, int], deque[int]] = defaultdict(deque)
        self._pedals_down: set[tuple[int, int]] = set()

    def route(self, message: bytes) -> list[bytes]:
        """What to send for a message that has arrived."""
        kind, source = message[0] & 0xF0, message[0] & 15
        if kind == smf.SYSEX:
            return [message]
        channels = [source] if source == DRUM_CHANNEL else list(self.channels.values())
        if kind in (smf.NOTE_ON, smf.NOTE_OFF, smf.KEY_PRESSURE):
            sounding = self._sounding[source, message[1]]
            if smf.is_strike(message):
                drum = source == DRUM_CHANNEL
                sounding.append(source if drum else self.channels[self._hand_of(message[1])])
            if sounding:
                channels = [sounding.popleft() if smf.is_release(message) else sounding[-1]]
        elif kind == smf.CONTROL and message[1] in _PEDALS:
            pedal = source, message[1]
            self._pedals_down = self._pedals_down - {pedal} | ({pedal} if message[2] else set())
        elif kind == smf.CONTROL and message[1] == _ALL_NOTES_OFF:
            self._sounding = defaultdict(
                deque, {key: notes for key, notes in self._sounding.items() if key[0] != source}
            )
        return [bytes([kind | channel]) + message[1:] for channel in channels]

    def letting_go(self) -> list[bytes]:
        """What the keyboard would send if every key and pedal came up now."""
        releases = [
            bytes([smf.NOTE_OFF | source, key, 64])
            for (source, key), notes in self._sounding.items()
            for _ in notes
        ]
        return releases + [bytes([smf.CONTROL | c, n, 0]) for c, n in sorted(self._pedals_down)]
