"""hands2midi split"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import PATH, check_sync_options, split_options
from hands2midi.cli.terminal import progress_bar, warn


@click.command("split", short_help="Give each note of a take to the hand that played it.")
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="[VIDEO] MIDI")
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    type=PATH,
    metavar="FILE",
    help="Split MIDI (.mid), notes (.csv) or an overlay video (.mp4); may be repeated. "
    "Default: NAME-split.mid beside the MIDI.",
)
@click.option("--report", type=PATH, metavar="REPORT.json", help="Write what was found as JSON.")
@split_options
def command(files: tuple[Path, ...], outputs: tuple[Path, ...], **options: Any) -> None:
    """Give each note of MIDI to the hand that plays it in VIDEO.

    The keyboard, the sync and the transposition are found automatically. Without VIDEO, the
    hands are told from the music alone. A notes CSV will do for MIDI.
    """
    if len(files) > 2:
        raise click.UsageError(
            "Give one video and one MIDI file. For a folder of takes, use batch."
        )
    check_sync_options(options)
    outputs = outputs or (files[-1].parent / f"{files[-1].stem}-split.mid",)
    with progress_bar() as progress:
        result = hands2midi.split(*files, outputs=outputs, progress=progress, **options)
    warn(result.warnings)
    click.echo(result.summary())
