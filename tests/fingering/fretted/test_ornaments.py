"""What happens to a string after it is struck."""

import mido
import numpy as np

import hands2midi


def test_the_wheel_becomes_bends_slides_and_vibrato_on_stopped_strings(tmp_path):
    ramp = np.linspace(0, 1, 24)
    track = [
        mido.Message("control_change", control=c, value=v) for c, v in ((101, 0), (100, 0), (6, 12))
    ]
    for course in (2 * ramp, np.round(-3 * ramp), 0.3 * np.sin(19 * ramp), 0 * ramp):
        track += [mido.Message("pitchwheel"), mido.Message("note_on", note=64)]
        track += [mido.Message("pitchwheel", pitch=int(s * 8192 / 12), time=20) for s in course]
        track.append(mido.Message("note_off", note=64))
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(tmp_path / "a.mid")

    outputs = [tmp_path / f"a.{suffix}" for suffix in ("txt", "musicxml")]
    bent, slid, shaken, _ = hands2midi.tab(tmp_path / "a.mid", outputs=outputs).notes.fret

    assert min(bent, slid - 3, shaken) > 0
    strings = outputs[0].read_text().split("Bar 1")[1]
    assert all(m in strings for m in (f"{bent}b{bent + 2}", f"{slid}\\{slid - 3}", f"{shaken}~"))
    assert "<bend-alter>2<" in outputs[1].read_text()
