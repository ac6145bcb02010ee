"""An edit leaves the rest of the page as it was, however much the music returns."""

import json
from functools import cache

import numpy as np
import pytest
from lxml import etree
from music.easy_pieces import easy_piece
from player.playing import play
from player.rearranging import joined
from player.style import Style

import hands2midi
from hands2midi import Notation
from hands2midi.notation.dynamics import loudness_between
from hands2midi.notation.model import Mark, Tempo
from hands2midi.notation.settling import settled_tempos
from hands2midi.notation.tempo import in_turn
from hands2midi.rhythm.meter import QUARTER
from hands2midi.sources import Source
from hands2midi.workflows.score.reader import Reader

SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
UNEVEN = Style(rubato=0.03, unevenness=0.04, detachment=0.3, velocity_noise=9, slips=0.02)


@cache
def take(seed):
    """A tune that is played three times, never quite alike, with hands that must be guessed."""
    rng = np.random.default_rng(seed)
    tune = easy_piece(60, rng)
    piece = joined(joined(tune, tune), tune)
    notes = play(piece, UNEVEN, rng).notes.with_columns(hand="")
    return notes, Reader().edited(Source.of(notes).with_hands(), Notation(), []).timing


def sounds(note):
    if (pitch := note.find("pitch")) is None:
        return None
    natural = 12 * int(pitch.findtext("octave")) + SEMITONES[pitch.findtext("step")]
    return natural + int(pitch.findtext("alter", "0"))


def page(notes, folder, edits=(), **options):
    """Each bar of the MusicXML: its notes with their values and signs, and its marks."""
    (folder / "edits.json").write_text(json.dumps({"version": 1, "edits": list(edits)}))
    notation = Notation(edits=folder / "edits.json", clean=True, repeats=False)
    hands2midi.score(notes, outputs=folder / "a.musicxml", notation=notation, **options)
    written = "type | dot | staff | voice | notations/articulations/* | notations/fermata"
    marks = "direction//*[self::dynamics or self::metronome]/* | direction//words"
    return [
        (
            [(sounds(n), [(e.tag, e.text) for e in n.xpath(written)]) for n in bar.iter("note")],
            [(mark.tag, mark.text) for mark in bar.xpath(marks)],
        )
        for bar in etree.parse(folder / "a.musicxml").iter("measure")
    ]


def edit_of(notes, row, kind, value=None):
    return {"kind": kind, "onset": notes.onset[row], "pitch": int(notes.pitch[row]), "value": value}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("kind", "value"), [("values", "twice"), ("meter", "5/4"), ("bar", None)])
def test_an_edit_of_time_leaves_the_page_before_it(tmp_path, seed, kind, value):
    notes, timing = take(seed)
    row = len(notes) // 3 + seed
    before = int(timing.bar_of(timing.onset[row])) - 3

    edited = page(notes, tmp_path, [edit_of(notes, row, kind, value)])

    assert before > 1
    assert edited[:before] == page(notes, tmp_path)[:before]


@pytest.mark.parametrize("seed", range(3))
def test_edits_of_notes_leave_all_bars_but_theirs(tmp_path, seed):
    notes, timing = take(seed)
    bar = timing.bar_of(timing.onset)
    middle = len(timing.bars) // 2
    rows = np.flatnonzero(np.abs(bar - middle) <= 2)
    kinds = [("delete", None), ("staff", "upper"), ("length", "1/16"), ("voice", "lower")]
    edits = [edit_of(notes, row, *kinds[n % 4]) for n, row in enumerate(rows[::2])]

    old, new = page(notes, tmp_path), page(notes, tmp_path, edits)

    changed = [n for n, (a, b) in enumerate(zip(old, new, strict=True)) if a != b]
    assert changed
    assert middle - 4 <= min(changed) <= max(changed) <= middle + 4


@pytest.mark.parametrize("seed", range(3))
def test_an_excerpt_is_written_as_in_the_whole(tmp_path, seed):
    notes, timing = take(seed)
    first, stop = 3, len(timing.bars) // 3 + 3
    from_s, to_s = (notes.onset[timing.bar_of(timing.onset) >= n].min() for n in (first, stop))

    part = page(notes, tmp_path, from_s=from_s - 0.001, to_s=to_s - 0.001)

    assert len(part) > 4
    assert part[2:-2] == page(notes, tmp_path)[first + 2 : first + len(part) - 2]


def test_a_new_piece_opens_with_its_own_dynamic(tmp_path):
    notes, timing = take(0)
    row = int(np.flatnonzero(timing.onset == timing.bar_lines[5])[0])

    page(notes, tmp_path, [edit_of(notes, row, "piece")])

    bars = etree.parse(tmp_path / "a.musicxml").xpath("//measure[contains(., 'No. 2')]")
    assert [len(bar.xpath(".//dynamics")) > 0 for bar in bars] == [True]


def test_a_part_opens_at_the_level_that_holds_there_and_cuts_no_hairpin():
    levels = [Mark(tick, "dynamic", text) for tick, text in [(0, "p"), (10, "f"), (40, "pp")]]
    hairpins = [(15, "crescendo"), (25, "stop"), (30, "diminuendo"), (40, "stop")]
    marks = levels + [Mark(tick, "hairpin", text) for tick, text in hairpins]

    assert loudness_between(marks, 20, 50) == [Mark(20, "dynamic", "f"), levels[2], *marks[-2:]]


def test_a_tempo_is_only_said_after_a_rit():
    words = [Mark(n, "words", text) for n, text in enumerate(["a tempo", "rit.", *2 * ["a tempo"]])]

    assert in_turn(words) == words[1:3]


@pytest.mark.parametrize(
    ("stayed", "fresh", "written"),
    [
        ([0, 0, 181, 181], [180, 180, 180, 180], [181, 181, 181, 181]),
        ([100, 0, 0, 60], [99, 99, 61, 61], [100, 100, 60, 60]),
        ([100, 0, 0, 100], [99, 50, 51, 99], [100, 50, 50, 100]),
    ],
    ids=["the opening", "between two tempos", "a tempo of their own"],
)
def test_bars_that_were_read_again_get_no_mark_for_a_hair_of_tempo(stayed, fresh, written):
    def marks(numbers):
        return [Tempo(beat=QUARTER, bpm=bpm) if bpm else None for bpm in numbers]

    assert settled_tempos(marks(stayed), marks(fresh)) == marks(written)
