"""What the page needs to know of a score to mend it."""

from typing import Any

import numpy as np

from hands2midi.notation.keys import named
from hands2midi.rhythm.meter import WHOLE
from hands2midi.rhythm.timing import DOUBTFUL_BELOW
from hands2midi.sources import Source
from hands2midi.studio.take import columns
from hands2midi.workflows.score.drafting import Page
from hands2midi.workflows.score.places import Places


def page_columns(page: Page, source: Source) -> dict[str, list[Any]]:
    """`row` is the played note and `name` the pitch by which edits know it; lengths are in whole
    notes."""
    made, places = page.made, Places.of(page.score)
    spelled = (named(head.fifths) for head in made.draft.heads)
    return columns(made.draft.notes) | {
        "row": source.rows[made.rows].tolist(),
        "name": made.names.tolist(),
        "bar": places.number.tolist(),
        "place": (places.place / WHOLE).tolist(),
        "length": (places.length / WHOLE).tolist(),
        "beat": [bar.meter.beat / WHOLE for bar in places.bars],
        "spelling": [
            letter + ("#" if alter > 0 else "b") * abs(alter) for letter, alter in spelled
        ],
        "lowerVoice": _in_lower_voice(page),
        "doubtfulBar": (made.draft.timing.confidence < DOUBTFUL_BELOW).tolist(),
    }


def _in_lower_voice(page: Page) -> list[bool]:
    lower = np.zeros(len(page.made.rows), bool)
    voices = (v for bar in page.score.bars for measure in bar.measures for v in measure.voices[1:])
    lower[[head.row for voice in voices for item in voice for head in item.heads]] = True
    return list(lower.tolist())
