import errno

import mido
import pytest

from hands2midi.live.files import MidiJournal


def keys_in(path):
    return [message.note for message in mido.MidiFile(path) if message.type == "note_on"]


def test_the_midi_file_is_whole_after_every_save(tmp_path):
    journal = MidiJournal(path := tmp_path / "a.mid")

    for count in range(1, 4):
        journal.add(100.0 * count, bytes([0x90, count, 64]))
        journal.save()
        assert keys_in(path) == list(range(1, count + 1))

    journal.close()
    assert mido.MidiFile(path).length == pytest.approx(300)


def test_notes_wait_until_the_disk_has_room(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    journal = MidiJournal(path := tmp_path / "a.mid")
    journal.add(1, bytes([0x90, 60, 64]))
    with monkeypatch.context() as patch:
        patch.setattr(journal, "_write_at", full)
        with pytest.raises(OSError, match="No space"):
            journal.save()
    journal.add(2, bytes([0x90, 62, 64]))
    journal.save()
    journal.close()

    assert keys_in(path) == [60, 62]
