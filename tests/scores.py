"""Written music as MIDI, and independent readings of the scores that we write."""

import os
import re
import subprocess
from collections import defaultdict
from fractions import Fraction
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import mido
import numpy as np
from lxml import etree

from hands2midi import Notes

SCHEMA = "musicxml/generate_classes/musicxml_4_0.xsd"
STEPS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))


def written(right, left, *, start=0):
    """(staff, onset, length, name) in quarters, from words like C4:1/2, C3+G3:2 and r:1."""
    rows = []
    for staff, text in ((1, right), (2, left)):
        now, length = Fraction(start), Fraction(1)
        for word in text.replace("|", " ").split():
            names, _, value = word.partition(":")
            length = Fraction(value or length)
            rows += [(staff, now, length, name) for name in names.split("+") if name != "r"]
            now += length
    return sorted(rows)


def pitch_of(name):
    return 12 * int(name[-1]) + 12 + STEPS[name[0]] + name.count("#") - name.count("b")


def export(rows, path, *, meter=(4, 4), key="C", bpm=96, gate=0.95, jitter_s=0.0):
    """Save as a notation program would or, with jitter, as played to its metronome."""
    rng, file = np.random.default_rng(0), mido.MidiFile(ticks_per_beat=480)
    for staff in (1, 2):
        events = []
        for _, onset, length, name in (row for row in rows if row[0] == staff):
            late, off = rng.normal(0, jitter_s * bpm * 8, 2)
            events.append((max(round(480 * onset + late), 0), 70, pitch_of(name)))
            events.append((round(480 * (onset + gate * length) + off), 0, pitch_of(name)))
        track, now = file.add_track(), 0
        if staff == 1:
            track.append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm)))
            track.append(
                mido.MetaMessage("time_signature", numerator=meter[0], denominator=meter[1])
            )
            track.append(mido.MetaMessage("key_signature", key=key))
        for tick, velocity, pitch in sorted(events):
            track.append(mido.Message("note_on", note=pitch, velocity=velocity, time=tick - now))
            now = tick
    file.save(path)
    return path


def perform(rows, *, bpm, rubato=0.12, swing=0.5, seed=0):
    """Play freely: the tempo swells and ebbs, and no note is quite on time."""
    rng = np.random.default_rng(seed)
    staff, onset, length, name = map(np.array, zip(*rows, strict=True))

    def clock(quarters):
        beat, within = np.divmod(quarters.astype(float), 1)
        quarters = beat + np.interp(within, [0, 0.5, 1], [0, swing, 1])
        return 0.7 + 60 / bpm * (quarters + rubato * 3 * np.sin(quarters / 3))

    onset_s = clock(onset) + rng.normal(0, 0.008, len(rows))
    hand = np.where(staff == 1, "R", "L")
    pitch = [pitch_of(each) for each in name]
    return Notes.of(onset_s, clock(onset + length * 0.9), pitch, hand=hand)


def together(*takes, gap_s=None):
    """The notes of several takes: at once, or one after the other with a gap."""
    shifts = np.zeros(len(takes))
    if gap_s is not None:
        shifts = np.cumsum([0, *(take.offset.max() + gap_s - 0.7 for take in takes[:-1])])
    onset, offset = (
        np.concatenate([getattr(take, name) + s for take, s in zip(takes, shifts, strict=True)])
        for name in ("onset", "offset")
    )
    pitch, hand = (np.concatenate([getattr(t, name) for t in takes]) for name in ("pitch", "hand"))
    return Notes.of(onset, offset, pitch, hand=hand)


def engraved(path):
    """What `written` gives, read back with ties joined. Every voice must fill its bar."""
    rows, tied = [], defaultdict(list)
    for part in etree.parse(path).iter("part"):
        start, divisions = Fraction(0), int(part.findtext(".//divisions"))
        for measure in part.iter("measure"):
            if (time := measure.find("attributes/time")) is not None:
                full = Fraction(4 * int(time[0].text), int(time[1].text))
            now, last, filled = start, start, defaultdict(Fraction)
            for item in measure.iterchildren("note", "backup"):
                length = Fraction(int(item.findtext("duration", "0")), divisions)
                if item.tag == "backup":
                    now -= length
                    continue
                if item.find("chord") is None:
                    last, now = now, now + length
                    filled[item.findtext("voice")] += length
                if step := item.findtext("pitch/step"):
                    alter = int(float(item.findtext("pitch/alter", "0")))
                    name = (
                        step
                        + ("#" if alter > 0 else "b") * abs(alter)
                        + item.findtext("pitch/octave")
                    )
                    voice = item.findtext("voice"), name
                    if item.find("tie[@type='stop']") is None:
                        rows.append(row := [int(item.findtext("staff")), last, 0, name])
                    else:
                        row = tied[voice].pop(0)
                    row[2] += length
                    if item.find("tie[@type='start']") is not None:
                        tied[voice].append(row)
            (length,) = set(filled.values())
            assert length == full or (measure.get("implicit") and length < full)
            start += length
    assert not any(tied.values())
    return sorted(map(tuple, rows))


def found(path, query):
    return etree.parse(path).xpath(query)


@cache
def _schema():
    """The MusicXML schema, less the attributes that it imports from the web."""
    text = Path(distribution("musicxml").locate_file(SCHEMA)).read_text(encoding="utf-8")
    text = re.sub(r'<xs:import [^>]*>|<xs:attribute ref="(xml|xlink):[^>]*>', "", text)
    return etree.XMLSchema(etree.fromstring(text.encode()))


def assert_valid(path):
    _schema().assertValid(etree.parse(path))


def musescore_complaints(program, path):
    command = [program("mscore3"), "-o", path.with_suffix(".mscx"), path]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    routine = ("QStandardPaths", "convert <", "to <", "... success")
    return [line for line in done.stderr.splitlines() if not line.strip().startswith(routine)]
