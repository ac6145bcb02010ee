"""Split every take in a folder."""

import inspect
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hands2midi.errors import Hands2MidiError, InputError, OutputError
from hands2midi.media.encoding import VIDEO_SUFFIXES
from hands2midi.media.files import PathLike, make_folder, read_bytes, remove_drafts, write_bytes
from hands2midi.media.tables import csv_bytes
from hands2midi.progress import Progress, silent
from hands2midi.workflows.batch.jobs import FILM, RECEIPTS, Outcome, Recognition, Splitting
from hands2midi.workflows.batch.listing import Film, listed
from hands2midi.workflows.batch.pairing import Pair, pair_by_content, pair_by_name, take_names
from hands2midi.workflows.batch.runners import Runner, runner
from hands2midi.workflows.film.options import FilmStyle
from hands2midi.workflows.split.outputs import OUTPUT_SUFFIXES
from hands2midi.workflows.split.pipeline import VIDEO_OPTIONS, split

SUMMARY_NAME = "summary.csv"
_COLUMNS = (
    "video",
    "midi",
    "paired_by",
    "status",
    "right",
    "left",
    "unassigned",
    "doubtful",
    "offset",
    "message",
)


def batch(
    folder: PathLike,
    output: PathLike,
    *,
    formats: Iterable[str] = ("mid",),
    subfolders: bool = False,
    transcribe: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    style: FilmStyle | None = None,
    progress: Progress = silent,
    **options: Any,
) -> list[Outcome]:
    """Pair the files in `folder`, split each take into `output`, and write a summary there.

    `options` are those of `split`, except that `corrections` is a folder of NAME.csv files. A take
    that fails is reported in its outcome, and one that an earlier run finished is not redone.
    With `transcribe`, a video that has no MIDI file is split by its own sound. The format
    "film" writes NAME-film.mp4, in the `style` given.
    Takes run in fresh processes, so a calling script needs `if __name__ == "__main__"`.
    """
    inspect.signature(split).bind(None, None, outputs=(), report=None, **options)
    suffixes = _suffixes(formats)
    if style not in (None, FilmStyle()) and FILM not in suffixes:
        raise InputError("A shape, score, labels, colours or speed is for a film. Add that format.")
    folder, output = Path(folder).absolute(), Path(output).absolute()
    films, midis = listed(folder, subfolders=subfolders, results=output)
    if not midis and not (films and transcribe):
        hint = ", or add --transcribe" if films else ", or add --subfolders"
        raise InputError(f"{folder} holds no MIDI file. Name the folder of the takes{hint}.")
    if output.exists() and output.samefile(folder):
        raise OutputError(f"{output} holds the takes. Choose another folder for the results.")
    options = _with_absolute_paths(options)
    with runner(jobs, scheduler) as run:
        make_folder(output / RECEIPTS)
        remove_drafts(output)
        pairs, errors = _paired(films, midis, output, options, run, progress)
        takes = [
            _take(pair, folder, name, output, suffixes, options, style or FilmStyle())
            for pair, name in zip(pairs, take_names(pairs, folder), strict=True)
        ]
        due = [take for take in takes if take.pair.midi or transcribe]
        done = _results(due, run, "Splitting", progress)
    results = {take.name: result for take, result in zip(due, done, strict=True)}
    outcomes = []
    for take in takes:
        result = results.get(take.name) or errors.get(take.pair.videos) or _unmatched(take)
        if not isinstance(result, Outcome):
            result = take.outcome(error=_reason(result, take.name))
        outcomes.append(result)
    outcomes.sort(key=lambda outcome: outcome.name.casefold())
    write_bytes(output / SUMMARY_NAME, csv_bytes(_COLUMNS, map(_row, outcomes)))
    return outcomes


def _paired(
    films: list[Film],
    midis: list[Path],
    output: Path,
    options: dict[str, Any],
    run: Runner,
    progress: Progress,
) -> tuple[list[Pair], dict[tuple[Path, ...], Any]]:
    """Every file in a pair, if need be alone; and why some videos could not be searched."""

    def unpaired() -> tuple[list[Film], list[Path]]:
        used = {path for pair in pairs for path in (*pair.videos, pair.midi)}
        return [f for f in films if f.parts[0] not in used], [m for m in midis if m not in used]

    pairs = pair_by_name(films, midis)
    films, midis = unpaired()
    rig, track = options.get("calibration"), options.get("track")
    searches = [Recognition(film.parts, midis, rig, track, output) for film in films if midis]
    results = dict(
        zip(films, _results(searches, run, "Pairing by content", progress), strict=False)
    )
    found = {film: result for film, result in results.items() if isinstance(result, list)}
    pairs += pair_by_content(found, midis)
    films, midis = unpaired()
    pairs += [*(Pair((), midi) for midi in midis), *(Pair(film.parts, None) for film in films)]
    return pairs, {film.parts: error for film, error in results.items() if film not in found}


def _unmatched(take: Splitting) -> InputError:
    return InputError(
        f"No MIDI file in the folder matches {take.pair.videos[0]}. "
        "With --transcribe, its notes are heard in its sound."
    )


def _suffixes(formats: Iterable[str]) -> tuple[str, ...]:
    names = ",".join([formats] if isinstance(formats, str) else formats).lower().split(",")
    suffixes = tuple(sorted({"." + name.strip(". ") for name in names}))
    known = (*OUTPUT_SUFFIXES, ".json", FILM)
    if unknown := [suffix for suffix in suffixes if suffix not in known]:
        raise InputError(f"There is no format {unknown[0]}. Choose from {', '.join(known)}.")
    return suffixes


def _with_absolute_paths(options: dict[str, Any]) -> dict[str, Any]:
    """Workers have other working folders. A missing file is reported once, not for every take."""
    options = dict(options)
    if isinstance(rig := options.get("calibration"), str | Path):
        options["calibration"] = Path(rig).absolute()
        read_bytes(Path(rig), limit=1)
    if (corrections := options.get("corrections")) is not None:
        options["corrections"] = Path(corrections).absolute()
        if not options["corrections"].is_dir():
            raise InputError(f"{corrections} is not a folder. Name one with a NAME.csv per take.")
    return options


def _take(
    pair: Pair,
    folder: Path,
    name: str,
    output: Path,
    suffixes: tuple[str, ...],
    options: dict[str, Any],
    style: FilmStyle,
) -> Splitting:
    if fixes := options.get("corrections"):
        named = (fixes / f"{name}.csv", fixes / f"{name}-split.csv")
        options = options | {"corrections": next((path for path in named if path.exists()), None)}
    if not pair.videos:
        options = {key: value for key, value in options.items() if key not in VIDEO_OPTIONS}
        unfilmed = tuple(suffix for suffix in suffixes if suffix not in (*VIDEO_SUFFIXES, FILM))
        suffixes = unfilmed or suffixes
    return Splitting(pair, folder, name, output, suffixes, options, style)


def _results(
    jobs: Sequence[Recognition | Splitting], run: Runner, step: str, progress: Progress
) -> list[Any]:
    """Each job's result: recalled, worked out, or the exception that stopped it."""
    results: list[Any] = [_recalled(job) for job in jobs]
    due = [index for index, result in enumerate(results) if result is None]
    if due:
        progress(step, 0)
    for done, (place, result) in enumerate(run([jobs[index] for index in due]), start=1):
        results[due[place]] = result
        progress(step, done / len(due))
    return results


def _recalled(job: Recognition | Splitting) -> Any:
    try:
        return job.recall()
    except OSError as error:
        return InputError(f"{error.filename} cannot be read: {error.strerror}.")


def _reason(error: BaseException, name: str) -> str:
    text = str(error) if isinstance(error, Hands2MidiError) else f"unexpected {error!r}"
    return text if name in text else f"{name}: {text}"


def _row(outcome: Outcome) -> list[str | float]:
    files: list[str | float] = [outcome.video, outcome.midi, outcome.paired_by]
    if outcome.error:
        return [*files, "failed", *[""] * 5, outcome.error]
    counts = [outcome.right, outcome.left, outcome.unassigned, outcome.doubtful]
    offset_s = "" if outcome.offset_s is None else outcome.offset_s
    return [*files, "done", *counts, offset_s, " ".join(outcome.warnings)]
