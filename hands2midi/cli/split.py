"""hands2midi split"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import PATH, a4_option, beside, engine_option, outputs_option
from hands2midi.cli.score_options import take_notation
from hands2midi.cli.split_options import check_sync_options, split_options
from hands2midi.cli.terminal import progress_bar, report


@click.command("split", short_help="Give each note of a take to the hand that played it.")
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="[VIDEO]... [MIDI]")
@outputs_option(
    "Split MIDI (.mid), notes (.csv), a score (.pdf, .svg, .musicxml, .mxl, .ly, .brf), an "
    "overlay video (.mp4) or a project (.hands2midi)",
    "NAME-split.mid",
)
@click.option("--report", type=PATH, metavar="REPORT.json", help="Write what was found as JSON.")
@click.option(
    "--onto",
    type=PATH,
    metavar="SCORE",
    help="Your MusicXML score of the piece, to be written out with the fingers that were seen.",
)
@engine_option
@a4_option
@split_options
def command(files: tuple[Path, ...], outputs: tuple[Path, ...], **options: Any) -> None:
    """Give each note of MIDI to the hand that plays it in VIDEO.

    The keyboard, the sync and the transposition are found automatically. Without VIDEO, the
    hands are those that the file states, or are told from the music. Without MIDI, the notes are
    heard in the video's sound. A notes CSV will do for MIDI. Backing tracks pass through.
    Several videos are the parts of one take, in order.
    """
    if len(files) > 2 and any(path.suffix.lower() in (".mid", ".midi") for path in files[:-1]):
        raise click.UsageError(
            "Give one take: its video, or the video's parts, and then one MIDI file. "
            "For a folder of takes, use batch."
        )
    check_sync_options(options)
    outputs = outputs or beside(files[-1], "-split.musicxml" if options["onto"] else "-split.mid")
    options["notation"] = take_notation(options)
    with progress_bar() as progress:
        result = hands2midi.split(
            files[:-1], files[-1], outputs=outputs, progress=progress, **options
        )
    report(result)
