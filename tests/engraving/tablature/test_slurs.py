import guitarpro
from scores import assert_valid, found

import hands2midi
from hands2midi import Notation, Notes

# Hammered, plucked again, and pulled off to the open string.
LICK = Notes.of(
    [0, 0.25, 0.5, 0.75, 1],
    [0.25, 0.5, 0.75, 1, 2],
    [60, 62, 62, 55, 57],
    velocity=[90, 60, 90, 60, 90],
    string=3,
)


def test_every_format_has_hammer_ons_and_pull_offs(tmp_path):
    text, tab, xml, song = paths = [tmp_path / f"a.{s}" for s in ("txt", "tab", "musicxml", "gp5")]

    hands2midi.tab(LICK, outputs=paths, notation=Notation(bpm=120, meter="4/4", pickup="0"))

    assert " G3|-5-h7-7-p0-2-" in text.read_text()
    assert [line[-2:] for line in tab.read_text().splitlines()[5:9]] == ["f[", "h]", "h[", "a]"]
    assert [sign.tag for sign in found(xml, "//technical/*[@type='start']")] == [
        "hammer-on",
        "pull-off",
    ]
    assert_valid(xml)
    beats = guitarpro.parse(str(song)).tracks[0].measures[0].voices[0].beats
    assert [note.effect.hammer for beat in beats for note in beat.notes] == [1, 0, 1, 0, 0]
