"""hands2midi studio"""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import click

from hands2midi.cli.options import PATH


@click.command("studio", short_help="Review, hear and draw in your browser.")
@click.argument("files", nargs=-1, type=PATH)
@click.option(
    "--folder",
    type=PATH,
    metavar="FOLDER",
    help="Where uploads, corrections and the drawing are kept. Default: your user data folder.",
)
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: any.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(files: tuple[Path, ...], folder: Path | None, port: int, no_browser: bool) -> None:
    """Open a page that only this computer can reach, with FILES ready to run."""
    from hands2midi.studio.server import serve

    def ready(address: str) -> None:
        click.echo(f"The studio is at {address}\nPress Control and C to stop it.")
        if not no_browser:  # A text browser would wait for the server, which has yet to start.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve(files, folder, port, ready)
