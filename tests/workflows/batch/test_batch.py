import csv
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest
from pieces import APART, CROSSING, eventually, improvise, on_channels, save_midi, struck

import hands2midi


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8-sig") as file:
        return {(row["video"], row["midi"]): row for row in csv.DictReader(file)}


@pytest.fixture
def takes(crossing, tmp_path):
    folder = tmp_path / "takes"
    folder.mkdir()
    for name in "abcd":
        shutil.copy(crossing.video, folder / f"{name}.mp4")
        shutil.copy(crossing.midi, folder / f"{name}.mid")
    return folder


def test_a_real_folder_is_paired_by_name_and_content_past_bad_takes(
    crossing, render_take, cli, tmp_path
):
    other = improvise(11, (10, 0), (-9, 5), (-5, 8))
    for name, source in {
        "Étude.MP4": crossing.video,
        "étude.mid": crossing.midi,
        "IMG_0412.MOV": render_take(APART).video,
        "IMG_0413.MOV": render_take(other, sound=True).video,
        "broken.mid": crossing.midi,
    }.items():
        shutil.copy(source, tmp_path / name)
    (tmp_path / "broken.mp4").write_text("Not a video.")
    save_midi(other, tmp_path / "take1.mid")
    save_midi(APART, tmp_path / "take2.mid")
    save_midi(improvise(12, (-9, 5)), tmp_path / "=unfilmed.mid")

    done = cli("batch", ".", "-o", "out", "--format", "mid", "--format", "csv", "--layout", "casio")

    rows = summary(tmp_path / "out")
    assert done.returncode == 1
    assert {files: (row["paired_by"], row["status"]) for files, row in rows.items()} == {
        ("Étude.MP4", "étude.mid"): ("name", "done"),
        ("IMG_0412.MOV", "take2.mid"): ("content", "done"),
        ("IMG_0413.MOV", "take1.mid"): ("content", "done"),
        ("broken.mp4", "broken.mid"): ("name", "failed"),
        ("", "'=unfilmed.mid"): ("", "done"),
    }
    assert "broken.mp4 is not a video" in done.stderr
    assert struck(tmp_path / "out/take1-split.mid") == on_channels(other, 4, 3)
    assert (
        hands2midi.read_notes(tmp_path / "out/étude-split.csv").hand.tolist()
        == CROSSING.hand.tolist()
    )


def test_a_killed_batch_resumes_and_trusts_only_whole_results(takes, crossing, tmp_path):
    out, rig = tmp_path / "out", tmp_path / "rig.json"
    hands2midi.calibrate(crossing.video, output=rig)
    command = [
        sys.executable,
        "-m",
        "hands2midi",
        "batch",
        takes,
        "-o",
        out,
        "--jobs",
        "1",
        "--calibration",
        rig,
    ]
    with subprocess.Popen(command) as process:
        eventually((out / ".hands2midi/b.done").exists, "two takes")
        process.kill()
    finished = (out / "a-split.mid").stat().st_mtime_ns
    (out / "b-split.mid").write_bytes(b"MThd")
    (out / ".hands2midi-partial-0.mid").touch()

    assert subprocess.run(command, check=False).returncode == 0

    assert (out / "a-split.mid").stat().st_mtime_ns == finished
    assert all(struck(out / f"{name}-split.mid") == on_channels(CROSSING) for name in "abcd")
    assert not list(out.glob(".hands2midi-partial*"))


def test_changed_inputs_and_options_are_redone(tmp_path):
    for name in "ab":
        save_midi(APART, tmp_path / f"{name}.mid")

    def resumed(**options):
        return [
            outcome.resumed for outcome in hands2midi.batch(tmp_path, tmp_path / "out", **options)
        ]

    assert resumed() == [False, False]
    save_midi(APART[1:], tmp_path / "b.mid")
    assert resumed() == [True, False]
    assert resumed(layout="casio") == [False, False]


def test_a_cluster_finishes_the_batch_though_a_worker_is_killed(takes, tmp_path):
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:
        cluster = stack.enter_context(
            distributed.LocalCluster(
                n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True
            )
        )
        address, workers = cluster.scheduler_address, {}
        for name in ("one", "two"):
            words = f"-m distributed.cli.dask_worker {address} --name {name}"
            words += " --host 127.0.0.1 --nthreads 1"
            words += " --no-nanny --no-dashboard --dashboard-address 127.0.0.1:0"
            workers[name] = stack.enter_context(
                subprocess.Popen([sys.executable, *words.split()], cwd=os.sep)
            )
            stack.callback(workers[name].kill)
        client = stack.enter_context(distributed.Client(address))
        client.wait_for_workers(2, timeout=120)
        command = [
            sys.executable,
            "-m",
            "hands2midi",
            "batch",
            "takes",
            "-o",
            "out",
            "--scheduler",
            address,
        ]
        batch = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
        stack.callback(batch.kill)

        busy = eventually(lambda: [w for w, tasks in client.processing().items() if tasks], "work")
        workers[cluster.scheduler.workers[busy[0]].name].kill()

        assert batch.wait(300) == 0
    assert [row["status"] for row in summary(tmp_path / "out").values()] == ["done"] * 4
    assert all(
        struck(tmp_path / f"out/{name}-split.mid") == on_channels(CROSSING) for name in "abcd"
    )
