"""Guitar Pro 5, through PyGuitarPro."""

import io
from typing import Any

import guitarpro as gp

from hands2midi.engraving.tablature.columns import written_out
from hands2midi.engraving.transliteration import transliterated, transliteration_warnings
from hands2midi.notation.model import Bar, Head, Item, Score
from hands2midi.rhythm.meter import QUARTER, WHOLE

MOST_STRINGS = 7
_ENCODING = "cp1252"


def guitar_pro(score: Score) -> tuple[bytes, list[str]]:
    """Return the file, and a warning for what it cannot hold."""
    staff = score.staves[-1]
    title, music = (transliterated(text, _holds)[:200] for text in (score.title, score.composer))
    song = gp.Song(title=title, music=music, tempo=round(score.bpm * score.beat / QUARTER))
    track, song.measureHeaders = song.tracks[0], []
    track.name, track.offset, track.measures = staff.name, staff.capo, []
    track.strings = [gp.GuitarString(n, pitch) for n, pitch in enumerate(staff.tuning, start=1)]
    track.channel.instrument, track.fretCount = staff.program, 36
    lost = 0
    for bar in score.bars:
        song.addMeasureHeader(header := _header(bar, len(track.measures) + 1))
        track.measures.append(measure := gp.Measure(track, header))
        for item in written_out(bar, bar.measures[-1].voices[0]):
            measure.voices[0].beats.append(beat := _beat(measure.voices[0], item))
            lost += sum(not _add_grace(beat, head) for head in reversed(item.graces))
    out = io.BytesIO()
    gp.write(song, out, version=(5, 1, 0), encoding=_ENCODING)
    warnings = transliteration_warnings([score.title, score.composer], _holds, "Guitar Pro 5")
    if lost:
        warnings.append(
            f"Guitar Pro has one grace note to a string, so {lost} are only in the other formats."
        )
    return out.getvalue(), warnings


def _holds(character: str) -> bool:
    """The format names no encoding, and is read as Western European nearly everywhere."""
    return bool(character.encode(_ENCODING, "ignore"))


def _header(bar: Bar, number: int) -> Any:
    meter = bar.meter.resized(bar.length)
    return gp.MeasureHeader(
        number=number,
        keySignature=gp.KeySignature((bar.key.fifths, int(bar.key.minor))),
        timeSignature=gp.TimeSignature(meter.count, gp.Duration(meter.unit)),
        isRepeatOpen=bar.opens_repeat,
        repeatClose=1 if bar.closes_repeat else -1,
    )


def _beat(voice: Any, item: Item) -> Any:
    ratio = gp.Tuplet(3, 2) if item.tuplet else gp.Tuplet()
    beat = gp.Beat(voice, duration=gp.Duration(WHOLE // item.value, bool(item.dots), ratio))
    beat.status = gp.BeatStatus.normal if item.heads else gp.BeatStatus.rest
    beat.notes = [_note(beat, head) for head in item.heads]
    if any(head.tapped for head in item.heads):
        beat.effect.slapEffect = gp.SlapEffect.tapping
    return beat


def _note(beat: Any, head: Head) -> Any:
    kind = gp.NoteType.tie if head.tied_from else gp.NoteType.normal
    note = gp.Note(beat, head.fret, max(head.velocity, 15), head.string, type=kind)
    note.effect.leftHandFinger = gp.Fingering(head.finger or -1)
    note.effect.hammer = bool(head.slurred_on)
    note.effect.vibrato = head.technique == "vibrato"
    if head.technique == "bend":
        quarter_tones = round(2 * head.semitones)
        points = [gp.BendPoint(0, 0), *(gp.BendPoint(at, quarter_tones) for at in (6, 12))]
        note.effect.bend = gp.BendEffect(gp.BendType.bend, 25 * quarter_tones, points)
    elif head.technique == "slide":
        way = gp.SlideType.outUpwards if head.semitones > 0 else gp.SlideType.outDownwards
        note.effect.slides, beat.text = [way], f"to {head.fret + head.semitones:g}"
    return note


def _add_grace(beat: Any, head: Head) -> bool:
    """A grace note needs a main note on its string; without one, it joins the chord."""
    main = next((note for note in beat.notes if note.string == head.string), None)
    if main is None:
        beat.notes.append(_note(beat, head))
    elif main.effect.grace is None:
        main.effect.grace = gp.GraceEffect(fret=head.fret, velocity=max(head.velocity, 15))
    else:
        return False
    return True
