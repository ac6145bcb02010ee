// Hear a drawing, and see and read the notes that it is taken for.

import { byId, element, sharp, typed, write } from "../shell/dom.js";
import { call } from "../shell/server.js";
import { say } from "../shell/status.js";
import { CURSOR_COLOUR, finePitchName } from "../shell/words.js";
import { glide } from "../sound/output.js";
import { inTurn, Player } from "../sound/player.js";
import { colourOf } from "./paper.js";

/** @import {Project} from "../shell/project.js" */
/** @typedef {{name: string, colour: string, velocity: number, times: number[], pitches: number[]}} Tone */

const canvas = typed("heard", HTMLCanvasElement);
const list = /** @type {HTMLElement} */ (byId("events").lastElementChild);
const MOST_LISTED = 2000;

/** @param {Tone} tone */
function described({ name, times, pitches }) {
  const [start, end] = [times[0], times[times.length - 1]].map((time) => time.toFixed(2));
  const slide = pitches.some((pitch) => pitch !== pitches[0])
    ? `, gliding to ${finePitchName(pitches[pitches.length - 1])}`
    : "";
  return `${start} to ${end} seconds, ${name}: ${finePitchName(pitches[0])}${slide}`;
}

export class Hearing {
  /** @type {Tone[]} */
  #tones = [];
  player = new Player(() => this.#draw());

  /**
   * @param {Project} project
   * @param {AbortSignal} signal
   */
  constructor(project, signal) {
    this.project = project;
    this.signal = signal;
    canvas.hidden = true;
    list.replaceChildren();
    signal.addEventListener("abort", () => this.player.pause());
  }

  async toggle() {
    if (this.player.playing) return this.player.pause();
    await this.project.saved();
    say("Reading the drawing…");
    /** @type {{remarks: string[], voices: {name: string, events: {time_ms: number[], midicents: number[], velocity: number}[]}[]}} */
    const { voices, remarks } = await call("GET", `${this.project.path}/voices`).finally(() =>
      say(""),
    );
    if (this.signal.aborted) return;
    const { drawing, settings } = this.project.view;
    this.#tones = voices
      .flatMap(({ name, events }) => {
        const colour = colourOf(drawing.layers.findIndex((layer) => layer.name === name));
        return events.map(({ time_ms, midicents, velocity }) => ({
          name,
          colour,
          velocity,
          times: time_ms.map((ms) => ms / 1000),
          pitches: midicents.map((cents) => cents / 100),
        }));
      })
      .sort((a, b) => a.times[0] - b.times[0]);
    canvas.hidden = false;
    list.replaceChildren(
      ...this.#tones.slice(0, MOST_LISTED).map((tone) => element("li", {}, described(tone))),
    );
    say(remarks.join(" "));
    const voice = inTurn(
      this.#tones,
      (tone) => tone.times[0],
      (out, tone, at) => glide(out, tone.times.map(at), tone.pitches, tone.velocity),
    );
    this.player.play(voice, { from: 0, until: settings.length_ms / 1000 + 0.1 });
  }

  #draw() {
    write(byId("pens").children[0], this.player.playing ? "Stop" : "Play");
    const { pen, width, height } = sharp(canvas);
    const { length_ms, lowest, highest } = this.project.view.settings;
    const [perSecond, low, high] = [
      (1000 * width) / length_ms,
      lowest / 100 - 2,
      highest / 100 + 2,
    ];
    for (const { times, pitches, colour } of this.#tones) {
      Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 2 });
      pen.beginPath();
      for (const [n, time] of times.entries()) {
        const [x, y] = [time * perSecond, ((high - pitches[n]) / (high - low)) * height];
        pen.lineTo(x, y);
        pen.fillRect(x - 2, y - 2, 4, 4);
      }
      pen.stroke();
    }
    pen.fillStyle = CURSOR_COLOUR;
    if (this.player.playing) pen.fillRect(this.player.time * perSecond, 0, 1.5, height);
  }
}
