"""hands2midi tempo"""

import sys
from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.options import PATH, motion_option, outputs_option
from hands2midi.cli.terminal import report

_IN_TIME = 0.03


@click.command("tempo", short_help="Measure the tempo of strumming, from a wrist or the sound.")
@click.argument("source", type=PATH, required=False)
@outputs_option("The figures (.json) or a plot (.png)")
@motion_option
@click.option(
    "--target",
    "target_bpm",
    type=click.FloatRange(10, 600),
    metavar="BPM",
    help="Say where you rushed or dragged.",
)
@click.option(
    "--strums-per-beat",
    type=click.FloatRange(0.25, 16),
    default=2,
    metavar="N",
    help="Default: 2, one down and one up.",
)
@click.option(
    "--live", is_flag=True, help="Read samples from standard input, and coach as they come."
)
def command(source: Path | None, live: bool, **options: Any) -> None:
    """Measure SOURCE, an accelerometer export (.csv) or a recording.

    With --live, "faster" or "slower" is what to do to reach the target, or else your first tempo.
    """
    if source and not live:
        report(hands2midi.tempo(source, **options))
    elif not live or options["outputs"] or options["motion"] or source not in (None, Path("-")):
        raise click.UsageError("Give a file; or --live, without any files.")
    else:
        _coach(options["target_bpm"], options["strums_per_beat"])


def _coach(target: float | None, strums_per_beat: float) -> None:
    lines = (line.decode(errors="replace") for line in sys.stdin.buffer)
    last = None
    for time_s, bpm in hands2midi.live_tempo(lines, strums_per_beat=strums_per_beat):
        said = "no strumming found"
        if bpm:
            target = target or (bpm if last and abs(bpm / last - 1) < _IN_TIME / 2 else None)
            off = bpm / (target or bpm) - 1
            said = f"{bpm:.1f} BPM"
            if abs(off) > _IN_TIME:
                said += ", slower" if off > 0 else ", faster"
        click.echo(f"{time_s:.1f} s: {said}")
        last = bpm
