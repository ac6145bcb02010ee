"""hands2midi tab"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import (
    PATH,
    beside,
    hand_option,
    outputs_option,
    profile_option,
    track_option,
)
from hands2midi.cli.score_options import notation_options, take_notation
from hands2midi.cli.string_options import instrument_options, take_instrument, transpose_option
from hands2midi.cli.terminal import report


@click.command("tab", short_help="Write tablature for guitar, lute and their kin.")
@click.argument("notes", type=PATH)
@outputs_option(
    "Text (.txt), pages (.pdf, .svg), MusicXML (.musicxml, .mxl), Guitar Pro (.gp5), Cripps' TAB "
    "(.tab) or notes (.csv)",
    "NAME-tab.txt",
)
@instrument_options("guitar")
@profile_option
@hand_option("Take only this hand's notes.")
@track_option
@transpose_option
@click.option(
    "--unplayable",
    type=click.Choice(["octave", "thin"]),
    default="octave",
    help="Move a note that cannot be played by an octave (default), or leave it out.",
)
@click.option("--tapping", is_flag=True, help="Let the other hand tap in fast, wide figures.")
@click.option(
    "--solver",
    type=click.Choice(["exact", "genetic"]),
    default="exact",
    help="exact (default) finds the best arrangement; genetic finds several.",
)
@click.option(
    "--alternatives",
    type=click.IntRange(0, 20),
    metavar="N",
    help="How many more the genetic solver writes, as NAME-2 and so on. Default: 2.",
)
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="For genetic.")
@click.option(
    "--style",
    type=click.Choice(["french", "italian"]),
    default="french",
    help="For .tab: letters (default) or numbers.",
)
@click.option(
    "--width", type=click.IntRange(30), default=80, metavar="N", help="For .txt. Default: 80."
)
@notation_options
def command(notes: Path, outputs: tuple[Path, ...], **options: Any) -> None:
    """Give a string, a fret and a finger to every note of NOTES, MIDI, MusicXML or a notes CSV.

    Strings, frets and fingers in a notes CSV are kept. Whatever has to be changed is reported.
    """
    if options["alternatives"] is None:
        options["alternatives"] = 2 if options["solver"] == "genetic" else 0
    elif options["alternatives"] and options["solver"] != "genetic":
        raise click.UsageError("--alternatives needs --solver genetic.")
    options["notation"], options["instrument"] = take_notation(options), take_instrument(options)
    report(hands2midi.tab(notes, outputs=outputs or beside(notes, "-tab.txt"), **options))
