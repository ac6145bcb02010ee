import guitarpro
from tablatures import TITLE, tangle


def test_guitar_pro_reads_back_with_full_bars(tmp_path):
    places = tangle(path := tmp_path / "a.gp5")

    song = guitarpro.parse(str(path))

    bars = [(measure.length, measure.voices[0].beats) for measure in song.tracks[0].measures]
    notes = [note for _, beats in bars for beat in beats for note in beat.notes]
    read = [(n.string, n.value) for n in notes if n.type == guitarpro.NoteType.normal]
    read += [(n.string, n.effect.grace.fret) for n in notes if n.effect.grace]
    assert (song.title, sorted(read)) == (TITLE, places)
    assert all(length == sum(beat.duration.time for beat in beats) for length, beats in bars)
