// A take's notes, as columns. A note's id is the same in every revision; its row is not.

import { pitchName } from "../shell/words.js";

/** @import {Project} from "../shell/project.js" */

// Why a note is off the page, as in studio/takes/table.py.
export const SHOWN = 0;
export const SLIP = 1;
export const FALSE_START = 2;
export const DELETED = 3;
const UNSPELLED = 99;
// An id is the played row times this, plus the pitch by which edits name the note.
export const PITCHES = 128;
/** @type {Record<number, string>} By their 192nds. */
const LENGTHS = {
  6: "32nd",
  8: "triplet 16th",
  12: "16th",
  16: "triplet eighth",
  18: "dotted 16th",
  24: "eighth",
  32: "triplet quarter",
  36: "dotted eighth",
  48: "quarter",
  72: "dotted quarter",
  96: "half",
  144: "dotted half",
  192: "whole",
};
const SIGNS = [" double flat", " flat", "", " sharp", " double sharp"];

/** @type {(old: number[], at: number, count: number, rows: number[]) => number[]} */
function spliced(old, at, count, rows) {
  if (count !== rows.length) return old.slice(0, at).concat(rows, old.slice(at + count));
  for (const [n, value] of rows.entries()) old[at + n] = value;
  return old;
}

export class Notes {
  /** @type {Record<string, number[]>} Times are in milliseconds, and beats in hundredths. */
  columns = {};
  /** @type {Map<number, number>} */
  rowOf = new Map();
  /** @type {number[]} The rows that are not deleted, as they are read on the page. */
  order = [];
  /** @type {number[]} The same, as they are played. */
  played = [];

  /** @param {Project} project */
  constructor(project) {
    this.project = project;
    this.update();
  }

  /** Take in what the project's latest view has changed. */
  update() {
    const { notes: splices, edition } = this.project.view;
    if (!splices.length) return;
    let sameNotes = true;
    for (const { at, count, columns } of splices) {
      sameNotes &&=
        count === columns.id.length && columns.id.every((id, n) => id === this.columns.id[at + n]);
      if (count === null) this.columns = columns;
      else
        for (const [name, old] of Object.entries(this.columns))
          this.columns[name] = spliced(old, at, count, columns[name]);
    }
    const { id, off, bar, beat, pitch, onset } = this.columns;
    if (!sameNotes) this.rowOf = new Map(id.map((own, row) => [own, row]));
    const rows = [...id.keys()].filter((row) => off[row] !== DELETED);
    this.played = rows.toSorted((a, b) => onset[a] - onset[b] || pitch[a] - pitch[b]);
    /** @type {(row: number) => number} */
    const early = (row) => (off[row] === FALSE_START ? onset[row] : Number.MAX_SAFE_INTEGER);
    this.order = edition
      ? this.played
      : rows.sort(
          (a, b) =>
            early(a) - early(b) || bar[a] - bar[b] || beat[a] - beat[b] || pitch[a] - pitch[b],
        );
  }

  /** The ids that are being deleted, and are shown as if they were. */
  get going() {
    return new Set(
      this.project.pending.filter(({ kind }) => kind === "delete").flatMap(({ notes }) => notes),
    );
  }

  /**
   * The number of a row's bar.
   * @param {number} row
   */
  barNumber(row) {
    const { number } = this.project.view.bars;
    return number[Math.min(this.columns.bar[row], number.length - 1)];
  }

  /**
   * The rows that are struck, or still held, between two moments in milliseconds.
   * @param {number} from
   * @param {number} to
   */
  between(from, to) {
    const { onset, offset } = this.columns;
    const rows = [];
    for (const row of this.played) {
      if (onset[row] > to) break;
      if (offset[row] >= from) rows.push(row);
    }
    return rows;
  }

  /** @param {number} row */
  name(row) {
    const [fifths, pitch] = [this.columns.fifths[row], this.columns.pitch[row]];
    if (fifths === UNSPELLED) return pitchName(pitch);
    const alter = Math.floor((fifths + 1) / 7);
    return `${"FCGDAEB"[fifths + 1 - 7 * alter]}${SIGNS[alter + 2]} ${Math.floor((pitch - alter) / 12) - 1}`;
  }

  /**
   * Such as "bar 12, beat 2, C sharp 4, quarter, left hand, finger 3, unsure".
   * @param {number} row
   */
  describe(row) {
    const { beat, length, left, finger, doubtful, corrected, off, string, fret } = this.columns;
    const parts = [
      off[row] === FALSE_START
        ? "false start"
        : `bar ${this.barNumber(row)}, beat ${beat[row] / 100}`,
      this.name(row),
      LENGTHS[length[row]] ?? (length[row] && `${+(length[row] / 48).toFixed(2)} quarters`),
      left[row] ? "left hand" : "right hand",
      finger[row] && `finger ${finger[row]}`,
      string?.[row] && `string ${string[row]}, fret ${fret[row]}`,
      doubtful[row] && "unsure",
      corrected[row] && "corrected",
      this.project.view.bars.doubtful[this.columns.bar[row]] && "doubtful bar",
      off[row] === SLIP && "left off",
    ];
    return parts.filter(Boolean).join(", ");
  }
}
