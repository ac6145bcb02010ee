// The piano roll. It draws only what is in view, so any length scrolls alike.

import { byId, on, sharp, typed } from "../shell/dom.js";
import { CURSOR_COLOUR, clamp, isBlack, LEFT_COLOUR, RIGHT_COLOUR } from "../shell/words.js";
import { SHOWN } from "./notes.js";

/** @import {Selection} from "./selection.js" */

const canvas = typed("roll", HTMLCanvasElement);
const position = typed("position", HTMLInputElement);
// In pixels: how far from a note a click may be, and how far the pointer moves before it drags.
const REACH = 8;

export class Roll {
  /** In seconds. */
  #start = 0;
  #time = 0;
  #perSecond = 110;
  /** @type {{row: number, box: number[]}[]} What was last drawn. */
  #boxes = [];

  /**
   * @param {Selection} selection
   * @param {AbortSignal} signal
   */
  constructor(selection, signal) {
    this.selection = selection;
    this.notes = selection.notes;
    this.#start = this.notes.columns.onset[0] / 1000 - 0.5;
    /** @type {number | null} */
    let pressedAt = null;
    on(
      canvas,
      "pointerdown",
      (event) => {
        if (event.button) return;
        pressedAt = event.offsetX;
        canvas.setPointerCapture(event.pointerId);
        selection.select(this.#noteAt(event) ?? (event.shiftKey ? selection.cursor : null), {
          extend: event.shiftKey,
        });
      },
      { signal },
    );
    on(
      canvas,
      "pointermove",
      ({ offsetX }) => {
        if (pressedAt === null || Math.abs(offsetX - pressedAt) < REACH) return;
        const [left, right] = [Math.min(pressedAt, offsetX), Math.max(pressedAt, offsetX)];
        const within = new Set(
          this.#boxes.filter(({ box }) => box[0] >= left && box[0] <= right).map(({ row }) => row),
        );
        const rows = this.notes.order.filter((row) => within.has(row));
        if (rows.length) selection.selectRows(rows[0], rows[rows.length - 1]);
      },
      { signal },
    );
    on(
      canvas,
      "lostpointercapture",
      () => {
        pressedAt = null;
      },
      { signal },
    );
    on(
      canvas,
      "wheel",
      (event) => {
        event.preventDefault();
        if (event.ctrlKey)
          this.zoom(2 ** (-event.deltaY / 300), this.#start + event.offsetX / this.#perSecond);
        else this.#scrollTo(this.#start + (event.deltaX + event.deltaY) / this.#perSecond);
      },
      { signal, passive: false },
    );
    on(position, "input", () => this.#scrollTo(position.valueAsNumber - 0.5), { signal });
    const resizing = new ResizeObserver(() => this.paint());
    resizing.observe(byId("music"));
    signal.addEventListener("abort", () => resizing.disconnect());
  }

  get #seconds() {
    return canvas.clientWidth / this.#perSecond;
  }

  /** @param {number} start */
  #scrollTo(start) {
    this.#start = clamp(start, -0.5, Number(position.max));
    this.paint();
  }

  /** @param {number} factor */
  zoom(factor, around = this.#time) {
    const x = (around - this.#start) * this.#perSecond;
    this.#perSecond = clamp(this.#perSecond * factor, 10, 800);
    this.#scrollTo(around - x / this.#perSecond);
  }

  /** @param {number} time */
  reveal(time) {
    if (canvas.hidden) return;
    if (time < this.#start || time > this.#start + 0.9 * this.#seconds)
      this.#start = time - 0.25 * this.#seconds;
  }

  /** @param {PointerEvent} event */
  #noteAt({ offsetX, offsetY }) {
    let [found, least] = [/** @type {number | null} */ (null), REACH];
    for (const {
      row,
      box: [x, y, width, height],
    } of this.#boxes) {
      const distance = Math.hypot(
        offsetX - clamp(offsetX, x, x + width),
        offsetY - clamp(offsetY, y + height / 2 - 1, y + height / 2 + 1),
      );
      if (distance < least) [found, least] = [this.notes.columns.id[row], distance];
    }
    return found;
  }

  paint(time = this.#time) {
    this.#time = time;
    if (canvas.hidden) return;
    const { onset, offset, pitch, id } = this.notes.columns;
    const { pen, width, height } = sharp(canvas);
    const [low, high] = [
      pitch.reduce((a, b) => Math.min(a, b)) - 2,
      pitch.reduce((a, b) => Math.max(a, b)) + 4,
    ];
    const lane = height / (high - low);
    /** @type {(ms: number) => number} */
    const x = (ms) => (ms / 1000 - this.#start) * this.#perSecond;
    position.max = String(Math.ceil(onset[onset.length - 1] / 1000));
    position.value = String(this.#start + 0.5);
    Object.assign(pen, { font: "600 10px system-ui", textBaseline: "middle" });
    for (let key = Math.max(low, 0); key <= high; key++) {
      pen.fillStyle = isBlack(key) ? "#f3f2ee" : "#fff";
      pen.fillRect(0, (high - key - 0.5) * lane, width, lane);
      pen.fillStyle = "#5b6170";
      if (key % 12 === 0) pen.fillText(`C${key / 12 - 1}`, 4, (high - key) * lane);
    }
    const going = this.notes.going;
    const tall = clamp(lane, this.#perSecond > 50 ? 12 : 4, 20);
    const rows = this.notes
      .between(1000 * this.#start, 1000 * (this.#start + this.#seconds))
      .filter((row) => !going.has(id[row]));
    this.#boxes = rows.map((row) => ({
      row,
      box: [
        x(onset[row]),
        (high - pitch[row]) * lane - tall / 2,
        Math.max(x(offset[row]) - x(onset[row]), tall),
        tall,
      ],
    }));
    this.#paintBars(pen, height);
    for (const drawn of this.#boxes) this.#paintNote(pen, drawn);
    pen.fillStyle = CURSOR_COLOUR;
    pen.fillRect(x(1000 * time) - 1, 0, 1.5, height);
  }

  /** @type {(pen: CanvasRenderingContext2D, height: number) => void} */
  #paintBars(pen, height) {
    const [{ bar, off }, seen] = [this.notes.columns, new Set()];
    for (const { row, box } of this.#boxes) {
      if (seen.has(bar[row]) || off[row] !== SHOWN) continue;
      seen.add(bar[row]);
      const doubtful = this.notes.project.view.bars.doubtful[bar[row]];
      pen.fillStyle = doubtful ? "#a06a00" : "#858b99";
      pen.fillRect(box[0] - 2, 0, 1, height);
      pen.fillText(`${this.notes.barNumber(row)}${doubtful ? "?" : ""}`, box[0] + 3, 9);
    }
  }

  /**
   * A doubtful note is hollow, one that is left off is dashed, and all are lettered.
   * @type {(pen: CanvasRenderingContext2D, drawn: {row: number, box: number[]}) => void}
   */
  #paintNote(pen, { row, box: [x, y, width, height] }) {
    const { left, finger, doubtful, off, id } = this.notes.columns;
    const colour = off[row] ? "#6b7180" : left[row] ? LEFT_COLOUR : RIGHT_COLOUR;
    const hollow = doubtful[row] || off[row];
    Object.assign(pen, {
      fillStyle: hollow ? "#fff" : colour,
      strokeStyle: colour,
      lineWidth: 1.5,
    });
    pen.setLineDash(off[row] ? [3, 2] : []);
    pen.beginPath();
    pen.roundRect(x, y, width, height, 3);
    pen.fill();
    if (hollow) pen.stroke();
    pen.setLineDash([]);
    pen.fillStyle = hollow ? colour : "#fff";
    if (height > 10)
      pen.fillText(
        `${left[row] ? "L" : "R"}${finger[row] || ""}`,
        x + 2,
        y + height / 2 + 1,
        width - 3,
      );
    Object.assign(pen, { strokeStyle: CURSOR_COLOUR, lineWidth: 2.5 });
    if (this.selection.ids.has(id[row])) pen.strokeRect(x - 2, y - 2, width + 4, height + 4);
  }
}
