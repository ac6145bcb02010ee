"""hands2midi finger"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import (
    PATH,
    beside,
    excerpt_options,
    new_key_option,
    outputs_option,
    part_options,
    profile_option,
)
from hands2midi.cli.score_options import notation_options, take_notation
from hands2midi.cli.terminal import report


@click.command("finger", short_help="Suggest piano fingers for your own hands.")
@click.argument("notes", type=PATH)
@outputs_option(
    "Notes (.csv) or a score (.pdf, .svg, .musicxml, .mxl, .ly, .brf)", "NAME-finger.pdf"
)
@part_options
@excerpt_options
@new_key_option
@profile_option
@notation_options
def command(notes: Path, outputs: tuple[Path, ...], **options: Any) -> None:
    """Give a finger to every note of NOTES, a MIDI, MusicXML or notes CSV file.

    Fingers that the notes have are kept. Passages beyond your hand are named, with a way out.
    """
    outputs = outputs or beside(notes, "-finger.pdf")
    notation = take_notation(options)
    report(hands2midi.finger(notes, outputs=outputs, notation=notation, **options))
