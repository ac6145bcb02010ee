// A clock that keeps a voice a little ahead of itself.

import { audio } from "./output.js";

/**
 * Given where to sound, the moment to start from, and `at`, which gives a moment's time on the
 * audio clock, a voice returns a function that schedules all that is due up to a moment.
 * @typedef {(out: AudioNode, from: number, at: (time: number) => number) => (time: number) => void} Voice
 */

const AHEAD_S = 1.2;
const START_MS = 60;

export class Player {
  /** In the music's seconds. */
  time = 0;
  playing = false;
  /** The exact time now, while playing. */
  clock = () => this.time;
  /** @type {AudioNode | null} */
  #out = null;
  #timer = 0;

  /** @param {() => void} show Called for each picture while playing, and once on stopping. */
  constructor(show) {
    this.show = show;
  }

  /**
   * @param {Voice} voice
   * @param {{from: number, until: number, speed?: number, loopFrom?: number | null, returnTo?: number}} how
   */
  play(voice, how) {
    this.#stop();
    const out = new DynamicsCompressorNode(audio());
    out.connect(audio().destination);
    this.#out = out;
    this.playing = true;
    const { until, speed = 1, loopFrom = null } = how;
    /** @type {(time: number) => void} */
    let schedule;
    /** @type {(from: number, began: number) => void} */
    const begin = (from, began) => {
      // The page's clock leads, because a computer without speakers has no other.
      this.clock = () => from + (Math.max(performance.now() - began, 0) / 1000) * speed;
      schedule = voice(
        out,
        from,
        (time) => audio().currentTime + (began - performance.now()) / 1000 + (time - from) / speed,
      );
    };
    const advance = () => {
      if (this.clock() > until) {
        if (loopFrom === null) return this.pause(how.returnTo ?? how.from);
        begin(loopFrom, performance.now());
      }
      this.time = this.clock();
      schedule(Math.min(this.time + AHEAD_S * speed, until));
    };
    const draw = () => {
      if (this.#out !== out) return;
      advance();
      this.show();
      requestAnimationFrame(draw);
    };
    begin(how.from, performance.now() + START_MS);
    this.#timer = setInterval(advance, 100);
    draw();
  }

  #stop() {
    clearInterval(this.#timer);
    this.#out?.disconnect();
    this.#out = null;
    this.playing = false;
  }

  pause(time = this.time) {
    this.#stop();
    this.time = time;
    this.show();
  }
}

/**
 * A voice of things that each start at a moment.
 * @template Thing
 * @param {Thing[]} things In the order of their starts.
 * @param {(thing: Thing) => number} startOf
 * @param {(out: AudioNode, thing: Thing, at: (time: number) => number) => void} sound
 * @returns {Voice}
 */
export const inTurn = (things, startOf, sound) => (out, from, at) => {
  let next = things.findIndex((thing) => startOf(thing) >= from - 1e-3);
  return (time) => {
    for (; next in things && startOf(things[next]) <= time; next++) sound(out, things[next], at);
  };
};
