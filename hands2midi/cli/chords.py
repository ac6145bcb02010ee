"""hands2midi chords"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import PATH, a4_option, motion_option, outputs_option, profile_option
from hands2midi.cli.score_options import bar_options, take_notation
from hands2midi.cli.string_options import instrument_options, take_instrument
from hands2midi.cli.terminal import report


@click.command("chords", short_help="Name the chords of a recording or a MIDI file.")
@click.argument("source", type=PATH)
@outputs_option("A timeline (.lab), a chord sheet with fingerings (.txt) or a picture (.png)")
@motion_option
@a4_option
@click.option(
    "--window",
    "window_s",
    type=click.FloatRange(0.05, 60),
    metavar="SECONDS",
    help="Listen in fixed windows, instead of from strum to strum.",
)
@instrument_options("guitar")
@profile_option
@bar_options
def command(source: Path, **options: Any) -> None:
    """Print the chords of SOURCE: a sound file, a video, a MIDI, MusicXML or notes CSV file."""
    if options["motion"] and options["window_s"]:
        raise click.UsageError("Give either --motion or --window, not both.")
    options["notation"], options["instrument"] = take_notation(options), take_instrument(options)
    report(hands2midi.chords(source, **options))
