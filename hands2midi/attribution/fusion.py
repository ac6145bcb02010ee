"""Give every note a hand, from the picture, the music and the user's word."""

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints, Texts
from hands2midi.attribution.decoder import right_hand_probability
from hands2midi.attribution.from_music import right_hand_odds
from hands2midi.attribution.returns import over_returns
from hands2midi.attribution.stages import UNSEEN, Evidence
from hands2midi.attribution.unseen import unseen_odds
from hands2midi.midi.ringing import heard_pedal_s
from hands2midi.music_model.strokes import playing_order
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes

TOUCH = "touch"
MUSIC = "music"
USER = "user"
STATED = "stated"
# At these log-odds the picture is clear: the music is told the answer instead of being asked.
_CLEAR = 2.5
# Beside a picture, the music's log odds count this much: its habits do not fit every player.
_MUSIC_WEIGHT = 0.15
# The most log odds that the music adds to a picture's.
_MUSIC_LIMIT = 1.5
# Even alone, the network is twice as sure of new pieces as it should be.
_MUSIC_ALONE = 0.5
# No note speaks for its returns with greater log-odds than these.
_SUREST_RETURN = 5.0
_SURELY_HELD_S = 0.1
# About a phrase.
_HINT_REACH_S = 4.0
# The odds of a user's correction, beyond all that the decoder can hold against it.
_CERTAIN = 120.0


def _probability(odds: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(odds / 2)


def _unhinted_odds(notes: Notes) -> Floats:
    odds = right_hand_odds(notes, np.zeros(len(notes)))
    pooled = over_returns(notes, odds.clip(-_SUREST_RETURN, _SUREST_RETURN))
    # What is beyond that limit still counts, where the returns agree.
    return np.where(
        pooled * odds > 0, pooled * np.maximum(np.abs(odds) / _SUREST_RETURN, 1), pooled
    )


def _music_odds(notes: Notes, hints: Floats) -> Floats:
    """Follow the hints near them, and the music's own habits far from any: crossings end."""
    if not hints.any():
        return _unhinted_odds(notes)
    hinted, hinted_s = right_hand_odds(notes, hints), np.sort(notes.onset[hints != 0])
    after = np.searchsorted(hinted_s, notes.onset)
    around_s = hinted_s[np.array([after - 1, after]).clip(0, len(hinted_s) - 1)]
    reach = np.exp(-((np.abs(around_s - notes.onset).min(axis=0) / _HINT_REACH_S) ** 2))
    if reach.min() > 0.99:
        return hinted
    return np.asarray(reach * hinted + (1 - reach) * _unhinted_odds(notes))


def staged(notes: Notes, picture: Evidence, fixed: Texts) -> Notes:
    """Take the four stages at their word. A note with no hand in sight gets none."""
    odds = np.where(picture.hand == RIGHT, picture.odds, -picture.odds)
    confidence = np.where(picture.hand == NO_HAND, np.nan, _probability(odds))
    return _with_hands(notes, picture.hand, confidence, picture.stage, fixed)


def fused(
    notes: Notes, picture: Evidence | None, fixed: Texts, *, transpose: Ints | int = 0
) -> Notes:
    """Decode the whole performance. `fixed` holds the hands that the user has set, or blanks."""
    order = playing_order(notes)
    keys = notes.with_columns(pitch=(notes.pitch + transpose).clip(0, 127))[order]
    seen = np.zeros(len(notes)) if picture is None else picture.odds
    unseen = np.ones(len(notes), bool) if picture is None else picture.stage == UNSEEN
    said = _CERTAIN * ((fixed == RIGHT) * 1.0 - (fixed == LEFT))
    odds = np.where(said != 0, said, seen)[order]
    hints = np.sign(odds) * (np.abs(odds) >= _CLEAR)
    music = _music_odds(keys, hints) * (hints == 0)
    beside_picture = (_MUSIC_WEIGHT * music).clip(-_MUSIC_LIMIT, _MUSIC_LIMIT)
    alone = _MUSIC_ALONE * music
    if unseen.any():
        alone += unseen_odds(keys, hints * (said[order] == 0))
    music = np.where(unseen[order], alone, beside_picture)
    # Notes that end with the pedal do not show how long a hand stayed on the key.
    if len(heard_pedal_s(keys)):
        keys = keys.with_columns(offset=np.minimum(keys.offset, keys.onset + _SURELY_HELD_S))
    right = np.empty(len(notes))
    right[order] = right_hand_probability(keys, odds + music)

    hand = np.where(right > 0.5, RIGHT, LEFT)
    stage = np.full(len(notes), MUSIC)
    if picture is not None:
        by_stage, by_odds = picture.hand == hand, (seen > 0) == (hand == RIGHT)
        stage = np.select([unseen, by_stage, by_odds], [MUSIC, picture.stage, TOUCH], MUSIC)
    confidence = np.maximum(right, 1 - right)
    confidence = np.where(unseen, confidence, _as_measured(confidence))
    return _with_hands(notes, hand, confidence, stage, fixed)


def with_stated(told: Notes, stated: Notes, kept: Bools) -> Notes:
    """Mark the hands that were `kept` from a file. A table that says how sure it is stays so."""
    rated = kept & ~np.isnan(stated.confidence)
    stage = np.where(stated.stage == "", STATED, stated.stage)
    return told.with_columns(
        confidence=np.where(rated, stated.confidence, told.confidence),
        stage=np.where(kept, stage, told.stage),
    )


def _as_measured(confidence: Floats) -> Floats:
    """Trained on simulated tracks, the network is too sure of real ones, unless it is very sure."""
    odds = np.log(confidence / np.maximum(1 - confidence, 1e-12))
    return _probability(odds * np.minimum(0.25 + 0.04 * odds, 0.7))


def _with_hands(notes: Notes, hand: Texts, confidence: Floats, stage: Texts, fixed: Texts) -> Notes:
    free = fixed == NO_HAND
    return notes.with_columns(
        hand=np.where(free, hand, fixed),
        confidence=np.where(free, confidence, 1.0),
        stage=np.where(free, stage, USER),
    )
