"""Share out the sixteen channels of a split performance.

The player's main sound takes the hands' channels, and each further sound spare ones. Whatever
else sits on a channel that a hand takes moves to a spare one too.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass

from hands2midi.errors import InputError
from hands2midi.messages import Message
from hands2midi.midi import smf
from hands2midi.midi.parts import backing, parts_of, ports
from hands2midi.midi.performance import DRUM_CHANNEL, Performance

_PEDALS = (64, 66, 67)
# A port and a channel: one instrument of a synthesiser.
type Line = tuple[bytes, int]


@dataclass(frozen=True, slots=True)
class ChannelPlan:
    """Where the events of each line go."""

    # The player's lines: the number of each one's sound, and each hand's channel for it.
    sounds: dict[Line, int]
    played: dict[Line, dict[str, int]]
    # Lines without notes that carry the player's pedals.
    pedal_lines: set[Line]
    # The new channel of each backing part's channel, and of each that only holds settings.
    backing: dict[int, int]
    idle: dict[int, int]


def is_pedal(data: bytes) -> bool:
    return data[0] & 0xF0 == smf.CONTROL and data[1] in _PEDALS


def plan_channels(
    performance: Performance, hands: list[str], channels: dict[str, int]
) -> ChannelPlan:
    """`hands` has each note's hand, and `channels` the channel that each hand should have."""
    port, sounds = ports(performance.file), _sounds(performance)
    backing_lines = {(port[track], channel) for track, channel in backing(performance)}
    used, pedalled = _used_lines(performance)
    idle_lines = used - set(sounds) - backing_lines
    taken, busy = set(channels.values()), {channel for _, channel in backing_lines}
    silent = {channel for _, channel in idle_lines} - busy
    if DRUM_CHANNEL in busy & taken:
        raise InputError("Channel 10 holds this take's drums. Choose other channels for the hands.")

    # A channel with settings but no notes is the last to be given away, and then loses them.
    unclaimed = set(range(16)) - busy - taken - {DRUM_CHANNEL}
    spare = sorted(unclaimed - silent) + sorted(unclaimed & silent)
    played = _hand_channels(performance, hands, channels, sounds, spare)
    moved = {channel: channel for channel in busy}
    moved |= _out_of_the_way(busy & taken, backing_lines, sounds, spare)
    idle = {channel: channel for channel in silent & {*spare, DRUM_CHANNEL} - taken} | moved
    idle |= zip(sorted(silent & taken), (c for c in spare if c not in silent), strict=False)

    # Some instruments send their pedals on a channel of their own.
    borrows_pedals = sounds and not pedalled & set(sounds)
    return ChannelPlan(
        sounds, played, pedalled & idle_lines if borrows_pedals else set(), moved, idle
    )


def _used_lines(performance: Performance) -> tuple[set[Line], set[Line]]:
    """The lines that have any event, and those that have a pedal."""
    port = ports(performance.file)
    events = [
        ((port[number], data[0] & 15), data)
        for number, track in enumerate(performance.file.tracks)
        for _, data in track
        if data[0] < smf.SYSEX
    ]
    return {line for line, _ in events}, {line for line, data in events if is_pedal(data)}


def _take(spare: list[int]) -> int:
    if not spare:
        raise InputError(
            Message(
                "This file's other parts leave no MIDI channel for each hand.",
                "With --layout musescore, the hands share one.",
                "In the layout for MuseScore, the hands share one.",
            )
        )
    return spare.pop(0)


def _hand_channels(
    performance: Performance,
    hands: list[str],
    channels: dict[str, int],
    sounds: dict[Line, int],
    spare: list[int],
) -> dict[Line, dict[str, int]]:
    """For each of the player's lines, the channel of each hand that has notes from it."""
    port = ports(performance.file)
    given = {(0, channel): channel for channel in channels.values()}
    played: dict[Line, dict[str, int]] = defaultdict(dict)
    for part in parts_of(performance):
        line = port[part.track], part.channel
        playing = {hands[row] for row in part.rows.tolist()}
        for hand in (hand for hand in channels if hand in playing):
            if (key := (sounds[line], channels[hand])) not in given:
                given[key] = _take(spare)
            played[line][hand] = given[key]
    return played


def _out_of_the_way(
    crowded: set[int], backing_lines: set[Line], sounds: dict[Line, int], spare: list[int]
) -> dict[int, int]:
    """New channels for backing parts. Those on other ports stay, once none is left."""
    own_ports = {port for port, _ in sounds}
    clashing = {channel for port, channel in backing_lines if port in own_ports}
    moved = {channel: _take(spare) for channel in sorted(crowded & clashing)}
    return moved | {channel: _take(spare) for channel in sorted(crowded - clashing) if spare}


def _sounds(performance: Performance) -> dict[Line, int]:
    """Number the sounds of the player's lines, from 0 for the busiest. A layer is its own sound."""
    port = ports(performance.file)
    tracks = performance.file.tracks
    leading = Counter((port[t], tracks[t][i].data[0] & 15) for t, i in performance.owners)
    layering = Counter((port[t], tracks[t][i].data[0] & 15) for t, i in performance.doubles)
    # A line whose doubles come as often first as second echoes its own keys; it is no layer.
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
