"""hands2midi demo"""

from pathlib import Path

import click

import hands2midi
from hands2midi.cli.options import PATH
from hands2midi.cli.terminal import progress_bar, warn


@click.command("demo", short_help="Split the sample take.")
@click.option(
    "-o",
    "--output",
    type=PATH,
    default="hands2midi-demo",
    metavar="FOLDER",
    show_default=True,
    help="Where to write the results.",
)
def command(output: Path) -> None:
    """Split a rendered sample take, in which the left hand crosses over the right."""
    click.echo("Splitting the sample: a rendered take in which the hands cross.")
    with progress_bar() as progress:
        result = hands2midi.demo(output, progress=progress)
    warn(result.warnings)
    click.echo(result.summary())
