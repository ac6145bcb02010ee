"""A project's history: every change that was made, any of which can be taken out."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, Self


@dataclass(frozen=True, slots=True)
class Step:
    """`label` says in words what the `change` does. A step that is `out` has no effect."""

    label: str
    change: dict[str, Any]
    time: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))
    out: bool = False


@dataclass(frozen=True, slots=True)
class History:
    """A project is its `origin`, with the changes of the steps that are not out.

    Making a step, taking one out and putting one back each switch one step. `undo` has the numbers
    of the steps so switched, and `redo` those that were switched back. `revision` counts all that.
    """

    origin: dict[str, Any]
    steps: tuple[Step, ...] = ()
    undo: tuple[int, ...] = ()
    redo: tuple[int, ...] = ()
    revision: int = 0

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """Damaged data raises a KeyError, TypeError or ValueError."""
        steps = tuple(
            Step(str(step["label"]), dict(step["change"]), str(step["time"]), bool(step["out"]))
            for step in stored["steps"]
        )
        undo, redo = (tuple(map(int, stored[name])) for name in ("undo", "redo"))
        if not {*undo, *redo} <= {*range(len(steps))}:
            raise ValueError("it names a step that it lacks")
        return cls(dict(stored["origin"]), steps, undo, redo, int(stored["revision"]))

    def as_json(self) -> dict[str, Any]:
        shallow = asdict(replace(self, origin={}, steps=()))
        steps = [
            {"label": step.label, "time": step.time, "out": step.out, "change": step.change}
            for step in self.steps
        ]
        return shallow | {"origin": self.origin, "steps": steps}

    def changes(self) -> Iterator[dict[str, Any]]:
        """Those that count, oldest first."""
        return (step.change for step in self.steps if not step.out)

    def after(self, step: Step) -> Self:
        steps, undo = (*self.steps, step), (*self.undo, len(self.steps))
        return replace(self, steps=steps, undo=undo, redo=(), revision=self.revision + 1)

    def switched(self, number: int) -> Self:
        """With this step taken out, or put back."""
        return replace(self._toggled(number), undo=(*self.undo, number), redo=())

    def undone(self) -> Self:
        *undo, number = self.undo
        return replace(self._toggled(number), undo=tuple(undo), redo=(*self.redo, number))

    def redone(self) -> Self:
        *redo, number = self.redo
        return replace(self._toggled(number), undo=(*self.undo, number), redo=tuple(redo))

    def _toggled(self, number: int) -> Self:
        steps = list(self.steps)
        steps[number] = replace(steps[number], out=not steps[number].out)
        return replace(self, steps=tuple(steps), revision=self.revision + 1)
