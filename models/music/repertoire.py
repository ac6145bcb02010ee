"""Choose a passage from the corpus, rearrange it, and have it played."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from hands2midi.rhythm.vocabulary import METERS, UNKNOWN
from hands2midi.simulation.player import rearranging
from hands2midi.simulation.player.piece import Piece
from hands2midi.simulation.player.playing import Played, play
from hands2midi.simulation.player.style import Style
from music.corpus import Corpus
from music.exercises import exercise
from music.songs import SUNG

_SIMPLE_SHARE = 0.1
_PLAYERS = (Style.steady, Style.concert, Style.beginner)
_POP_PLAYERS, _OTHER_PLAYERS = (0.7, 0.22, 0.08), (0.13, 0.8, 0.07)


class Repertoire:
    def __init__(self, corpus: Corpus, shares: dict[str, float], rng: Generator) -> None:
        """`shares` has the chance of each kind of piece in the corpus, and of "exercises"."""
        self._corpus, self._shares, self._rng = corpus, shares, rng
        worth = {kind: np.array(list(map(_worth, found))) for kind, found in corpus.pieces.items()}
        self._chances = {kind: shares / shares.sum() for kind, shares in worth.items()}

    def performance(self, strokes: int, *, from_start: bool) -> Played:
        """About so many strokes; `from_start` they open a piece, or at least a bar."""
        rng = self._rng
        kind = rng.choice(list(self._shares), p=list(self._shares.values()))
        simple = rng.random() < _SIMPLE_SHARE
        if kind == "exercises":
            piece = exercise(strokes, rng)
        else:
            piece = self._passage(kind, 2 * strokes if simple else strokes, from_start)
            if simple and len(thinner := rearranging.simplified(piece, rng)) > strokes / 2:
                piece = thinner
            piece = self._rearranged(piece, rare=3 if simple else 1, swings=kind == "pop")
        plain = kind == "pop" or simple
        player = rng.choice(len(_PLAYERS), p=_POP_PLAYERS if plain else _OTHER_PLAYERS)
        played = play(piece, _PLAYERS[player](rng), rng)
        if rng.random() < 0.05:
            played = replace(played, notes=played.notes.with_columns(velocity=80))
        return played

    def _passage(self, kind: str, strokes: int, from_start: bool) -> Piece:
        rng, pieces = self._rng, self._corpus.pieces[kind]
        piece = _for_piano(pieces[rng.choice(len(pieces), p=self._chances[kind])], rng)
        own = piece["right"] == (rng.random() < 0.65)
        if rng.random() < 0.06 and own.sum() > 60:
            piece = piece[own]
        firsts = np.flatnonzero(np.diff(piece["start"], prepend=-np.inf))
        first = np.clip(rng.integers(len(firsts)) - strokes // 2, 0, max(len(firsts) - strokes, 0))
        if from_start:
            lines = np.flatnonzero(piece["place"][firsts[: first + 1]] == 0)
            first = lines[-1] if len(lines) and rng.random() < 0.55 else 0
        return piece[
            firsts[first] : np.append(firsts, len(piece))[min(first + strokes, len(firsts))]
        ]

    def _rearranged(self, piece: Piece, *, rare: float, swings: bool) -> Piece:
        """`rare` scales the chance of what few real pieces have."""
        rng = self._rng
        piece = rearranging.transposed(piece, int(rng.integers(-5, 7)) if rng.random() < 0.8 else 0)
        changes = (
            (rearranging.in_odd_meter, 0.035),
            (rearranging.with_meter_change, 0.04),
            (rearranging.with_tuplets, 0.05),
            (rearranging.swung, 0.15 if swings else 0.08),
        )
        for change, chance in changes:
            if rng.random() < rare * chance and len(changed := change(piece, rng)) > len(piece) / 3:
                return changed
        return piece


def _worth(piece: Piece) -> float:
    """A long piece has more to teach, but it repeats itself. Rare meters count more."""
    meter = METERS[piece["meter"][len(piece) // 2]]
    return float(
        len(piece) ** 0.6 * {2: 1.2, 3: 1.1, 4: 0.75, 6: 1.3, 9: 2.5, 12: 2.5}.get(meter.count, 1)
    )


def _for_piano(piece: Piece, rng: Generator) -> Piece:
    """Leave out a song's tune, or give it to the right hand as an arranger would."""
    sung = piece["right"] == SUNG
    if not sung.any() or rng.random() < 0.6:
        return piece[~sung]
    piece = piece.copy()
    piece["pitch"] += 12 * (sung & (rng.random() < 0.4))
    piece["right"], piece["lower_voice"] = np.where(sung, 1, piece["right"]), UNKNOWN
    return piece[np.unique(piece["start"] * 256 + piece["pitch"], return_index=True)[1]]
