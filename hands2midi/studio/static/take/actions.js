// All that can be done to a take by a key or a button. A command names its notes at once.

import { typed } from "../shell/dom.js";
import { say } from "../shell/status.js";
import { PITCHES } from "./notes.js";

/** @import {Action} from "../shell/types.js" */
/** @import {Selection} from "./selection.js" */

// From a third above, the keys that a new note may get, to be moved up or down from there.
const FREE_KEYS = [4, 3, 5, 7, -3, -4, -5, 9, 12, -12];

/** @type {(label: string, keys: string, run: () => unknown) => Action} */
const action = (label, keys, run) => ({ label, keys: keys ? keys.split(" ") : [], run });

/**
 * @param {Selection} selection
 * @param {string} kind
 * @param {unknown} [value]
 */
export function ofSelection(selection, kind, value) {
  if (!selection.ids.size) return say("Select a note first.");
  return selection.notes.project.command(kind, { notes: [...selection.ids], value });
}

/**
 * @param {Selection} selection
 * @returns {Record<string, Action>}
 */
export function moving(selection) {
  const { notes } = selection;
  /** @type {(row: number | undefined, extend?: boolean, none?: string) => void} */
  const go = (row, extend = false, none = "There is no further note.") =>
    row === undefined ? say(none) : selection.select(notes.columns.id[row], { extend });
  /** @type {(way: 1 | -1, passes: (row: number) => unknown) => number | undefined} */
  const around = (way, passes) =>
    selection.find(way, passes) ?? selection.reachable[way > 0 ? "find" : "findLast"](passes);
  /** @type {(row: number | undefined) => number | undefined} */
  const startOfBar = (row) =>
    row === undefined
      ? row
      : selection.reachable.find((own) => notes.columns.bar[own] === notes.columns.bar[row]);
  /** @param {number} row */
  const inOtherBar = (row) => notes.columns.bar[row] !== notes.columns.bar[selection.row ?? -1];
  /** @param {1 | -1} way */
  const toBar = (way) =>
    go(way > 0 ? selection.find(1, inOtherBar) : startOfBar(selection.find(-1, inOtherBar)));
  /** @param {1 | -1} way */
  const toDoubt = (way) =>
    go(
      around(way, (row) => notes.columns.doubtful[row]),
      false,
      "No hand is in doubt.",
    );
  /** @param {1 | -1} way */
  const toDoubtfulBar = (way) => {
    /** @param {number} row */
    const doubtful = (row) => notes.project.view.bars.doubtful[notes.columns.bar[row]];
    go(
      startOfBar(
        selection.find(way, (row) => doubtful(row) && inOtherBar(row)) ?? around(way, doubtful),
      ),
      false,
      "No bar is in doubt.",
    );
  };
  const all = () =>
    selection.selectRows(
      selection.reachable[0],
      selection.reachable[selection.reachable.length - 1],
    );
  return {
    next: action("Next note", "ArrowRight", () => go(selection.find(1))),
    previous: action("Previous note", "ArrowLeft", () => go(selection.find(-1))),
    extend: action("Select on to the next note", "Shift+ArrowRight", () =>
      go(selection.find(1), true),
    ),
    extendBack: action("Select back to the previous note", "Shift+ArrowLeft", () =>
      go(selection.find(-1), true),
    ),
    nextBar: action("Next bar", "PageDown Control+ArrowRight", () => toBar(1)),
    previousBar: action("Previous bar", "PageUp Control+ArrowLeft", () => toBar(-1)),
    first: action("First note", "Home", () => go(selection.reachable[0])),
    last: action("Last note", "End", () => go(selection.reachable.at(-1))),
    all: action("Select all", "Control+A", all),
    none: action("Select nothing", "Escape", () => selection.select(null)),
    nextDoubt: action("Next doubtful hand", "N", () => toDoubt(1)),
    previousDoubt: action("Previous doubtful hand", "P", () => toDoubt(-1)),
    nextDoubtfulBar: action("Next doubtful bar", "D", () => toDoubtfulBar(1)),
    previousDoubtfulBar: action("Previous doubtful bar", "Shift+D", () => toDoubtfulBar(-1)),
  };
}

/**
 * @param {Selection} selection
 * @returns {Record<string, Action>}
 */
export function mending(selection) {
  const { notes } = selection;
  /** @type {(label: string, keys: string, kind: string, value?: unknown) => Action} */
  const command = (label, keys, kind, value) =>
    action(label, keys, () =>
      ofSelection(selection, kind, typeof value === "function" ? value() : value),
    );
  const step = () => typed("move-by", HTMLSelectElement).value;

  function otherHand() {
    const { cursor, row } = selection;
    const said = notes.project.pending.findLast(
      ({ kind, notes }) => kind === "hand" && notes.includes(cursor ?? -1),
    );
    return (said ? said.value === "L" : notes.columns.left[row ?? -1]) ? "R" : "L";
  }

  function remove() {
    if (!selection.ids.size || notes.project.view.edition) return ofSelection(selection, "delete");
    const done = ofSelection(selection, "delete");
    const [was, row] = [selection.cursor, selection.find(1) ?? selection.find(-1)];
    const heir = row === undefined ? null : notes.columns.id[row];
    selection.select(heir, { quietly: true });
    return takenBack(done, heir, was);
  }

  function add() {
    if (selection.cursor === null || !selection.ids.size) return say("Select a note first.");
    const was = selection.cursor;
    const [name, { id, off, pitch, bar, beat }, own] = [
      was % PITCHES,
      notes.columns,
      selection.row,
    ];
    const coming = notes.project.pending
      .filter(({ kind }) => kind === "add")
      .map(({ value }) => value);
    const together = notes.order.filter(
      (row) => own !== undefined && bar[row] === bar[own] && beat[row] === beat[own],
    );
    const taken = [...coming, ...together.flatMap((row) => [pitch[row], id[row] % PITCHES])];
    const from = own === undefined ? name : pitch[own];
    const value = FREE_KEYS.map((by) => from + by).find(
      (key) =>
        key >= 0 &&
        key < PITCHES &&
        !taken.includes(key) &&
        !off[notes.rowOf.get(was - name + key) ?? -1],
    );
    if (value === undefined) return say("There is no free key beside that note.");
    const done = notes.project.command("add", { notes: [was], value });
    selection.select(was - name + value, { quietly: true });
    return takenBack(done, selection.cursor, was);
  }

  /**
   * If a command that moved the selection fails, the selection goes back too.
   * @type {(done: unknown, moved: number | null, was: number | null) => Promise<void>}
   */
  async function takenBack(done, moved, was) {
    if (await done) return;
    const row = notes.rowOf.get(was ?? -1);
    if ([moved, null].includes(selection.cursor) && notes.order.includes(row ?? -1))
      selection.select(was, { quietly: true });
  }

  const fingers = [1, 2, 3, 4, 5].map((n) => [
    `finger${n}`,
    command(`Finger ${n}`, String(n), "finger", n),
  ]);
  return {
    left: command("Left hand", "L", "hand", "L"),
    right: command("Right hand", "R", "hand", "R"),
    other: command("The other hand", "M", "hand", otherHand),
    ...Object.fromEntries(fingers),
    uncorrect: command("Remove the correction of hand and finger", "0", "uncorrect"),
    delete: action("Delete", "Delete Backspace", remove),
    add: action("Add a note beside it", "A", add),
    restore: command("Restore a note that Clean left off", "K", "restore"),
    higher: command("A semitone higher", "ArrowUp", "transpose", 1),
    lower: command("A semitone lower", "ArrowDown", "transpose", -1),
    octaveUp: command("An octave higher", "Shift+ArrowUp", "transpose", 12),
    octaveDown: command("An octave lower", "Shift+ArrowDown", "transpose", -12),
    earlier: command("Earlier", ",", "move", () => `-${step()}`),
    later: command("Later", ".", "move", () => `+${step()}`),
    shorter: command("Shorter", "[", "lengthen", -1),
    longer: command("Longer", "]", "lengthen", 1),
    respell: command("Respell", "E", "respell"),
    voice: command("The other voice", "W", "voice"),
    staff: command("The other staff", "X", "staff"),
    bar: command("A bar starts here", "B", "bar"),
    piece: command("A new piece starts here", "S", "piece"),
    twice: command("Twice the values from here", "V", "values", "twice"),
    half: command("Half the values from here", "H", "values", "half"),
    wait: command("The time after this note is a wait", "F", "wait"),
    tuplet: command(
      "A tuplet starts here",
      "G",
      "tuplet",
      () => typed("tuplet", HTMLInputElement).value,
    ),
  };
}
