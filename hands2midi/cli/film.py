"""hands2midi film"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.film_options import strip_options, style_options, take_style
from hands2midi.cli.options import PATH, a4_option, beside, engine_option, hand_option
from hands2midi.cli.score_options import take_notation
from hands2midi.cli.split_options import check_sync_options, sync_options
from hands2midi.cli.terminal import progress_bar, report


@click.command("film", short_help="Make a take into a video with falling notes.")
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="VIDEO... [MIDI]")
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="FILE",
    help="The film (.mp4, .mov, .mkv). Default: NAME-film.mp4 beside the input.",
)
@style_options
@hand_option("Show only this hand's notes.")
@click.option(
    "--sound",
    type=PATH,
    metavar="FILE",
    help="A better recording of this take, or a rendering of its MIDI. It is lined up by itself.",
)
@click.option("--from", "from_s", type=float, metavar="SECONDS", help="Start here in the video.")
@click.option("--to", "to_s", type=float, metavar="SECONDS", help="End here in the video.")
@click.option("--title", help='Shown at the start; "" for none. Default: the input\'s name.')
@click.option("--composer", default="", help="The line under the title.")
@strip_options
@click.option(
    "--corrections", type=PATH, metavar="NOTES.csv", help="Keep the hands and fingers in this file."
)
@engine_option
@a4_option
@sync_options
@click.option("--no-cache", "cache", flag_value=False, default=True, help="Watch the video afresh.")
def command(files: tuple[Path, ...], output: Path | None, **options: Any) -> None:
    """Straighten VIDEO, and let the notes of MIDI fall onto its keys in a colour for each hand.

    The keyboard, the sync and the hands are found as in split. Without MIDI, the notes are heard
    in the video's sound. Several videos are the parts of one take, in order.
    """
    check_sync_options(options)
    options["style"] = take_style(options, hand=options.pop("hand"))
    options["notation"] = take_notation(options)
    output = output or beside(files[-1], "-film.mp4")[0]
    with progress_bar() as progress:
        result = hands2midi.film(files[:-1], files[-1], output=output, progress=progress, **options)
    report(result)
