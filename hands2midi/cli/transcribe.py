"""hands2midi transcribe"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import PATH, a4_option, beside, engine_option, outputs_option
from hands2midi.cli.terminal import progress_bar, report


@click.command("transcribe", short_help="Turn the sound of a piano into notes.")
@click.argument("recording", type=PATH)
@outputs_option("MIDI (.mid) or notes (.csv)", "NAME-transcribe.mid")
@engine_option
@a4_option
def command(recording: Path, outputs: tuple[Path, ...], **options: Any) -> None:
    """Hear the notes in RECORDING, a sound file or a video.

    For a video that shows the hands, split does better: it checks the notes against the picture.
    """
    outputs = outputs or beside(recording, "-transcribe.mid")
    with progress_bar() as progress:
        result = hands2midi.transcribe(recording, outputs=outputs, progress=progress, **options)
    report(result)
