"""Fingers seen in rendered takes: python benchmarks/rendered.py DATA"""

import sys
import tempfile
from pathlib import Path

import hands2midi
from hands2midi import Sync
from hands2midi.media.tables import notes_csv
from hands2midi.simulation.filming import Camera, Take

EXCERPT_S = 15


def main(data: Path, folder: Path) -> None:
    """The opening of every fifth edition, played with the fingers that we suggest."""
    video, table, hits = folder / "take.mp4", folder / "take.csv", []
    for number, path in enumerate(sorted((data / "fingering").glob("mutopia*.csv"))[::5]):
        notes = hands2midi.read_notes(path)
        notes = notes.with_columns(onset=notes.onset + 0.5, offset=notes.offset + 0.45)
        notes = notes[(notes.offset < EXCERPT_S) & (notes.offset > notes.onset)]
        notes = hands2midi.finger(notes.with_columns(finger=0)).notes
        skin = ("light", "medium", "dark")[number % 3]
        Take(notes, Camera(size=(1280, 540)), Sync(0), skin=skin).write(video)
        table.write_bytes(notes_csv(notes.with_columns(hand="", finger=0)))
        seen = hands2midi.split(video, table, offset_s=0, transpose=0, cache=False).notes
        hits += list((seen.finger == notes.finger) & (seen.hand == notes.hand))
    print(f"Hand and finger right: {sum(hits)} of {len(hits)} notes")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
