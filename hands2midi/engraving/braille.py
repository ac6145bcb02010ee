"""Braille music for keyboard, bar over bar, laid out for an embosser of 40 cells by 25 lines."""

import textwrap
from collections.abc import Iterator

from hands2midi.engraving import braille_signs as signs
from hands2midi.engraving.braille_signs import Sign
from hands2midi.engraving.braille_text import literary, number
from hands2midi.notation.model import Score

# The usual embosser's page.
CELLS = 40
LINES = 25
_HAND_SIGNS = (".>", "_>")
_MUSIC_HYPHEN = '"'
_OPEN_REPEAT = "<7"
_CLOSE_REPEAT = "<2"
_FINAL_BAR = "<K"
# A longer gap before the next bar is bridged by guide dots.
_WIDEST_GAP = 6


def braille(score: Score) -> bytes:
    """Write a piano score as a BRF file."""
    heading = [
        line.center(CELLS).rstrip()
        for text in (score.title, score.composer)
        for line in textwrap.wrap(literary(text), CELLS - 6, break_on_hyphens=False)
    ]
    pages: list[list[str]] = [[]]
    for block in ([*heading, ""] if heading else [], *_parallels(score)):
        if pages[-1] and len(pages[-1]) + len(block) > LINES - 1 >= len(block):
            pages.append([])
        for line in block:
            if len(pages[-1]) == LINES - 1:
                pages.append([])
            pages[-1].append(line)
    numbered = (
        "\r\n".join([f"#{number(count)}".rjust(CELLS), *page, ""])
        for count, page in enumerate(pages, start=1)
    )
    return "\f".join(numbered).encode("ascii")


def _bar_signs(score: Score, index: int, staff: int, hairpin: str) -> list[Sign]:
    bar, before = score.bars[index], score.before(index) or score.bars[index]
    found = signs.measure_signs(bar, bar.measures[staff], upward=staff > 0, hairpin=hairpin)
    change = ""
    if bar.key.fifths != before.key.fifths:
        cancelled = signs.key_signature(before.key).replace("%", "*").replace("<", "*")
        change = signs.key_signature(bar.key) or cancelled
    if bar.meter != before.meter:
        change += signs.time_signature(bar.meter)
    opening = f"{change} " if change else ""
    if bar.opens_repeat:
        opening += _OPEN_REPEAT
    if bar.endings != before.endings and bar.endings:  # Numbers in the lower cell.
        found[0] = found[0].after_word("".join(f"#{passes}" for passes in bar.endings))
    closing = _FINAL_BAR if score.closes_piece(index) else ""
    if bar.closes_repeat:
        closing = _CLOSE_REPEAT
    found[0] = found[0].between(opening, "")
    found[-1] = found[-1].between("", closing)
    if bar.jump and not staff:
        found.append(Sign.plain(f" {_word(bar.jump)}"))
    return found


def _parallels(score: Score) -> Iterator[list[str]]:
    """As many bars as fit a pair of lines, each starting in the same cell in both hands."""
    margin = len(str(max(len(score.bars), *map(score.number, range(len(score.bars)))))) + 1
    lines: list[str] = []
    kept_with: list[str] = []
    hairpins = ["", ""]
    for index, bar in enumerate(score.bars):
        hands = [_bar_signs(score, index, staff, hairpins[staff]) for staff in range(2)]
        for staff, measure in enumerate(bar.measures):
            begun = [
                m.text for m in sorted(measure.marks) if m.kind == "hairpin" and m.text != "stop"
            ]
            hairpins[staff] = begun[-1] if begun else hairpins[staff]
        texts = ["".join(sign.flowing for sign in hand) for hand in hands]
        column = max(map(len, lines), default=CELLS) + 1
        above = _lines_above(score, index, margin)
        if column + max(map(len, texts)) <= CELLS and not above:
            lines = [_padded(line, column) + text for line, text in zip(lines, texts, strict=True)]
            continue
        if lines:
            yield [*kept_with, *lines]
        kept_with = above
        starts = [(number(score.number(index)) + " ").rjust(margin), " " * margin]
        broken = [
            _run_over(start, sign, hand)
            for start, sign, hand in zip(starts, _HAND_SIGNS, hands, strict=True)
        ]
        lines = [line for hand in broken for line in hand]
        if len(lines) > 2:
            yield [*kept_with, *lines]
            lines = []
    if lines:
        yield [*kept_with, *lines]


def _lines_above(score: Score, index: int, margin: int) -> list[str]:
    """A piece's heading and signatures, centred; or, over its bar, a change of pace and chords."""
    bar, before = score.bars[index], score.before(index)
    words = [
        score.feel(index),
        *(m.text for m in sorted(bar.measures[0].marks) if m.kind == "words"),
    ]
    tempo = [signs.metronome(*bar.tempo)] if score.shows_tempo else []
    symbols = [_chord_symbol(m.text) for m in sorted(bar.measures[0].marks) if m.kind == "chord"]
    harmony = _indented(symbols, margin)
    if before is None:
        signatures = signs.key_signature(bar.key) + signs.time_signature(bar.meter)
        opening = [
            *(literary(f"{word.rstrip('.')}.") for word in words if word),
            *tempo,
            signatures,
        ]
        lines = [literary(bar.heading), " ".join(opening)]
        gap = [""] if index else []
        wrapped = (part for line in lines for part in textwrap.wrap(line, CELLS))
        return [*gap, *(part.center(CELLS).rstrip() for part in wrapped), *harmony]
    said = [_word(word) for word in words if word]
    said += tempo if bar.tempo != before.tempo else []
    return _indented(said, margin) + harmony


def _indented(words: list[str], margin: int) -> list[str]:
    indent = " " * (margin + 2)
    return textwrap.wrap(" ".join(words), CELLS, initial_indent=indent, subsequent_indent=indent)


def _word(words: str) -> str:
    """Within music, words have no capitals, and end in dot 3 instead of a full stop."""
    plain = "'".join(literary(part.lower()) for part in words.split("."))
    return f">{plain}>" if " " in words else f">{plain}"


def _chord_symbol(symbol: str) -> str:
    """Its sharp or flat is the music's own sign."""
    sign = {"#": "%", "b": "<"}.get(symbol[1:2], "")
    return literary(symbol[0]) + sign + literary(symbol[1 + len(sign) :])


def _padded(line: str, column: int) -> str:
    gap = column - len(line)
    return line + (" " + "'" * (gap - 2) + " " if gap > _WIDEST_GAP else " " * gap)


def _run_over(start: str, hand_sign: str, found: list[Sign]) -> list[str]:
    """A bar that is too wide goes on after a music hyphen, two cells further in."""
    indent = " " * (len(start) + len(hand_sign) + 2)
    lines, fresh = [start + signs.separated(hand_sign, found[0].fresh)], not found[0].sounds
    for sign in found[1:]:
        opens_voice = lines[-1].endswith(signs.IN_ACCORD)
        fresh = fresh or opens_voice
        room = CELLS if sign is found[-1] else CELLS - len(_MUSIC_HYPHEN)
        if len(lines[-1]) + len(sign.fresh if fresh else sign.flowing) > room:
            if not opens_voice:
                lines[-1] += _MUSIC_HYPHEN
            lines.append(indent)
            fresh = True
        lines[-1] += sign.fresh if fresh else sign.flowing
        fresh = fresh and not sign.sounds
    return [piece for line in lines for piece in _cut(line, indent)]


def _cut(line: str, indent: str) -> Iterator[str]:
    """A single chord or run of grace notes can be wider than the page."""
    while len(line) > CELLS:
        yield line[: CELLS - 1] + _MUSIC_HYPHEN
        line = indent + line[CELLS - 1 :]
    yield line
