// The piano roll. It draws only what is in view, so any length scrolls alike.

import { between } from "./notes.js";
import { HAND_COLOURS, clamp, isBlack, sharp } from "./page.js";
import { barOf, take } from "./take.js";

export class Roll {
  start = 0;
  perSecond = 90;

  constructor(canvas) {
    this.canvas = canvas;
  }

  fit(notes) {
    this.low = notes.pitch.reduce((a, b) => Math.min(a, b)) - 2;
    this.high = notes.pitch.reduce((a, b) => Math.max(a, b)) + 3;
    this.start = notes.onset[0] - 0.5;
  }

  get seconds() {
    return this.canvas.clientWidth / this.perSecond;
  }

  zoom(factor, time) {
    const x = (time - this.start) * this.perSecond;
    this.perSecond = clamp(this.perSecond * factor, 10, 800);
    this.start = time - x / this.perSecond;
  }

  reveal(time) {
    if (time < this.start || time > this.start + 0.85 * this.seconds) this.start = time - 0.25 * this.seconds;
  }

  /** The time and the pitch under a pointer. */
  place({ offsetX, offsetY }) {
    const pitch = this.high - (offsetY / this.canvas.clientHeight) * (this.high - this.low);
    return { time: this.start + offsetX / this.perSecond, pitch };
  }

  draw(notes, selected, time) {
    const { pen, width, height } = sharp(this.canvas);
    const lane = height / (this.high - this.low);
    const x = (seconds) => (seconds - this.start) * this.perSecond;
    const y = (pitch) => (this.high - pitch) * lane;
    Object.assign(pen, { font: "600 10px system-ui", textBaseline: "middle" });
    for (let pitch = Math.max(this.low, 0); pitch <= this.high; pitch++) {
      pen.fillStyle = isBlack(pitch) ? "#f0f2f5" : "#fff";
      pen.fillRect(0, y(pitch + 0.5), width, lane);
    }
    pen.fillStyle = "#565e6c";
    for (let pitch = 12; pitch < this.high; pitch += 12) pen.fillText(`C${pitch / 12 - 1}`, 3, y(pitch));
    const rows = between(notes, this.start, this.start + this.seconds);
    const tall = Math.max(lane, this.perSecond > 50 ? 11 : 4);
    let lastBar = barOf(rows[0] - 1) ?? -1;
    for (const row of rows) {
      const left = x(notes.onset[row]);
      const box = [left, y(notes.pitch[row]) - tall / 2, Math.max(x(notes.offset[row]) - left, tall), tall];
      if (barOf(row) > lastBar) {
        const doubtful = take.page.doubtfulBar[take.page.ofPlayed.get(row)];
        pen.fillStyle = doubtful ? "#b0209a" : "#8a92a0";
        pen.fillRect(left - 1, 0, 1, height);
        pen.fillText(`${(lastBar = barOf(row))}${doubtful ? "?" : ""}`, left + 3, 8);
      }
      const colour = HAND_COLOURS[notes.hand[row]];
      // A doubtful note is hollow, and every note is lettered: colour says nothing alone.
      Object.assign(pen, { fillStyle: notes.doubtful[row] ? "#fff" : colour, strokeStyle: colour, lineWidth: 1.5 });
      pen.fillRect(...box);
      if (notes.doubtful[row]) pen.strokeRect(...box);
      pen.fillStyle = notes.doubtful[row] ? colour : "#fff";
      if (tall > 10) pen.fillText(notes.hand[row] + (notes.finger[row] || ""), left + 1, box[1] + tall / 2 + 1, box[2] - 1);
      Object.assign(pen, { strokeStyle: "#111", lineWidth: 2 });
      if (selected.has(row)) pen.strokeRect(box[0] - 2, box[1] - 2, box[2] + 4, box[3] + 4);
    }
    pen.fillStyle = "#b0209a";
    pen.fillRect(x(time) - 0.5, 0, 1.5, height);
  }
}
