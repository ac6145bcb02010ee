"""Five and seven beats to a bar, as an accompaniment spells them out."""

import numpy as np
import pytest
from scores import found, perform, written

import hands2midi
from hands2midi.rhythm.odd_meters import odd_count


@pytest.mark.parametrize("count", range(2, 10))
def test_only_five_and_seven_are_counted(count):
    time_s = np.cumsum(np.random.default_rng(count).lognormal(-1, 0.05, 10 * count))
    lowest = np.tile([36, *[55] * (count - 1)], 10)

    expected = pytest.approx((count, np.exp(-1)), rel=0.03) if count in (5, 7) else None
    assert odd_count(time_s, lowest) == expected


def test_quick_quintuplets_are_no_meter():
    assert odd_count(np.arange(100) / 8, np.tile([36, 55, 59, 62, 59], 20)) is None


@pytest.mark.parametrize(("count", "unit", "bpm"), [(5, 4, 150), (7, 4, 150), (7, 8, 280)])
def test_a_vamp_is_written_in_its_odd_meter(count, unit, bpm, xml):
    rng = np.random.default_rng(count)
    tune = " ".join(f"{name}5:1" for name in rng.choice(list("CDEGA"), 12 * count))
    vamp = "".join(f"{bass}:1 " + "E3+G3+C4 " * (count - 1) for bass in ["C2", "G1", "A1"] * 4)

    hands2midi.score(perform(written(tune, vamp), bpm=bpm), outputs=xml)

    assert found(xml, "//time/*/text()") == [str(count), str(unit)]
    assert len(found(xml, "//measure")) == 12
