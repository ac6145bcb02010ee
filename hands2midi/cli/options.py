"""Options that several commands share. Their names are the arguments of the public functions."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import click

import hands2midi

Command: TypeAlias = Callable[..., None]
# The library checks files, so that its messages are the same everywhere.
PATH = click.Path(path_type=Path, readable=False)


def _channels(
    ctx: click.Context, param: click.Parameter, text: str | None
) -> tuple[int, ...] | None:
    if text is None:
        return None
    parts = [part.strip() for part in text.split(",")]
    if len(parts) != 3 or not all(part.isdecimal() and 1 <= int(part) <= 16 for part in parts):
        raise click.BadParameter("give three channels from 1 to 16, such as 1,2,16")
    return tuple(map(int, parts))


def check_sync_options(options: dict[str, Any]) -> None:
    """Treat contradicting options as wrong usage."""
    if options["offset_s"] is not None and options["onsets_s"] is not None:
        raise click.UsageError("Give either --offset or --onsets, not both.")


def _group(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def outputs_option(formats: str, default: str) -> Callable[[Command], Command]:
    """The -o option."""
    text = f"{formats}; may be repeated. Default: {default} beside the input."
    return click.option(
        "-o", "--output", "outputs", multiple=True, type=PATH, metavar="FILE", help=text
    )


def beside(source: Path, ending: str) -> tuple[Path]:
    """The default output."""
    return (source.parent / f"{source.stem}{ending}",)


def take_notation(options: dict[str, Any]) -> "hands2midi.Notation":
    """Remove the options that concern a score, and return them as one."""
    names = hands2midi.Notation.__dataclass_fields__
    try:
        return hands2midi.Notation(**{name: options.pop(name) for name in names if name in options})
    except hands2midi.InputError as error:
        raise click.UsageError(str(error)) from error


profile_option = click.option(
    "--profile",
    default="medium",
    metavar="HAND",
    help="A hand profile file (.toml), or child, small, medium (default) or large.",
)

page_options = _group(
    click.option("--title", help="The score's title. Default: the input's name."),
    click.option("--composer", default="", help="The name under the title."),
    click.option("--paper", type=click.Choice(["a4", "letter"]), default="a4", help="Default: a4."),
    click.option("--large-print", is_flag=True, help="Print staves 10 mm high, instead of 6.5."),
    click.option("--bpm", type=float, help="About how many beats a minute were played."),
    click.option("--beat", metavar="VALUE", help="The note that --bpm counts, such as 1/4 or 3/8."),
    click.option("--meter", metavar="METER", help="The time signature, such as 3/4 or 6/8."),
    click.option("--shortest", metavar="VALUE", help="The shortest note to write, such as 1/16."),
)

counting_options = _group(
    page_options,
    click.option("--key", metavar="KEY", help="The key, such as Eb or F#m."),
    click.option("--pickup", metavar="VALUE", help="The length of the upbeat, such as 1/4, or 0."),
    click.option("--repeats", is_flag=True, help="Fold exact repetitions into repeat signs."),
)

notation_options = _group(
    counting_options,
    click.option(
        "--fingers",
        type=click.Choice(["all", "editor", "none"]),
        default="all",
        help="Print all known fingers (default), those that an editor would, or none.",
    ),
)

sync_options = _group(
    click.option(
        "--calibration",
        type=PATH,
        metavar="RIG.json",
        help="Use a rig file saved by calibrate, instead of finding the keyboard.",
    ),
    click.option(
        "--offset",
        "offset_s",
        type=float,
        metavar="SECONDS",
        help="The video time of MIDI time 0; negative if the MIDI started first.",
    ),
    click.option(
        "--onsets",
        "onsets_s",
        type=(float, float),
        metavar="FIRST LAST",
        help="The video times, in seconds, of the first and the last note.",
    ),
    click.option(
        "--transpose",
        type=click.IntRange(-60, 60),
        metavar="N",
        help="Semitones from the MIDI's pitches up to the keys seen.",
    ),
)

split_options = _group(
    sync_options,
    click.option(
        "--method",
        type=click.Choice(["fused", "staged"]),
        default="fused",
        help="fused (default) weighs picture and music; staged goes by the picture alone.",
    ),
    click.option(
        "--corrections",
        type=PATH,
        metavar="NOTES.csv",
        help="Keep the hands and fingers in this notes CSV, and let the notes around them follow.",
    ),
    click.option(
        "--min-confidence",
        type=click.FloatRange(0, 1),
        default=0.0,
        metavar="P",
        help="Leave notes below this confidence unassigned, on the excluded channel.",
    ),
    click.option(
        "--layout",
        type=click.Choice(["tracks", "channels", "musescore", "disklavier", "casio"]),
        default="tracks",
        help="Lay the MIDI out for the next program. The default is a track per hand.",
    ),
    click.option(
        "--channels",
        callback=_channels,
        metavar="R,L,EXCLUDED",
        help="Channels for the right hand, the left and unassigned notes. Default: 1,2,16.",
    ),
    click.option("--file-per-hand", is_flag=True, help="Also write a MIDI file for each hand."),
    click.option(
        "--no-cache",
        "cache",
        flag_value=False,
        default=True,
        help="Watch the video afresh, and keep nothing for the next run.",
    ),
    notation_options,
)
