"""Options that say how a take is lined up and split."""

from typing import Any

import click

from hands2midi.cli.options import PATH, group, hand_option, layout_option, track_option
from hands2midi.cli.score_options import notation_options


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


channels_option = click.option(
    "--channels",
    callback=_channels,
    metavar="R,L,EXCLUDED",
    help="Channels for the right hand, the left and unassigned notes. Default: 1,2,16.",
)

sync_options = group(
    track_option,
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

split_options = group(
    sync_options,
    hand_option("Say that this hand played all the notes."),
    click.option("--guess-hands", is_flag=True, help="Ignore the hands that the file states."),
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
    layout_option,
    channels_option,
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
