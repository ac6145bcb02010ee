"""Run a TensorFlow Lite network on LiteRT."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from hands2midi.arrays import Floats

Runner: TypeAlias = Callable[[Floats], Sequence[Floats]]
_STDERR_LOCK = threading.Lock()


def on_litert(weights: bytes, outputs: Sequence[str]) -> Runner | None:
    """A function from the network's one input to the named outputs; None without LiteRT."""
    try:
        from ai_edge_litert.interpreter import Interpreter
    except ImportError:
        return None
    with _STDERR_LOCK, _muted_stderr():
        interpreter = Interpreter(model_content=weights, num_threads=1)
        interpreter.allocate_tensors()
    source = interpreter.get_input_details()[0]["index"]
    index = {detail["name"]: detail["index"] for detail in interpreter.get_output_details()}

    def run(batch: Floats) -> list[Floats]:
        interpreter.set_tensor(source, batch)
        interpreter.invoke()
        return [interpreter.get_tensor(index[name]) for name in outputs]

    return run


@contextmanager
def _muted_stderr() -> Iterator[None]:
    """LiteRT announces its delegate from native code, and has no switch for that."""
    if sys.__stderr__ is None:
        yield
        return
    saved, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(nowhere)
