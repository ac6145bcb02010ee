"""Choose a passage from the corpus, rearrange it, and have it played."""

from dataclasses import replace

import numpy as np
from corpus.loading import Corpus, is_set_aside
from corpus.piece import SUNG, Piece
from numpy.random import Generator
from player import rearranging
from player.playing import Played, play
from player.style import Style

from hands2midi.rhythm.vocabulary import METERS, UNKNOWN
from music.easy_pieces import easy_piece
from music.exercises import exercise

_MADE_UP = {"easy": easy_piece, "exercises": exercise}
_THINNED = 0.07
_TWO_PIECES = 0.03
# Whoever plays a hymn or a song leaves about a beat for the singers to breathe.
_WITH_BREATHS = 0.2
# The chances of a steady player, of two concert pianists and of a beginner, then of a transcriber.
_PLAYERS = (Style.steady, Style.concert, Style.baroque, Style.beginner)
_FOR_POP = (0.72, 0.22, 0, 0.06), 0.4
_FOR_EASY_PIECES = (0.3, 0.17, 0, 0.53), 0.3
_FOR_COUNTERPOINT = (0.05, 0.15, 0.75, 0.05), 0.05
_FOR_THE_REST = (0.08, 0.76, 0.08, 0.08), 0.1
_COUNTERPOINT = ("bach", "organ")
_FOR_KIND = {"pop": _FOR_POP} | dict.fromkeys(_COUNTERPOINT, _FOR_COUNTERPOINT)
# Most bars have about so many moments. Recitals have far more of the fuller ones than the corpus.
_USUAL_MOMENTS = 8


class Repertoire:
    def __init__(
        self, corpus: Corpus, shares: dict[str, float], rng: Generator, *, aside: bool = False
    ) -> None:
        """`shares` has the chance of each kind of piece in the corpus, of "easy" ones and of
        "exercises". The pieces are those that are set `aside`, or else all the others."""
        self._rng = rng
        self._pieces = {
            kind: [p for name, p in corpus.pieces(kind).items() if is_set_aside(name) == aside]
            for kind in shares.keys() - _MADE_UP.keys()
        }
        self._shares = {kind: share for kind, share in shares.items() if self._pieces.get(kind, 1)}
        worth = {
            kind: np.array([_worth(piece, kind) for piece in own])
            for kind, own in self._pieces.items()
            if own
        }
        self._chances = {kind: each / each.sum() for kind, each in worth.items()}

    def performance(self, strokes: int, *, from_start: bool) -> Played:
        """About so many strokes; `from_start` they open a piece, or at least a bar."""
        rng, chances = self._rng, np.array(list(self._shares.values()))
        kind = str(rng.choice(list(self._shares), p=chances / chances.sum()))
        easy = kind in _MADE_UP or rng.random() < _THINNED
        piece = self._written(kind, strokes, from_start=from_start, easy=easy)
        if strokes > 128 and rng.random() < _TWO_PIECES:
            other = self._written(kind, strokes, from_start=True, easy=easy)
            lines = np.flatnonzero(np.diff(piece["start"] - piece["place"])) + 1
            piece = rearranging.joined(piece[: rng.choice(lines)], other) if len(lines) else piece
        players, transcribed = _FOR_KIND.get(kind, _FOR_THE_REST)
        players, transcribed = _FOR_EASY_PIECES if easy else (players, transcribed)
        style = _PLAYERS[rng.choice(len(_PLAYERS), p=players)](rng)
        if easy and rng.random() < _WITH_BREATHS:
            style = replace(style, breath_beats=rng.uniform(0.6, 1.3))
        played = play(piece, style.transcribed(rng) if rng.random() < transcribed else style, rng)
        if rng.random() < 0.05:
            played = replace(played, notes=played.notes.with_columns(velocity=80))
        return played

    def _written(self, kind: str, strokes: int, *, from_start: bool, easy: bool) -> Piece:
        rng = self._rng
        if kind == "exercises":
            return exercise(strokes, rng)
        if kind == "easy":
            piece = easy_piece(strokes, rng)
        else:
            piece = self._passage(kind, 2 * strokes if easy else strokes, from_start)
            if easy and len(thinner := rearranging.simplified(piece, rng)) > strokes / 2:
                piece = thinner
        return self._rearranged(piece, kind)

    def _passage(self, kind: str, strokes: int, from_start: bool) -> Piece:
        rng, pieces = self._rng, self._pieces[kind]
        piece = _for_piano(pieces[rng.choice(len(pieces), p=self._chances[kind])], rng)
        own = piece["right"] == (rng.random() < 0.65)
        if rng.random() < 0.04 and own.sum() > 60:
            piece = piece[own]
        firsts = np.flatnonzero(np.diff(piece["start"], prepend=-np.inf))
        first = np.clip(rng.integers(len(firsts)) - strokes // 2, 0, max(len(firsts) - strokes, 0))
        if from_start:
            lines = np.flatnonzero(piece["place"][firsts[: first + 1]] == 0)
            first = lines[-1] if len(lines) and rng.random() < 0.55 else 0
        stop = np.append(firsts, len(piece))[min(first + strokes, len(firsts))]
        return piece[firsts[first] : stop]

    def _rearranged(self, piece: Piece, kind: str) -> Piece:
        rng = self._rng
        piece = rearranging.transposed(piece, int(rng.integers(-6, 7)))
        if kind == "pop":
            piece = rearranging.at_a_song_tempo(piece, rng)
        rare = 2 if kind == "easy" else 1
        changes = (
            (rearranging.in_odd_meter, 0.015),
            (rearranging.with_meter_change, 0.3 if kind == "easy" else 0.05),
            (rearranging.with_short_bar, 0.06 if kind == "pop" else 0.01),
            (rearranging.with_tuplets, 0.03 * rare),
            (rearranging.swung, 0.15 if kind in ("pop", "easy") else 0.04),
            (rearranging.with_fewer_voices, 0.15),
            (rearranging.with_hands_exchanged, 0.1 if kind in _COUNTERPOINT else 0.01),
        )
        for change, chance in changes:
            if rng.random() < chance and len(changed := change(piece, rng)) > len(piece) / 3:
                return changed
        return piece


def _worth(piece: Piece, kind: str) -> float:
    """A long piece has more to teach, but it repeats itself. Rare meters count more. So do full
    bars, but not in songs, where they would teach the model to join the sparse ones."""
    meter = piece["meter"][len(piece) // 2]
    if meter == UNKNOWN:
        return len(piece) ** 0.6 / 5
    moments = rearranging.moments_to_a_bar(piece)
    full = np.clip(moments / _USUAL_MOMENTS, 1, 1 if kind == "pop" else 2)
    return float(len(piece) ** 0.6 * full * {6: 1.6, 9: 2, 12: 2}.get(METERS[meter].count, 1))


def _for_piano(piece: Piece, rng: Generator) -> Piece:
    """Leave out a song's tune, or give it to the right hand as an arranger would."""
    sung = piece["right"] == SUNG
    if not sung.any() or (rng.random() < 0.5 and (~sung).sum() > 30):
        return piece[~sung]
    piece = piece.copy()
    piece["pitch"] += 12 * (sung & (rng.random() < 0.4))
    piece["right"], piece["lower_voice"] = np.where(sung, 1, piece["right"]), UNKNOWN
    return piece[np.unique(piece["start"] * 256 + piece["pitch"], return_index=True)[1]]
