"""Give users their own score back, with fingers on it: suggested, or as they were seen."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self
from xml.etree.ElementTree import fromstring

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.editions.document import Document
from hands2midi.editions.finger_marks import with_fingers
from hands2midi.editions.following import follow
from hands2midi.editions.playing import Played
from hands2midi.editions.printed import PrintedNote
from hands2midi.editions.written import printed_numbers, written_score
from hands2midi.engraving.formats import PAGE_SUFFIXES, score_files, text_warnings
from hands2midi.engraving.heading import Heading
from hands2midi.engraving.pages import font_warnings, page_files
from hands2midi.errors import InputError
from hands2midi.messages import Message
from hands2midi.notation.assembly import one_line
from hands2midi.notation.finger_marks import unforeseeable
from hands2midi.notation.model import Score
from hands2midi.notation.omitting import as_asked
from hands2midi.notation.options import Notation
from hands2midi.notes import Notes
from hands2midi.results import counted, listed
from hands2midi.sources import Source, read_score

# Of another piece in the same key, about this share of the notes can be matched by chance.
_SAME_PIECE = 0.6
_READING_OPTIONS = (
    "bpm",
    "beat",
    "meter",
    "key",
    "pickup",
    "shortest",
    "repeats",
    "chords",
    "clean",
)
_NOT_CARRIED = {
    "tremolos": "tremolo",
    "lyrics": "lyric",
    "chord symbols": "harmony",
}


@dataclass(frozen=True, slots=True)
class Marked:
    """A score, and the hand and finger to write on some of its heads."""

    score: Played
    fingers: dict[PrintedNote, tuple[str, int]]
    remarks: tuple[str, ...] = ()

    @property
    def document(self) -> Document:
        return with_fingers(self.score.edition.document, self.fingers)

    def written(self, notation: Notation) -> Score:
        fingers = {head: finger for head, (_, finger) in self.fingers.items()}
        written = written_score(self.score, fingers, *self.heading(notation)[:2])
        return as_asked(written, notation)

    def bar_numbers(self) -> Ints:
        """The printed number of each played note's bar."""
        numbers = np.array(list(printed_numbers(self.score.edition)))
        return numbers[[stroke.bar for stroke in self.score.strokes]]

    def heading(self, notation: Notation) -> Heading:
        own = self.score.edition.credits
        title = own.title if notation.title is None else notation.title
        return Heading(one_line(title), one_line(notation.composer or own.composer), own.others)

    def files(self, suffixes: Set[str], notation: Notation) -> tuple[dict[str, bytes], list[str]]:
        """The content for each extension of a score, and warnings.

        MusicXML and pages are the user's whole file. Braille and LilyPond have the chosen part.
        """
        document, files = self.document, {}
        for suffix, writer in ((".musicxml", document.plain), (".mxl", document.packed)):
            if suffix in suffixes:
                files[suffix] = writer()
        warnings = _ignored(notation)
        if suffixes & {*PAGE_SUFFIXES} and (notation.without or notation.note_names):
            warnings.append(
                Message(
                    "MusicXML and pages are your own file,",
                    "so --without and --note-names change only .ly and .brf. "
                    "With --from 0, the score is set anew.",
                    "so signs and note names change only in LilyPond and braille.",
                )
            )
        if suffixes & {".pdf", ".svg"}:
            root, heading = fromstring(document.for_drawing()), self.heading(notation)
            words = [each.text or "" for tag in ("words", "text") for each in root.iter(tag)]
            files |= page_files(root, heading, notation, suffixes, breaks="auto")
            warnings += font_warnings(heading, words) if ".pdf" in suffixes else []
        if others := suffixes & {".ly", ".brf"}:
            score = self.written(notation)
            files |= score_files(score, notation, others)
            warnings += [*text_warnings(score, others), *_not_carried(self.score, others)]
            warnings += _overfull(score)
        return files, warnings


def _ignored(notation: Notation) -> list[str]:
    usual = Notation()
    options = [f"--{n}" for n in _READING_OPTIONS if getattr(notation, n) != getattr(usual, n)]
    said = Message(
        "A score is taken as it is written,",
        f"so {', '.join(options)} did nothing.",
        "so the settings of rhythm and key did nothing.",
    )
    return [said] if options else []


def _not_carried(score: Played, suffixes: Set[str]) -> list[str]:
    root = score.edition.document.root
    lost = [name for name, path in _NOT_CARRIED.items() if root.find(f".//{path}") is not None]
    formats = " and ".join(sorted(suffixes))
    return [f"The score's {', '.join(lost)} are not carried into {formats}."] if lost else []


def _overfull(score: Score) -> list[str]:
    bars = [str(score.number(n)) for n, b in enumerate(score.bars) if b.length > b.meter.length]
    noun = "Bars" if len(bars) > 1 else "Bar"
    said = f"{noun} {listed(bars)}: the notes last longer than the meter, and are kept as written."
    return [said] if bars else []


def _shown(notes: Notes, notation: Notation) -> Notes:
    """Notes that are sorted by onset, with the fingers that are to be printed."""
    shown = unforeseeable(notes) if notation.fingers == "editor" else notation.fingers == "all"
    return notes.with_columns(finger=notes.finger * shown)


def suggested(score: Played, source: Source, notation: Notation) -> Marked:
    """The fingers of the score's own notes. A repeated bar has those of its first time."""
    notes, fingers = _shown(source.notes, notation), dict[PrintedNote, tuple[str, int]]()
    for row, hand, finger in zip(source.rows, notes.hand, notes.finger.tolist(), strict=True):
        head = score.strokes[row].head
        # A printed finger is only overruled where the player lacks it.
        if finger and (head.finger or not head.has_finger):
            fingers.setdefault(head, (str(hand), finger))
    return Marked(score, fingers)


@dataclass(frozen=True, slots=True)
class FollowedScore:
    """The score of a performance, and the printed heads of each played note."""

    path: Path
    score: Played
    heads: Sequence[list[PrintedNote]] = ()

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(path, read_score(path))

    def following(self, notes: Notes, take: Path) -> Self:
        """Another piece is an error."""
        heads = follow(notes, self.score)
        if (share := np.mean([bool(own) for own in heads])) < _SAME_PIECE:
            raise InputError(
                f"{take} does not seem to be a performance of {self.path}: only {share:.0%} of "
                "its notes are in the score. Check the piece, and the keyboard's transposition."
            )
        return replace(self, heads=heads)

    def marked(self, notes: Notes, notation: Notation) -> Marked:
        """Where a passage was fingered in several ways, the commonest is written."""
        order = np.argsort(notes.onset, kind="stable")
        shown = _shown(notes[order], notation).finger[order.argsort()]
        used: dict[PrintedNote, Counter[tuple[str, int]]] = defaultdict(Counter)
        wanted = set()
        for row in order[notes.finger[order] > 0].tolist():
            for head in self.heads[row]:
                used[head][str(notes.hand[row]), int(notes.finger[row])] += 1
                if shown[row] or (head.has_finger and notation.fingers != "none"):
                    wanted.add(head)
        fingers = {
            head: count.most_common(1)[0][0] for head, count in used.items() if head in wanted
        }
        replaced = sum(head.has_finger and head.finger != own[1] for head, own in fingers.items())
        remark = (
            f"Found {sum(map(bool, self.heads)):,} of {counted(len(notes), 'played note')} in "
            f"{self.path}, and wrote {counted(len(fingers), 'finger')} on it"
        )
        if not notes.finger.any():
            remark += ": fingers are only seen in a video"
        remark += f"; {replaced:,} of them replace a printed one." if replaced else "."
        return Marked(self.score, fingers, (remark,))
