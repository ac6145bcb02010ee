"""Edits that were made in one key, for a page in another."""

from dataclasses import replace

from hands2midi.notation.edits import Edit


def transposed_edits(edits: list[Edit], semitones: int) -> list[Edit]:
    """A spelling lapses, unless the move is by octaves."""
    moved = []
    for edit in (edit for edit in edits if edit.kind != "spelling" or semitones % 12 == 0):
        value = edit.value
        if edit.kind in ("add", "pitch"):
            value = min(max(value + semitones, 0), 127)
        elif edit.kind == "key":
            value = value.transposed(semitones)
        moved.append(replace(edit, pitch=edit.pitch + semitones, value=value))
    return moved
