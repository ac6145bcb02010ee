// Our own piano: a sample for every third key, from the studio.

import { hello } from "../shell/server.js";
import { audio } from "./output.js";

const EVERY = 3;
// The time constant of a damper.
const DAMPER_S = 0.06;
/** @type {Map<number, Promise<void>>} */
const asked = new Map();
/** @type {Map<number, AudioBuffer>} */
const samples = new Map();

/** @param {number} pitch */
const sampled = (pitch) => EVERY * Math.round(pitch / EVERY);

/** @param {number} pitch */
async function load(pitch) {
  const answer = await fetch(`api/tones/${pitch}`);
  const numbers = new Int16Array(await answer.arrayBuffer());
  const buffer = new AudioBuffer({ length: numbers.length, sampleRate: (await hello).soundHz });
  buffer.copyToChannel(
    Float32Array.from(numbers, (number) => number / 2 ** 15),
    0,
  );
  samples.set(pitch, buffer);
}

/**
 * Resolves once these pitches can be struck.
 * @param {Iterable<number>} pitches
 */
export async function tune(pitches) {
  for (const pitch of new Set([...pitches].map(sampled))) {
    if (!asked.has(pitch))
      asked.set(
        pitch,
        load(pitch).catch(() => void asked.delete(pitch)),
      );
    await asked.get(pitch);
  }
}

/**
 * Each hand sounds from its own side, so that a wrong one can be heard.
 * @param {AudioNode} out
 * @param {{pitch: number, velocity: number, left: boolean}} note
 * @param {number} start In the audio clock's seconds.
 * @param {number} end
 */
export function strike(out, { pitch, velocity, left }, start, end) {
  const nearest = [...samples.keys()].reduce(
    (a, b) => (Math.abs(b - pitch) < Math.abs(a - pitch) ? b : a),
    Infinity,
  );
  if (!samples.has(nearest)) return;
  const [context, force, from] = [audio(), velocity / 127, Math.max(start, audio().currentTime)];
  const string = new AudioBufferSourceNode(context, {
    buffer: samples.get(nearest),
    detune: 100 * (pitch - nearest),
  });
  // Felt hardens under a harder blow, and lets higher partials through.
  const felt = new BiquadFilterNode(context, {
    frequency: 440 * 2 ** ((pitch - 69) / 12) + 600 + 9000 * force ** 2,
    Q: -3,
  });
  const level = new GainNode(context, { gain: 1.2 * force ** 1.7 });
  const until = Math.max(end, from + 0.05);
  level.gain.setTargetAtTime(0, until, DAMPER_S);
  string
    .connect(felt)
    .connect(level)
    .connect(new StereoPannerNode(context, { pan: left ? -0.55 : 0.55 }))
    .connect(out);
  string.start(from);
  string.stop(until + 8 * DAMPER_S);
}
