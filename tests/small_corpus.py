"""One minuet in each format that training reads, and a folder of data that is made of such."""

import io
import tarfile

KERN = """!!!OMD: Allegretto
**kern\t**fing\t**kern\t**fing
*k[f#]\t*\t*k[f#]\t*
*M3/4\t*\t*M3/4\t*
4r\t.\t4d\t1
=1\t=1\t=1\t=1
*\t*\t*^\t*
2.G 2.B\t5 3\t4dd'\t2.g\t.
.\t.\t8ccL\t.\t.
.\t.\t8bJ\t.\t.
.\t.\t[4a\t.\t2
*\t*\t*v\t*v\t*
=2\t=2\t=2\t=2
4D\t.\t4a]\t.
.\t.\t8qg\t.
2F#;\t.\t2f#T\t.
==\t==\t==\t==
*-\t*-\t*-\t*-
"""
LILYPOND = r"""\version "2.24.0"
\score {
  \new PianoStaff <<
    \new Staff { \key g \major \time 3/4 \partial 4 d'4-1 \repeat unfold %d {
      << { d''4-. c''8 b' a'4-2~ a'4 \grace g'8 fis'2\trill } \\ { g'2. s2. } >> } }
    \new Staff { \clef bass \key g \major r4 \repeat unfold %d { <g-5 b-3>2. d4 fis2\fermata } }
  >>
  \layout {}
  \midi { \tempo 4 = 120 }
}
"""
# Start and length in quarters, pitch, hand, and whether in the lower voice; without the grace note.
MINUET = [
    (0, 1, 62, 1, 0),
    (1, 3, 55, 0, 0),
    (1, 3, 59, 0, 0),
    (1, 3, 67, 1, 1),
    (1, 1, 74, 1, 0),
    (2, 0.5, 72, 1, 0),
    (2.5, 0.5, 71, 1, 0),
    (3, 2, 69, 1, 0),
    (4, 1, 50, 0, 0),
    (5, 2, 54, 0, 0),
    (5, 2, 66, 1, 0),
]


def long_kern(times):
    lines = KERN.splitlines(keepends=True)
    return "".join([*lines[:5], *lines[5:-2] * times, *lines[-2:]])


def pack(path, files):
    path.parent.mkdir(parents=True, exist_ok=True)
    with tarfile.open(path, "w:xz") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
