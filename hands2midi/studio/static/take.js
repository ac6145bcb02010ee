// The open take, with the corrections of its hands and the edits of its score. Both views share it.

import { byId, fields, pitchName } from "./page.js";
import { call, job } from "./server.js";

/** `data` has the played notes. `page` has them as they are written, or is null until they are read. */
export const take = Object.assign(new EventTarget(), { data: null, page: null });
let now = { corrections: new Map(), edits: [] };
let [earlier, later] = [[], []];
let saving = Promise.resolve();
let reading = null;

export function open(data) {
  Object.assign(take, { data, page: null });
  now = { corrections: new Map(data.corrections.map(([row, ...rest]) => [row, rest])), edits: data.edits };
  [earlier, later, reading] = [[], [], null];
  byId("notation").from_s.value = byId("notation").to_s.value = "";
  if (data.settings) showSettings(byId("notation"), data.settings);
  document.body.classList.add("has-take");
  take.dispatchEvent(new Event("opened"));
}

/** Fill the form with a project's settings, and with nothing of the take before it. */
function showSettings(form, { swing, ...settings }) {
  form.reset();
  if (swing !== undefined) form.swing.value = swing ? "swung" : "straight";
  if (settings.clean) form.fingers.value = "editor";
  for (const [name, value] of Object.entries(settings)) {
    const field = form.elements.namedItem(name);
    if (field) field[field.type === "checkbox" ? "checked" : "value"] = value;
  }
}

/** Set the hand or the finger of rows; with neither, take their corrections away. */
export function correct(rows, { hand, finger }) {
  const [corrections, { notes }] = [new Map(now.corrections), take.data];
  for (const row of rows) {
    const [oldHand, oldFinger] = corrections.get(row) ?? [notes.hand[row], 0];
    const side = hand ?? oldHand;
    if (hand || finger) corrections.set(row, [side, finger ?? (side === oldHand ? oldFinger : 0)]);
    else corrections.delete(row);
  }
  return change({ corrections });
}

/** Add edits, as one step to undo. If the server refuses them, nothing changes. */
export async function edit(entries) {
  const before = now;
  try {
    await change({ edits: [...now.edits, ...entries] });
  } catch (error) {
    if (earlier.at(-1) === before) now = earlier.pop();
    throw error;
  }
}

function change(parts) {
  earlier.push(now);
  later = [];
  return become({ ...now, ...parts });
}

async function travel(from, to) {
  if (!from.length) return false;
  to.push(now);
  await become(from.pop());
  return true;
}

export const undo = () => travel(earlier, later);
export const redo = () => travel(later, earlier);

function become(state) {
  const before = now;
  now = state;
  if (state.corrections !== before.corrections) return saveCorrections();
  return inTurn(async () => {
    await call("PUT", "edits", { take: take.data.id, edits: state.edits });
    reading = null;
    take.dispatchEvent(new Event("edited"));
  });
}

const inTurn = (work) => (saving = saving.catch(() => {}).then(work));

/** Show the change at once; the neighbours follow when the server has answered. */
function saveCorrections() {
  const [sent, { id, notes }] = [now.corrections, take.data];
  for (const [row, [hand, finger]] of sent) {
    notes.finger[row] = finger || (hand === notes.hand[row] ? notes.finger[row] : 0);
    notes.hand[row] = hand;
    notes.doubtful[row] = false;
  }
  take.dispatchEvent(new Event("changed"));
  return inTurn(async () => {
    if (sent !== now.corrections) return;
    const data = await call("PUT", "corrections", { take: id, rows: [...sent].map((entry) => entry.flat()) });
    if (sent !== now.corrections) return;
    take.data = data;
    take.dispatchEvent(new Event("changed"));
  });
}

/** The notes as they are written. A long take is read in the background, after it has opened. */
export function read() {
  const mine = (reading ??= job("read", fields(byId("notation")), { quiet: true }).then(({ notes }) => {
    if (reading === mine) setPage(notes);
    return notes;
  }));
  mine.catch(() => reading === mine && (reading = null));
  return mine;
}

export function setPage(notes) {
  notes.ofPlayed = new Map();
  notes.row.forEach((played, row) => notes.name[row] === take.data.notes.pitch[played] && notes.ofPlayed.set(played, row));
  [take.page, reading] = [notes, Promise.resolve(notes)];
  take.dispatchEvent(new Event("read"));
}

/** The bar of a played note, once that is known. */
export const barOf = (row) => take.page?.bar[take.page.ofPlayed.get(row)];

export function describe(notes, row) {
  const bar = notes === take.data.notes ? barOf(row) : notes.bar?.[row];
  return [
    bar !== undefined && `${notes.doubtfulBar?.[row] ? "doubtful " : ""}bar ${bar}`,
    notes.place && `beat ${+(1 + notes.place[row] / notes.beat[row]).toFixed(2)}`,
    notes.spelling ? spokenName(notes, row) : pitchName(notes.pitch[row]),
    notes.length && spokenLength(notes.length[row]),
    notes.hand[row] && `${notes.hand[row] === "L" ? "left" : "right"} hand`,
    notes.lowerVoice?.[row] && "lower voice",
    notes.finger[row] && `finger ${notes.finger[row]}`,
    notes.doubtful[row] && "unsure",
  ].filter(Boolean).join(", ");
}

function spokenName(notes, row) {
  const [letter, ...signs] = notes.spelling[row];
  const alter = signs[0] === "#" ? signs.length : -signs.length;
  const word = { "-2": " double flat", "-1": " flat", 1: " sharp", 2: " double sharp" }[alter] ?? "";
  return `${letter}${word} ${Math.floor((notes.pitch[row] - alter) / 12) - 1}`;
}

const VALUES = { 1: "whole", 2: "half", 4: "quarter", 8: "eighth", 16: "16th", 32: "32nd", 64: "64th" };

function spokenLength(wholes) {
  const named = (factor) => VALUES[+(factor / wholes).toFixed(3)];
  if (!wholes) return "ornament";
  if (named(1)) return named(1);
  if (named(1.5)) return `dotted ${named(1.5)}`;
  return named(2 / 3) ? `triplet ${named(2 / 3)}` : `${+(4 * wholes).toFixed(2)} quarters`;
}
