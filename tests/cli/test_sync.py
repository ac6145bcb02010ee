import json

from pieces import CROSSING, save_midi

import hands2midi


def test_options_override_the_search(own_crossing, cli, tmp_path):
    def fit(*options):
        done = cli("split", "take.mp4", "take.mid", "--report", "r.json", *options)
        return json.loads((tmp_path / "r.json").read_text())["sync"], done.stderr

    first, last = CROSSING.onset[[0, -1]] * 1.001 + 0.81
    given, warnings = fit("--onsets", first, last)
    assert (given["offset"], given["rate"], given["method"], warnings) == (0.81, 1.001, "given", "")
    given, warnings = fit("--offset", -2.5, "--transpose", -12)
    assert (given["offset"], given["transpose"]) == (-2.5, -12)
    assert "doubtful" in warnings


def test_a_saved_fit_is_used_for_its_own_notes_only(own_crossing, cli):
    done = cli("sync", "take.mp4", "take.mid", "--offset", 0.82, "--save")

    assert "Offset 0.820, rate 1.000000, transpose 0." in done.stdout
    assert hands2midi.split(own_crossing.video, own_crossing.midi).sync.offset_s == 0.82
    edited = hands2midi.split(own_crossing.video, save_midi(CROSSING[2:], own_crossing.midi))
    assert edited.sync.method == "picture"
    assert "saved for other notes" in edited.warnings[0]
