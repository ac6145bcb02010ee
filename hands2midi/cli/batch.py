"""hands2midi batch"""

from pathlib import Path
from typing import Any

import click

import hands2midi
from hands2midi.cli.film_options import style_options, take_style
from hands2midi.cli.options import PATH, a4_option, engine_option
from hands2midi.cli.score_options import take_notation
from hands2midi.cli.split_options import check_sync_options, split_options
from hands2midi.cli.terminal import progress_bar, warn


@click.command("batch", short_help="Split every take in a folder.")
@click.argument("folder", type=PATH)
@click.option(
    "-o", "--output", type=PATH, metavar="FOLDER", help="Default: a folder named split in FOLDER."
)
@click.option(
    "--format",
    "formats",
    multiple=True,
    default=["mid"],
    metavar="EXTENSION",
    help="Any that split writes, json for the report, or film; may be repeated. Default: mid.",
)
@click.option("--subfolders", is_flag=True, help="Also look into the folders within FOLDER.")
@click.option("--transcribe", is_flag=True, help="Hear the notes of videos that have no MIDI.")
@click.option("--jobs", type=click.IntRange(1), help="Takes at a time. Default: one per core.")
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Run on a Dask cluster whose workers see both folders under the same paths.",
)
@engine_option
@a4_option
@style_options
@split_options
def command(folder: Path, output: Path | None, **options: Any) -> None:
    """Pair the videos in FOLDER with their MIDI files, by name or by content, and split them all.

    A take that fails does not stop the others. Run the command again to go on where it stopped.
    --corrections names a folder here, with a notes CSV for each take that has any.
    """
    from hands2midi.workflows.batch.folder import SUMMARY_NAME

    check_sync_options(options)
    options["notation"] = take_notation(options)
    options["style"] = take_style(options)
    output = output or folder / "split"
    with progress_bar() as progress:
        outcomes = hands2midi.batch(folder, output, progress=progress, **options)
    failed = [outcome for outcome in outcomes if outcome.error]
    for outcome in outcomes:
        warn(f"{outcome.name}: {warning}" for warning in outcome.warnings)
    for outcome in failed:
        click.echo(f"Failed: {outcome.error}", err=True)
    earlier = sum(outcome.resumed for outcome in outcomes)
    count = f"{len(outcomes) - len(failed)} of {len(outcomes)} takes are split"
    if earlier:
        count += f", {earlier} of them by an earlier run"
    click.echo(f"{count}.\nWrote {output / SUMMARY_NAME}")
    if failed:
        raise SystemExit(1)
