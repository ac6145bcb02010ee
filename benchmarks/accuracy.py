"""Hands, sync and confidence on labelled takes: python benchmarks/accuracy.py DATA [SET...]

The sets are video, phone, crossed, sound, close, meeting, cropped, rendered, side, piano, concert
and keyboards. See docs/measurements.md.
"""

import argparse
import csv
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from meeting_hands import meetings
from on_demand import OnDemand
from performances import is_set_aside
from truth import beyond_any_split, percent, print_confidence, row, true_hands, videos

import hands2midi
from hands2midi import Notes, Sync
from hands2midi.arrays import Texts
from hands2midi.media.images import read_image
from hands2midi.media.video import Video
from hands2midi.notes import LEFT, RIGHT
from hands2midi.simulation.filming import Camera, Take
from hands2midi.simulation.hand_motion import Build
from hands2midi.simulation.perspective import Stand
from hands2midi.simulation.scene import SKIN_TONES
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.tracking.tracker import track_hands

METHODS = ("fused", "staged")
FILMED = ("video", "phone", "crossed", "sound")
EXCERPT_S = 20.0
# The clips whose meeting hands the constants were chosen on.
FOR_TUNING = ("mta_13_", "mta_5_", "mta_6_m45")
# Its table has the colour of skin, so no hand can be cut out.
UNCUT = "mta_V1"
COLUMNS = (
    "set",
    "notes",
    "fused",
    "worst take",
    "staged",
    "middle C",
    "hard notes",
    "fused on hard notes",
    "worst sync error",
    "longest time / length",
)


@dataclass(frozen=True)
class Scored:
    """One take's answers beside the truth."""

    group: str
    truth: Texts
    fused: Notes
    staged: Texts | None = None
    transpose: int = 0
    sync_error_s: float = np.nan
    share_of_length: float = np.nan


def watched(group: str, video: Path, notes: Notes, truth: Texts, true: Sync) -> Scored:
    began = time.perf_counter()
    sync, keyboard = hands2midi.synchronise(video, notes)
    tracks = hands2midi.track(video, notes, sync, keyboard)
    fused = hands2midi.attribute(notes, tracks)
    share = (time.perf_counter() - began) / Video(video).duration_s
    error_s = np.abs(sync.offset_s + sync.rate * notes.onset - true.to_video(notes.onset)).max()
    staged = hands2midi.attribute(notes, tracks, method="staged").hand
    return Scored(group, truth, fused, staged, true.transpose, error_s, share)


def without_wrists(video: Path, folder: Path) -> Path:
    """A copy that ends just in front of the keys, which must run across the picture."""
    keys, cropped = hands2midi.calibrate(video), folder / f"{video.stem}.mp4"
    places = [[x, y] for x in (0, keys.width) for y in (-1.5, KEY_DEPTH + 0.4)]
    rows = keys.projection.to_pixels(np.array(places))[:, 1].clip(0, keys.image_size[1])
    top, bottom = (int(row) // 2 * 2 for row in (rows.min(), rows.max()))
    words = f"-vf crop=iw:{bottom - top}:0:{top} -crf 18 -preset veryfast -fps_mode passthrough"
    subprocess.run(
        ["ffmpeg", "-v", "error", "-y", "-i", video, *words.split(), cropped], check=True
    )
    return cropped


def filmed(data: Path, name: str, crops: Path | None = None) -> Iterator[Scored]:
    for video in videos(data / name):
        notes, labels = hands2midi.read_notes(video.with_suffix(".mid")), video.with_suffix(".csv")
        about = json.loads(video.with_suffix(".json").read_text())
        truth = true_hands(notes, labels) if labels.exists() else notes.hand
        true = Sync(about["offset"], about["rate"], about["transpose"])
        if crops:
            yield watched("cropped", without_wrists(video, crops), notes, truth, true)
        else:
            yield watched(name, video, notes, truth, true)


def close(data: Path) -> Iterator[Scored]:
    """Real clips with transcribed notes; those at which the hands touch are marked."""
    for video in videos(data / "close"):
        notes, labels = (
            hands2midi.read_notes(video.with_suffix(".notes.csv")),
            video.with_suffix(".csv"),
        )
        truth = true_hands(notes, labels)
        with labels.open(encoding="utf-8-sig") as file:
            marked = [line for line in csv.DictReader(file) if line["close"]]
        touching = np.zeros(len(notes), bool)
        for line in marked:
            apart_s = np.abs(notes.onset - float(line["onset"]))
            touching |= (notes.pitch == int(line["pitch"])) & (apart_s < 0.01)
        fused = hands2midi.split(video, video.with_suffix(".notes.csv"), cache=False).notes
        yield Scored("close, touching", np.where(touching, truth, ""), fused)
        yield Scored("close, other notes", np.where(touching, "", truth), fused)


def meeting(data: Path) -> Iterator[Scored]:
    for video in (path for path in videos(data / "video") if path.stem != UNCUT):
        notes = hands2midi.read_notes(video.with_suffix(".mid"))
        tracks = hands2midi.track(video, notes, *hands2midi.synchronise(video, notes))
        notes = notes.with_columns(hand=true_hands(notes, video.with_suffix(".csv")))
        part = "for tuning" if video.stem.startswith(FOR_TUNING) else "set aside"
        for made in meetings(video, notes, tracks):
            seen = track_hands(made, made.notes, made.keys, Sync(0))
            yield Scored(
                f"meeting, {part}", made.notes.hand, hands2midi.attribute(made.notes, seen)
            )


def performances(data: Path, pattern: str) -> Iterator[Notes]:
    for midi in sorted((data / "piano").glob(pattern)):
        notes = hands2midi.read_notes(midi)
        yield notes.with_columns(hand=true_hands(notes, midi.with_suffix(".csv")))


def hardest_excerpt(notes: Notes) -> Notes:
    """The stretch in which a fixed split point fails most."""
    notes = notes[notes.hand != ""]
    starts_s = np.arange(0, max(notes.onset.max() - EXCERPT_S, 1), 2.0)
    excerpts = [notes[(notes.onset >= s) & (notes.onset < s + EXCERPT_S)] for s in starts_s]
    best = max(filter(len, excerpts), key=lambda part: beyond_any_split(part, part.hand).sum())
    start_s = best.onset.min()
    offset = np.minimum(best.offset - start_s, EXCERPT_S + 0.5)
    return best.with_columns(onset=best.onset - start_s, offset=offset)


def rendered(data: Path) -> Iterator[Scored]:
    """Real performances with true hands, filmed with motion blur and one frame in ten lost.

    The keys and the sync are given, and the frames are not encoded.
    """
    for number, notes in enumerate(map(hardest_excerpt, performances(data, "hannds_*.mid"))):
        turn_deg, keystone = 180 * (number % 2) + 3 * (number % 3 - 1), 0.08 * (number % 4)
        camera = Camera(fps=30, turn_deg=turn_deg, keystone=keystone, shutter_s=1 / 40, dropped=0.1)
        for skin in SKIN_TONES:
            take = Take(notes, camera, Sync(1.0), skin=skin)
            video = OnDemand(take, camera, EXCERPT_S + 3)
            tracks = track_hands(video, notes, take.calibration, Sync(1.0))
            fused, staged = (hands2midi.attribute(notes, tracks, method=m) for m in METHODS)
            yield Scored(f"rendered, {skin} skin", notes.hand, fused, staged.hand)


def from_the_side(data: Path, folder: Path) -> Iterator[Scored]:
    """The second 20 seconds of each performance, from either end at 30 degrees above the keys."""
    rng = np.random.default_rng(0)
    for number, notes in enumerate(performances(data, "hannds_*.mid")):
        start_s = notes.onset.min() + EXCERPT_S
        notes = notes[(notes.hand != "") & (notes.onset > start_s)]
        notes = notes.with_columns(onset=notes.onset - start_s, offset=notes.offset - start_s)
        notes = notes[notes.offset < EXCERPT_S]
        stand = Stand(30, (90, -90, 70, -70)[number % 4], lamp=rng.uniform(-0.3, 0.3))
        camera = Camera(size=(960, 540), fps=25, view_keys=64, stand=stand)
        sleeve, skin = (None, (40, 60, 120))[number % 2], list(SKIN_TONES)[number % 3]
        take = Take(notes, camera, Sync(1.0), skin=skin, build=Build.random(rng), sleeve=sleeve)
        if not (video := folder / f"side-{number}.mp4").exists():
            take.write(video, sound=True)
        yield watched("rendered, from one end", video, notes, notes.hand, Sync(1.0))


def music_alone(data: Path) -> Iterator[Scored]:
    for group, pattern in (("true hands", "hannds_*.mid"), ("printed staff", "[!h]*.mid")):
        for notes in performances(data, pattern):
            yield Scored(f"no video, {group}", notes.hand, hands2midi.attribute(notes))


def printed_staves(data: Path) -> Iterator[Scored]:
    concert = filter(is_set_aside, sorted(data.glob("pages/concert*.mid")))
    for midi in (*concert, *sorted(data.glob("pages/learner*.mid"))):
        notes = hands2midi.read_notes(midi)
        truth, kind = true_hands(notes, midi.with_suffix(".csv")), midi.stem.partition("_")[0]
        yield Scored(f"no video, {kind}", truth, hands2midi.attribute(notes))


def print_table(takes: list[Scored]) -> None:
    row(COLUMNS)
    for group in dict.fromkeys(take.group for take in takes):
        own = [take for take in takes if take.group == group]
        truth = np.concatenate([take.truth for take in own])
        known = truth != ""
        fused = np.concatenate([take.fused.hand for take in own]) == truth
        staged = [take.staged for take in own if take.staged is not None]
        keys = np.concatenate([take.fused.pitch + take.transpose for take in own])
        hard = known & np.concatenate([beyond_any_split(take.fused, take.truth) for take in own])
        hits = [(take.fused.hand == take.truth)[take.truth != ""] for take in own]
        row(
            [
                group,
                known.sum(),
                percent(fused[known]),
                percent(min(hits, key=lambda h: h.sum() / max(len(h), 1))),
                percent((np.concatenate(staged) == truth)[known]) if staged else "-",
                percent((np.where(keys >= 60, RIGHT, LEFT) == truth)[known]),
                hard.sum(),
                percent(fused[hard]),
                f"{max(take.sync_error_s for take in own):.3f} s" if staged else "-",
                f"{max(take.share_of_length for take in own):.2f}" if staged else "-",
            ]
        )


def print_confidences(takes: list[Scored]) -> None:
    kinds = {
        "real footage": ("video", "crossed", "close"),
        "rendered": ("rendered",),
        "no video": ("no v",),
    }
    for kind, groups in kinds.items():
        if own := [take for take in takes if take.group.startswith(groups)]:
            marked = np.concatenate([take.fused.doubtful[take.truth != ""] for take in own])
            wrong = np.concatenate([(t.fused.hand != t.truth)[t.truth != ""] for t in own])
            print(
                f"\n{kind}: {percent(marked)} doubtful, with {percent(marked[wrong])} of the errors"
            )
            print_confidence(
                np.concatenate([take.fused.confidence[take.truth != ""] for take in own]),
                np.concatenate([(take.fused.hand == take.truth)[take.truth != ""] for take in own]),
            )


def keyboards(folder: Path) -> None:
    overlaps = []
    for name, corners in json.loads((folder / "corners.json").read_text()).items():
        try:
            found = hands2midi.calibrate(folder / name).corners
        except hands2midi.CalibrationError:
            found = np.zeros((4, 2))
        blank = np.zeros(read_image(folder / name).shape[:2], np.uint8)
        a, b = (cv2.fillPoly(blank.copy(), [np.int32(np.round(c))], 1) for c in (found, corners))
        overlaps.append((a & b).sum() / (a | b).sum())
    found = sum(overlap >= 0.85 for overlap in overlaps)
    print(f"\nKeyboards: {found} of {len(overlaps)} found; least overlap {min(overlaps):.2f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    others = ("close", "meeting", "cropped", "rendered", "side", "piano", "concert", "keyboards")
    parser.add_argument("sets", nargs="*", default=[*FILMED, *others])
    parser.add_argument("--keep", type=Path, help="a folder in which rendered takes are kept")
    options = parser.parse_args()
    takes = [take for name in FILMED if name in options.sets for take in filmed(options.data, name)]
    if "close" in options.sets:
        takes += close(options.data)
    if "meeting" in options.sets:
        takes += meeting(options.data)
    if "rendered" in options.sets:
        takes += rendered(options.data)
    with tempfile.TemporaryDirectory() as scratch:
        (folder := options.keep or Path(scratch)).mkdir(exist_ok=True)
        if "cropped" in options.sets:
            takes += filmed(options.data, "video", folder)
        if "side" in options.sets:
            takes += from_the_side(options.data, folder)
    if "piano" in options.sets:
        takes += music_alone(options.data)
    if "concert" in options.sets:
        takes += printed_staves(options.data)
    print_table(takes)
    print_confidences(takes)
    if "keyboards" in options.sets:
        keyboards(options.data / "keyboards")


if __name__ == "__main__":
    main()
