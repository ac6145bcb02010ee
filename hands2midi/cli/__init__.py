"""The command line: a module per command, each of which imports its work only when it runs."""

import io
import os
import sys
from typing import Any

import click

from hands2midi.cli import (
    animate,
    batch,
    calibrate,
    chords,
    demo,
    doctor,
    film,
    finger,
    record,
    score,
    sketch,
    split,
    studio,
    sync,
    tab,
    tempo,
    transcribe,
)
from hands2midi.errors import Hands2MidiError, missing_library

_MODULES = (
    split,
    film,
    record,
    calibrate,
    sync,
    batch,
    demo,
    score,
    finger,
    tab,
    animate,
    sketch,
    transcribe,
    chords,
    tempo,
    studio,
    doctor,
)


class _Commands(click.Group):
    """Turns our errors into a sentence on stderr and exit status 1."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Hands2MidiError as error:
            raise click.ClickException(str(error)) from error
        except ImportError as error:
            if (remedy := missing_library(error)) is None:
                raise
            raise click.ClickException(remedy) from error


@click.group(
    cls=_Commands,
    commands=[module.command for module in _MODULES],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Start with: hands2midi split take.mp4 take.mid -o split.mid",
)
@click.version_option(package_name="hands2midi")
def commands() -> None:
    """Tell from a video which hand played each note of a piano take, and write the music down."""


def main() -> None:
    """Run the command line."""
    # Our matrices are small; idle BLAS threads would only spin on the decoder's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Any file name must be printable.
            stream.reconfigure(errors="backslashreplace")
    commands(prog_name="hands2midi")
