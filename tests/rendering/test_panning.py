import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hands2midi.rendering.film.panning import STEP_S, in_use, left_edges, narrowest


def view(onset_s, x, duration_s=60):
    low, high = in_use(onset_s, x, duration_s)
    span = narrowest(low, high, 52)
    return left_edges(low, high, span, 52), span


@given(st.integers(0, 9999))
def test_every_note_is_in_view_as_it_lands_and_the_view_never_jerks(seed):
    rng = np.random.default_rng(seed)
    onset_s = np.sort(rng.uniform(0, 60, rng.integers(1, 400)))
    x = (26 + np.cumsum(rng.normal(0, 2, len(onset_s)))).clip(0.5, 51.5)

    edges, span = view(onset_s, x)

    left = np.interp(onset_s / STEP_S, np.arange(len(edges)), edges)
    assert ((left <= x - 0.49) & (x + 0.49 <= left + span)).all()
    assert abs(np.diff(edges, 2)).max() < 0.025 * np.ptp(edges) + 1e-9


def test_the_view_stands_still_while_it_can_and_then_moves_once():
    onset_s = np.arange(0, 60, 0.2)
    x = 10 + 8 * (onset_s // 20) + 6 * np.sin(onset_s * 5)

    moves = np.diff(view(onset_s, x)[0]).round(6)

    assert (moves >= 0).all()
    assert 0 < np.count_nonzero(moves) * STEP_S < 2
