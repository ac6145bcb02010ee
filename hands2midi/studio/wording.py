"""Messages name command-line options. The page has fields instead, and for some options none."""

import re
from collections.abc import Iterable

_FIELDS = {
    "--bpm": "Tempo",
    "--meter": "Meter",
    "--pickup": "Pickup",
    "--key": "Key",
    "--offset or --onsets": "an Offset under Options",
    "--engine transkun": "the transkun Engine under Options",
}
_OPTION = re.compile(r"(?<!\S)--[a-z]")


def for_the_page(messages: Iterable[str]) -> list[str]:
    """Name each option by its field. Advice about an option that has none is left out."""
    worded = []
    for message in messages:
        for option, field in _FIELDS.items():
            message = re.sub(rf"(?<!\S){option}\b", field, message)
        kept = [part for part in re.split(r"(?<=[.;]) ", message) if not _OPTION.search(part)]
        if kept:
            worded.append(re.sub(";$", ".", " ".join(kept)))
    return worded
