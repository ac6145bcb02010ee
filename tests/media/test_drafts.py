import os

from hands2midi.media.files import write_bytes


def test_writing_clears_the_drafts_of_a_killed_run_but_not_of_a_running_one(tmp_path):
    killed, running = (tmp_path / f".hands2midi-partial-{name}.mp4" for name in ("aa", "bb"))
    killed.touch()
    running.touch()
    os.utime(killed, (1e9, 1e9))

    write_bytes(tmp_path / "out.mid", b"x")

    assert sorted(tmp_path.iterdir()) == [running, tmp_path / "out.mid"]
