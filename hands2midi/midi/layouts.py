"""Write a performance split by hand, laid out for the program that opens it next."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Self

from hands2midi.arrays import Texts
from hands2midi.errors import InputError
from hands2midi.midi import smf
from hands2midi.midi.parts import backing
from hands2midi.midi.performance import Performance
from hands2midi.midi.routing import Routed, routed
from hands2midi.midi.smf import Event
from hands2midi.notes import LEFT, NO_HAND, RIGHT

_TRACK_NAMES = {
    RIGHT: smf.TRACK_NAME + b"Right hand",
    LEFT: smf.TRACK_NAME + b"Left hand",
    NO_HAND: smf.TRACK_NAME + b"Unassigned",
}
_PORTS = (smf.PORT, smf.DEVICE_NAME)
_FOR_ALL = (smf.TEMPO, smf.METER, smf.SMPTE_OFFSET)
_YAMAHA_GUIDE = smf.VENDOR + bytes([0x43, 0x7B, 0x0C])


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

    def announcement(self) -> list[Event]:
        """The event that tells a Yamaha instrument the hands' channels, if it is wanted."""
        if not self.yamaha_guide:
            return []
        return [Event(0, _YAMAHA_GUIDE + bytes([self.right, self.left]))]


def split_midi(
    performance: Performance, hands: Texts, layout: Layout, *, only: str | None = None
) -> bytes:
    """Return the file with each note on its hand's channel, or with `only` one hand's notes."""
    channels = {RIGHT: layout.right - 1, LEFT: layout.left - 1}
    if NO_HAND in hands:
        channels[NO_HAND] = layout.unassigned - 1
    if only is not None:
        channels = {only: channels[only]}
    source, events = performance.file, list(routed(performance, hands.tolist(), channels))
    if layout.track_per_hand:
        tracks = _track_per_hand(performance, events, list(channels))
        return smf.serialise(replace(source, tracks=tracks, file_type=1))
    tracks = [layout.announcement(), *([] for _ in source.tracks[1:])]
    for track, _, event in events:
        if not (layout.yamaha_guide and event.data.startswith(_YAMAHA_GUIDE)):
            tracks[track].append(event)
    return smf.serialise(replace(source, tracks=tracks))


def _track_per_hand(
    performance: Performance, events: list[Routed], hands: list[str]
) -> list[list[Event]]:
    """A conductor track, a track for each hand, and then what is left of the other tracks."""
    played = {track for track, _ in (*performance.owners, *performance.doubles)}
    conducting = played | ({0} - {track for track, _ in backing(performance)})
    labels = {track: _labels(performance.file.tracks[track]) for track in played}
    conductor: list[Event] = []
    own: dict[str, list[Routed]] = {hand: [] for hand in hands}
    rest: dict[int, list[Event]] = defaultdict(list)
    for entry in events:
        track, hand, event = entry
        if hand is not None:
            own[hand].append(entry)
        elif event.data[0] < smf.SYSEX:
            rest[track].append(event)
        elif event in labels.get(track, ()):
            if track == 0 and event.data not in _TRACK_NAMES.values():  # It names the whole piece.
                conductor.append(event)
        elif event.data[:2] in _FOR_ALL or track in conducting:
            conductor.append(event)
        else:
            rest[track].append(event)
    for track in played & set(rest):
        rest[track][:0] = [Event(0, e.data) for e in labels[track] if e.data[:2] in _PORTS]
    return [
        conductor,
        *(_hand_track(hand, entries, labels) for hand, entries in own.items()),
        *(rest[track] for track in sorted(rest)),
    ]


def _labels(track: list[Event]) -> list[Event]:
    """The events that say what a track is and where it is sent."""
    return [e for e in track if e.data[:2] in (smf.TRACK_NAME, smf.INSTRUMENT_NAME, *_PORTS)]


def _hand_track(hand: str, entries: list[Routed], labels: dict[int, list[Event]]) -> list[Event]:
    """A hand takes the port of the track that it came from, and that track's name as instrument."""
    struck = Counter(track for track, _, event in entries if smf.is_strike(event.data))
    head = [_TRACK_NAMES[hand]]
    for origin, _ in struck.most_common(1):
        for _, data in labels[origin]:
            if data[:2] != smf.TRACK_NAME:
                head.append(data)
            elif origin > 0 and data[2:] and data not in _TRACK_NAMES.values():
                head.append(smf.INSTRUMENT_NAME + data[2:])
    return [*(Event(0, data) for data in dict.fromkeys(head)), *(entry.event for entry in entries)]
