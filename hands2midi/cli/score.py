"""hands2midi score"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import (
    PATH,
    beside,
    excerpt_options,
    layout_option,
    new_key_option,
    outputs_option,
    part_options,
)
from hands2midi.cli.score_options import notation_options, take_notation
from hands2midi.cli.terminal import report


@click.command("score", short_help="Turn a performance into a piano score.")
@click.argument("notes", type=PATH)
@outputs_option(
    "Pages (.pdf, .svg), MusicXML (.musicxml, .mxl), LilyPond (.ly), braille (.brf), "
    "quantised MIDI (.mid) or each note's place and length (.csv)",
    "NAME-score.pdf",
)
@part_options
@layout_option
@excerpt_options
@new_key_option
@notation_options
def command(notes: Path, outputs: tuple[Path, ...], **options: Any) -> None:
    """Write NOTES, a MIDI, MusicXML or notes CSV file, as a score with a staff for each hand.

    Hands come from the tracks, channels or hand column, or else from the music. Beats, meter and
    key are inferred; the summary says what was found.
    """
    outputs = outputs or beside(notes, "-score.pdf")
    notation = take_notation(options)
    report(hands2midi.score(notes, outputs=outputs, notation=notation, **options))
