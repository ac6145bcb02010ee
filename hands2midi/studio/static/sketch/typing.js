// Drawing by keyboard: a cursor on a grid of steps and pitches, and strokes that are chosen by it.

import { settingsOf } from "../shell/frame.js";
import { say } from "../shell/status.js";
import { clamp, counted, finePitchName } from "../shell/words.js";
import { hint } from "../sound/output.js";
import { HEIGHT, WIDEST } from "./drawing.js";

/** @import {Project} from "../shell/project.js" */
/** @import {Action, Layer} from "../shell/types.js" */

// In the page's pixels: a step of time; and the pen, with the gap that parts a note from the next.
const STEP = 40;
const PEN = 4;
const GAP = 10;
// A pitch lies in the middle of its row of pixels.
const MIDDLE = 0.5;
const MIDDLE_C = 60;
// A new glissando rises by so many of the scale's steps.
const RISE = 4;

export class Typing {
  /** @type {string | null} The id of the chosen stroke. */
  chosen = null;
  /** Whether the keys have been used, and so the cursor is shown. */
  used = false;
  #step = 0;
  #pitch = MIDDLE_C;

  /**
   * @param {Project} project
   * @param {() => Layer} layer The one that is drawn on.
   * @param {() => void} show
   */
  constructor(project, layer, show) {
    this.project = project;
    this.layer = layer;
    this.show = show;
  }

  /** In semitones. */
  get #scale() {
    const { lowest, highest, divisions } = settingsOf(this.project);
    return { low: lowest / 100, high: highest / 100, degree: 12 / (divisions || 12) };
  }

  /** @param {number} pitch */
  #y(pitch) {
    const { low, high } = this.#scale;
    return ((high - clamp(pitch, low, high)) / (high - low || 1)) * (HEIGHT - 1) + MIDDLE;
  }

  /** @param {number} y */
  #pitchAt(y) {
    const { low, high } = this.#scale;
    return high - ((y - MIDDLE) / (HEIGHT - 1)) * (high - low);
  }

  get #stroke() {
    return this.layer().strokes.find(({ id }) => id === this.chosen);
  }

  /** The points to mark on the page. */
  get marked() {
    return this.used
      ? (this.#stroke?.points ?? [[this.#step * STEP + PEN, this.#y(this.#pitch)]])
      : null;
  }

  /** @param {number[][]} points */
  #ends(points) {
    const sorted = points.toSorted((a, b) => a[0] - b[0]);
    return [sorted[0], sorted[sorted.length - 1]];
  }

  /**
   * Sound a stroke, put the cursor after it, and return it in words.
   * @param {number[][]} points
   */
  #told(points) {
    const [start, end] = this.#ends(points);
    const [from, to] = [this.#pitchAt(start[1]), this.#pitchAt(end[1])];
    const [step, steps] = [
      Math.round(start[0] / STEP),
      Math.max(Math.round((end[0] - start[0] + GAP) / STEP), 1),
    ];
    [this.#step, this.#pitch] = [step + steps, to];
    hint(from, to);
    const what =
      Math.abs(to - from) < 0.01
        ? `Note ${finePitchName(from)}`
        : `Glissando from ${finePitchName(from)} to ${finePitchName(to)}`;
    return `${what}, at step ${step + 1}, for ${counted(steps, "step")}.`;
  }

  /** @type {(kind: string, id: string, points: number[][], width: number) => Promise<void>} */
  async #draw(kind, id, points, width) {
    this.chosen = id;
    const words = this.#told(points);
    const value = { id, layer: this.layer().id, stroke: { tool: "pen", width, points } };
    await this.project.command(kind, { value, words });
  }

  /** @param {number} rise In the scale's steps. */
  #place(rise) {
    const [x, pitch] = [this.#step * STEP + PEN, this.#pitch];
    const points = [
      [x, this.#y(pitch)],
      [x + (rise ? 4 : 2) * STEP - GAP, this.#y(pitch + rise * this.#scale.degree)],
    ];
    return this.#draw("add stroke", crypto.randomUUID(), points, PEN);
  }

  /**
   * Move the chosen stroke or else the cursor; or, with `end`, only the stroke's end.
   * @type {(steps: number, semitones: number, end?: boolean) => unknown}
   */
  #move(steps, semitones, end = false) {
    const [stroke, { low, high }] = [this.#stroke, this.#scale];
    if (!stroke?.points) {
      if (end) return say("Choose a note first, with N.");
      this.#step = clamp(this.#step + steps, 0, WIDEST / STEP - RISE - 1);
      this.#pitch = clamp(this.#pitch + semitones, low, high);
      hint(this.#pitch);
      return this.#sayCursor("");
    }
    const [[left], [right]] = this.#ends(stroke.points);
    const [dx, dy] = [steps * STEP, (-semitones * (HEIGHT - 1)) / (high - low || 1)];
    if (end && right + dx <= left) return say("It cannot be shorter.");
    const points = stroke.points.map(([x, y]) => {
      const share = end ? (x - left) / (right - left || 1) : 1;
      return [x + share * dx, y + share * dy];
    });
    if (points.some(([x, y]) => x < 0 || x > WIDEST || y < -0.01 || y > HEIGHT))
      return say("That is the edge of the page.");
    return this.#draw("move stroke", stroke.id, points, stroke.width);
  }

  /** @param {string} before */
  #sayCursor(before) {
    say(`${before}Cursor at step ${this.#step + 1}, ${finePitchName(this.#pitch)}.`);
  }

  /** @param {1 | -1} way */
  #choose(way) {
    const strokes = this.layer()
      .strokes.filter(({ tool }) => tool === "pen")
      .map(({ id, points = [] }) => ({ id, points, start: this.#ends(points)[0] }));
    strokes.sort((a, b) => a.start[0] - b.start[0] || b.start[1] - a.start[1]);
    if (!strokes.length) return say(`${this.layer().name} has no strokes.`);
    const at = strokes.findIndex(({ id }) => id === this.chosen);
    const index =
      at < 0 ? (way > 0 ? 0 : strokes.length - 1) : (at + way + strokes.length) % strokes.length;
    this.chosen = strokes[index].id;
    say(`${this.#told(strokes[index].points)} ${index + 1} of ${strokes.length}.`);
  }

  #remove() {
    const stroke = this.#stroke;
    if (!stroke?.points) return say("Choose a note first, with N.");
    const words = `Deleted: ${this.#told(stroke.points)}`;
    this.#step = Math.round(this.#ends(stroke.points)[0][0] / STEP);
    this.chosen = null;
    return this.project.command("remove stroke", {
      value: { id: stroke.id, layer: this.layer().id },
      words,
    });
  }

  #release() {
    this.chosen = null;
    this.#sayCursor("Nothing is chosen. ");
  }

  /** @returns {Record<string, Action>} */
  actions() {
    const degree = () => this.#scale.degree;
    /** @type {Record<string, [string, string, () => unknown]>} */
    const own = {
      place: ["Place a note at the cursor", "Enter A", () => this.#place(0)],
      glissando: ["Place a glissando at the cursor", "G", () => this.#place(RISE)],
      next: ["Choose the next stroke", "N", () => this.#choose(1)],
      previous: ["Choose the previous stroke", "P", () => this.#choose(-1)],
      release: ["Let go of it, and move the cursor", "Escape", () => this.#release()],
      later: ["Later", "ArrowRight", () => this.#move(1, 0)],
      earlier: ["Earlier", "ArrowLeft", () => this.#move(-1, 0)],
      higher: ["Higher", "ArrowUp", () => this.#move(0, degree())],
      lower: ["Lower", "ArrowDown", () => this.#move(0, -degree())],
      octaveUp: ["An octave higher", "PageUp", () => this.#move(0, 12)],
      octaveDown: ["An octave lower", "PageDown", () => this.#move(0, -12)],
      longer: ["Longer", "Shift+ArrowRight", () => this.#move(1, 0, true)],
      shorter: ["Shorter", "Shift+ArrowLeft", () => this.#move(-1, 0, true)],
      endHigher: ["Its end higher", "Shift+ArrowUp", () => this.#move(0, degree(), true)],
      endLower: ["Its end lower", "Shift+ArrowDown", () => this.#move(0, -degree(), true)],
      remove: ["Delete it", "Delete Backspace", () => this.#remove()],
    };
    return Object.fromEntries(
      Object.entries(own).map(([name, [label, keys, act]]) => {
        const run = () => {
          this.used = true;
          const done = act();
          this.show();
          return done;
        };
        return [name, { label, keys: keys.split(" "), run }];
      }),
    );
  }
}
