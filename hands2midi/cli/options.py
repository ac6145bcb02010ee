"""Options that several commands share. Their names are the arguments of the public functions."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import click

Command: TypeAlias = Callable[..., None]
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
    text = f"{formats}; may be repeated." + f" Default: {default} beside the input." * bool(default)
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
    help="What hears the notes. auto (default) is transkun if that is installed.",
)

motion_option = click.option(
    "--motion",
    type=PATH,
    metavar="WRIST.csv",
    help="An accelerometer export of the strumming arm, to go with the sound.",
)

part_options = group(
    click.option(
        "--hand", type=click.Choice(["left", "right"]), help="Take only this hand's notes."
    ),
    click.option("--track", type=int, metavar="N", help="Take only this track; the first is 1."),
)
