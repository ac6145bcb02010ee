"""hands2midi record"""

import signal
import threading
from pathlib import Path
from typing import Any

import click

from hands2midi.cli.options import PATH, layout_option
from hands2midi.cli.score_options import notation_options, take_notation
from hands2midi.cli.split_options import channels_option
from hands2midi.cli.terminal import progress_bar, report


@click.command("record", short_help="Record a take, and send the hands on apart as you play.")
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    type=PATH,
    metavar="NAME",
    help="The take's name, for NAME.mp4, NAME.mid and NAME-split.mid. Repeat it for any further "
    "output of split, such as a .pdf.",
)
@click.option("--list", "listing", is_flag=True, help="List the cameras and MIDI ports, and stop.")
@click.option(
    "--camera",
    metavar="N|URL",
    help="A camera's number, or the address of a phone's webcam app. Default: the first camera.",
)
@click.option(
    "--port", metavar="NAME", help="The keyboard's MIDI port, or a unique part of its name."
)
@click.option(
    "--out-port",
    metavar="NAME",
    help="Send each note here, on its hand's channel. Default: a virtual port named hands2midi.",
)
@click.option("--window", is_flag=True, help="Show the picture and the notes while recording.")
@layout_option
@channels_option
@notation_options
def command(outputs: tuple[Path, ...], listing: bool, window: bool, **options: Any) -> None:
    """Record the camera and the keyboard on one clock, until Control-C. Then split the take.

    Advice on aiming the camera is printed as it moves. Play once a line says Ready.
    """
    from hands2midi.midi.layouts import Layout
    from hands2midi.workflows.record import TakeFiles, devices, finish, start

    if listing:
        for kind, names in devices().items():
            click.echo("\n  ".join([f"{kind}:", *(names or ["none"])]))
        return
    if not outputs:
        raise click.UsageError("Name the take with -o, such as: hands2midi record -o take")
    notation, files = take_notation(options), TakeFiles.from_outputs(outputs)
    layout = Layout.named(options["layout"], options["channels"])
    if window:
        from hands2midi.windows.display import require_display

        require_display(instead="Leave out --window; all advice is printed too.")
    stop = threading.Event()
    session = start(files, options["camera"], options["port"], options["out_port"], layout, _say)
    names = [name for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    usual = {name: signal.signal(getattr(signal, name), lambda *_: stop.set()) for name in names}
    try:
        _say("Press Control-C to stop.")
        if window:
            from hands2midi.windows.record_window import show_recording

            show_recording(session, stop)
        while not stop.wait(0.2):  # Windows cannot interrupt a wait.
            pass
    finally:
        session.close()
        for name, handler in usual.items():
            signal.signal(getattr(signal, name), handler)
    _say("Stopped. The take is saved, and is being split.")
    with progress_bar() as progress:
        result = finish(files, session, options["layout"], options["channels"], notation, progress)
    report(result)


def _say(sentence: str) -> None:
    """A terminal that has been closed must not end the take."""
    try:
        click.echo(sentence)
    except OSError:
        return
