from tablatures import tangle, written


def test_text_has_rhythm_bars_and_fingers(tmp_path):
    assert written(tmp_path, "txt").split("Bar 1\n")[1].splitlines() == [
        "     q  e e q    h.",
        " G4|-0--2-3----|-----|",
        " D4|--------0--|-----|",
        " A3|-----------|-----|",
        " F3|-----------|-----|",
        " C3|-----------|-----|",
        " G2|-0---------|-----|",
        " F2|-----------|-0---|",
        "        1 2",
    ]


def test_text_wraps_and_loses_no_note(tmp_path):
    places = tangle(path := tmp_path / "a.txt")
    lines = path.read_text(encoding="utf-8").splitlines()

    strings = [line[4:].replace("|", "-").split("-") for line in lines if line[3:4] == "|"]
    read = [(n % 6 + 1, int(fret)) for n, frets in enumerate(strings) for fret in frets if fret]
    assert sorted(read) == places
    assert max(map(len, lines)) <= 44
