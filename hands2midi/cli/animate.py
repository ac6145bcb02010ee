"""hands2midi animate"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.film_options import labels_option, score_option, strip_options
from hands2midi.cli.options import (
    PATH,
    beside,
    excerpt_options,
    outputs_option,
    part_options,
    profile_option,
)
from hands2midi.cli.score_options import take_notation
from hands2midi.cli.string_options import instrument_options, take_instrument, transpose_option
from hands2midi.cli.terminal import progress_bar, report


@click.command("animate", short_help="Film model hands playing the notes.")
@click.argument("notes", type=PATH)
@outputs_option("A video with sound (.mp4, .mov, .mkv) or a silent .gif", "NAME-lesson.mp4")
@click.option(
    "--speed",
    type=click.FloatRange(0.1, 4),
    default=1.0,
    metavar="FACTOR",
    help="Such as 0.5, for slow practice. The pitch stays.",
)
@score_option
@labels_option("fingers")
@strip_options
@instrument_options("piano")
@profile_option
@part_options
@excerpt_options
@transpose_option
def command(notes: Path, outputs: tuple[Path, ...], **options: Any) -> None:
    """Show NOTES, MIDI, MusicXML or a notes CSV, being played, with finger numbers and sound."""
    outputs = outputs or beside(notes, "-lesson.mp4")
    options["instrument"] = take_instrument(options)
    options["notation"] = take_notation(options)
    with progress_bar() as progress:
        result = hands2midi.animate(notes, outputs=outputs, progress=progress, **options)
    report(result)
