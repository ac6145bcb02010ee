"""What the decoder weighs against what. benchmarks/fit_prices.py fits them to real playing."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Prices:
    """In nats, against the model's log-probability of a step."""

    # The weights of its other answers. Neighbours repeat one opinion, so each counts for less.
    place: float = 0.6
    beat: float = 0.24
    vote: float = 0.04
    fit: float = 0.12
    # For each stroke and each doubling of the bar, which corrects the corpus's taste.
    long_bars: float = -0.12
    # For each stroke: in a compound meter, and in one of five or seven.
    compound: float = 0.03
    odd_meter: float = 0.05
    # For a step that does not suit the tempo: taking too long over it, and hurrying it.
    waiting: float = 0.1
    hurrying: float = 0.6
    # For ending a bar early, beside the model's own chance of a jump.
    short_bar: float = 40.0
    # For going on in another meter with the same beat, and for each nat by which that meter misfits
    # even its best passage. Else two bars of it would be the cheapest way to move the downbeat.
    new_meter: float = 2.0
    misfit: float = 25.0
    # For going on with another beat.
    new_tempo: float = 80.0


PRICES = Prices()
