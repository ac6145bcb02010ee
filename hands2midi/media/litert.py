"""Run a TensorFlow Lite network on LiteRT."""

from collections.abc import Callable, Sequence

from hands2midi.arrays import Floats
from hands2midi.media.native import muted_stderr

type Runner = Callable[[Floats], Sequence[Floats]]


def on_litert(weights: bytes, outputs: Sequence[str]) -> Runner | None:
    """A function from the network's one input to the named outputs; None without LiteRT."""
    try:
        from ai_edge_litert.interpreter import Interpreter
    except ImportError:
        return None
    with muted_stderr():
        interpreter = Interpreter(model_content=weights, num_threads=1)
        interpreter.allocate_tensors()
    source = interpreter.get_input_details()[0]["index"]
    index = {detail["name"]: detail["index"] for detail in interpreter.get_output_details()}

    def run(batch: Floats) -> list[Floats]:
        interpreter.set_tensor(source, batch)
        interpreter.invoke()
        return [interpreter.get_tensor(index[name]) for name in outputs]

    return run
