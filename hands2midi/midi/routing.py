"""Decide which channel each event of a split performance goes to."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from hands2midi.errors import InputError
from hands2midi.midi import smf
from hands2midi.midi.parts import backing, parts_of, ports, row_of
from hands2midi.midi.performance import DRUM_CHANNEL, Performance, Place, in_time_order
from hands2midi.midi.smf import Event

_PEDALS = (64, 66, 67)
# A port and a channel: one instrument of a synthesiser.
Line: TypeAlias = tuple[bytes, int]
# A hand, and a channel that it plays on.
Target: TypeAlias = tuple[str, int]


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


def _is_pedal(data: bytes) -> bool:
    return data[0] & 0xF0 == smf.CONTROL and data[1] in _PEDALS


class _Router:
    """The player's main sound takes the hands' channels, and each further sound spare ones.

    Whatever else sits on a channel that a hand takes moves to a spare one too.
    """

    def __init__(
        self, performance: Performance, hands: list[str], channels: dict[str, int]
    ) -> None:
        self._performance, self._hands = performance, hands
        self._ports, self._backing = ports(performance.file), backing(performance)
        voiced = [
            (self._line(track, event), event.data)
            for track, events in enumerate(performance.file.tracks)
            for event in events
            if event.data[0] < smf.SYSEX
        ]
        self._sounds = _sounds(performance)
        self._backing_lines = {(self._ports[track], channel) for track, channel in self._backing}
        idle = {line for line, _ in voiced} - set(self._sounds) - self._backing_lines
        pedalled = {line for line, data in voiced if _is_pedal(data)}
        # Some instruments send their pedals on a channel of their own.
        borrows_pedals = self._sounds and not pedalled & set(self._sounds)
        self._pedal_lines = pedalled & idle if borrows_pedals else set()

        busy = {channel for _, channel in self._backing_lines}
        taken, silent = set(channels.values()), {channel for _, channel in idle} - busy
        if DRUM_CHANNEL in busy & taken:
            raise InputError(
                "Channel 10 holds this take's drums. Choose other channels for the hands."
            )
        # A channel with settings but no notes is the last to be taken, and then loses them.
        self._spare = sorted(
            set(range(16)) - busy - taken - {DRUM_CHANNEL}, key=lambda c: (c in silent, c)
        )
        self._targets = self._assign(channels)
        self._moved = self._make_room(busy & taken)
        free = [channel for channel in self._spare if channel not in silent]
        self._idle = {channel: channel for channel in silent & {*self._spare, DRUM_CHANNEL} - taken}
        self._idle |= {channel: self._moved.get(channel, channel) for channel in busy}
        self._idle |= zip(sorted(silent & taken), free, strict=False)
        self._sent: dict[bytes, tuple[int, int, int]] = {}

    def _line(self, track: int, event: Event) -> Line:
        return self._ports[track], event.data[0] & 15

    def _take_spare(self) -> int:
        if not self._spare:
            raise InputError(
                "This file's other parts leave no MIDI channel for each hand. With --layout "
                "musescore, the hands share one."
            )
        return self._spare.pop(0)

    def _assign(self, channels: dict[str, int]) -> dict[Line, dict[str, int]]:
        """For each of the player's lines, the channel of each hand that has notes from it."""
        given = {(0, channel): channel for channel in channels.values()}
        targets: dict[Line, dict[str, int]] = defaultdict(dict)
        for part in parts_of(self._performance):
            line = self._ports[part.track], part.channel
            playing = {self._hands[row] for row in part.rows.tolist()}
            for hand in (hand for hand in channels if hand in playing):
                if (key := (self._sounds[line], channels[hand])) not in given:
                    given[key] = self._take_spare()
                targets[line][hand] = given[key]
        return targets

    def _make_room(self, crowded: set[int]) -> dict[int, int]:
        """New channels for backing parts. Those on other ports stay, once none is left."""
        own_ports = {port for port, _ in self._sounds}
        clashing = {channel for port, channel in self._backing_lines if port in own_ports}
        moved = {channel: self._take_spare() for channel in sorted(crowded & clashing)}
        return moved | {c: self._take_spare() for c in sorted(crowded - clashing) if self._spare}

    def route(self, place: Place, event: Event) -> Iterator[Routed]:
        track, line = place[0], self._line(place[0], event)
        if event.data[0] >= smf.SYSEX:
            yield Routed(track, None, event)
        elif (row := row_of(self._performance, place)) is not None:
            hand = self._hands[row]
            if hand in self._targets[line]:
                yield Routed(track, hand, _on_channel(event, self._targets[line][hand]))
        elif (track, line[1]) in self._backing:
            yield Routed(track, None, _on_channel(event, self._moved.get(line[1], line[1])))
        elif line in self._sounds or (line in self._pedal_lines and _is_pedal(event.data)):
            for hand, channel in self._listeners(line, event):
                if self._is_news(track, line, copy := _on_channel(event, channel)):
                    yield Routed(track, hand, copy)
        elif line[1] in self._idle:
            yield Routed(track, None, _on_channel(event, self._idle[line[1]]))

    def _listeners(self, line: Line, event: Event) -> list[Target]:
        """A pedal reaches all that share a sound; a setting, the hands that play on its line."""
        lines = [line]
        if _is_pedal(event.data):
            sound = self._sounds.get(line)
            lines = [other for other, own in self._sounds.items() if sound in (own, None)]
        hand_on = {c: hand for each in lines for hand, c in reversed(self._targets[each].items())}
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


def _sounds(performance: Performance) -> dict[Line, int]:
    """Number the sounds of the player's lines, from 0 for the busiest. A layer is its own sound."""
    port = ports(performance.file)
    tracks = performance.file.tracks
    leading = Counter((port[t], tracks[t][i].data[0] & 15) for t, i in performance.owners)
    layering = Counter((port[t], tracks[t][i].data[0] & 15) for t, i in performance.doubles)
    # A line with many doubles and as many leading notes has echoes, and is no layer.
    sound_of: dict[Line, tuple[int, Line | None]] = {}
    for part in parts_of(performance):
        line = port[part.track], part.channel
        is_layer = layering[line] > 4 * leading[line]
        sound_of.setdefault(line, (part.program, line if is_layer else None))
    weight: Counter[tuple[int, Line | None]] = Counter()
    for line, sound in sound_of.items():
        weight[sound] += leading[line]
    ranked = [sound for sound, _ in weight.most_common()]
    return {line: ranked.index(sound) for line, sound in sound_of.items()}
