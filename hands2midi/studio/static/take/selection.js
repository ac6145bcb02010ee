// The one selection of a take, whichever view or list it was made in. It holds ids, so it stays on
// its notes whatever is added, deleted or moved around them.

import { kept } from "../shell/dom.js";
import { DELETED, PITCHES, SHOWN } from "./notes.js";

/** @import {Notes} from "./notes.js" */

/** Fires "moved". */
export class Selection extends EventTarget {
  /** @type {Set<number>} */
  ids = new Set();
  /** @type {number | null} The id that the arrows go on from. */
  cursor = null;
  /** @type {number | null} The id at the other end of a range. */
  #anchor = null;
  /** Whether the arrows also go to notes that Clean leaves off. */
  withLeftOff = false;

  /** @param {Notes} notes */
  constructor(notes) {
    super();
    this.notes = notes;
    this.name = `selection ${notes.project.view.id}`;
    [this.#anchor, this.cursor] = kept.get(this.name, [null, null]);
    if (this.cursor !== null)
      this.ids = new Set(this.#range(this.#anchor ?? this.cursor, this.cursor));
  }

  /** The cursor's row, unless there is none or its note has yet to be added. */
  get row() {
    return this.cursor === null ? undefined : this.notes.rowOf.get(this.cursor);
  }

  /** The selected rows, in the page's order. */
  get rows() {
    const { id } = this.notes.columns;
    if (this.ids.size < 2) return this.row === undefined || !this.ids.size ? [] : [this.row];
    return this.notes.order.filter((row) => this.ids.has(id[row]));
  }

  /** The rows that can be reached, in the page's order. */
  get reachable() {
    const [{ id, off }, going] = [this.notes.columns, this.notes.going];
    return this.notes.order.filter(
      (row) => (this.withLeftOff || off[row] === SHOWN) && !going.has(id[row]),
    );
  }

  /** @type {(from: number, to: number) => number[]} */
  #range(from, to) {
    const { order, rowOf, columns } = this.notes;
    const [low, high] = [from, to]
      .map((id) => order.indexOf(rowOf.get(id) ?? -1))
      .sort((a, b) => a - b);
    if (low < 0 || low === high)
      return rowOf.has(to) && columns.off[rowOf.get(to) ?? 0] !== DELETED ? [to] : [];
    const reachable = new Set(this.reachable);
    return order
      .slice(low, high + 1)
      .filter((row) => reachable.has(row))
      .map((row) => columns.id[row]);
  }

  /**
   * @param {number | null} id None clears the selection.
   * @param {{extend?: boolean, quietly?: boolean}} how
   */
  select(id, { extend = false, quietly = false } = {}) {
    if (!extend || !this.ids.size) this.#anchor = id;
    this.cursor = id;
    this.ids = new Set(
      id === null ? [] : id === this.#anchor ? [id] : this.#range(this.#anchor ?? id, id),
    );
    kept.set(this.name, [this.#anchor, id]);
    this.dispatchEvent(new CustomEvent("moved", { detail: { quietly } }));
  }

  /** @type {(first: number, last: number) => void} */
  selectRows(first, last) {
    this.select(this.notes.columns.id[last], { quietly: true });
    this.select(this.notes.columns.id[first], { extend: true });
  }

  /**
   * The nearest reachable row that passes a test, after the cursor or before it.
   * @param {1 | -1} way
   * @param {(row: number) => unknown} passes
   */
  find(way, passes = () => true) {
    const { order, columns } = this.notes;
    // A note that is still being added stands where the one that it is beside does.
    const beside = () =>
      columns.id.findIndex(
        (id) =>
          this.cursor !== null && Math.floor(id / PITCHES) === Math.floor(this.cursor / PITCHES),
      );
    const at = order.indexOf(this.row ?? beside());
    const rows = way > 0 ? order.slice(at + 1) : order.slice(0, at < 0 ? undefined : at).reverse();
    const reachable = new Set(this.reachable);
    return rows.find((row) => reachable.has(row) && passes(row));
  }

  /** Let go of notes that have gone, here or in another tab. */
  prune() {
    const { rowOf, columns, project } = this.notes;
    if (project.pending.length) return;
    for (const id of this.ids)
      if (!rowOf.has(id) || columns.off[rowOf.get(id) ?? 0] === DELETED) this.ids.delete(id);
    if (this.cursor !== null && !this.ids.has(this.cursor))
      this.cursor = this.#anchor = [...this.ids].at(-1) ?? null;
  }
}
