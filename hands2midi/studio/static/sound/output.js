// The page's one audio context, and the plain tones that are made in it.

/** @type {AudioContext | undefined} */
let context;

export function audio() {
  context ??= new AudioContext();
  context.resume();
  return context;
}

/** @param {number} pitch */
const hertz = (pitch) => 440 * 2 ** ((pitch - 69) / 12);

/**
 * A tone that runs straight through its pitches, at these times of the audio clock.
 * @param {AudioNode} out
 * @param {number[]} times
 * @param {number[]} pitches
 * @param {number} velocity
 */
export function glide(out, times, pitches, velocity) {
  const when = times.map((time) => Math.max(time, out.context.currentTime));
  const [start, end] = [when[0], Math.max(when[when.length - 1], when[0] + 0.04)];
  const wave = new OscillatorNode(out.context, { type: "triangle", frequency: hertz(pitches[0]) });
  wave.frequency.setValueAtTime(hertz(pitches[0]), start);
  for (let n = 1; n < pitches.length; n++)
    wave.frequency.exponentialRampToValueAtTime(hertz(pitches[n]), when[n]);
  const level = new GainNode(out.context, { gain: 0 });
  level.gain.setTargetAtTime(0.3 * (velocity / 127) ** 1.5, start, 0.004);
  level.gain.setTargetAtTime(0, end, 0.03);
  wave.connect(level).connect(out);
  wave.start(start);
  wave.stop(end + 0.2);
}

/**
 * Sound a pitch, or a slide between two, for a moment.
 * @param {number} from
 * @param {number} to
 */
export function hint(from, to = from) {
  const { currentTime: now, destination } = audio();
  glide(destination, [now, now + 0.25], [from, to], 70);
}

/** For a player who is looking at the keys, and not at the screen. */
export function alarm() {
  const { currentTime: now, destination } = audio();
  for (const late of [0, 0.35, 0.7])
    glide(destination, [now + late, now + late + 0.22], [84, 78], 120);
}
