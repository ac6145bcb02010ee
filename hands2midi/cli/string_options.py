"""Options that describe a fretted instrument."""

import re
from collections.abc import Callable
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import Command, group

_NAMES = (
    "guitar, guitar-drop-d, guitar-dadgad, guitar-7, bass, ukulele, banjo, mandolin, lute, "
    "lute-7 to lute-10"
)
_NOTE = re.compile(r"([A-G])([#b]?)(\d)", re.I)


def _tuning(ctx: click.Context, param: click.Parameter, text: str | None) -> tuple[int, ...] | None:
    def pitch(word: str) -> int:
        if word.isdecimal():
            return int(word)
        if not (found := _NOTE.fullmatch(word)):
            raise click.BadParameter(f"{word!r} is no pitch; write 64,59,55 or E4,B3,G3")
        sharps = {"#": 1, "b": -1, "": 0}[found[2].lower()]
        return 12 * int(found[3]) + 12 + "C.D.EF.G.A.B".index(found[1].upper()) + sharps

    return None if text is None else tuple(map(pitch, text.replace(",", " ").split()))


def _semitones(ctx: click.Context, param: click.Parameter, text: str) -> int | str:
    if text != "auto" and not re.fullmatch(r"[+-]?\d{1,2}", text):
        raise click.BadParameter("give a number of semitones, or auto")
    return text if text == "auto" else int(text)


transpose_option = click.option(
    "--transpose",
    default="0",
    callback=_semitones,
    metavar="N|auto",
    help="Move everything by N semitones, or to where it lies best.",
)


def instrument_options(default: str) -> Callable[[Command], Command]:
    """--instrument, and what changes its preset."""
    return group(
        click.option(
            "--instrument", default=default, metavar="NAME", help=f"{_NAMES}. Default: {default}."
        ),
        click.option(
            "--tuning",
            callback=_tuning,
            metavar="PITCHES",
            help="The open strings from string 1, such as 64,59,55,50,45,38 or E4,B3,G3,D3,A2,D2.",
        ),
        click.option("--capo", type=int, default=0, metavar="FRET", help="Frets count from it."),
        click.option("--frets", type=int, metavar="N", help="How many frets the neck has."),
        click.option("--scale-mm", type=float, metavar="MM", help="The length of an open string."),
        click.option("--spacing-mm", type=float, metavar="MM", help="String to string at the nut."),
    )


def take_instrument(options: dict[str, Any]) -> hands2midi.Instrument | str:
    """Remove the options that concern the instrument, and return them as one."""
    name = options.pop("instrument")
    changes = {
        key: options.pop(key) for key in ("tuning", "capo", "frets", "scale_mm", "spacing_mm")
    }
    if name == "piano" and not any(changes.values()):
        return "piano"
    try:
        return hands2midi.Instrument(name, **changes)
    except hands2midi.InputError as error:
        raise click.UsageError(str(error)) from error
