"""A take's settings as the page has them: those of its score, and what is shown."""

from typing import Any

from hands2midi.errors import InputError
from hands2midi.notation.options import Notation
from hands2midi.studio.takes.decisions import VIEW, Decisions
from hands2midi.workflows.project.history import Step

# What the page calls each, and its type. None of them names a file.
_SETTINGS: dict[str, tuple[str, Any]] = {
    "title": ("Title", str),
    "composer": ("Composer", str),
    "bpm": ("Tempo", int | float),
    "meter": ("Meter", str),
    "key": ("Key", str),
    "pickup": ("Pickup", str),
    "shortest": ("Shortest note", str),
    "swing": ("Swing", bool),
    "reading": ("Reading", int),
    "clean": ("Clean", bool),
    "fingers": ("Fingers", str),
    "ornaments": ("Ornaments", str),
    "repeats": ("Repeat signs", bool),
    "chords": ("Chord symbols", bool),
    "note_names": ("Note names", bool),
    "without": ("Signs left out", str),
    "paper": ("Paper", str),
    "large_print": ("Large print", bool),
    "show": ("Show", str),
    "profile": ("Hand size", str),
    "hand": ("Tablature of", str),
}


def settings_step(given: Any) -> Step:
    """A value of None goes back to the default."""
    if not isinstance(given, dict) or not given or not given.keys() <= _SETTINGS.keys():
        raise InputError("There is no such setting. Load the page again.")
    said = []
    for name, value in given.items():
        label, kind = _SETTINGS[name]
        if not isinstance(value, kind | None):
            raise InputError(f"{value!r} is no value for {label}.")
        words = {None: "as usual", True: "on", False: "off"}
        said.append(f"{label}: {words[value] if isinstance(value, bool | None) else value}")
    return Step(", ".join(said), {"settings": given})


def settings_json(decisions: Decisions) -> dict[str, Any]:
    notation: Notation = decisions.notation
    own = {name: getattr(notation, name) for name in _SETTINGS.keys() - VIEW.keys()}
    return own | decisions.view
