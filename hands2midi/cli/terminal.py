"""Progress bars and messages, in a form that reads well in a screen reader."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from hands2midi.progress import Progress, silent

if TYPE_CHECKING:
    from hands2midi.results import Result


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a callback that shows one line of progress, if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    from tqdm import tqdm

    shape = "{desc}: {percentage:3.0f}% {bar:24} {remaining} left"
    with tqdm(total=1000, leave=False, ascii=" #", bar_format=shape, mininterval=0.5) as bar:

        def show(step: str, share: float) -> None:
            if step != bar.desc or 1000 * share < bar.n:
                bar.set_description_str(step, refresh=False)
                bar.reset()
            bar.update(int(1000 * share) - bar.n)

        yield show


def report(result: Result) -> None:
    """Print a job's warnings and its summary."""
    warn(result.warnings)
    click.echo(result.summary())


def warn(warnings: Iterable[str]) -> None:
    """Print warnings to stderr."""
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
