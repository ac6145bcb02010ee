import re

import numpy as np
import pytest
from conftest import SMALL
from pieces import APART, detuned, struck

import hands2midi
from hands2midi import Notes, Sync
from hands2midi.listening.hearing import Hearing
from hands2midi.media.encoding import write_video
from hands2midi.media.synthesiser import PIANO, synthesise, tones_of
from hands2midi.progress import silent
from hands2midi.simulation.filming import Take
from hands2midi.workflows.split import cache
from hands2midi.workflows.transcribe import hear

# It sounds, and no hand plays it. The network hardly hears our synthesiser's top octaves.
STRAY_S = 2.45
STRAY = 60


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    columns = zip((APART.onset, APART.offset, APART.pitch), (STRAY_S, 2.75, STRAY), strict=True)
    sounding = Notes.of(*(np.append(column, more) for column, more in columns))
    path, duration_s = tmp_path_factory.mktemp("heard") / "take.mp4", APART.offset.max() + 0.6
    sound = synthesise(tones_of(sounding), PIANO, duration_s=duration_s)
    write_video(path, Take(APART, SMALL, Sync(0)).frames(duration_s), fps=SMALL.fps, sound=sound)
    return path


@pytest.mark.parametrize("engine", ["auto", "basic-pitch"])
def test_a_video_alone_is_split_from_its_own_sound(video, tmp_path, engine):
    result = hands2midi.split(video, engine=engine, outputs=[tmp_path / "a.mid", tmp_path / "a.ly"])

    notes = result.notes
    close = abs(APART.onset[:, None] - notes.onset) < 0.05
    true, found = np.nonzero(close & (APART.pitch[:, None] == notes.pitch))
    assert len(true) >= max(0.9 * len(APART), 0.85 * len(notes))
    assert (APART.hand[true] == notes.hand[found]).all()
    assert len(struck(tmp_path / "a.mid")) == len(notes)
    assert notes.doubtful[notes.pitch == STRAY].all()
    assert "as no finger was on the key: " in (said := " ".join(result.warnings))
    assert re.search(r"Bars? \d[^:]*: [^:]*key: [^:]*C 4 at 2\.4", said)
    assert not {"sync", "midi", "clock"} & set(f"{said} {result.summary()}".lower().split())


def test_a_correction_neither_listens_nor_watches_again(video, tmp_path):
    first = hands2midi.split(video, engine="basic-pitch")
    note = first.notes[first.notes.hand == "R"][:1]
    rows = f"onset,offset,pitch,hand\n{note.onset[0]},{note.offset[0]},{note.pitch[0]},L\n"
    (tmp_path / "fix.csv").write_text(rows)

    again = hands2midi.split(video, engine="basic-pitch", corrections=tmp_path / "fix.csv")

    assert set(first.timings_s) - set(again.timings_s) >= {"transcribe", "track"}
    assert again.notes.onset.tolist() == first.notes.onset.tolist()
    assert again.notes.hand[again.notes.stage == "user"].tolist() == ["L"]


def test_a_batch_hears_a_video_that_has_no_midi_only_when_asked(video, tmp_path):
    with pytest.raises(hands2midi.InputError, match="add --transcribe"):
        hands2midi.batch(video.parent, tmp_path)

    [outcome] = hands2midi.batch(
        video.parent, tmp_path, transcribe=True, engine="basic-pitch", formats=["csv"]
    )

    notes = hands2midi.read_notes(tmp_path / "take-split.csv")
    close = abs(APART.onset[:, None] - notes.onset) < 0.05
    true, found = np.nonzero(close & (APART.pitch[:, None] == notes.pitch))
    assert not outcome.error
    assert len(true) >= 0.9 * len(APART)
    assert (APART.hand[true] == notes.hand[found]).all()


def test_the_stray_note_is_heard_far_above_the_threshold(video):
    hearing = hear(video, "transkun", silent)

    assert hearing.chance[hearing.candidates.pitch == STRAY].max() > 0.95


def test_the_picture_names_the_keys_of_a_piano_that_is_a_semitone_flat(tmp_path):
    path, duration_s = tmp_path / "take.mp4", APART.offset.max() + 0.6
    sound = synthesise(detuned(APART, -85), PIANO, duration_s=duration_s)
    write_video(path, Take(APART, SMALL, Sync(0)).frames(duration_s), fps=SMALL.fps, sound=sound)

    result = hands2midi.split(path, engine="basic-pitch")

    close = abs(APART.onset[:, None] - result.notes.onset) < 0.05
    assert (close & (APART.pitch[:, None] == result.notes.pitch)).any(1).mean() > 0.85
    assert re.search("tuned 8[3-7] cents below A 440", result.summary())


def test_no_damaged_byte_of_a_cache_entry_is_an_error(tmp_path):
    entry, hearing = tmp_path / "a.heard", Hearing(APART[:2], np.ones(2))
    cache.store_hearing(entry, hearing)
    whole = entry.read_bytes()

    for place in range(whole.index(b"PK\x01\x02"), len(whole)):
        entry.write_bytes(whole[:place] + b"\x0c" + whole[place + 1 :])
        loaded = cache.load_hearing(entry)
        assert loaded is None or loaded.candidates.pitch.tolist() == APART.pitch[:2].tolist()
        assert cache.load(entry) is None
