"""Every sign of the Score model goes through every writer, and is counted in what a reader gets."""

import dataclasses
import re
import subprocess
import typing
from collections import Counter

import pytest
from lxml import etree
from scores import assert_valid, found, musescore_complaints

from hands2midi import Notation
from hands2midi.engraving.formats import score_files
from hands2midi.notation.assembly import PIANO
from hands2midi.notation.keys import Key
from hands2midi.notation.model import Bar, Head, Item, Mark, Measure, Score, Sign, Tempo
from hands2midi.rhythm.meter import EIGHTH, HALF, QUARTER, WHOLE, Meter

# For each sign: how many there are, and how to know one in MusicXML, on our page, among the
# objects that LilyPond draws, and in braille. Braille has octave marks for clefs and octave lines.
SIGNS = {
    "finger": (2, "//fingering", "fing", "Fingering", None),
    "tied_on": (1, "//tied[@type='start']", "tie", "Tie", "@C"),
    "graces": (1, "//grace", None, "grace-stroke", "5"),
    "tuplet": (1, "//tuplet[@type='start']", "tupletNum", "TupletNumber", "2"),
    "staccato": (1, "//staccato", "#E4A2 #E4A3", "staccato", "8.8_8"),
    "accent": (1, "//accent", "#E4A0 #E4A1", "accent", ".8"),
    "tenuto": (1, "//tenuto", "#E4A4 #E4A5", "tenuto", "_8"),
    "rolled": (1, "//note[not(chord)]//arpeggiate", "arpeg", "Arpeggio", ">K"),
    "fermata": (1, "//fermata", "fermata", "fermata", "<L"),
    "slur": (1, "//slur[@type='start']", "slur", "Slur", ";B"),
    "trill": (1, "//trill-mark", "trill", "trill", None),
    "mordent": (1, "//mordent", "#E56D", "mordent", '"6L'),
    "inverted-mordent": (1, "//inverted-mordent", "#E56C", "prall", None),
    "turn": (1, "//turn", "turn", "turn", ",4"),
    "tremolo": (1, "//tremolo[@type='start']", "fTrem", "tremolo-beam", ".1"),
    "clef": (1, "//measure[@number>1]//clef", None, None, None),
    "ottava": (1, "//octave-shift[@type='down']", "octave", "OttavaBracket", None),
    "dynamic": (2, "//dynamics", "dynam", "DynamicText", ">MF"),
    "hairpin": (2, "//wedge[@type='stop']", "hairpin", "Hairpin", None),
    "pedal": (3, "//pedal[@type!='stop']", "pedal", "PianoPedalBracket", "<C"),
    "chord": (1, "//harmony", "harm", "Bbm7", ",B<M#G"),
    "words": (1, "//words[.='rit.']", "rit.", "rit.", ">RIT'"),
    "jump": (1, "//words[.='D.C. al Fine']", "D.C. al Fine", "D.C. al Fine", ">D'C' AL FINE>"),
    "swung": (1, "//words[.='Swing ']", "Swing", "Swing", ",SWING"),
    "heading": (1, "//rehearsal", "No. 1", "No. 1", ",NO4 #A"),
    "opens_repeat": (1, "//repeat[@direction='forward']", None, ".|:", "<7"),
    "closes_repeat": (1, "//repeat[@direction='backward']", None, ":|.", "<2"),
    "endings": (2, "//ending[@type='start']", "voltaBracket", "VoltaBracket", None),
    "title": (1, "//work-title", "Titled", None, ",TITLED"),
    "composer": (1, "//creator", "Someone", None, ",SOMEONE"),
}
# Cells that are also parts of other signs, and so are looked for with their neighbours.
BRAILLE_IN_CONTEXT = {
    "finger": ("5.EL", "?A"),
    "graces": ("5.EL",),
    "tuplet": ("2.D",),
    "trill": ("6.?",),
    "inverted-mordent": ('"6.?',),
    "hairpin": (">C", ">3", ">D", ">4"),
    "endings": ("#1", "#2"),
}
# What a note is, and not a sign on it; and what only tablature and drawings have.
NO_SIGNS = {
    *("start", "length", "value", "dots", "heads", "fills_bar", "hidden", "beams", "in_time_of"),
    *("opens_tuplet", "closes_tuplet", "tremolo_beams", "sign", "meter", "key", "tempo"),
    *("measures", "row", "pitch", "fifths", "velocity", "tied_from", "shows_accidental"),
    *("shows_tempo", "names_notes", "folded_away"),
    *("staves", "bars", "spans", "joined", "numbers", "cents", "string", "fret", "tapped"),
    *("technique", "semitones", "glides_to", "glides_from", "slurred_from", "slurred_on"),
}
# Prints the name of each object that LilyPond draws, or what tells it from others of its kind.
CENSUS = r"""
#(define (name-of grob)
  (let* ((name (grob::name grob)) (cause (event-cause grob)) (text (ly:grob-property grob 'text)))
    (cond ((eq? name 'Script) (ly:event-property cause 'articulation-type))
          ((memq name '(TextScript RehearsalMark)) (markup->string text))
          ((eq? name 'MetronomeMark) (ly:event-property cause 'text))
          ((eq? name 'BarLine) (ly:grob-property grob 'glyph))
          ((and (eq? name 'Flag) (string? (ly:grob-property grob 'stroke-style))) "grace-stroke")
          ((and (eq? name 'Beam) (number? (ly:grob-property grob 'gap-count))) "tremolo-beam")
          (else name))))
\layout { \context { \Score \consists #(lambda (context)
  (let ((seen '()))
    (make-engraver
      (acknowledgers ((grob-interface engraver grob source)
        (if (not (memq grob seen)) (set! seen (cons grob seen)))))
      ((finalize engraver)
        (for-each (lambda (grob) (if (grob::is-live? grob) (format #t "~a\n" (name-of grob))))
                  seen))))) } }
"""


def signed_score():
    rows = iter(range(1000))

    def head(pitch=72, fifths=0, **marks):
        return Head(next(rows), pitch, fifths, **marks)

    def note(*heads, value=QUARTER, length=None, **signs):
        return Item(0, length or value, value, heads=list(heads) or [head()], **signs)

    third = {"value": EIGHTH, "length": QUARTER // 3, "tuplet": 3}
    shaken = {"value": WHOLE, "length": HALF, "tremolo_beams": 3}
    upper = [
        [
            note(head(finger=1), graces=[head(74, 2, finger=3)], slur="start"),
            note(slur="stop", staccato=True, accent=True, tenuto=True),
            note(head(tied_on=True), head(79, 1), rolled=True),
            note(head(tied_from=True), head(79, 1), fermata=True),
        ],
        [
            note(sign=Sign(name, 72, []))
            for name in ("trill", "mordent", "inverted-mordent", "turn")
        ],
        [
            note(**third, opens_tuplet=True),
            note(**third),
            note(**third, closes_tuplet=True),
            note(),
            note(value=HALF),
        ],
        [note(**shaken, tremolo="start"), note(head(79, 1), **shaken, tremolo="stop")],
        [note(head(96), value=WHOLE)],
        [note(value=WHOLE)],
    ]
    bars = []
    for index, items in enumerate(upper):
        bar = Bar(
            now := index * WHOLE, WHOLE, Meter(4, 4), Key(0), Tempo(QUARTER, 90), True, "No. 1"
        )
        for item in items:
            item.start, now = now, now + item.length
        bass = [Item(bar.start + at, HALF, HALF, heads=[head(48)]) for at in (0, HALF)]
        bar.measures = [Measure([items]), Measure([bass])]
        bars.append(bar)
    for index, staff, beat, kind, text in [
        (0, 0, 0, "clef", "G"), (0, 1, 0, "clef", "F"), (5, 1, 0, "clef", "G"),
        (4, 0, 0, "ottava", "8"), (5, 0, 0, "ottava", "0"),
        (0, 0, 0, "dynamic", "mf"), (2, 1, 2, "dynamic", "mf"),
        (0, 0, 0, "hairpin", "crescendo"), (1, 0, 2, "hairpin", "stop"),
        (1, 0, 2, "hairpin", "diminuendo"), (1, 0, 4, "hairpin", "stop"),
        (0, 1, 0, "pedal", "start"), (0, 1, 2, "pedal", "change"), (1, 1, 0, "pedal", "change"),
        (1, 1, 4, "pedal", "stop"), (2, 0, 0, "chord", "Bbm7"), (2, 0, 2, "words", "rit."),
    ]:  # fmt: skip
        bars[index].measures[staff].marks.append(Mark(index * WHOLE + beat * QUARTER, kind, text))
    bars[1].opens_repeat = bars[2].closes_repeat = True
    bars[2].endings, bars[3].endings, bars[5].jump = (1,), (2,), "D.C. al Fine"
    return Score(PIANO, bars, {}, "Titled", "Someone")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, suffixes = tmp_path_factory.mktemp("signs"), (".musicxml", ".svg", ".ly", ".brf")
    for suffix, data in score_files(signed_score(), Notation(), suffixes).items():
        (folder / f"score{suffix}").write_bytes(data)
    return {suffix: folder / f"score{suffix}" for suffix in suffixes}


def expected(column):
    return {name: row[0] for name, row in SIGNS.items() if row[column]}


def test_the_table_has_every_sign_of_the_model():
    fields = {f.name for kind in (Head, Item, Bar, Score) for f in dataclasses.fields(kind)}
    marks, ornaments = (
        typing.get_args(k.__annotations__[n]) for k, n in ((Mark, "kind"), (Sign, "name"))
    )

    assert (fields - NO_SIGNS) | {*marks, *ornaments} == set(SIGNS)


def test_musicxml(files):
    assert_valid(files[".musicxml"])
    assert {name: len(found(files[".musicxml"], SIGNS[name][1])) for name in SIGNS} == expected(1)


def test_musescore_opens_it(files, program):
    assert musescore_complaints(program, files[".musicxml"]) == []


def test_our_page(files):
    page, drawn = etree.parse(files[".svg"]), Counter()
    for group in page.xpath("//*[@class][.//*[local-name()!='g']]"):
        drawn[group.get("class").split()[0]] += "spanning" not in group.get("class")
    drawn.update(link[:5] for link in page.xpath("//@*[local-name()='href']"))
    drawn.update(text.strip() for text in page.xpath("//text()"))

    def count(key):
        return sum(map(drawn.__getitem__, key.split() if key.startswith("#") else [key]))

    assert {name: count(SIGNS[name][2]) for name in expected(2)} == expected(2)
    assert (drawn["#E07A"] + drawn["#E050"], drawn["#E044"]) >= (2, 8)  # Clefs, and repeat dots.
    assert drawn["note"] == len(found(files[".musicxml"], "//pitch"))


def test_lilypond(files, program):
    folder = files[".ly"].parent
    (folder / "census.ily").write_text(CENSUS)
    options = ["--loglevel=WARNING", "-dno-print-pages", "-dinclude-settings=census.ily"]
    command = [program("lilypond"), *options, "score.ly"]

    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)

    drawn = Counter(done.stdout.splitlines())
    lines = len(re.findall(r"\\new (Staff|Dynamics)", files[".ly"].read_text()))
    drawn[".|:"], drawn[":|."] = drawn[".|:"] / lines, drawn[":|."] / lines
    assert done.stderr == ""
    assert {name: drawn[SIGNS[name][3]] for name in expected(3)} == expected(3)
    assert 'title = "Titled"\n  composer = "Someone"' in files[".ly"].read_text()
    assert files[".ly"].read_text().count("\\clef") == 3


def test_braille(files):
    cells = files[".brf"].read_text()
    cells = cells.replace("<7", "", 1).replace("<2", "", 1)  # Each hand has the repeat signs.
    plain = {name: count for name, count in expected(4).items() if name not in BRAILLE_IN_CONTEXT}

    assert {name: cells.count(SIGNS[name][4]) for name in plain} == plain
    assert [each for own in BRAILLE_IN_CONTEXT.values() for each in own if each not in cells] == []
    assert set(SIGNS) - {*plain, *BRAILLE_IN_CONTEXT} == {"clef", "ottava"}
