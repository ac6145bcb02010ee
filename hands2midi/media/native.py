"""Keep native libraries from writing to the terminal."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LOCK = threading.RLock()


@contextmanager
def muted_stderr() -> Iterator[None]:
    """LiteRT, ALSA, JACK and OpenCV's cameras chatter as they start, with no switch for that."""
    if sys.__stderr__ is None:
        yield
        return
    with _LOCK:
        saved, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 2)
        try:
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
            os.close(nowhere)
