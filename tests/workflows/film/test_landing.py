"""Each note lands on the key that goes down, when it goes down. The takes are rendered."""

import numpy as np
import pytest
from films import keys_row, pictures, write_hand_held
from pieces import CROSSING, save_midi

import hands2midi
from hands2midi import FilmStyle, Notation, Sync
from hands2midi.rendering.falling_notes import FallingNotes
from hands2midi.rendering.film.key_glow import KeyGlow
from hands2midi.simulation.filming import Camera, Take
from hands2midi.vision.keyboard.geometry import key_centre

# A semitone up, most of its notes are on black keys.
PIECE = CROSSING.with_columns(pitch=CROSSING.pitch + (CROSSING.hand == "R"))
SYNC = Sync(0.8, rate=1.003, transpose=-12)
FROM_S, TO_S = 3.0, 5.5
SHOTS = {
    "upside down, oblique and wide-angled": {"turn_deg": 173, "keystone": 0.25, "lens": -0.1},
    "hand-held": {"view_keys": 62},
}


def landings(path, take):
    """For each note, how far it lands from the key that darkens: in white keys, and in frames."""
    line = keys_row(pictures(path, slice(0, 1080, 2))[0]) * 2
    film = pictures(path, slice(line - 12, line + 45)).astype(np.float32)
    above, backs = np.ptp(film[:, :4], axis=3).mean(axis=1), film[:, 30:, :, 1].mean(axis=1)
    keys, seen = take.calibration, SYNC.seen(PIECE)
    key_px, misses = 1920 / keys.width, []
    for onset_s, pitch in zip(seen.onset, seen.pitch.tolist(), strict=True):
        due = round((onset_s - FROM_S) * 30)
        if not 4 <= due < len(film) - 5:
            continue
        # The truth says only where to look, give or take a key and four frames.
        middle = (key_centre(pitch) - key_centre(keys.lowest_key) + 0.5) * key_px
        columns = np.arange(middle - key_px, middle + key_px).astype(int)
        frames = slice(due - 4, due + 4)
        falling = np.diff((above[frames, columns] > 130).astype(int), axis=0).clip(0)
        darker = (-np.diff(backs[frames, columns], axis=0) - 12).clip(0, 12)
        # The back of a white key is off its middle.
        back = keys.contour(pitch)[:2, 0].mean() - keys.key_x(pitch)
        arrives, sinks = falling.sum(axis=1).argmax(), darker.sum(axis=1).argmax()
        note_x = np.average(columns, weights=above[due - 3 + arrives, columns] > 130)
        key_x = np.average(columns, weights=darker[sinks]) - back * key_px
        # Notes are watched a frame's fall above the keys, clear of the line of light there.
        misses.append(((note_x - key_x) / key_px, arrives + 1 - sinks))
    return np.array(misses)


@pytest.mark.parametrize("shot", SHOTS)
def test_notes_land_within_a_quarter_of_a_key_and_one_frame(shot, tmp_path, monkeypatch):
    take = Take(PIECE, Camera(size=(960, 540), fps=30, **SHOTS[shot]), SYNC)
    video, path = tmp_path / "take.mp4", tmp_path / "film.mp4"
    if shot == "hand-held":
        write_hand_held(take, video, 11, sway_px=8)
    else:
        take.write(video)
    # The lights would cover the very keys that are to be watched.
    monkeypatch.setattr(KeyGlow, "draw", lambda *_: None)
    monkeypatch.setattr(FallingNotes, "flare", lambda *_: None)

    hands2midi.film(
        video,
        save_midi(PIECE, tmp_path / "take.mid"),
        output=path,
        style=FilmStyle(colours=("red", "red")),
        notation=Notation(title=""),
        from_s=FROM_S,
        to_s=TO_S,
    )

    keys_off, frames_off = landings(path, take).T
    assert len(keys_off) >= 10
    assert abs(keys_off).max() < 0.25
    assert abs(frames_off).max() <= 1
