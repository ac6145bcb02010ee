"""Split the sample take that comes with the package."""

from pathlib import Path

from hands2midi.media.files import PathLike, make_folder
from hands2midi.progress import Progress, silent
from hands2midi.workflows.split.pipeline import split
from hands2midi.workflows.split.result import Split

_PACKAGE = Path(__file__).parents[1]


def sample_folder() -> Path:
    """A wheel carries the sample inside the package; a checkout has it alongside."""
    inside = _PACKAGE / "sample"
    return inside if inside.is_dir() else _PACKAGE.parent / "sample_media"


def demo(folder: PathLike = "hands2midi-demo", *, progress: Progress = silent) -> Split:
    """Write the sample's split MIDI, notes CSV, score, overlay and report into a folder."""
    sample, folder = sample_folder(), Path(folder)
    make_folder(folder)
    return split(
        sample / "crossing.mp4",
        sample / "crossing.mid",
        outputs=[folder / name for name in ("split.mid", "notes.csv", "score.pdf", "overlay.mp4")],
        report=folder / "report.json",
        progress=progress,
    )
