"""Arrange notes for a neck and a hand, from the first step to the finished table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from hands2midi.fingering.fretted.instruments import Neck
from hands2midi.fingering.fretted.neck_lattice import FretLattice, played
from hands2midi.fingering.fretted.ornaments import Ornament
from hands2midi.fingering.fretted.playable_chords import Arranger, Change, Step
from hands2midi.fingering.fretted.states import Repertoire
from hands2midi.fingering.genetic import evolved_path
from hands2midi.fingering.lattice import best_path, price
from hands2midi.notes import Notes

# What a later arrangement pays for each note that it puts where an earlier one did.
_SAMENESS = 0.6


@dataclass(frozen=True, slots=True)
class Arrangement:
    """A note that was left out has no string. `path` is the state chosen for each step."""

    notes: Notes
    changes: tuple[Change, ...]
    ornaments: dict[int, Ornament]
    cost: float
    steps: list[Step]
    path: list[int]


def arrangements(
    notes: Notes,
    repertoire: Repertoire,
    *,
    ornaments: Mapping[int, Ornament],
    octaves: bool = True,
    tapping: bool = False,
    seed: int | None = None,
) -> Iterator[Arrangement]:
    """Yield the best arrangement of notes sorted by onset or, with a seed, evolved ones for ever.

    Nothing is yielded if no note can be played.
    """
    asked = _settled(notes, repertoire.neck)
    arranger = Arranger(asked, repertoire, ornaments=ornaments, octaves=octaves, tapping=tapping)
    if not (steps := arranger.steps):
        return
    changes = list(arranger.changes())
    pitch, stage = notes.pitch.copy(), notes.stage.tolist()
    for change in changes:
        pitch[change.row] += 12 * change.octaves
        stage[change.row] = change.kind
    dull = {change.row for change in changes if change.kind in ("plain", "left out")}
    kept = {row: ornament for row, ornament in ornaments.items() if row not in dull}
    wanted = notes.with_columns(pitch=pitch, stage=stage)
    lattice = FretLattice(steps, wanted, repertoire.neck)
    for path, cost in [best_path(lattice)] if seed is None else _evolved(lattice, seed):
        placed, cut = played(wanted, steps, path)
        overruled = (notes.fret >= 0) & (placed.fret != notes.fret) & (placed.stage == notes.stage)
        cut += [Change(row, "refingered") for row in np.flatnonzero(overruled).tolist()]
        every = tuple(sorted([*changes, *cut], key=lambda change: change.row))
        yield Arrangement(placed, every, kept, cost, steps, path)


def _settled(notes: Notes, neck: Neck) -> Notes:
    """A fret alone tells the string. A finger without either is a pianist's, and does not count."""
    string = notes.string.copy()
    for row in np.flatnonzero((notes.fret >= 0) & (string == 0)):
        places = neck.places(int(notes.pitch[row]))
        string[row] = next((s + 1 for s, fret in places if fret == notes.fret[row]), 0)
    return notes.with_columns(string=string, finger=notes.finger * (string > 0))


def _evolved(lattice: FretLattice, seed: int) -> Iterator[tuple[list[int], float]]:
    surcharge = [np.zeros(len(step.states)) for step in lattice.steps]
    while True:
        path = evolved_path(lattice, seed=seed, surcharge=surcharge)
        yield path, price(lattice, path)
        for extra, step, state in zip(surcharge, lattice.steps, path, strict=True):
            extra += _SAMENESS * (step.states.strings == step.states.strings[state]).sum(1)


def best_transposition(notes: Notes, neck: Neck) -> int:
    """The semitones that bring the most notes within range, low on the neck and on open strings."""
    effort = np.full(128 + 2 * 48, 40.0)
    for pitch in range(128):
        if places := neck.places(pitch):
            fret = min(fret for _, fret in places)
            effort[48 + pitch] = bool(fret) + 0.25 * max(fret - 4, 0)
    shifts = np.arange(-48, 49)
    shifts = shifts[(notes.pitch.min() + shifts >= 0) & (notes.pitch.max() + shifts < 128)]
    costs = effort[48 + shifts[:, None] + np.arange(128)] @ np.bincount(notes.pitch, minlength=128)
    # A transposition has a price, so that it is chosen only if clearly easier.
    return int(
        shifts[(costs / len(notes) + 0.08 * (shifts % 12 > 0) + 0.02 * abs(shifts)).argmin()]
    )
