"""Each trial uses one part for real, and says what it found or raises.

Run as a program, with a trial's name, this prints its finding as JSON. The trials import what they
try, since the import may be what fails.
"""

import json
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from hands2midi.errors import Hands2MidiError, SetupError, missing_library
from hands2midi.results import counted

# What phones, cameras and sound recorders write.
_DECODERS = ("h264", "hevc", "vp9", "mjpeg", "prores", "aac", "mp3", "flac", "opus")


def folders() -> str:
    import platformdirs

    from hands2midi.media.files import make_folder, write_bytes
    from hands2midi.workflows.split.cache import FOLDER_VARIABLE

    cache = Path(os.environ.get(FOLDER_VARIABLE) or platformdirs.user_cache_path("hands2midi"))
    for folder in (cache, platformdirs.user_data_path("hands2midi")):
        make_folder(folder)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            write_bytes(Path(scratch) / "trial", b"trial")
    return "The cache and the studio's folder can be written."


def codecs() -> str:
    import numpy as np

    from hands2midi.media.container import av
    from hands2midi.media.encoding import SOUND_HZ, write_video
    from hands2midi.media.video import Video

    if missing := [name for name in _DECODERS if name not in av.codecs_available]:
        raise SetupError(f"PyAV cannot read {', '.join(missing)}. Install its wheel, with pip.")
    grey = np.full((64, 64, 3), 128, np.uint8)
    hum = np.tile(0.5 * np.sin(np.arange(SOUND_HZ) / 20), (2, 1))
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "trial.mp4"
        write_video(path, ((n / 10, grey) for n in range(10)), fps=10, sound=[hum])
        video = Video(path)
        shades = [frame.rgb().mean() for frame in video.frames()]
        loudest = max(block.max(initial=0) for block in video.sound(rate_hz=SOUND_HZ))
    if len(shades) != 10 or abs(shades[-1] - 128) > 4 or loudest < 0.25:
        raise SetupError("A video came back changed from being saved. Install hands2midi again.")
    return f"Wrote H.264 with AAC and read it back. Can read {', '.join(_DECODERS)}."


def models() -> str:
    from importlib.util import find_spec

    from hands2midi.workflows.demo import sample_folder
    from hands2midi.workflows.split.pipeline import split

    sample = sample_folder()
    notes = split(sample / "crossing.mp4", sample / "crossing.mid", cache=False).notes
    if (doubtful := int(notes.doubtful.sum())) > len(notes) / 4:
        raise SetupError(
            f"The networks ran, but doubt {counted(doubtful, 'note')} of the sample. "
            "Install hands2midi again."
        )
    if find_spec("ai_edge_litert"):
        return "Split the sample take, with the hand network on LiteRT."
    return (
        "Split the sample take, with the hand network on OpenCV. There is no LiteRT for this "
        "Python, so it is slower, and the basic-pitch engine is missing."
    )


def fonts() -> str:
    from hands2midi.engraving.toolkit import check_fonts

    check_fonts()
    return "The music fonts load."


def page() -> str:
    from hands2midi.notes import Notes
    from hands2midi.workflows.score.engrave import score

    scale = [60, 62, 64, 65, 67, 69, 71, 72]
    notes = Notes.of([n / 2 for n in range(8)], [(n + 1) / 2 for n in range(8)], scale)
    with tempfile.TemporaryDirectory() as scratch:
        drawing, document = Path(scratch) / "trial.svg", Path(scratch) / "trial.pdf"
        score(notes, outputs=[drawing, document])
        drawn = drawing.read_bytes().count(b'class="notehead"')
    if drawn < len(scale):
        raise SetupError(f"A page shows {drawn} of {len(scale)} notes. Install hands2midi again.")
    return "Engraved a scale, as SVG and PDF."


def cameras() -> str:
    from hands2midi.live.camera import Camera, list_cameras

    listed = "; ".join(f"{number}: {name}" for number, name in list_cameras().items())
    with closing(Camera(None).frames()) as frames:
        frame = next(frames)
    return f"{listed}. The first sends pictures of {frame.width} by {frame.height} pixels."


def ports() -> str:
    from hands2midi.live.ports import Keyboard, choose_port, keyboards_among, list_ports

    inputs = list_ports(outputs=False)
    keyboards = keyboards_among(inputs) or [choose_port(None, inputs, option="--port")]
    for port in keyboards:
        Keyboard(port).close()
    outputs = ", ".join(f'"{port.name}"' for port in list_ports(outputs=True)) or "none"
    opened = ", ".join(f'"{port.name}"' for port in keyboards)
    return f"Opened {opened}. Ports to send to: {outputs}."


def finding(trial: Callable[[], str]) -> tuple[bool, str]:
    """Whether it worked, and the words for that. Any other error is left to show its traceback."""
    try:
        return True, trial()
    except Hands2MidiError as error:
        return False, str(error)
    except ImportError as error:
        return False, missing_library(error) or f"{error}. Install hands2midi again."
    except OSError as error:
        return False, f"{error}. Check that the folder may be written, and the disk has room."


if __name__ == "__main__":
    sys.stdout.write("\n" + json.dumps(finding(globals()[sys.argv[1]])))
