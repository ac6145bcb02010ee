"""What was mended on the page is heard in the split MIDI, and read by the other commands."""

import json

import mido
import pytest
from pieces import save_midi, struck

import hands2midi
from hands2midi import Notation, Notes

KEYS = [60, 62, 64, 65, 67, 69, 71, 72]
# Quarter notes at 120 a minute.
SCALE = Notes.of([n / 2 for n in range(8)], [n / 2 + 0.4 for n in range(8)], KEYS)


def project_with(tmp_path, *edits, **settings):
    entries = [{"kind": k, "onset": n / 2, "pitch": KEYS[n], "value": v} for k, n, v in edits]
    (tmp_path / "edits.json").write_text(json.dumps({"version": 1, "edits": entries}))
    notation = Notation(bpm=120, meter="4/4", edits=tmp_path / "edits.json", **settings)
    midi = mido.MidiFile(save_midi(SCALE, tmp_path / "a.mid"))
    midi.tracks[0].insert(1, mido.Message("control_change", control=64, value=127))
    midi.save(tmp_path / "a.mid")
    path = tmp_path / "a.hands2midi"
    hands2midi.split(tmp_path / "a.mid", outputs=path, hand="right", notation=notation)
    return path


def test_deleted_added_and_moved_notes_reach_the_split_midi(tmp_path):
    edits = ("delete", 1, None), ("add", 2, 55), ("pitch", 3, 66), ("move", 5, "-1/8")
    project = project_with(tmp_path, *edits)

    result = hands2midi.split(project, outputs=tmp_path / "b.mid")

    heard = [(time_s, pitch) for time_s, pitch, _ in struck(tmp_path / "b.mid")]
    assert [pitch for _, pitch in heard] == [60, 55, 64, 66, 67, 69, 71, 72]
    assert [at for at, _ in heard] == pytest.approx([0, 1, 1, 1.5, 2, 2.25, 3, 3.5], abs=0.01)
    again = hands2midi.read_notes(tmp_path / "b.mid")
    assert again.offset - again.onset == pytest.approx([0.4] * 8, abs=0.001)
    assert sorted(result.notes.pitch) == sorted(again.pitch)
    assert any(m.is_cc(64) for m in mido.MidiFile(tmp_path / "b.mid"))


def test_tablature_has_the_notes_as_they_were_edited(tmp_path):
    project = project_with(tmp_path, ("delete", 1, None), ("pitch", 3, 66))

    assert hands2midi.tab(project).notes.pitch.tolist() == [60, 64, 66, 67, 69, 71, 72]


def test_a_stored_switch_is_turned_off_for_one_run(tmp_path, cli):
    project = project_with(tmp_path, note_names=True)

    cli("score", project.name, "-o", "with.musicxml")
    cli("score", project.name, "--no-note-names", "-o", "without.musicxml")

    assert b"<lyric" in (tmp_path / "with.musicxml").read_bytes()
    assert b"<lyric" not in (tmp_path / "without.musicxml").read_bytes()
