"""A player's hands: a preset, or a small TOML file."""

import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hands2midi.errors import InputError
from hands2midi.media.files import PathLike
from hands2midi.media.text import read_text
from hands2midi.notes import LEFT, RIGHT

VERSION = 1
# Files name the fingers, because pianists and guitarists number them differently.
FINGER_NAMES = ("thumb", "index", "middle", "ring", "little")
# From the tip of the thumb to that of the little finger, with the hand spread flat.
PRESET_SPANS_MM = {"child": 155.0, "small": 185.0, "medium": 210.0, "large": 235.0}
USUAL_SPAN_MM = PRESET_SPANS_MM["medium"]
# From the middle of the knuckle to the tip.
USUAL_LENGTHS_MM = (64.0, 92.0, 102.0, 97.0, 78.0)
_SIDES = {"left": LEFT, "right": RIGHT}
_ALIASES = {"pinky": "little", "pinkie": "little", "forefinger": "index"}


@dataclass(frozen=True, slots=True)
class Hand:
    """Fingers count from 0, the thumb. `stiffness` is the share of its bend that each has lost."""

    span_mm: float = USUAL_SPAN_MM
    lengths_mm: tuple[float, ...] = USUAL_LENGTHS_MM
    stiffness: tuple[float, ...] = (0.0,) * 5
    weak: frozenset[int] = frozenset()
    avoided: frozenset[int] = frozenset()
    missing: frozenset[int] = frozenset()

    @property
    def fingers(self) -> tuple[int, ...]:
        return tuple(finger for finger in range(5) if finger not in self.missing)

    @property
    def reluctance(self) -> tuple[float, ...]:
        """The extra price of each use of a finger, in the log odds that all our costs are in."""
        return tuple(
            1.5 * (finger in self.weak) + 8.0 * (finger in self.avoided) + 2 * stiff
            for finger, stiff in enumerate(self.stiffness)
        )

    def with_span(self, span_mm: float) -> Hand:
        """The same hand, larger or smaller."""
        lengths = tuple(length * span_mm / self.span_mm for length in self.lengths_mm)
        return replace(self, span_mm=span_mm, lengths_mm=lengths)


def profile_files(profile: PathLike) -> list[Path]:
    """The file that a profile is read from, if it is no preset."""
    return [] if profile in PRESET_SPANS_MM else [Path(profile)]


def read_profile(profile: PathLike) -> dict[str, Hand]:
    """Both hands of a preset or a file."""
    if profile in PRESET_SPANS_MM:
        return dict.fromkeys((LEFT, RIGHT), Hand().with_span(PRESET_SPANS_MM[str(profile)]))
    path = Path(profile)
    if not path.suffix and not path.exists():
        raise InputError(
            f"There is no hand profile {path}. Name a file, or {', '.join(PRESET_SPANS_MM)}."
        )
    try:
        document = _table(tomllib.loads(read_text(path)), "the file")
        if (version := document.pop("version", VERSION)) not in (VERSION, str(VERSION)):
            raise ValueError(f"it is of version {version}; update hands2midi")
        sides = {hand: _table(document.pop(name, {}), name) for name, hand in _SIDES.items()}
        both = _changed(Hand(), document)
        return {hand: _changed(both, own) for hand, own in sides.items()}
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a usable hand profile: {error}.") from error


def _table(value: Any, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{name} must be a table")
    return {key.strip().lower(): entry for key, entry in value.items()}


def _finger(name: Any) -> int:
    word = str(name).strip().lower()
    if (word := _ALIASES.get(word, word)) not in FINGER_NAMES:
        raise ValueError(f"{name!r} is not a finger; write {', '.join(FINGER_NAMES)}")
    return FINGER_NAMES.index(word)


def _number(value: Any, name: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}")
    return float(value)


def _per_finger(
    usual: tuple[float, ...], table: Any, name: str, low: float, high: float
) -> tuple[float, ...]:
    given = {_finger(k): _number(v, name, low, high) for k, v in _table(table, name).items()}
    return tuple(given.get(finger, value) for finger, value in enumerate(usual))


def _changed(hand: Hand, entries: dict[str, Any]) -> Hand:
    if "preset" in entries:
        if (preset := str(entries.pop("preset")).strip().lower()) not in PRESET_SPANS_MM:
            raise ValueError(f"the preset must be one of {', '.join(PRESET_SPANS_MM)}")
        hand = hand.with_span(PRESET_SPANS_MM[preset])
    if "span_mm" in entries:
        hand = hand.with_span(_number(entries.pop("span_mm"), "span_mm", 90, 320))
    changes: dict[str, Any] = {
        "lengths_mm": _per_finger(
            hand.lengths_mm, entries.pop("length_mm", {}), "length_mm", 25, 150
        ),
        "stiffness": _per_finger(hand.stiffness, entries.pop("stiffness", {}), "stiffness", 0, 0.9),
    }
    for name in ("weak", "avoided", "missing"):
        listed = entries.pop(name, [])
        named = listed if isinstance(listed, list) else [listed]
        changes[name] = getattr(hand, name) | frozenset(map(_finger, named))
    if entries:
        raise ValueError(f"it has no setting {next(iter(entries))!r}")
    return replace(hand, **changes)
