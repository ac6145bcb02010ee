import numpy as np
import pytest

from hands2midi.notation.tuplets import round_stray_thirds
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.timing import BarReading, Timing


@pytest.mark.parametrize(
    ("twelfths", "written"),
    [([0, 4, 6, 9], [0, 3, 6, 9]), ([0, 3, 6, 8], [0, 3, 6, 9]), ([0, 4, 8, 12], [0, 4, 8, 12])],
)
def test_a_lone_third_among_sixteenths_is_a_sixteenth_and_a_triplet_stays(twelfths, written):
    onset = np.array(twelfths) * QUARTER // 12
    timing = Timing(onset, onset + 100.0, [BarReading(0, Meter(4, 4), 1e-4)], "playing")

    round_stray_thirds(timing, np.arange(4), onset)

    assert (12 * onset // QUARTER).tolist() == written
