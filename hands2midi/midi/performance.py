"""A MIDI performance: its notes in seconds, and which note each event belongs to."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.errors import InputError
from hands2midi.media.files import looks_like_midi, read_bytes
from hands2midi.media.tables import read_notes_csv
from hands2midi.midi import smf
from hands2midi.midi.smf import KEY_PRESSURE, NOTE_OFF, NOTE_ON, Event, Smf
from hands2midi.notes import Notes, check_limits

# Channel 10, as users count.
DRUM_CHANNEL = 9
SUSTAIN = 64
# All Sound Off, All Notes Off, and the four mode messages, which imply it.
_ALL_OFF = (120, 123, 124, 125, 126, 127)
# Room for the most notes that we accept, with dense pedalling.
MAX_MIDI_BYTES = 64 * 2**20
MIDI_SUFFIXES = (".mid", ".midi")
_SOFT_PEDAL = 67
EDITION_SUFFIXES = (".musicxml", ".xml", ".mxl")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")

# A track number and an index into that track.
type Place = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Performance:
    """A whole file. `owners` gives the row in `notes` of each strike, release and key pressure.

    Once a part has been chosen, `notes` are its key presses and `whole` the notes of all parts.
    `doubles` then gives the rows of the events that a layer or an echo adds to a key press.
    """

    file: Smf
    notes: Notes
    owners: dict[Place, int]
    repairs: tuple[str, ...] = ()
    doubles: dict[Place, int] = field(default_factory=dict)
    whole: Notes | None = None
    remarks: tuple[str, ...] = ()


@dataclass(slots=True)
class _Stroke:
    strike: Place
    release_tick: int | None = None


def holds_notes(path: Path) -> bool:
    """Whether a file is meant as notes, by its name or its first bytes."""
    named = path.suffix.lower() in (*MIDI_SUFFIXES, *_TABLE_SUFFIXES, *EDITION_SUFFIXES)
    return named or looks_like_midi(read_bytes(path, limit=4096))


def is_table(path: Path) -> bool:
    """Whether a file of notes is a CSV, by its name."""
    return path.suffix.lower() in _TABLE_SUFFIXES


def read_performance(path: Path) -> Performance:
    """Read a MIDI file or a notes CSV. One without notes is an error."""
    if is_table(path):
        performance = performance_of(read_notes_csv(path))
    else:
        data = read_bytes(path, limit=MAX_MIDI_BYTES + 1)
        if looks_like_midi(data) and len(data) > MAX_MIDI_BYTES:
            raise InputError(f"{path} is larger than {MAX_MIDI_BYTES >> 20} MB. Cut it into parts.")
        performance = parse_performance(data, name=str(path))
    if not len(performance.notes):
        raise InputError(f"{path} holds no notes. Check that the keyboard was being recorded.")
    return performance


def parse_performance(data: bytes, *, name: str) -> Performance:
    """Read the bytes of a MIDI file."""
    repairs: Counter[str] = Counter()
    file = smf.parse(data, name=name, repairs=repairs)
    struck = Counter(
        e.data[0] & 15 for track in file.tracks for e in track if smf.is_strike(e.data)
    )
    check_limits(name, notes=struck.total())
    if set(struck) == {DRUM_CHANNEL}:
        repairs["took the notes on channel 10 for keys, not drums, as there are no others"] += 1
    channels = set(struck) - {DRUM_CHANNEL} or set(struck)
    file = _release_stuck_keys(_spell_out_all_off(file), channels, repairs)
    strokes, owners = _pair(file, channels)
    strikes = [file.tracks[track][index] for track, index in (s.strike for s in strokes)]
    notes = Notes.of(
        seconds(file, np.array([event.tick for event in strikes], int)),
        seconds(file, np.array([stroke.release_tick for stroke in strokes], int)),
        [event.data[1] for event in strikes],
        velocity=[event.data[2] for event in strikes],
    )
    check_limits(name, duration_s=float(notes.onset.max(initial=0)))
    done = (
        f"{name}: {what} ({times} times)." if times > 1 else f"{name}: {what}."
        for what, times in repairs.items()
    )
    return Performance(file, notes, owners, tuple(done))


def performance_of(
    notes: Notes, pedal_s: Floats | None = None, *, soft_s: Floats | None = None
) -> Performance:
    """Make a one-track file of a table and its pedalling, at ten ticks to the millisecond."""
    ticks_per_beat = 5000
    ticks_per_s = ticks_per_beat * 1e6 / smf.DEFAULT_TEMPO_US
    timed = []
    ticks = (np.rint(t * ticks_per_s).astype(int).tolist() for t in (notes.onset, notes.offset))
    columns = zip(*ticks, notes.pitch.tolist(), notes.velocity.tolist(), strict=True)
    for row, (onset, offset, pitch, velocity) in enumerate(columns):
        timed.append((onset, 1, row, bytes([NOTE_ON, pitch, velocity])))
        # A release precedes the strikes of its tick, unless one of them is its own.
        timed.append((offset, 2 * (offset == onset), row, bytes([NOTE_OFF, pitch, 64])))
    for pedal, spans_s in ((SUSTAIN, pedal_s), (_SOFT_PEDAL, soft_s)):
        for number, time_s in enumerate([] if spans_s is None else spans_s.ravel().tolist()):
            message = bytes([smf.CONTROL, pedal, 0 if number % 2 else 127])
            timed.append((round(time_s * ticks_per_s), 0, -1, message))
    timed.sort()
    track = [smf.tempo_event(0, smf.DEFAULT_TEMPO_US)] + [Event(t[0], t[3]) for t in timed]
    owners = {(0, index): entry[2] for index, entry in enumerate(timed, start=1) if entry[2] >= 0}
    return Performance(Smf(ticks_per_beat, [track], track[-1].tick, 0), notes, owners)


def in_time_order(file: Smf) -> list[tuple[Place, Event]]:
    """Merge all tracks; events of one tick keep the order of the file."""
    placed = (
        ((number, index), event)
        for number, track in enumerate(file.tracks)
        for index, event in enumerate(track)
    )
    return sorted(placed, key=lambda entry: entry[1].tick)


def seconds(file: Smf, ticks: Ints) -> Floats:
    """Convert ticks to seconds by the tempo events of all tracks."""
    tempos = [e for track in file.tracks for e in track if e.data[:2] == smf.TEMPO]
    tempos.sort(key=lambda event: event.tick)
    starts = np.array([0, *(event.tick for event in tempos)])
    beat_us = np.array([smf.DEFAULT_TEMPO_US, *(int.from_bytes(e.data[2:5]) for e in tempos)])
    tick_s = beat_us / 1e6 / file.ticks_per_beat
    starts_s = np.concatenate([[0], np.cumsum(np.diff(starts) * tick_s[:-1])])
    index = np.searchsorted(starts, ticks, side="right") - 1
    return np.asarray(starts_s[index] + (ticks - starts[index]) * tick_s[index])


def _pair(file: Smf, channels: set[int]) -> tuple[list[_Stroke], dict[Place, int]]:
    """Give each release to the oldest sounding note of its key, in its own track if possible."""
    strokes: list[_Stroke] = []
    owners: dict[Place, int] = {}
    sounding: dict[tuple[int, int], deque[int]] = defaultdict(deque)
    latest: dict[tuple[int, int], int] = {}
    for place, (tick, data) in in_time_order(file):
        kind, channel = data[0] & 0xF0, data[0] & 15
        if kind not in (NOTE_OFF, NOTE_ON, KEY_PRESSURE) or channel not in channels:
            continue
        key = (channel, data[1])
        if smf.is_strike(data):
            owners[place] = latest[key] = len(strokes)
            sounding[key].append(len(strokes))
            strokes.append(_Stroke(place))
        elif kind != KEY_PRESSURE and (queue := sounding[key]):
            row = next((row for row in queue if strokes[row].strike[0] == place[0]), queue[0])
            queue.remove(row)
            owners[place], strokes[row].release_tick = row, tick
        elif key in latest:
            owners[place] = latest[key]
    return strokes, owners


def _is_all_off(data: bytes) -> bool:
    return data[0] & 0xF0 == smf.CONTROL and data[1] in _ALL_OFF


def _spell_out_all_off(file: Smf) -> Smf:
    """Give each note that All Notes Off ends a release of its own, which can follow its hand."""
    if not any(_is_all_off(event.data) for track in file.tracks for event in track):
        return file
    events = in_time_order(file)
    releases = {(tick, data[0] & 15, data[1]) for _, (tick, data) in events if smf.is_release(data)}
    playing = {(track, data[0] & 15) for (track, _), (_, data) in events if smf.is_strike(data)}
    tracks: list[list[Event]] = [[] for _ in file.tracks]
    # By channel: the pitch, track and tick of each sounding note.
    held: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for (track, _), event in events:
        tick, data = event
        channel = data[0] & 15
        if smf.is_strike(data):
            held[channel].append((data[1], track, tick))
        elif smf.is_release(data):
            if same_key := [note for note in held[channel] if note[0] == data[1]]:
                held[channel].remove(min(same_key, key=lambda note: note[1] != track))
        elif _is_all_off(data):
            for pitch, holder, struck in list(held[channel]):
                # Sequencers export unrelated tracks on one channel, each with its own All Off.
                reached = holder == track or (track, channel) not in playing
                if reached and struck < tick and (tick, channel, pitch) not in releases:
                    held[channel].remove((pitch, holder, struck))
                    tracks[holder].append(_release(tick, channel, pitch))
        tracks[track].append(event)
    return replace(file, tracks=tracks)


def _stuck_strikes(file: Smf, channels: set[int]) -> set[Place]:
    """The strikes that are left over when each release answers the latest strike of its key."""
    down: dict[tuple[int, int], list[Place]] = defaultdict(list)
    for place, (_, data) in in_time_order(file):
        if smf.is_strike(data) and data[0] & 15 in channels:
            down[data[0] & 15, data[1]].append(place)
        elif smf.is_release(data) and (strikes := down[data[0] & 15, data[1]]):
            strikes.pop()
    return {place for strikes in down.values() for place in strikes}


def _release_stuck_keys(file: Smf, channels: set[int], repairs: Counter[str]) -> Smf:
    """Add each missing release where its key is struck again, or else at the end of the file."""
    if not (stuck := _stuck_strikes(file, channels)):
        return file
    repairs["ended a note that was never released"] += len(stuck)
    tracks: list[list[Event]] = [[] for _ in file.tracks]
    # By channel and pitch: the track whose note is stuck.
    holders: dict[tuple[int, int], int] = {}
    end_tick = file.end_tick
    for place, event in in_time_order(file):
        if smf.is_strike(event.data):
            if (key := (event.data[0] & 15, event.data[1])) in holders:
                tracks[holders.pop(key)].append(_release(event.tick, *key))
            if place in stuck:
                holders[key] = place[0]
        tracks[place[0]].append(event)
    for track, index in stuck:
        tick, data = file.tracks[track][index]
        if (data[0] & 15, data[1]) in holders:
            end_tick = max(end_tick, tick + file.ticks_per_beat)
    for key, track in holders.items():
        tracks[track].append(_release(end_tick, *key))
    return replace(file, tracks=tracks, end_tick=end_tick)


def _release(tick: int, channel: int, pitch: int) -> Event:
    return Event(tick, bytes([NOTE_OFF | channel, pitch, 64]))
