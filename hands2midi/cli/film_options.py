"""Options that say how a film or a lesson looks."""

from collections.abc import Callable
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import PATH, Command, group

score_option = click.option(
    "--score", is_flag=True, help="Add the engraved music, moving with the playing."
)
# Of the options of a score, those that change what the strip shows.
strip_options = group(
    click.option("--bpm", type=float, help="For the score: about how many beats a minute."),
    click.option("--meter", metavar="METER", help="For the score: the time signature."),
    click.option("--pickup", metavar="VALUE", help="For the score: the upbeat, such as 1/4, or 0."),
    click.option("--key", metavar="KEY", help="For the score and the names: such as Eb or F#m."),
    click.option("--edits", type=PATH, metavar="FILE", help="Mend the score as in the studio."),
)


def labels_option(default: str) -> Callable[[Command], Command]:
    """The --labels option."""
    return click.option(
        "--labels",
        type=click.Choice(["none", "fingers", "names"]),
        default=default,
        help=f"Write finger numbers or note names on the notes. Default: {default}.",
    )


def take_style(options: dict[str, Any], **more: Any) -> hands2midi.FilmStyle:
    """Remove the options of `style_options`, and return them as one."""
    names = ("shape", "score", "labels", "colours", "speed")
    try:
        return hands2midi.FilmStyle(**{name: options.pop(name) for name in names}, **more)
    except hands2midi.InputError as error:
        raise click.UsageError(str(error)) from error


style_options = group(
    click.option(
        "--shape",
        type=click.Choice(["wide", "tall"]),
        default="wide",
        help="A wide film (default) is 1920 by 1080. A tall one, for phones, follows the hands.",
    ),
    score_option,
    labels_option("none"),
    click.option(
        "--colours",
        "--colors",
        nargs=2,
        metavar="LEFT RIGHT",
        help="The hands' colours in a film, as names or as codes such as '#20c0a0'.",
    ),
    click.option(
        "--speed",
        type=float,
        default=1.0,
        metavar="FACTOR",
        help="A film's pace, from 0.25 to 2: 0.5 for slow practice. The pitch stays.",
    ),
)
