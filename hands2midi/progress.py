"""How long steps tell a caller where they are. Library code never prints."""

from collections.abc import Callable

# Called with the name of a step and the share of it that is done, from 0 to 1.
type Progress = Callable[[str, float], None]


def silent(step: str, share: float) -> None:
    """The progress of a caller who is not watching."""
