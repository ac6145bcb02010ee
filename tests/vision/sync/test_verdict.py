import numpy as np
import pytest
from clocks import joined, later
from pieces import CROSSING, improvise, save_midi

import hands2midi


@pytest.mark.parametrize("sound", [False, True])
@pytest.mark.parametrize("other", ["piece", "take"])
def test_another_performance_is_refused(render_take, tmp_path, other, sound):
    notes = improvise(5, *[(-8, 4), (-6, 7)] * 4)
    take = render_take(notes, sound=sound)
    if other == "take":  # The same notes, with the give and take of another day.
        notes = later(notes, 0.04 * notes.onset + 0.25 * np.sin(notes.onset))
    else:
        notes = improvise(6, *[(-8, 4), (-6, 7)] * 4)

    with pytest.raises(hands2midi.SyncError, match=r"take\.mp4 does not seem to show"):
        hands2midi.split(
            take.video, save_midi(notes, tmp_path / "b.mid"), outputs=tmp_path / "out.mid"
        )

    assert not (tmp_path / "out.mid").exists()


def test_music_that_repeats_exactly_is_reported_as_doubtful(crossing):
    found, _ = hands2midi.synchronise(crossing.video, joined(CROSSING, later(CROSSING, 20)))

    assert any("repeats" in doubt for doubt in found.doubts)
