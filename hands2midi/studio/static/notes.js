// Finding one's way in columns of notes that are sorted by onset.

import { clamp } from "./page.js";

/** The index of the first value that is not below `value`. */
export function firstFrom(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

const endsSoFar = new WeakMap();

/** For each row, when the last of the notes up to it ends. */
export function ends(notes) {
  let latest = 0;
  if (!endsSoFar.has(notes)) endsSoFar.set(notes, notes.offset.map((end) => (latest = Math.max(latest, end))));
  return endsSoFar.get(notes);
}

/** The rows that sound at some time from `start` to `end`. */
export function between(notes, start, end) {
  const rows = [];
  for (let row = firstFrom(ends(notes), start); notes.onset[row] <= end; row++) {
    if (notes.offset[row] >= start) rows.push(row);
  }
  return rows;
}

export const tone = (notes, row) => ({
  times: [notes.onset[row], notes.offset[row]],
  pitches: [notes.pitch[row], notes.pitch[row]],
  velocity: notes.velocity[row],
  hand: notes.hand[row],
  struck: true,
});
export const tones = (notes) => notes.onset.map((_, row) => tone(notes, row));

/** One note under a cursor, a range from an anchor to it, or any rows. */
export class Selection {
  cursor = 0;
  anchor = 0;
  rows = new Set();

  move(notes, row, extend = false) {
    this.cursor = clamp(row, 0, notes.onset.length - 1);
    if (!extend || !this.rows.size) this.anchor = this.cursor;
    const first = Math.min(this.anchor, this.cursor);
    this.rows = new Set(Array.from({ length: Math.abs(this.anchor - this.cursor) + 1 }, (_, n) => first + n));
  }

  step(notes, by, extend) {
    this.move(notes, this.cursor + (this.rows.size || Math.abs(by) > 1 ? by : 0), extend);
  }
}
