"""Notes heard with and without the picture: python benchmarks/heard.py DATA SOUNDFONT

Real performances are filmed with model hands, and played on a sampled piano in a noisy room. Needs
FluidSynth. The louder noise is judged with the tracks of the quieter take.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from truth import onset_f1, row

import hands2midi
from hands2midi import Notes, Sync
from hands2midi.arrays import Floats
from hands2midi.attribution.ghosts import vetted
from hands2midi.media.audio import sound_blocks
from hands2midi.media.clips import clips_of
from hands2midi.media.decoding import Damage
from hands2midi.media.encoding import SOUND_HZ, write_video
from hands2midi.media.wav import write_wav
from hands2midi.midi.performance import performance_of
from hands2midi.midi.smf import serialise
from hands2midi.progress import silent
from hands2midi.simulation.filming import Camera, Take
from hands2midi.workflows.transcribe import hear

FROM_S = 20
LENGTH_S = 14.5
ECHO_S = 1.4
NOISES_DB = (-18, -3)
CAMERA = Camera(size=(1024, 440), fps=20)


def excerpt(path: Path) -> Notes:
    notes = hands2midi.read_notes(path)
    notes = notes.with_columns(onset=notes.onset - FROM_S, offset=notes.offset - FROM_S)
    notes = notes[(notes.onset > 0.5) & (notes.onset < LENGTH_S - 0.5)]
    return hands2midi.finger(notes.with_columns(finger=0)).notes


def in_a_room(notes: Notes, soundfont: Path, folder: Path, noise_db: float) -> Floats:
    """As much echo as direct sound, and noise that falls by 3 dB an octave."""
    midi, wav = folder / "dry.mid", folder / "dry.wav"
    midi.write_bytes(serialise(performance_of(notes).file))
    command = ["fluidsynth", "-qni", "-R0", "-C0", f"-r{SOUND_HZ}", "-F", wav, soundfont, midi]
    subprocess.run(command, check=True, capture_output=True)
    rng, size = np.random.default_rng(0), round((LENGTH_S + 2 * ECHO_S) * SOUND_HZ)
    dry = np.hstack(
        list(sound_blocks(clips_of([wav], kind="recording"), Damage(), rate_hz=SOUND_HZ))
    )[0, : round(LENGTH_S * SOUND_HZ)]
    time_s = np.arange(round(ECHO_S * SOUND_HZ)) / SOUND_HZ
    echo = rng.normal(size=len(time_s)) * 10 ** (-3 * time_s / ECHO_S) * (time_s > 0.01)
    wet = np.fft.irfft(
        np.fft.rfft(dry, size) * (1 + np.fft.rfft(echo / np.hypot.reduce(echo), size))
    )
    hertz = np.fft.rfftfreq(size, 1 / SOUND_HZ)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=size)) / np.sqrt(hertz.clip(40)))
    sound = (wet + noise * wet.std() / noise.std() * 10 ** (noise_db / 20))[: len(dry)]
    return np.tile(0.8 * sound / abs(sound).max(), (2, 1))


def main(data: Path, soundfont: Path, folder: Path) -> None:
    video, wav, scores = folder / "take.mp4", folder / "take.wav", []
    row(["take", *(f"{how}, {db} dB" for db in NOISES_DB for how in ("sound", "with picture"))])
    for number, path in enumerate(sorted((data / "piano").glob("*.csv"))[:16:2]):
        notes = excerpt(path)
        take = Take(notes, CAMERA, Sync(0), skin=("light", "medium", "dark")[number % 3])
        quiet, loud = (in_a_room(notes, soundfont, folder, db) for db in NOISES_DB)
        blocks = np.array_split(quiet, 200, axis=1)
        write_video(video, take.frames(LENGTH_S), fps=CAMERA.fps, sound=blocks)
        write_wav(wav, [loud], rate_hz=SOUND_HZ)
        tracks, found = hands2midi.split(video, cache=False).tracks, []
        for hearing in (hear(source, "transkun", silent) for source in (video, wav)):
            pitch, kept, _ = vetted(hearing.candidates, hearing.chance, tracks)
            checked = hearing.candidates.with_columns(pitch=pitch)[kept]
            found += [hearing.candidates[hearing.believed], checked]
        scores.append([onset_f1(notes, heard) for heard in found])
        row([path.stem, *(f"{score:.1%}" for score in scores[-1])])
    row(["mean", *(f"{score:.1%}" for score in np.mean(scores, axis=0))])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch))
