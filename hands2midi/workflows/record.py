"""Record a take from a camera and a MIDI keyboard, and split it when it ends."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from hands2midi.arrays import Image
from hands2midi.errors import CalibrationError, InputError, OutputError, SetupError, SyncError
from hands2midi.live.camera import Camera, list_cameras
from hands2midi.live.ports import choose_port, list_ports
from hands2midi.live.session import Session
from hands2midi.media.encoding import VIDEO_SUFFIXES
from hands2midi.media.files import Outputs, PathLike, output_paths
from hands2midi.messages import Message
from hands2midi.midi.layouts import Layout
from hands2midi.notation.options import Notation
from hands2midi.progress import Progress, silent
from hands2midi.rendering.viewfinder import viewfinder
from hands2midi.vision.sidecars import rig_beside, sync_beside
from hands2midi.vision.sync.clock import Sync, write_sync
from hands2midi.workflows.split.outputs import OUTPUT_SUFFIXES
from hands2midi.workflows.split.pipeline import split
from hands2midi.workflows.split.result import Split
from hands2midi.workflows.split.steps import read_notes, synchronise

# No camera is earlier or later than this; a fit outside it has matched a repeat.
_DELAYS_S = (-0.1, 1.5)
_LIT_S = 0.4


@dataclass(frozen=True, slots=True)
class TakeFiles:
    """The two files that are recorded, and those that are made of them."""

    video: Path
    midi: Path
    outputs: list[Path]

    @classmethod
    def named(cls, name: PathLike, outputs: Outputs = ()) -> Self:
        """Refuse a name that another take has, and outputs that cannot be written."""
        base = Path(name)
        if base.is_dir():
            raise OutputError(f"{base} is a folder. Name the take, such as {base / 'take'}.")
        base = base.with_suffix("") if base.suffix.lower() in (".mid", ".mp4") else base
        video, midi, result = (Path(f"{base}{end}") for end in (".mp4", ".mid", "-split.mid"))
        others = output_paths(outputs, OUTPUT_SUFFIXES, inputs=[])
        for path in (midi, video, result, sync_beside(video)):
            if path.exists():
                raise OutputError(
                    f"{path} exists, and a take is never overwritten. Choose another name."
                )
        output_paths([video, midi, result, *others], OUTPUT_SUFFIXES, inputs=[])
        return cls(video, midi, [result, *others])

    @classmethod
    def from_outputs(cls, outputs: Sequence[Path]) -> Self:
        """The take is named by the first that is no output of `split`, or else after the first."""
        names = [path for path in outputs if path.suffix.lower() not in OUTPUT_SUFFIXES]
        name = names[0] if names else outputs[0]
        if names or name.suffix.lower() in (".mid", ".mp4"):
            return cls.named(name, [path for path in outputs if path != name])
        return cls.named(name.with_suffix(""), outputs)


def record(
    name: PathLike,
    *,
    outputs: Outputs = (),
    camera: int | str | None = None,
    port: str | None = None,
    out_port: str | None = None,
    layout: str = "tracks",
    channels: tuple[int, int, int] | None = None,
    notation: Notation | None = None,
    stop: threading.Event | None = None,
    tell: Callable[[str], None] = lambda sentence: None,
    progress: Progress = silent,
) -> Split:
    """Record NAME.mp4 and NAME.mid until `stop` is set or Control-C is pressed.

    Then write NAME-split.mid and the `outputs`. Meanwhile each note is sent to `out_port`, or to a
    virtual port, on its hand's channel. `tell` is called, from any thread, with each sentence for
    the player; one of them starts with "Ready".
    """
    files = TakeFiles.named(name, outputs)
    session = start(files, camera, port, out_port, Layout.named(layout, channels), tell)
    try:
        with suppress(KeyboardInterrupt):
            while not (stop or threading.Event()).wait(0.2):  # Windows cannot interrupt a wait.
                pass
    finally:
        session.close()
    return finish(files, session, layout, channels, notation, progress)


def devices() -> dict[str, list[str]]:
    """What --list prints."""
    try:
        cameras = [f"{number}: {name}" for number, name in list_cameras().items()]
    except SetupError as refusal:
        cameras = [str(refusal)]
    return {
        "Cameras": cameras,
        "Keyboards": [port.name for port in list_ports(outputs=False)],
        "Ports to send to": [port.name for port in list_ports(outputs=True)],
    }


def start(
    files: TakeFiles,
    camera: int | str | None,
    port: str | None,
    out_port: str | None,
    layout: Layout,
    tell: Callable[[str], None],
) -> Session:
    """Open the devices. Nothing is written unless all of them work."""
    eye, keys = Camera(camera), choose_port(port, list_ports(outputs=False), option="--port")
    synthesiser = None
    if out_port is not None:
        synthesiser = choose_port(out_port, list_ports(outputs=True), option="--out-port")
    session = Session(
        eye, keys, synthesiser, video=files.video, midi=files.midi, layout=layout, tell=tell
    )
    tell(session.describe())
    return session


def preview(session: Session, *, longest: int) -> Image:
    """The newest picture, with the keys that were just struck in their hands' colours."""
    guesser, since_s = session.guesser, session.now_s - _LIT_S
    lit = [(s.pitch + guesser.shift, s.hand) for s in guesser.strikes if s.time_s > since_s]
    return viewfinder(session.frame.rgb(longest=longest), session.watcher.calibration, lit)


def finish(
    files: TakeFiles,
    session: Session,
    layout: str = "tracks",
    channels: tuple[int, int, int] | None = None,
    notation: Notation | None = None,
    progress: Progress = silent,
) -> Split:
    """Split a session that has been closed: by its video, or failing that, by its notes alone."""
    video, remarks, warnings = lined_up(files, session, progress)
    outputs = [path for path in files.outputs if video or path.suffix.lower() not in VIDEO_SUFFIXES]
    result = split(
        video,
        files.midi,
        outputs=outputs,
        guess_hands=True,
        layout=layout,
        channels=channels,
        notation=notation,
        progress=progress,
    )
    return replace(
        result,
        warnings=(*warnings, *result.warnings),
        remarks=(*remarks, *(r for r in result.remarks if str(sync_beside(files.video)) not in r)),
        written=(files.video, files.midi, *result.written),
    )


def lined_up(
    files: TakeFiles, session: Session, progress: Progress
) -> tuple[Path | None, list[str], list[str]]:
    """The video of a closed session, if it can be used; and remarks and warnings."""
    if not session.guesser.strikes:
        raise InputError(
            Message(
                f"No notes came from the keyboard, so {files.midi} is empty and nothing was split.",
                "Check the port with --list.",
                "Check that the right keyboard is chosen.",
            )
        )
    warnings, remarks = list(session.warnings), []
    video: Path | None = files.video
    try:
        remarks.append(_save_delay(files, session.guesser.shift, progress))
    except (CalibrationError, InputError) as error:
        video = None
        warnings.append(f"The hands were told from the music alone. {error}")
    return video, remarks, warnings


def _save_delay(files: TakeFiles, shift: int, progress: Progress) -> str:
    """Measure how late the pictures came, keep that where `split` looks, and say it."""
    notes, rig = read_notes(files.midi), rig_beside(files.video)
    sync, said = Sync(0, transpose=shift), "Too little was seen to measure the camera's delay."
    with suppress(SyncError):
        found, _ = synchronise(
            files.video, notes, calibration=rig if rig.exists() else None, progress=progress
        )
        delays_s = found.to_video(notes.onset) - notes.onset
        if _DELAYS_S[0] < delays_s.min() and delays_s.max() < _DELAYS_S[1]:
            sync, said = found, f"The camera was {max(delays_s.mean(), 0):.2f} seconds late."
    write_sync(sync_beside(files.video), sync, notes)
    return said
