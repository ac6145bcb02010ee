"""Options that several commands share. Their names are the arguments of the public functions."""

from collections.abc import Callable
from pathlib import Path

import click

type Command = Callable[..., None]
# The library checks files, so that its messages are the same everywhere.
PATH = click.Path(path_type=Path, readable=False)


def group(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def outputs_option(formats: str, default: str = "") -> Callable[[Command], Command]:
    """The -o option."""
    text = f"{formats}; may be repeated."
    if default:
        text += f" Default: {default} beside the input."
    return click.option(
        "-o", "--output", "outputs", multiple=True, type=PATH, metavar="FILE", help=text
    )


def beside(source: Path, ending: str) -> tuple[Path]:
    """The default output."""
    return (source.parent / f"{source.stem}{ending}",)


profile_option = click.option(
    "--profile",
    default="medium",
    metavar="HAND",
    help="A hand profile file (.toml), or child, small, medium (default) or large.",
)

engine_option = click.option(
    "--engine",
    type=click.Choice(["auto", "basic-pitch", "transkun"]),
    default="auto",
    help="What hears the notes. auto (default) is transkun; basic-pitch is quick and rough.",
)

a4_option = click.option(
    "--a4",
    "a4_hz",
    type=click.FloatRange(330, 587),
    metavar="HZ",
    help="About where the A above middle C is tuned, such as 415, if far from 440. "
    "Smaller differences are measured.",
)

motion_option = click.option(
    "--motion",
    type=PATH,
    metavar="WRIST.csv",
    help="An accelerometer export of the strumming arm, to go with the sound.",
)

track_option = click.option(
    "--track",
    multiple=True,
    metavar="NAME|N",
    help="Take only this track, by its name, its instrument, its number from 1, or as "
    '"channel N"; may be repeated.',
)

layout_option = click.option(
    "--layout",
    type=click.Choice(["tracks", "channels", "musescore", "disklavier", "casio"]),
    default="tracks",
    help="Lay the MIDI out for the next program. The default is a track per hand.",
)


def hand_option(text: str) -> Callable[[Command], Command]:
    """The --hand option."""
    return click.option("--hand", type=click.Choice(["left", "right"]), help=text)


part_options = group(
    hand_option("Take only this hand's notes; or say whose hand a one-hand part is for."),
    track_option,
)

excerpt_options = group(
    click.option(
        "--from", "from_s", type=float, metavar="S", help="Start at this second of the take."
    ),
    click.option("--to", "to_s", type=float, metavar="S", help="Stop at this second of the take."),
)

new_key_option = click.option(
    "--transpose",
    type=click.IntRange(-24, 24),
    default=0,
    metavar="N",
    help="Write the music this many semitones higher, or lower if negative.",
)
