"""Take the signs that the user does not want off a finished score."""

from dataclasses import replace

from hands2midi.notation.model import Score
from hands2midi.notation.options import Notation

_MARKS = {"pedal": ("pedal",), "dynamics": ("dynamic", "hairpin"), "tempo": ("words",)}


def as_asked(score: Score, notation: Notation) -> Score:
    """Accents go with the dynamics, and fermatas with the tempo. The bars are changed in place."""
    without = set(notation.without)
    kinds = {kind for sign in without for kind in _MARKS.get(sign, ())}
    for measure in (measure for bar in score.bars if without for measure in bar.measures):
        measure.marks = [mark for mark in measure.marks if mark.kind not in kinds]
        for item in measure.items():
            item.slur = "" if "slurs" in without else item.slur
            item.staccato &= "staccato" not in without
            item.accent &= "dynamics" not in without
            item.fermata &= "tempo" not in without
    return replace(score, shows_tempo="tempo" not in without, names_notes=notation.note_names)
