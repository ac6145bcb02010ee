"""Standard MIDI Files as bytes: read what devices really write, write what every program reads.

mido refuses several kinds of ordinary file and loses the time of unknown meta events, so the
container is handled here. Events stay raw bytes, which keeps text in its own encoding.
"""

import struct
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from hands2midi.errors import InputError
from hands2midi.media.files import looks_like_midi

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL, PROGRAM, PRESSURE, WHEEL = range(0x80, 0xF0, 0x10)
SYSEX = 0xF0
ESCAPE = 0xF7
META = 0xFF
TEXT = b"\xff\x01"
TRACK_NAME = b"\xff\x03"
END_OF_TRACK = b"\xff\x2f"
TEMPO = b"\xff\x51"
SMPTE_OFFSET = b"\xff\x54"
METER = b"\xff\x58"
KEY = b"\xff\x59"
VENDOR = b"\xff\x7f"
INSTRUMENT_NAME = b"\xff\x04"
DEVICE_NAME = b"\xff\x09"
PORT = b"\xff\x21"
DEFAULT_TEMPO_US = 500_000

_META_LENGTHS = {0x20: 1, 0x51: 3, 0x54: 5, 0x58: 4, 0x59: 2}
_KNOWN_METAS = {*range(8), 0x09, 0x21, 0x2F, 0x7F, *_META_LENGTHS}
_SYSTEM_LENGTHS = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_MAX_DELTA = 0x0FFFFFFF


class Event(NamedTuple):
    """A message at an absolute tick. Meta and system-exclusive data omit their length field."""

    tick: int
    data: bytes


@dataclass(frozen=True, slots=True)
class Smf:
    """Simultaneous tracks, without their end-of-track events, which `end_tick` stands for."""

    ticks_per_beat: int
    tracks: list[list[Event]]
    end_tick: int = 0
    file_type: int = 1


def tempo_event(tick: int, microseconds_per_beat: int) -> Event:
    """Make a set-tempo event."""
    return Event(tick, TEMPO + microseconds_per_beat.to_bytes(3))


def is_strike(data: bytes) -> bool:
    """Whether a message starts a note."""
    return data[0] & 0xF0 == NOTE_ON and data[2] > 0


def is_release(data: bytes) -> bool:
    """Whether a message ends a note."""
    return data[0] & 0xF0 == NOTE_OFF or (data[0] & 0xF0 == NOTE_ON and data[2] == 0)


def parse(data: bytes, *, name: str, repairs: Counter[str]) -> Smf:
    """Read a file of any type, counting in `repairs` whatever had to be mended."""
    start = data.find(b"MThd")
    if not looks_like_midi(data) or len(data) < start + 14:
        raise InputError(f"{name} is not a MIDI file. Export the take as a Standard MIDI File.")
    file_type, promised, division = struct.unpack_from(">HHH", data, start + 8)
    if not division & (0xFF if division & 0x8000 else 0x7FFF):
        raise InputError(f"{name} is damaged: its header gives no time unit. Export it again.")
    tracks: list[list[Event]] = []
    end_tick = 0
    for chunk in _track_chunks(data, start + 14, repairs):
        events, ticks = _parse_track(chunk, repairs)
        if file_type == 2:  # Its tracks are sequences that play one after another.
            restart = [tempo_event(0, DEFAULT_TEMPO_US)] if tracks else []
            events = [Event(tick + end_tick, message) for tick, message in restart + events]
            ticks += end_tick
        tracks.append(events)
        end_tick = max(end_tick, ticks)
    if not tracks:
        raise InputError(f"{name} holds no tracks. Export it again.")
    if len(tracks) != promised:
        repairs["corrected the track count"] += 1
    if file_type == 2 and len(tracks) > 1:
        repairs["joined its separate sequences end to end"] += 1
    if division & 0x8000:
        repairs["restated SMPTE time as beats, at the same speed"] += 1
        division, tracks = _from_smpte(division, tracks)
    return Smf(division, tracks, end_tick, int(file_type != 0 or len(tracks) > 1))


def _from_smpte(division: int, tracks: list[list[Event]]) -> tuple[int, list[list[Event]]]:
    """Keep every tick and call a second a beat. Tempo events have no effect in such a file."""
    frames, ticks_per_frame = 256 - (division >> 8), division & 0xFF
    frames, second_us = (30, 1_001_000) if frames == 29 else (frames, 1_000_000)
    tracks = [[event for event in track if event.data[:2] != TEMPO] for track in tracks]
    tracks[0].insert(0, tempo_event(0, second_us))
    return frames * ticks_per_frame, tracks


def _track_chunks(data: bytes, at: int, repairs: Counter[str]) -> list[bytes]:
    """Cut out the tracks, trusting a stated length only where a chunk or the end follows it."""

    def starts_chunk(position: int) -> bool:
        tag, length = data[position : position + 4], data[position + 4 : position + 8]
        fits = len(length) == 4 and position + 8 + int.from_bytes(length) <= len(data)
        return tag == b"MTrk" or (fits and all(32 <= byte < 127 for byte in tag))

    chunks = []
    while at < len(data):
        if not starts_chunk(at) and (at := data.find(b"MTrk", at)) < 0:
            break
        body = at + 8
        end = body + int.from_bytes(data[at + 4 : body])
        if data[at : at + 4] == b"MTrk":
            closed = data[body:end].endswith(END_OF_TRACK + b"\0")
            if end > len(data) or not (closed or end == len(data) or starts_chunk(end)):
                following = data.find(b"MTrk", body)
                end = following if following >= 0 else len(data)
                repairs["corrected a wrong track length"] += 1
            chunks.append(data[body:end])
        at = end
    return chunks


def _read_number(chunk: bytes, at: int) -> tuple[int, int]:
    value = 0
    for position in range(at, at + 4):
        value = value << 7 | chunk[position] & 0x7F
        if chunk[position] < 0x80:
            break
    return value, position + 1


def _parse_track(chunk: bytes, repairs: Counter[str]) -> tuple[list[Event], int]:
    events: list[Event] = []
    tick = at = running = 0
    try:
        while at < len(chunk):
            delta, at = _read_number(chunk, at)
            status = chunk[at] if chunk[at] >= 0x80 else running
            at += chunk[at] >= 0x80
            head = bytes([status])
            if status in (META, SYSEX, ESCAPE):
                if status == META:
                    head, at = head + bytes([chunk[at]]), at + 1
                length, at = _read_number(chunk, at)
            elif NOTE_OFF <= status < SYSEX:
                running, length = status, 1 if status & 0xF0 in (PROGRAM, PRESSURE) else 2
            else:
                repairs["skipped a message that cannot be in a file"] += 1
                tick, at = tick + delta, at + (_SYSTEM_LENGTHS.get(status, 0) if status else 1)
                continue
            body, at = chunk[at : at + length], at + length
            if len(body) < length:
                raise IndexError
            tick += delta
            if head == END_OF_TRACK:
                if not _notes_follow(chunk[at:]):
                    break
                repairs["read on past an early end-of-track mark"] += 1
            elif (message := _mended(head, body, repairs)) is not None:
                events.append(Event(tick, message))
    except IndexError:
        repairs["read a cut-off track as far as it goes"] += 1
    return events, tick


def _notes_follow(rest: bytes) -> bool:
    """Tell the remainder of a track, which has an end mark of its own, from padding."""
    return len(rest) > 4 and rest.endswith(END_OF_TRACK + b"\0")


def _mended(head: bytes, body: bytes, repairs: Counter[str]) -> bytes | None:
    """Return the message in a form that strict readers accept, or None if it means nothing."""
    if head[0] == ESCAPE:
        return head + body
    if head[0] != META:
        tail = bytes([ESCAPE]) if head[0] == SYSEX and body[-1:] == bytes([ESCAPE]) else b""
        body = body.removesuffix(tail)
        if not body.isascii():
            repairs["lowered a value above 127"] += 1
            body = bytes(min(byte, 127) for byte in body)
        return head + body + tail
    if head == METER and len(body) in (2, 3):
        repairs["completed a short time signature"] += 1
        body = body[:2] + b"\x18\x08"
    if not _meaningful(head, body):
        repairs["left out a malformed meta event"] += 1
        return None
    if head == KEY:
        sharps = int.from_bytes(body[:1], signed=True)
        if abs(sharps) > 7 or body[1] > 1:
            repairs["replaced an impossible key signature"] += 1
            sharps = sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6
            body = struct.pack("bB", sharps, bool(body[1]))
    return head + body


def _meaningful(head: bytes, body: bytes) -> bool:
    if len(body) < _META_LENGTHS.get(head[1], 0) or (head[1] == 0 and len(body) == 1):
        return False
    if head == SMPTE_OFFSET:
        return body[0] < 128 and body[1] < 60 and body[2] < 60 and body[4] < 100
    if head == METER:
        return body[1] < 16
    return head != TEMPO or any(body[:3])


def _number(value: int) -> bytes:
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(value & 0x7F | 0x80)
    return bytes(reversed(groups))


def _track_bytes(events: list[Event], end_tick: int) -> bytes:
    out, now, filler = bytearray(), 0, TEXT + b"\0"
    last = max([end_tick, *(event.tick for event in events[-1:])])
    for tick, data in [*events, Event(last, END_OF_TRACK)]:
        while tick - now > _MAX_DELTA:
            out, now = out + _number(_MAX_DELTA) + filler, now + _MAX_DELTA
        out += _number(tick - now)
        if data[0] == META and data[1] not in _KNOWN_METAS and tick > now:
            # An empty text event takes the wait, which mido would lose on an unknown event.
            out += filler + b"\0"
        split = {META: 2, SYSEX: 1, ESCAPE: 1}.get(data[0])
        out += data[:split] + _number(len(data) - split) + data[split:] if split else data
        now = tick
    return b"MTrk" + len(out).to_bytes(4) + out


def serialise(smf: Smf) -> bytes:
    """Write a file; each track's events must be in time order."""
    header = struct.pack(">4sIHHH", b"MThd", 6, smf.file_type, len(smf.tracks), smf.ticks_per_beat)
    return header + b"".join(_track_bytes(track, smf.end_tick) for track in smf.tracks)
