from collections import Counter
from itertools import cycle

from hypothesis import given
from hypothesis import strategies as st

from hands2midi.live.routing import Router
from hands2midi.midi.layouts import Layout


def routed(messages, hands="RL", layout="tracks"):
    turns = cycle(hands)
    router = Router(Layout.named(layout), lambda pitch: next(turns))
    sent = [out for message in messages for out in router.route(bytes(message))]
    return [tuple(m) for m in sent + [out for m in router.letting_go() for out in router.route(m)]]


def test_a_release_follows_its_note_and_a_pedal_reaches_both_hands():
    played = [(0x90, 60, 9), (0x90, 48, 9), (0xB0, 64, 127), (0x90, 48, 0), (0xB0, 64, 0)]

    assert routed(played, layout="casio") == [
        *[(0x93, 60, 9), (0x92, 48, 9), (0xB3, 64, 127), (0xB2, 64, 127)],
        *[(0x92, 48, 0), (0xB3, 64, 0), (0xB2, 64, 0), (0x83, 60, 64)],
    ]


def test_drums_keep_their_channel():
    assert routed([(0x99, 36, 99)]) == [(0x99, 36, 99), (0x89, 36, 64)]


@given(
    st.lists(st.tuples(st.sampled_from([0x90, 0x80, 0x91]), st.integers(60, 62), st.integers(0, 1)))
)
def test_whatever_is_played_nothing_is_left_sounding(messages):
    sounding = Counter()
    for status, key, velocity in routed(messages):
        place = status & 15, key
        sounding[place] = max(sounding[place] + (1 if status >> 4 == 9 and velocity else -1), 0)

    assert not +sounding
