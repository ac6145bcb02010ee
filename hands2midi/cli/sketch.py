"""hands2midi sketch"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import PATH, beside, outputs_option
from hands2midi.cli.score_options import page_options, take_notation
from hands2midi.cli.terminal import report

_PITCH = click.FloatRange(1200, 12_700)


@click.command("sketch", short_help="Turn drawings into microtonal music.")
@click.argument("layers", nargs=-1, required=True, type=PATH, metavar="LAYER...")
@outputs_option(
    "A bach.roll (.txt), MPE MIDI (.mid), a score (.pdf, .svg, .musicxml, .mxl), sound (.wav), a "
    "piano roll (.png) or notes (.csv)",
    "NAME-sketch.txt",
)
@click.option(
    "--length",
    "length_ms",
    type=click.FloatRange(1),
    metavar="MS",
    help="When the last mark ends. Default: 60000 milliseconds.",
)
@click.option("--lowest", type=_PITCH, metavar="MIDICENTS", help="Default: 2100.")
@click.option("--highest", type=_PITCH, metavar="MIDICENTS", help="Default: 10800.")
@click.option(
    "--frame",
    type=click.Choice(["marks", "canvas"]),
    help="The limits of pitch are the outermost marks (default), or the image's edges.",
)
@click.option(
    "--events",
    type=click.Choice(["strokes", "rows"]),
    default="strokes",
    help="A note for each stroke of the pen (default), or for each run of pixels in a row.",
)
@click.option(
    "--divisions", type=click.IntRange(1, 1200), metavar="N", help="Snap to N steps an octave."
)
@click.option(
    "--velocity",
    type=click.IntRange(1, 127),
    metavar="N",
    help="For all notes. Default: from darkness and thickness.",
)
@click.option("--by-colour", is_flag=True, help="Make a voice of each colour.")
@page_options
def command(layers: tuple[Path, ...], outputs: tuple[Path, ...], **options: Any) -> None:
    """Read each LAYER, an image, as a voice: left to right is time, and up is higher.

    A drawing's project from the studio stands for all layers, and brings its own settings.
    """
    options["notation"] = take_notation(options)
    report(
        hands2midi.sketch(layers, outputs=outputs or beside(layers[0], "-sketch.txt"), **options)
    )
