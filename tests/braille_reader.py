"""Read keyboard braille by its rules alone, sharing no code with the writer."""

import re
from fractions import Fraction

SHAPES = {
    cell: (step, quarters)
    for cells, quarters in (("DEFGHIJX", 0.5), ("?:$]\\[WV", 1), ("NOPQRSTU", 2), ("YZ&=(!)M", 4))
    for step, cell in enumerate(cells)
}
REST = 7
OCTAVES = {cell: octave for octave, cell in enumerate('@^_".;,', start=1)}
ALTERS = {"%%": 2, "%": 1, "*": 0, "<": -1, "<<": -2}
_PITCH = r"(%%?|<<?|\*)?([@^_\".;,])?"
INTERVAL = re.compile(_PITCH + r"([-/+#903])[ABL1K]?")
ITEM = re.compile(
    r"(?:>(?:M?[PF]+)'?)*(?P<size>[\^,]<1)?(?P<triplet>2|_[567]')?(?:;B)?(?:>K)?8?"
    rf"(?P<note>{_PITCH}([{re.escape(''.join(SHAPES))}])('*))[ABL1K]?"
    rf"(?P<intervals>(?:{INTERVAL.pattern})*)(?:<L)?(?P<tie>[@.]C)?(?:\^2)?"
)
NEW_LINE = "\n"


def read(text, *, bar_quarters, sharps=""):
    """(staff, onset, length, name) of each note, with ties joined."""
    rows = []
    for staff, cells in enumerate(_hands(text), start=1):
        tied = []
        for number, bar in enumerate(cells.split(" ")):
            was_tied, tied = tied, []
            for voice in bar.split("<>"):
                items = _items(voice)
                now, held = number * bar_quarters, was_tied
                pitches = _Pitches(staff, sharps)
                for (item, fresh), length in zip(items, _lengths(items, bar_quarters), strict=True):
                    sounding = []
                    for name in pitches.of(item, fresh, [] if fresh else [r[3] for r in held]):
                        row = next((r for r in held if r[3] == name), None)
                        if row is None:
                            rows.append(row := [staff, now, 0, name])
                        row[2] += length
                        sounding.append(row)
                    now, held = now + length, sounding if item["tie"] else []
                tied += held
    return sorted(map(tuple, rows))


def _hands(text):
    """Each hand's cells, with a space between bars and NEW_LINE where a line starts."""
    hands, hand = [[], []], None
    for line in text.replace("\f", "").splitlines():
        if found := re.match(r"[A-J ]+([._])>'?(.*)", line):
            hand = hands["._".index(found[1])]
            hand += (NEW_LINE + re.sub(r" '+ ", " ", found[2])).split(" ")
        elif hand is not None and not line.strip().startswith("#"):
            hand[-1] = hand[-1].removesuffix('"') + NEW_LINE + line.strip()
    return [" ".join(filter(None, bars)).removesuffix("<K") for bars in hands]


def _items(voice):
    """Each note or rest, and whether no note came before it on its line."""
    items, fresh = [], False
    while voice:
        fresh, voice = fresh or voice[0] == NEW_LINE, voice.removeprefix(NEW_LINE)
        item = ITEM.match(voice)
        assert item, f"cannot read {voice}"
        items.append((item, fresh))
        fresh, voice = fresh and SHAPES[item[6]][0] == REST, voice[item.end() :]
    return items


def _lengths(items, bar_quarters):
    """The one reading of the values that fills the bar."""
    if len(items) == 1 and items[0][0]["note"] == "M":
        return [bar_quarters]
    readings, scales, in_triplet = [[]], (1, Fraction(1, 16)), 0
    for item, _ in items:
        scales = {"^<1": (1,), ",<1": (Fraction(1, 16),)}.get(item["size"], scales)
        in_triplet = max(in_triplet - 1, 0)
        if item["triplet"]:
            in_triplet = 3 if item["triplet"] == "2" else int(item["triplet"][1])
            share = Fraction(2, 3) if in_triplet == 3 else Fraction(4, in_triplet)
        large = Fraction(SHAPES[item[6]][1]) * (2 - Fraction(1, 2 ** len(item[7])))
        lengths = [large * scale * (share if in_triplet else 1) for scale in scales]
        readings = [[*r, n] for r in readings for n in lengths if sum(r) + n <= bar_quarters]
    (reading,) = (reading for reading in readings if sum(reading) == bar_quarters)
    return reading


class _Pitches:
    def __init__(self, staff, sharps):
        self.way, self.sharps, self.last, self.altered = -1 if staff == 1 else 1, sharps, None, {}

    def of(self, item, fresh, tied_names):
        if (step := SHAPES[item[6]][0]) == REST:
            return []
        if item[5]:
            written = 7 * OCTAVES[item[5]] + step
        else:
            assert not fresh, "the first note of a line needs its octave"
            up = (step - self.last) % 7
            written = self.last + (up if up < 3 else up - 7)
            if up in (3, 4):  # A fourth or a fifth stays within the octave.
                written = self.last // 7 * 7 + step
        self.last = degree = written
        names = [self.name(written, item[4], tied_names)]
        for accidental, octave, cell in INTERVAL.findall(item["intervals"]):
            step = (written + self.way * "-/+#903".index(cell)) % 7
            degree += self.way * ((self.way * (step - degree)) % 7 or 7)
            if octave:
                degree = 7 * OCTAVES[octave] + step
            names.append(self.name(degree, accidental, tied_names))
        return names

    def name(self, degree, accidental, tied_names):
        letter, octave = "CDEFGAB"[degree % 7], str(degree // 7)
        if accidental:
            self.altered[degree] = ALTERS[accidental]
        elif same := [name for name in tied_names if name[0] + name[-1] == letter + octave]:
            return same[0]
        alter = self.altered.get(degree, int(letter in self.sharps))
        return letter + "#" * alter + "b" * -alter + octave
