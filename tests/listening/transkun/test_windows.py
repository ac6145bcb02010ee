import pytest
from pieces import APART

from hands2midi.listening.transkun.windows import Event, heard, joined
from hands2midi.media.audio import Recording
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.media.synthesiser import PIANO, synthesise, tones_of
from hands2midi.media.wav import write_wav
from hands2midi.progress import silent


def recording(notes, path):
    sound = synthesise(tones_of(notes), PIANO, duration_s=notes.offset.max() + 1)
    write_wav(path, sound, rate_hz=SOUND_HZ)
    return Recording(path)


def test_notes_on_both_sides_of_a_seam_are_heard_once(tmp_path):
    late = APART.with_columns(onset=APART.onset + 11, offset=APART.offset + 11)

    hearing = heard(recording(late, tmp_path / "a.wav"), silent)

    notes = hearing.notes(hearing.believed)
    same = (abs(late.onset[:, None] - notes.onset) < 0.05) & (late.pitch[:, None] == notes.pitch)
    assert late.onset.max() > 16
    assert same.sum(1).max() == 1
    assert same.sum() >= 0.9 * max(len(late), len(notes))


@pytest.mark.parametrize("times_s", [(13.99, 14.01), (14.01, 13.99), (14.04, 14.07)])
def test_a_strike_that_two_windows_time_differently_is_one(times_s):
    early, late = (Event(60, time_s, time_s + 1, 64, 0.9) for time_s in times_s)

    assert len(joined([(0, [early]), (14, [late])])) == 1


def test_a_pedal_held_through_a_whole_window_is_one_use():
    windows = [
        (0, [Event(-64, 3, 15.5, 64, 1), Event(60, 15, 15.5, 64, 0.6)]),
        (14.25, [Event(-64, 13, 29, 64, 1, carried=True)]),
        (27.75, [Event(-64, 26.5, 31, 64, 1, carried=True)]),
    ]

    assert [(e.onset_s, e.offset_s) for e in joined(windows)] == [(3, 31)]
