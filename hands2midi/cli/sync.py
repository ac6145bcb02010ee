"""hands2midi sync"""

from pathlib import Path
from typing import Any

import click

from hands2midi.cli.options import PATH
from hands2midi.cli.split_options import check_sync_options, sync_options
from hands2midi.cli.terminal import progress_bar, warn


@click.command("sync", short_help="Show, or set by eye, how a video and a MIDI file line up.")
@click.argument("video", type=PATH)
@click.argument("midi", type=PATH)
@click.option("--window", is_flag=True, help="Step through the frames and set the fit by eye.")
@click.option("--save", is_flag=True, help="Save the fit beside the video, where split finds it.")
@sync_options
def command(video: Path, midi: Path, window: bool, save: bool, **options: Any) -> None:
    """Print the offset, drift and transposition between VIDEO and MIDI, and any doubts."""
    from hands2midi.windows.display import require_display
    from hands2midi.workflows.split.result import describe_sync
    from hands2midi.workflows.sync import LineUp

    check_sync_options(options)
    if window:
        require_display(instead="Leave out --window, and set the fit with --offset or --onsets.")
    with progress_bar() as progress:
        take = LineUp.find(video, midi, or_guess=window, progress=progress, **options)
    warn(take.log.warnings)
    sync = take.sync
    if window:
        from hands2midi.windows.sync_window import edit_sync

        if (edited := edit_sync(take)) is None:
            click.echo("Nothing was saved.")
            return
        sync = edited
    elif save:
        take.save(sync)
    first_s, last_s = sync.to_video([take.notes.onset.min(), take.notes.onset.max()])
    lines = [
        describe_sync(sync),
        f"Offset {sync.offset_s:.3f}, rate {sync.rate:.6f}, transpose {sync.transpose}.",
        f"In the video, the first note is at {first_s:.2f} seconds and the last at {last_s:.2f}.",
        *([f"Doubtful: {doubt}." for doubt in sync.doubts] or ["No doubts."]),
        *take.log.remarks,
        *([f"Wrote {take.saved_at}"] if window or save else []),
    ]
    click.echo("\n".join(lines))
