"""Hand profiles, as users write them."""

from pathlib import Path

import pytest
from pieces import APART

import hands2midi
from hands2midi.fingering.profile import read_profile


def test_profile_version_1():
    hands = read_profile(Path(__file__).parents[1] / "fixtures/profile-v1.toml")

    assert (hands["L"].span_mm, hands["R"].span_mm) == (178, 185)
    assert hands["L"].fingers == (0, 1, 2, 4)
    assert hands["L"].lengths_mm[1:3] == (80, 88)
    assert (hands["R"].weak, hands["R"].avoided, hands["R"].stiffness[1]) == ({4}, {0}, 0.3)


@pytest.mark.parametrize(
    "text", ["span_mm = 7", "missing = ['toe']", "spam_mm = 200", "version = 2", "left = 1", "["]
)
def test_a_bad_profile_is_named(tmp_path, text):
    (tmp_path / "me.toml").write_text(text)

    with pytest.raises(hands2midi.InputError, match=r"me\.toml is not a usable hand profile"):
        hands2midi.finger(APART, profile=tmp_path / "me.toml")
