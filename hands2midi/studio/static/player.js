// A small synthesiser with a clock. A tone runs straight through its times and pitches.

import { firstFrom } from "./notes.js";
import { ownSound } from "./recording.js";

const AHEAD_S = 1.2;
const hertz = (pitch) => 440 * 2 ** ((pitch - 69) / 12);
let audio;
let current;

export class Player {
  time = 0;
  playing = false;

  /** `show` is called for each picture while playing, and once on stopping. */
  constructor(show) {
    this.show = show;
  }

  /** With `recorded`, the take's own sound is heard instead of the tones. */
  play(tones, { from = this.time, until, speed = 1, loopFrom = null, recorded = false } = {}) {
    current?.pause();
    current = this;
    audio ??= new AudioContext();
    audio.resume();
    const out = new DynamicsCompressorNode(audio);
    out.connect(audio.destination);
    const starts = tones.map((tone) => tone.times[0]);
    // The page's clock leads, because a computer without speakers has no other.
    const began = performance.now() + 60;
    const at = (time) => audio.currentTime + (began - performance.now()) / 1000 + (time - from) / speed;
    let next = firstFrom(starts, from - 1e-6);
    const recording = recorded && ownSound(audio, out, from, at);
    this.clock = () => from + (Math.max(performance.now() - began, 0) / 1000) * speed;
    const advance = () => {
      this.time = this.clock();
      if (recording) recording(this.time);
      else for (; starts[next] < Math.min(this.time + AHEAD_S * speed, until); next++) sound(tones[next], at, out);
      if (this.time <= until) return;
      if (loopFrom === null) this.pause(from);
      else this.play(tones, { from: loopFrom, until, speed, loopFrom, recorded });
    };
    const draw = () => {
      advance();
      if (this.out !== out) return;
      this.show();
      requestAnimationFrame(() => this.out === out && draw());
    };
    Object.assign(this, { out, playing: true, timer: setInterval(advance, 200) });
    draw();
  }

  pause(time = this.time) {
    clearInterval(this.timer);
    this.out?.disconnect();
    Object.assign(this, { time, out: null, playing: false });
    this.show();
    this.whenStopped?.();
    this.whenStopped = null;
  }
}

export const silence = () => current?.playing && current.pause();

function sound({ times, pitches, velocity, hand, struck }, at, out) {
  const when = times.map((time) => Math.max(at(time), audio.currentTime));
  const [start, end] = [when[0], Math.max(when.at(-1), when[0] + 0.04)];
  const wave = new OscillatorNode(audio, { type: "triangle", frequency: hertz(pitches[0]) });
  wave.frequency.setValueAtTime(hertz(pitches[0]), start);
  pitches.forEach((pitch, n) => n && wave.frequency.exponentialRampToValueAtTime(hertz(pitch), when[n]));
  const level = new GainNode(audio, { gain: 0 });
  level.gain.setTargetAtTime(0.3 * (velocity / 127) ** 1.5, start, 0.004);
  if (struck) level.gain.setTargetAtTime(0.01, start + 0.02, 0.5);
  level.gain.setTargetAtTime(0, end, 0.03);
  // Each hand sounds from its own side, so that a wrong one can be heard.
  const side = new StereoPannerNode(audio, { pan: { L: -0.7, R: 0.7 }[hand] ?? 0 });
  wave.connect(level).connect(side).connect(out);
  wave.start(start);
  wave.stop(end + 0.2);
}
