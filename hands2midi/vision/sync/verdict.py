"""When a fit is believed, and the reasons to distrust it. Scores are deviations above chance."""

import numpy as np

from hands2midi.arrays import Bools
from hands2midi.messages import Message
from hands2midi.vision.sync.correlation import Fit

# The best of all the fits tried on unrelated recordings scores about 4.5, and rarely 5.5.
PLAUSIBLE = 5.0
# A score that chance does not reach.
CLEAR = 8.0
# A difference of squared scores is about twice a log-likelihood ratio.
_CLEAR_LEAD = 25.0
# The clocks of two devices differ by less than this.
USUAL_RATES = 0.004
# Below this agreement, the video shows another take.
_SAME_TAKE = 0.6
# An excerpt with fewer moves cannot say whether it agrees.
_FEWEST_MOVES = 8
# With less, even the true fit may score no more than chance.
_FEWEST_NOTES = 32
_FEWEST_FPS = 6


def oddness(shift: int, reverse: bool) -> float:
    """The score that a rare set-up must make up: a mirror, or a transposition that is no octave.

    A key's shadow falls on its neighbour, so a semitone off always scores well too.
    """
    return 0.5 * reverse + 1.0 * bool(shift % 12)


def dissenting(fit: Fit) -> Bools:
    """Which excerpts hold enough moves to tell, and do not bear the fit out."""
    # A true fit scores 0.4 to 0.9 times the root of the number of moves.
    agrees = fit.scores > (0.25 * np.sqrt(fit.counts)).clip(1.2, 3)
    return (fit.counts >= _FEWEST_MOVES) & ~agrees


def agreement(fit: Fit) -> float:
    """The share of the moves that lie in excerpts which bear the fit out."""
    telling = fit.counts >= _FEWEST_MOVES
    if not telling.any():
        return 1.0
    return float(np.average(~dissenting(fit)[telling], weights=fit.counts[telling]))


def believable(fit: Fit, *, rival: float) -> bool:
    """Chance gives many fits of one height; another take matches for some bars, not all along."""
    stands_out = fit.score >= min(max(PLAUSIBLE, rival + 1), 7.0)
    return stands_out and agreement(fit) >= _SAME_TAKE


def rate_is_settled(fit: Fit) -> bool:
    """A line that drifts, or holds only in part, may be a piece of a steeper one."""
    return fit.score >= CLEAR and agreement(fit) >= 0.8 and abs(fit.rate - 1) <= USUAL_RATES


def decisive(fit: Fit, *, rival: float) -> bool:
    """Whether reading more of the video would be a waste."""
    return fit.score >= CLEAR and agreement(fit) >= 0.8 and fit.score**2 - rival**2 >= _CLEAR_LEAD


def doubts(fit: Fit, *, rival: float) -> tuple[str, ...]:
    """Say, in the user's terms, why this fit may be wrong."""
    reasons = []
    if fit.score < (PLAUSIBLE + CLEAR) / 2:
        reasons.append("the match is weak, as it is with few notes or an unclear recording")
    elif fit.score**2 - rival**2 < _CLEAR_LEAD / 2:
        reasons.append("the music repeats, and another offset fits almost as well")
    if (share := agreement(fit)) < 0.8:
        reasons.append(f"only {share:.0%} of the take matches")
    if abs(fit.rate - 1) > 0.01:
        reasons.append(f"the two clocks differ by {abs(fit.rate - 1):.1%}, which is unusual")
    return tuple(reasons)


def refusal(fit: Fit | None, *, notes: int, dim: bool, fps: float) -> Message:
    """Why no fit was believed, as the rest of a sentence that begins with the video's name."""
    if fps < _FEWEST_FPS or fit is None:
        return _or_by_hand("has too few frames to see a key move.", "Film at normal speed, or give")
    if notes < _FEWEST_NOTES:
        return _or_by_hand(
            "cannot be lined up with so few notes, which would fit anywhere;", "give"
        )
    if dim:
        cause = "is too dark to tell whether it shows this performance."
        return _or_by_hand(cause, "Add light, or give")
    if fit.score >= PLAUSIBLE and fit.scores.max() >= PLAUSIBLE - 1 and agreement(fit) < _SAME_TAKE:
        return _or_by_hand(
            f"does not seem to show this performance, but another take of it: only "
            f"{agreement(fit):.0%} of the notes move with its keys.",
            "If it is the same, give",
        )
    return _or_by_hand(
        "does not seem to show this performance: its keys do not move with the notes.",
        "Check that the files belong together, or give",
    )


def _or_by_hand(cause: str, remedy: str) -> Message:
    return Message(cause, f"{remedy} --offset or --onsets.", f"{remedy} an Offset under Options.")
