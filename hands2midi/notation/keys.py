"""Keys and spelling, on the line of fifths: F is -1, C is 0, G is 1, F sharp is 6."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.errors import InputError
from hands2midi.notation.tonality import likeliest_key
from hands2midi.smoothing import runs, steadiest

LETTERS = "FCGDAEB"
_SIGNS = {"": 0, "#": 1, "♯": 1, "sharp": 1, "b": -1, "♭": -1, "flat": -1}
_KEY = re.compile(r"([a-g])[ -]?(#|♯|sharp|b|♭|flat|)[ -]?(major|maj|minor|min|m|)", re.I)
_NAME = re.compile(r"([a-gA-G])(#{0,2}|b{1,2})")
# The share of each scale degree in common-practice music, after Albrecht and Shanahan (2013).
_MAJOR = (0.238, 0.006, 0.111, 0.006, 0.137, 0.094, 0.016, 0.214, 0.009, 0.080, 0.008, 0.081)
_MINOR = (0.220, 0.006, 0.104, 0.123, 0.019, 0.103, 0.012, 0.214, 0.062, 0.022, 0.061, 0.052)
# Rows 0 to 11 are the major keys on C, C sharp and so on, and 12 to 23 the minor ones.
_PROFILES = np.log([np.roll(shares, tonic) for shares in (_MAJOR, _MINOR) for tonic in range(12)])
_SIGNATURES = (7 * np.arange(24) - 3 * (np.arange(24) >= 12) + 5) % 12 - 5
# A new signature must save this many bars' worth of notes from their accidentals.
_NEW_SIGNATURE = 2.5
# It must also save this share of its own notes.
_SAVED_SHARE = 0.15
# In nats: for a passing key, and for each beat and each fifth that it lies from the signature.
_PASSING_KEY = 10.0
_AWAY_FROM_HOME = 0.2
# A passing key within so many fifths of the signature is spelled from it, however sharp or flat.
_RELATED = 3
# A note leads to one of its hand's next so many.
_LEADS_WITHIN = 5


@dataclass(frozen=True, slots=True)
class Key:
    """A signature, in sharps, and a mode."""

    fifths: int
    minor: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        if found := _KEY.fullmatch(text.strip()):
            minor = found[3] != "M" and found[3].lower() in ("m", "min", "minor")
            fifths = LETTERS.index(found[1].upper()) - 1 + 7 * _SIGNS[found[2].lower()] - 3 * minor
            if abs(fifths) <= 7:
                return cls(fifths, minor)
        raise InputError(f"{text!r} is not a key with a signature. Write it like Eb or F#m.")

    @property
    def tonic(self) -> int:
        return self.fifths + 3 * self.minor

    def transposed(self, semitones: int) -> Key:
        """With the fewest sharps or flats that the new key can have."""
        if semitones % 12 == 0:
            return self
        return Key((self.fifths + 7 * semitones + 5) % 12 - 5, self.minor)

    def __str__(self) -> str:
        letter, alter = named(self.tonic)
        return f"{letter}{('', ' sharp', ' flat')[alter]} {'minor' if self.minor else 'major'}"


def named(fifths: int) -> tuple[str, int]:
    """The letter of a place on the line of fifths, and its sharps."""
    alter, letter = divmod(fifths + 1, 7)
    return LETTERS[letter], alter


def parse_name(text: str) -> int:
    """The place on the line of fifths of a name such as F#, Bb or C##."""
    if not (found := _NAME.fullmatch(text.strip().replace("♯", "#").replace("♭", "b"))):
        raise InputError(f"{text!r} is not the name of a note. Write it like F# or Bb.")
    return LETTERS.index(found[1].upper()) - 1 + 7 * (found[2].count("#") - found[2].count("b"))


def plainly_named(pitch: int) -> tuple[str, int, int]:
    """The letter, the sharps and the octave of a pitch that is in no key."""
    return *named((7 * pitch + 3) % 12 - 3), pitch // 12 - 1


def _chroma(pitch: Ints, group: Ints, count: int, weight: Floats | float = 1.0) -> Floats:
    chroma = np.zeros((count, 12))
    np.add.at(chroma, (group, pitch % 12), weight)
    return chroma


def find_keys(pitch: Ints, bar: Ints, bars: int) -> list[Key]:
    """The key of each bar. It changes only for a lasting move to a distant signature."""
    chroma = _chroma(pitch, bar, bars)
    shares = chroma / chroma.sum(1, keepdims=True).clip(4)
    foreign = np.log(0.03) > _PROFILES
    sections = runs(steadiest(shares @ foreign.T, _NEW_SIGNATURE))
    home = _key_of(pitch) if len(pitch) else Key(0)
    keys = [home] * bars
    for start, stop in sections:
        # The opening has named the home key. It may be an introduction in another.
        within = (bar >= (start or stop // 4)) & (bar < stop)
        key = _key_of(pitch[within]) if within.any() else home
        saved = shares[start:stop].sum(0) @ (_outside(home) - _outside(key))
        if 1 < (key.fifths - home.fifths) % 12 < 11 and saved > max(
            _NEW_SIGNATURE, _SAVED_SHARE * (stop - start)
        ):
            keys[start:stop] = [_near(key, home)] * (stop - start)
    return keys


def _near(key: Key, home: Key) -> Key:
    """Of a key and its enharmonic twin, the one that is nearer home."""
    twins = [
        fifths for fifths in (key.fifths, key.fifths - 12, key.fifths + 12) if abs(fifths) <= 7
    ]
    return Key(min(twins, key=lambda fifths: abs(fifths - home.fifths)), key.minor)


def _outside(key: Key) -> Floats:
    return np.asarray((7 * np.arange(12) - key.fifths + 1) % 12 > 6, float)


def _key_of(pitch: Ints) -> Key:
    tonic, minor = likeliest_key(pitch)
    fifths = int(_SIGNATURES[tonic + 12 * minor])
    return Key(-6 if fifths == 6 and minor else fifths, minor)


def spell(pitch: Ints, beat: Ints, signature: Ints, line: Ints) -> Ints:
    """Place each note on the line of fifths, by the passing key and by where it leads.

    Notes are in time order; `beat` numbers short stretches of time, and `line` tells hands apart.
    """
    _, beat = np.unique(beat, return_inverse=True)
    count = int(beat.max()) + 1
    written = np.zeros(count, int)
    written[beat] = signature
    from_home = (_SIGNATURES - written[:, None] + 6) % 12 - 6
    costs = -np.sqrt(_chroma(pitch, beat, count)) @ _PROFILES.T + _AWAY_FROM_HOME * np.abs(
        from_home
    )
    apart = np.abs((_SIGNATURES[:, None] - _SIGNATURES + 6) % 12 - 6)
    keys = steadiest(costs, _PASSING_KEY * (0.6 + 0.12 * apart))
    local = written + from_home[np.arange(count), keys]
    remote = (np.abs(local) > 7) & (np.abs(local - written) > _RELATED)
    local = np.where(remote, local - 12 * np.sign(local), local)
    # Minor keys raise their sixth and seventh; major ones borrow from the minor on their tonic.
    lowest = (local + np.where(keys >= 12, -2, -4))[beat]
    fifths = lowest + (7 * pitch - lowest) % 12
    leads = _semitone_ahead(pitch, line)
    scale = local[beat]
    fifths += 12 * ((leads > 0) & (fifths <= scale - 2) & (fifths + 12 <= scale + 10))
    fifths -= 12 * ((leads < 0) & (fifths >= scale + 7) & (keys[beat] < 12))
    return np.asarray(fifths - 12 * (fifths > 15) + 12 * (fifths < -11))


def _semitone_ahead(pitch: Ints, line: Ints) -> Ints:
    """1 or -1 for a note that its hand soon follows by a semitone up or down, and not both."""
    leads = np.zeros(len(pitch), int)
    for rows in (np.flatnonzero(line == each) for each in np.unique(line)):
        own, found = pitch[rows], np.zeros(len(rows), int)
        for ahead in range(_LEADS_WITHIN, 0, -1):
            step = own[ahead:] - own[:-ahead]
            found[:-ahead] = np.where(np.abs(step) == 1, step, found[:-ahead] * (abs(step) != 2))
        leads[rows] = found
    return leads
