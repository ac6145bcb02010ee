import numpy as np
import pytest

from hands2midi import Notation, Notes
from hands2midi.rendering.playing import COLOURS
from hands2midi.rendering.score_line import SPACE, ScoreLine
from hands2midi.sources import Source
from hands2midi.workflows.score.drafting import piano_score
from hands2midi.workflows.showing import Showing

SCALE = [63, 65, 67, 68, 70, 72, 74, 75] * 8
NOTES = Notes.of(np.arange(64) / 2, np.arange(64) / 2 + 0.45, SCALE, hand="R")


@pytest.fixture(scope="module")
def showing():
    return Showing.of(
        Source.of(NOTES),
        np.arange(len(NOTES)),
        clock=np.asarray,
        keys=NOTES.pitch,
        labels="names",
        colours=COLOURS,
        notation=Notation(key="Eb", meter="4/4", bpm=120, pickup="0"),
        score=True,
    )


def test_notes_are_named_as_the_score_spells_them(showing):
    assert " ".join(showing.playing.labels[:8]) == "E♭ F G A♭ B♭ C D E♭"


def test_the_sounding_note_is_lit_near_one_place_while_the_clefs_stay(showing):
    strip, frames, lit = showing.strip((1280, 200)), [], []
    for time_s in np.arange(20.3, 24, 0.5):
        strip.draw(image := np.empty((200, 1280, 3), np.uint8), time_s)
        frames.append(image)
        lit.append(np.argwhere(abs(image - np.array(COLOURS["R"])).max(axis=2) < 40).mean(axis=0))

    y, x = np.transpose(lit)
    assert (np.diff(y) < -2).all()  # The scale climbs.
    assert abs(x - 0.36 * 1280).max() < 60
    assert (frames[0][:, :70] == frames[-1][:, :70]).all()
    assert (frames[0][:, :70] > 128).mean() > 0.05


def test_the_pinned_key_follows_a_change_of_clef():
    left = NOTES.with_columns(hand="L", pitch=NOTES.pitch - np.where(NOTES.onset < 16, 24, 0))
    line = ScoreLine(piano_score(Source.of(left), Notation(key="F", meter="4/4", bpm=120)).score)

    def clef_and_flat(x):
        clef, flat = line.signature_at(x)[-2:]
        return clef.split("#")[1][:4], float(flat.split()[3].rstrip(")"))

    (bass, low), (treble, high) = clef_and_flat(0), clef_and_flat(1e9)
    assert (bass, low - high) == ("E062", SPACE)
    assert treble in ("E050", "E07A")
