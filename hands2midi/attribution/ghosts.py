"""Use the picture to check notes that were only heard: no key goes down without a finger."""

from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.attribution.stages import hand_distances
from hands2midi.notes import Notes
from hands2midi.vision.tracking.tracks import Tracks

# Distances of the nearest fingertip from a key, in white keys.
_DISTANCES = (0.25, 0.6, 1.2, 2.5, 4.0)
# What each distance adds to the log odds that a note was played. A tip on the key says little,
# since notes that are wrongly heard often lie under the hand too.
_SUPPORT = (1.2, 0.0, -2.0, -4.5, -6.5)
# The tracker errs too, so a note that was heard this surely is never left out, only doubted.
_SUREST = 0.999
# Above this chance, a stray note is likelier the tracker's mistake than the ear's.
_MOVABLE = 0.95
# A note that is kept with no tip nearer than this is doubtful.
_ON_THE_KEY = 1.2
# In white keys: a note this far from every fingertip was not played on its key.
_OUT_OF_REACH = 2.5
# In white keys: a fingertip this near the note's octave may have played that instead.
_AT_THE_KEY = 0.7
# Notes that are heard this close in time may be one strike and its overtone.
_TOGETHER_S = 0.08


class Verdict(NamedTuple):
    """For each candidate: its pitch, whether to keep it, and whether no finger was on its key."""

    pitch: Ints
    kept: Bools
    untouched: Bools


def vetted(notes: Notes, chance: Floats, tracks: Tracks) -> Verdict:
    """Weigh each note's `chance`, by the sound, against where the fingertips were.

    A note is doubted only while both hands are seen, and only if its key is in view.
    """
    time_s, key = (
        tracks.sync.to_video(notes.onset),
        notes.pitch + tracks.sync.transpose_at(notes.onset),
    )
    distances = hand_distances(tracks, time_s, key)
    nearest, shown = distances.min(0), tracks.calibration.shows(key)
    in_sight = shown & np.isfinite(distances).all(0)
    support = np.interp(nearest, _DISTANCES, _SUPPORT)
    support = np.where(in_sight, support, shown * support.clip(0))
    # A fingertip that another note already explains does not support this one.
    support = np.where(_taken(notes, chance >= 0.5), support.clip(max=0), support)
    chance = chance.clip(1 - _SUREST, _SUREST)
    kept = np.log(chance / (1 - chance)) + support >= 0

    astray = in_sight & (nearest > _OUT_OF_REACH) & (chance >= 0.5) & (chance < _MOVABLE)
    pitch = _by_octaves(notes, tracks, astray, kept & ~astray)
    moved = pitch != notes.pitch
    return Verdict(pitch, kept | moved, in_sight & (nearest > _ON_THE_KEY) & ~moved)


def _taken(notes: Notes, believed: Bools) -> Bools:
    """Which of the other notes have a believed one down on the same key, or the next."""
    taken, sure = np.zeros(len(notes), bool), notes[believed]
    for row in np.flatnonzero(~believed):
        down = abs(notes.onset[row] - notes.onset[row].clip(sure.onset, sure.offset)) < _TOGETHER_S
        taken[row] = (down & (abs(sure.pitch - notes.pitch[row]) <= 1)).any()
    return taken


def _by_octaves(notes: Notes, tracks: Tracks, astray: Bools, sure: Bools) -> Ints:
    """Move each stray note to the octave where a finger is, if no note there explains it."""
    time_s, pitch, sure = tracks.sync.to_video(notes.onset), notes.pitch.copy(), sure.copy()
    for shift in (-12, 12):
        other = (notes.pitch + tracks.sync.transpose_at(notes.onset) + shift).clip(0, 127)
        there = hand_distances(tracks, time_s, other).min(0) < _AT_THE_KEY
        for row in np.flatnonzero(astray & ~sure & there & tracks.calibration.shows(other)):
            beside = pitch[sure & (abs(notes.onset - notes.onset[row]) < _TOGETHER_S)]
            # An overtone of a note that was heard is to be left out, not moved by an octave.
            if not np.isin(notes.pitch[row] - beside, (-shift, 12, 19, 24)).any():
                pitch[row], sure[row] = notes.pitch[row] + shift, True
    return pitch
