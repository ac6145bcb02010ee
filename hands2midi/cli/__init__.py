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
from hands2midi.errors import Hands2MidiError

_MODULES = (
    split,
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
)
_SYSTEM_LIBRARIES = ("libGL", "libglib", "libgthread", "libxcb")


class _Commands(click.Group):
    """Turns our errors into a sentence on stderr and exit status 1."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Hands2MidiError as error:
            raise click.ClickException(str(error)) from error
        except ImportError as error:
            if not any(name in str(error) for name in _SYSTEM_LIBRARIES):
                raise
            raise click.ClickException(
                f"OpenCV needs a system library that is missing ({error}). "
                "On Debian or Ubuntu, run: sudo apt-get install libgl1 libglib2.0-0"
            ) from error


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
