"""Write a performance split by hand, laid out for the program that opens it next."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from hands2midi.arrays import Texts
from hands2midi.errors import InputError
from hands2midi.midi import smf
from hands2midi.midi.performance import DRUM_CHANNEL, Performance, in_time_order
from hands2midi.midi.smf import Event
from hands2midi.notes import LEFT, NO_HAND, RIGHT

_PEDALS = (64, 66, 67)
_TRACK_NAMES = {RIGHT: b"Right hand", LEFT: b"Left hand", NO_HAND: b"Unassigned"}
# Where events that belong to no hand go.
_CONDUCTOR, _OTHER = "conductor", "other"


@dataclass(frozen=True, slots=True)
class Layout:
    """Where each hand goes. Channels count from 1."""

    right: int = 1
    left: int = 2
    unassigned: int = 16
    track_per_hand: bool = True
    yamaha_guide: bool = False

    @classmethod
    def named(cls, name: str, channels: tuple[int, int, int] | None = None) -> Self:
        """Look up a layout and, if given, replace its right, left and unassigned channels."""
        known = {
            "tracks": cls(),
            "channels": cls(track_per_hand=False),
            # MuseScore joins adjacent tracks into a grand staff only if they share a channel.
            "musescore": cls(right=1, left=1),
            "disklavier": cls(right=2, left=1, track_per_hand=False, yamaha_guide=True),
            "casio": cls(right=4, left=3),
        }
        if name not in known:
            raise InputError(f"There is no layout {name!r}. Choose from {', '.join(known)}.")
        if channels is None:
            return known[name]
        right, left, unassigned = channels
        if not all(1 <= channel <= 16 for channel in channels):
            raise InputError("MIDI channels run from 1 to 16.")
        if unassigned in (right, left) or (right == left and not known[name].track_per_hand):
            raise InputError("These channels would mix the hands again. Give three different ones.")
        return replace(known[name], right=right, left=left, unassigned=unassigned)


def split_midi(
    performance: Performance, hands: Texts, layout: Layout, *, only: str | None = None
) -> bytes:
    """Return the file with each note on its hand's channel, or with `only` one hand's notes."""
    source = performance.file
    routed = _route(performance, hands, layout, only)
    if layout.track_per_hand:
        parts = {_CONDUCTOR: [], **{hand: [] for hand in _TRACK_NAMES}, _OTHER: list[Event]()}
        for _, part, event in routed:
            parts[part].append(event)
        for hand, name in _TRACK_NAMES.items():
            if parts[hand] or (hand != NO_HAND and only in (None, hand)):
                parts[hand].insert(0, Event(0, smf.TRACK_NAME + name))
        tracks = [events for part, events in parts.items() if events or part == _CONDUCTOR]
        return smf.serialise(replace(source, tracks=tracks, file_type=1))
    tracks = [[] for _ in source.tracks]
    if layout.yamaha_guide:
        guide = smf.VENDOR + bytes([0x43, 0x7B, 0x0C, layout.right, layout.left])
        tracks[0].append(Event(0, guide))
        routed = (entry for entry in routed if entry[2].data[:5] != guide[:5])
    for track, _, event in routed:
        tracks[track].append(event)
    return smf.serialise(replace(source, tracks=tracks))


def _on_channel(event: Event, channel: int) -> Event:
    return Event(event.tick, bytes([event.data[0] & 0xF0 | channel]) + event.data[1:])


def _is_pedal(data: bytes) -> bool:
    return data[0] & 0xF0 == smf.CONTROL and data[1] in _PEDALS


def _route(
    performance: Performance, hands: Texts, layout: Layout, only: str | None
) -> Iterator[tuple[int, str, Event]]:
    """Yield, in time order, each event's source track, its part, and the event as rewritten."""
    channel_of = {RIGHT: layout.right - 1, LEFT: layout.left - 1}
    if NO_HAND in hands:
        channel_of[NO_HAND] = layout.unassigned - 1
    if only is not None:
        channel_of = {only: channel_of[only]}
    # One listener per channel: where hands share a channel, a pedal is written once.
    listeners = {channel: hand for hand, channel in reversed(channel_of.items())}
    events = in_time_order(performance.file)
    voiced = [(place, e.data) for place, e in events if e.data[0] < smf.SYSEX]
    played = {data[0] & 15 for place, data in voiced if place in performance.owners}
    pedalled = {data[0] & 15 for _, data in voiced if _is_pedal(data)} - {DRUM_CHANNEL}
    # Some instruments send their pedals on a channel of their own.
    pedal_channels = played if pedalled & played else pedalled
    bystanders = {data[0] & 15 for _, data in voiced} - played
    moved = _make_room(bystanders, taken=set(listeners))

    hand_of = hands.tolist()
    sent: dict[bytes, tuple[int, int]] = {}
    for place, event in events:
        status, channel = event.data[0], event.data[0] & 15
        if status >= smf.SYSEX:
            yield place[0], _CONDUCTOR, event
        elif place in performance.owners:
            hand = hand_of[performance.owners[place]]
            if hand in channel_of:
                yield place[0], hand, _on_channel(event, channel_of[hand])
        elif channel in played and status < smf.CONTROL:  # The release of a key never struck.
            target, hand = min(listeners.items())
            yield place[0], hand, _on_channel(event, target)
        elif channel in played or (channel in pedal_channels and _is_pedal(event.data)):
            # A file that is split already says each pedal once per channel; one copy will do.
            message = _on_channel(event, 0).data
            tick, sender = sent.get(message, (-1, channel))
            if tick != event.tick or sender == channel:
                sent[message] = (event.tick, channel)
                for target, hand in listeners.items():
                    yield place[0], hand, _on_channel(event, target)
        else:
            yield place[0], _OTHER, _on_channel(event, moved.get(channel, channel))


def _make_room(bystanders: set[int], *, taken: set[int]) -> dict[int, int]:
    """Find free channels for whatever else sits on a channel that a hand now takes."""
    if DRUM_CHANNEL in bystanders & taken:
        raise InputError("Channel 10 holds this take's drums. Choose other channels for the hands.")
    free = sorted(set(range(16)) - bystanders - taken - {DRUM_CHANNEL})
    return dict(zip(sorted(bystanders & taken), free, strict=False))
