"""Read pieces from MIDI files that were sequenced on the bar grid."""

from pathlib import Path

import numpy as np

from corpus.piece import Pedal, Piece, blank, in_order
from corpus.plain_meters import in_plain_meters
from hands2midi.arrays import Ints
from hands2midi.midi import smf
from hands2midi.midi.parts import places, signatures, sustain_s, track_names
from hands2midi.midi.performance import Performance, read_performance, seconds
from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH, Meter
from hands2midi.rhythm.vocabulary import SIZES, UNKNOWN, Role, plain
from hands2midi.smoothing import steadiest

# Faster notes than this, in a short run off the main grid, are grace notes.
_GRACE_S = 0.085
# And faster ones than this, going to and fro, are a trill.
_TRILL_S = 0.125


def _table(performance: Performance) -> Piece:
    """The notes as the file has them, in printed ticks."""
    file, notes = performance.file, performance.notes
    _, _, struck, released = places(performance)
    scale = QUARTER / file.ticks_per_beat
    piece = blank(len(notes))
    piece["start"], piece["hold"] = np.round(struck * scale), (released - struck) * scale
    piece["length"] = piece["hold"].clip(1)
    piece["pitch"], piece["velocity"] = notes.pitch, notes.velocity
    ticks, moment = np.unique(struck, return_inverse=True)
    ticks = np.append(ticks, ticks[-1] + file.ticks_per_beat)
    piece["quarter_s"] = (np.diff(seconds(file, ticks)) / np.diff(ticks) * file.ticks_per_beat)[
        moment
    ]
    for tick, (fifths, _) in sorted(signatures(file, smf.KEY).items()):
        piece["key"][struck >= tick] = fifths % 12
    return piece


def read_classical(path: Path) -> Piece:
    """A file with a track per hand, exact bars and an expressive tempo map."""
    performance = read_performance(path)
    file, onset_s = performance.file, performance.notes.onset
    piece, track = _table(performance), places(performance)[0]
    for number, name in enumerate(track_names(file)):
        for right, word in enumerate(("left", "right")):
            if word in name.lower():
                piece["right"][track == number] = right
    if len(pedal_s := sustain_s(performance)):
        moments_s, moment = np.unique(onset_s, return_inverse=True)
        probe_s = moments_s + 0.9 * np.diff(moments_s, append=np.inf).clip(0, 0.5)
        span = pedal_s[:, 0].searchsorted(probe_s) - 1
        down = (span >= 0) & (pedal_s[span, 1] > moments_s + 0.05)
        fresh = np.diff(span, prepend=-1) > 0
        piece["pedal"] = (down * np.where(fresh, Pedal.CHANGED, Pedal.HELD))[moment]
    piece = in_order(piece)
    lines, meters = [], []
    changes = sorted(({0: (4, 2)} | signatures(file, smf.METER)).items())
    starts = [tick * QUARTER // file.ticks_per_beat for tick, _ in changes]
    stops = [*starts[1:], piece["start"][-1] + 1]
    for start, stop, (_, (count, power)) in zip(starts, stops, changes, strict=True):
        meter = Meter(count, 2**power)
        lines += (own := range(start, stop, meter.length))
        meters += [meter] * len(own)
    bar = np.searchsorted(lines, piece["start"], side="right") - 1
    piece["place"] = piece["start"] - np.array(lines)[bar]
    for right in np.unique(piece["right"]):
        rows = np.flatnonzero(piece["right"] == right)
        piece[rows] = _with_lengths(_with_roles(piece[rows]), meters[0])
    return in_plain_meters(piece, [meters[index] for index in bar])


def _with_roles(hand: Piece) -> Piece:
    """Tell the ornaments that one hand's track spells out from its main notes."""
    ticks, first, moment = np.unique(hand["start"], return_index=True, return_inverse=True)
    place, top = hand["place"][first], np.maximum.reduceat(hand["pitch"], first)
    step = np.diff(ticks, append=ticks[-1] + QUARTER)
    step_s = step / QUARTER * hand["quarter_s"][first]
    on_grid = (place % (QUARTER // 16) == 0) | (place % (QUARTER // 12) == 0)
    for count in (5, 7):
        fits = (place % (QUARTER // count) == 0) & (step == QUARTER // count)
        on_grid |= fits & (np.roll(fits, 1) | np.roll(fits, -1))
    coarse = (place % SIXTEENTH == 0) | (place % (QUARTER // 6) == 0)
    role = np.where(on_grid, Role.MAIN, UNKNOWN)
    for start, stop in _stretches(~on_grid | (~coarse & (step_s < _GRACE_S))):
        lone = step_s[start - 1] > 1.5 * step_s[start] or not on_grid[start:stop].any()
        if stop - start <= 4 and lone:
            role[start:stop] = Role.GRACE
    leap = np.diff(top, append=0)
    shakes = (leap == -np.roll(leap, -1)) & np.isin(np.abs(leap), (1, 2))
    shakes &= (step < SIXTEENTH) & (step_s < _TRILL_S)
    for start, stop in _stretches(shakes):
        if stop - start >= 3 and stop + 1 < len(role):
            role[start + 1 : stop + 1] = Role.ORNAMENT
            if step[stop + 1] < SIXTEENTH and not coarse[stop + 1]:
                role[stop + 1] = Role.ORNAMENT
    hand["role"] = role[moment]
    beneath = (hand["role"] == Role.ORNAMENT) & (hand["pitch"] < top[moment]) & coarse[moment]
    hand["role"][beneath] = Role.MAIN
    return hand


def _stretches(flags: np.ndarray) -> Ints:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _with_lengths(hand: Piece, meter: Meter) -> Piece:
    """Guess the written lengths: legato overlaps a little, and staccato is cut to half or less."""
    main = hand["role"] == Role.MAIN
    ticks = np.unique(np.append(hand["start"][main], hand["start"][-1] + 8 * QUARTER))
    start, hold = hand["start"], hand["hold"]
    following = ticks[ticks.searchsorted(start, side="right")]
    after = ticks.searchsorted(start + hold).clip(1, len(ticks) - 1)
    ends = np.stack([ticks[after - 1], ticks[after]]) - start
    nearest = np.where(np.abs(ends[0] - hold) < np.abs(ends[1] - hold), *ends)
    legato = (hold > 0.85 * nearest) & (hold < 1.35 * nearest)
    beat = EIGHTH if meter.compound else min(meter.beat, QUARTER)
    rounded = np.where(hold >= beat, np.round(hold / EIGHTH) * EIGHTH, beat - hand["place"] % beat)
    rounded = np.where(hold > following - start, rounded, np.minimum(rounded, following - start))
    trilled = np.append(hand["role"][1:] == Role.ORNAMENT, False)
    length = np.select([trilled, legato], [following - start, nearest], rounded)
    hand["length"] = np.where(main, length, hold).clip(1)
    hand["length_trust"] = main * np.where(legato, 1, 0.5)
    return hand


def read_song(path: Path) -> Piece:
    """A pop song on a grid of beats. Its bar lines are where the chords, on channel 2, change."""
    performance = read_performance(path)
    piece, chords = _table(performance), places(performance)[1] == 1
    changes = np.unique(piece["start"][chords])
    piece = piece[~chords]
    count = next(iter(signatures(performance.file, smf.METER).values()), (4, 2))[0]
    if count not in (3, 4) or np.mean(changes % QUARTER == 0) < 0.9:
        return piece[:0]
    played = piece["start"].copy()
    thirds = np.mean((played % (QUARTER // 3) == 0) & (played % QUARTER != 0))
    grid = QUARTER // 6 if thirds > 0.1 else SIXTEENTH
    piece["start"] = np.round(played / grid) * grid
    piece["nudge"] = played - piece["start"]
    # A note far from the grid belongs to a rolled chord or a run, and there is no telling which.
    piece["role"] = np.where(np.abs(piece["nudge"]) <= QUARTER // 20, Role.MAIN, UNKNOWN)
    piece = in_order(piece)

    beats = np.arange(max(piece["start"][-1], changes[-1]) // QUARTER + 1)
    weight = np.zeros(len(beats))
    weight[changes // QUARTER] = (np.diff(changes, append=changes[-1]) / QUARTER).clip(0, count)
    beat_of = (beats[:, None] - np.arange(count)) % count
    first = steadiest(-weight[:, None] * (beat_of == 0), 14.0)
    beat = piece["start"] // QUARTER
    piece["place"] = (piece["start"] - first[beat] * QUARTER) % (count * QUARTER)
    piece["meter"], piece["size"] = plain(Meter(count, 4)) or (UNKNOWN, SIZES.index(1))
    for slip in np.flatnonzero(np.diff(first)):
        piece["meter"][np.abs(beat - slip) < 2 * count] = UNKNOWN
    on_lines = np.mean(beat_of[beats, first][weight > 0] == 0)
    return piece if on_lines > 0.42 else piece[:0]
