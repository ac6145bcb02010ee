"""Send each event of a split performance to its channel, by the channel plan."""

from collections.abc import Iterator
from typing import NamedTuple

from hands2midi.midi import smf
from hands2midi.midi.channel_plan import Line, is_pedal, plan_channels
from hands2midi.midi.parts import backing, ports, row_of
from hands2midi.midi.performance import Performance, Place, in_time_order
from hands2midi.midi.smf import Event

# A hand, and a channel that it plays on.
type Target = tuple[str, int]


class Routed(NamedTuple):
    """An event as rewritten, the track that it came from, and its hand; None if it is no hand's."""

    track: int
    hand: str | None
    event: Event


def routed(
    performance: Performance, hands: list[str], channels: dict[str, int]
) -> Iterator[Routed]:
    """Yield the events in time order. The notes of a hand that has no channel are left out."""
    router = _Router(performance, hands, channels)
    for place, event in in_time_order(performance.file):
        yield from router.route(place, event)


def _on_channel(event: Event, channel: int) -> Event:
    return Event(event.tick, bytes([event.data[0] & 0xF0 | channel]) + event.data[1:])


class _Router:
    def __init__(
        self, performance: Performance, hands: list[str], channels: dict[str, int]
    ) -> None:
        self._performance, self._hands = performance, hands
        self._ports, self._backing = ports(performance.file), backing(performance)
        self._plan = plan_channels(performance, hands, channels)
        # By message: the tick, track and channel that it last came from.
        self._sent: dict[bytes, tuple[int, int, int]] = {}

    def route(self, place: Place, event: Event) -> Iterator[Routed]:
        track, line = place[0], (self._ports[place[0]], event.data[0] & 15)
        if event.data[0] >= smf.SYSEX:
            yield Routed(track, None, event)
        elif (row := row_of(self._performance, place)) is not None:
            hand = self._hands[row]
            if hand in self._plan.played[line]:
                yield Routed(track, hand, _on_channel(event, self._plan.played[line][hand]))
        elif (track, line[1]) in self._backing:
            yield Routed(track, None, _on_channel(event, self._plan.backing[line[1]]))
        elif line in self._plan.sounds or (line in self._plan.pedal_lines and is_pedal(event.data)):
            for hand, channel in self._listeners(line, event):
                if self._is_news(track, line, copy := _on_channel(event, channel)):
                    yield Routed(track, hand, copy)
        elif line[1] in self._plan.idle:
            yield Routed(track, None, _on_channel(event, self._plan.idle[line[1]]))

    def _listeners(self, line: Line, event: Event) -> list[Target]:
        """A pedal reaches all that share a sound; a setting, the hands that play on its line."""
        lines = [line]
        if is_pedal(event.data):
            sound = self._plan.sounds.get(line)
            lines = [other for other, own in self._plan.sounds.items() if sound in (own, None)]
        hand_on = {
            c: hand for each in lines for hand, c in reversed(self._plan.played[each].items())
        }
        targets = [(hand, channel) for channel, hand in sorted(hand_on.items())]
        # The release of a key that was never struck needs no copy.
        return targets[:1] if event.data[0] < smf.CONTROL else targets

    def _is_news(self, track: int, line: Line, event: Event) -> bool:
        """A file that is split already says each pedal once per hand; one copy will do."""
        tick, *sender = self._sent.get(event.data, (-1, 0, 0))
        if tick == event.tick and sender != [track, line[1]] and event.data[0] >= smf.CONTROL:
            return False
        self._sent[event.data] = event.tick, track, line[1]
        return True
