"""Options that say how a score is written."""

from typing import Any

import click
from click.core import ParameterSource

import hands2midi
from hands2midi.cli.options import PATH, group


def take_notation(options: dict[str, Any]) -> hands2midi.Notation:
    """Remove the options that concern a score, and return them as one."""
    from hands2midi.workflows.project.file import Overruling, is_project

    names = hands2midi.Notation.__dataclass_fields__
    given = {name: options.pop(name) for name in names if name in options}
    source, typed = click.get_current_context().get_parameter_source, ParameterSource.COMMANDLINE
    stated = tuple(name for name in given if name != "edits" and source(name) == typed)
    files = (
        value for option in click.get_current_context().params.values() for value in _each(option)
    )
    try:
        if any(map(is_project, files)):
            return Overruling(**given, stated=stated)
        return hands2midi.Notation(**given)
    except hands2midi.InputError as error:
        raise click.UsageError(str(error)) from error


def _each(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


bar_options = group(
    click.option("--title", help="The score's title. Default: the input's name."),
    click.option("--composer", default="", help="The name under the title."),
    click.option("--bpm", type=float, help="About how many beats a minute were played."),
    click.option("--beat", metavar="VALUE", help="The note that --bpm counts, such as 1/4 or 3/8."),
    click.option("--meter", metavar="METER", help="The time signature, such as 3/4 or 6/8."),
)

page_options = group(
    bar_options,
    click.option("--paper", type=click.Choice(["a4", "letter"]), default="a4", help="Default: a4."),
    click.option("--large-print/--no-large-print", help="Print staves 10 mm high, instead of 6.5."),
    click.option("--shortest", metavar="VALUE", help="The shortest note to write, such as 1/16."),
)

counting_options = group(
    page_options,
    click.option(
        "--reading", type=int, default=1, metavar="N", help="Take a reading that the summary names."
    ),
    click.option("--key", metavar="KEY", help="The key, such as Eb or F#m."),
    click.option("--pickup", metavar="VALUE", help="The length of the upbeat, such as 1/4, or 0."),
    click.option("--swing/--straight", default=None, help="Say whether the eighths are swung."),
    click.option("--chords/--no-chords", help="Print chord symbols over the music."),
    click.option("--repeats/--no-repeats", help="Fold what is played twice into repeats."),
)

notation_options = group(
    counting_options,
    click.option(
        "--fingers",
        type=click.Choice(["all", "editor", "none"]),
        help="Print all known fingers, those that an editor would, or none. "
        "Default: all, or editor with --clean.",
    ),
    click.option(
        "--ornaments",
        type=click.Choice(["signs", "notes"]),
        default="signs",
        help="Print trills, mordents, turns and tremolos as signs (default), or write them out.",
    ),
    click.option("--clean/--no-clean", help="Leave off slips and a false start, and list them."),
    click.option("--note-names/--no-note-names", help="Print each note's name under it."),
    click.option(
        "--without",
        default="",
        metavar="SIGN,...",
        help="Leave out some of pedal, slurs, staccato, dynamics and tempo.",
    ),
    click.option("--edits", type=PATH, metavar="FILE", help="Mend the score as in the studio."),
)
