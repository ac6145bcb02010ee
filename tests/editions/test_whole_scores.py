"""Scores that were misread or miswritten while the command reported success."""

import subprocess

import pytest
from lxml import etree
from printed_scores import CLOSE, back, line, note, part, saved, score, with_bass

import hands2midi
from hands2midi import InputError

TUNE, BASS = line("C5 D5 E5 F5"), line("C3 G3 E3 G3")
SILENCE = note("r", 4) + back(4) + note("r", 4, staff=2)


def hands_of(text, tmp_path):
    notes = hands2midi.finger(saved(text, tmp_path / "a.musicxml")).notes
    return {hand: sorted(notes.pitch[notes.hand == hand].tolist()) for hand in "RL"}


def written(text, tmp_path, suffix):
    result = hands2midi.score(saved(text, tmp_path / "a.musicxml"), outputs=tmp_path / f"b{suffix}")
    return (tmp_path / f"b{suffix}").read_text(), result.warnings


def direction(sign):
    return f"<direction><direction-type>{sign}</direction-type></direction>"


@pytest.mark.parametrize(("bars_below", "left_voice"), [(1, 5), (5, 5), (9, 2)])
def test_a_right_hand_on_the_bass_staff_stays_the_right(tmp_path, bars_below, left_voice):
    left = back(4) + note("C2", 4, staff=2, voice=left_voice)
    low, high = (note("C3", 4, staff=staff, voice=1) + left for staff in (2, 1))

    hands = hands_of(score(part(*[low] * bars_below, high)), tmp_path)

    assert hands == {"R": [48] * (bars_below + 1), "L": [36] * (bars_below + 1)}


def test_two_parts_under_a_brace_are_one_piano(tmp_path):
    text = score(
        part(note("A5", 4), name="Flute", staves=1),
        part(TUNE, staves=1),
        part(BASS, name="MusicXML Part", staves=1),
    )
    brace = '<part-group number="1" type="start"><group-symbol>brace</group-symbol></part-group>'
    text = text.replace('<score-part id="P1">', brace + '<score-part id="P1">')

    assert hands_of(text, tmp_path) == {"R": [72, 74, 76, 77], "L": [48, 52, 55, 55]}


def test_a_piano_may_go_on_in_another_part_but_a_second_piano_is_left_out(tmp_path):
    bar = with_bass(TUNE, "C3")

    goes_on = hands_of(score(part(bar, SILENCE), part(SILENCE, bar, name="Part 2")), tmp_path)
    duet = hands_of(score(part(bar, bar), part(bar, SILENCE)), tmp_path)

    assert goes_on == duet == {"R": [72, 72, 74, 74, 76, 76, 77, 77], "L": [48, 48]}


def test_a_bar_is_repeated_as_often_as_it_says(tmp_path):
    def repeated(times):
        return score(part(with_bass(TUNE, "C3") + CLOSE.replace("/>", f' times="{times}"/>')))

    assert hands_of(repeated(20), tmp_path)["L"] == [48] * 20
    assert '"20 times"' in written(repeated(20), tmp_path, ".ly")[0]
    with pytest.raises(InputError, match="bar 1: it is repeated 5,000 times"):
        hands_of(repeated(5000), tmp_path)


@pytest.mark.parametrize(
    ("tied", "lilypond", "braille"),
    [("C5", "<c''~ g''>2 <c'' g''>2", ".R9@CR9"), ("G5", "<c'' g''~>2 <c'' g''>2", ".R@C9R9")],
)
def test_one_note_of_a_chord_is_tied_alone(tmp_path, tied, lilypond, braille):
    def chord(edge):
        return "".join(
            note(name, 2, *[f'<tie type="{edge}"/>'] * (name == tied), before=before)
            for name, before in (("C5", ""), ("G5", "<chord/>"))
        )

    text = score(part(with_bass(chord("start") + chord("stop"), "C3")))

    assert lilypond in written(text, tmp_path, ".ly")[0]
    assert braille in written(text, tmp_path, ".brf")[0]
    assert written(text, tmp_path, ".svg")[0].count('class="tie"') == 1


def test_jumps_stand_at_the_end_of_their_bars_in_their_own_words(tmp_path):
    fine, again = (direction(f"<words>{words}</words>") for words in ("Fine", "D.C. al Fine"))
    text = score(part(fine + with_bass(TUNE, "C3"), with_bass(line("G5 G5 G5 G5") + again, "C3")))

    lilypond, braille = (written(text, tmp_path, suffix)[0] for suffix in (".ly", ".brf"))

    places = [lilypond.index(x) for x in ("f''4", '"Fine"', "g''4 |", '"D.C. al Fine"')]
    assert places == sorted(places)
    assert "] >FINE" in braille
    assert "<K >D'C' AL FINE>" in braille


def test_an_overfull_bar_keeps_its_meter_and_is_named(tmp_path, program):
    bar = with_bass(TUNE, "C3")
    text = score(part(bar, TUNE + note("G5") + back(5) + note("C3", 4, staff=2), bar))

    lilypond, warnings = written(text, tmp_path, ".ly")

    assert "\\time 5/4" not in lilypond
    assert warnings == ("Bar 2: the notes last longer than the meter, and are kept as written.",)
    command = [program("lilypond"), "--loglevel=WARNING", "-dno-print-pages", "b.ly"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr == ""


def test_hairpins_and_articulations_reach_lilypond_and_braille(tmp_path):
    signs = "<notations><articulations><accent/><tenuto/></articulations></notations>"
    swell, stop = (direction(f'<wedge type="{kind}"/>') for kind in ("crescendo", "stop"))
    upper = swell + note("C5", 2, signs) + note("D5", 1) + stop + note("E5", 1) + stop
    text = score(part(with_bass(upper, "C3")))

    lilypond, warnings = written(text, tmp_path, ".ly")

    assert "c''2->--" in lilypond
    assert "s2.\\< s4\\!" in lilypond
    assert ">C.8_8.N:>3'.$" in written(text, tmp_path, ".brf")[0]
    assert warnings == ()


@pytest.mark.parametrize(
    "signs", ["start change change stop", "start start start stop", "stop start change change"]
)
def test_every_pedalling_is_drawn(tmp_path, signs):
    bars = (
        direction(f'<pedal type="{s}" line="yes"/>') + with_bass(TUNE, "C3") for s in signs.split()
    )

    written(score(part(*bars)), tmp_path, ".svg")

    assert etree.parse(tmp_path / "b.svg").xpath("count(//*[@class='pedal'][*])") == 3


@pytest.mark.parametrize("mode", ["<mode>minor</mode>", ""])
def test_tablature_has_the_editions_title_and_key(tmp_path, mode):
    tunes = ("A4 C5 E5 C5", "B4 G#4 E4 G#4", "A4 F4 D4 F4", "E4 G#4 A4 A4")
    bars = map(with_bass, map(line, tunes), ("A3", "E3", "D3", "A3"), strict=True)
    text = score(part(*bars)).replace("</fifths>", f"</fifths>{mode}")

    result = hands2midi.tab(saved(text, tmp_path / "a.musicxml"), outputs=tmp_path / "a.txt")

    assert "in A minor" in result.summary()
    assert "Étude" in (tmp_path / "a.txt").read_text(encoding="utf-8")
