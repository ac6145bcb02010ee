// Mend the score, each mistake in one action. The panel moves to whichever view is shown.

import { byId, counted, on, say } from "./page.js";
import { describe, edit, read, redo, take, undo } from "./take.js";

const panel = byId("mend");
const LENGTHS = [1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128];
const LETTERS = { C: 0, D: 2, E: 4, F: 5, G: 7, A: 9, B: 11 };
const SIGNS = { "": 0, "#": 1, b: -1, "##": 2, bb: -2 };

/** What the shown view offers: `rows(page)` selected, `select(page, row)`, `refresh()` and `player`. */
let view;
let taps = [];

export function mendIn(place, shown) {
  view = shown;
  place.append(panel);
}

/** Make an edit of the first selected note, or of `each`. `value` may depend on the note. */
async function mend(kind, value, { each = false } = {}) {
  const page = await read();
  const rows = view.rows(page);
  const { from_s, to_s } = byId("notation");
  if (!rows.length) return say(`Select a note of the piano score first${from_s.value || to_s.value ? ", between its From and To" : ""}.`);
  const entries = (each ? rows : rows.slice(0, 1)).map((row) => ({
    kind,
    onset: page.onset[row],
    pitch: page.name[row],
    value: typeof value === "function" ? value(page, row) : value,
  }));
  await edit(entries);
  const [after, [{ onset, pitch, value: given }]] = [await view.refresh(), entries];
  const name = kind === "add" ? given : pitch;
  const same = after.onset.findIndex((at, row) => at === onset && after.name[row] === name);
  const row = same < 0 ? Math.min(rows[0], after.onset.length - 1) : same;
  view.select(after, row);
  say(`${kind === "delete" ? `Deleted ${counted(rows.length, "note")}. Now at` : "Mended:"} ${describe(after, row)}.`);
}

const ofNotes = (kind, value) => () => mend(kind, value, { each: true });
const step = (sign) => ofNotes("move", () => sign + byId("mend-step").value);
const transposed = (by) => ofNotes("pitch", (page, row) => Math.min(Math.max(page.pitch[row] + by, 0), 127));

const lengthened = (way) => ofNotes("length", (page, row) => {
  const now = 64 * page.length[row];
  const next = way > 0 ? LENGTHS.find((n) => n > now + 0.01) : LENGTHS.findLast((n) => n < now - 0.01);
  return `${(next ?? (way > 0 ? LENGTHS.at(-1) : LENGTHS[0]))}/64`.replace("128/64", "2/1");
});

function nextSpelling(page, row) {
  const names = Object.keys(SIGNS).flatMap((sign) => Object.keys(LETTERS).map((letter) => letter + sign));
  const same = names.filter((name) => (LETTERS[name[0]] + SIGNS[name.slice(1)] + 12) % 12 === page.pitch[row] % 12);
  return same[(same.indexOf(page.spelling[row]) + 1) % same.length];
}

/** The nearest free key from a third above, to be moved up or down from there. */
function freeKey(page, row) {
  const beside = page.name.filter((_, other) => page.onset[other] === page.onset[row]);
  return [4, 3, 5, 7, -3, -4, -5].map((by) => page.pitch[row] + by).find((pitch) => pitch >= 0 && pitch < 128 && !beside.includes(pitch));
}

async function toDoubtfulBar(way) {
  const page = await read();
  const [from] = view.rows(page);
  const firsts = page.bar.flatMap((bar, row) => (page.doubtfulBar[row] && bar !== page.bar[row - 1] ? [row] : []));
  const here = from === undefined ? -way * Infinity : page.bar[from];
  const row = way > 0 ? (firsts.find((n) => page.bar[n] > here) ?? firsts[0]) : (firsts.findLast((n) => page.bar[n] < here) ?? firsts.at(-1));
  if (row === undefined) return say("No bar is doubtful.");
  view.select(page, row);
  say(describe(page, row));
}

/** Taps are gathered while the take plays, and count once it stops. */
function tap() {
  const { player } = view;
  if (!player.playing) return say("Play the take, tap each beat, and then pause.");
  taps.push(+player.clock().toFixed(3));
  byId("mend-taps").textContent = counted(taps.length, "tap");
  if (taps.length === 1) player.whenStopped = () => panel.dispatchEvent(new Event("tapped"));
}

on(panel, "tapped", async () => {
  const value = taps.toSorted((a, b) => a - b);
  taps = [];
  byId("mend-taps").textContent = "";
  if (value.length < 3) return say("Tap at least three beats.");
  await edit([{ kind: "taps", onset: value[0], pitch: take.data.notes.pitch[0], value }]);
  await view.refresh();
  say(`The beats follow your ${counted(value.length, "tap")}.`);
});

const travelled = (move, done, nothing) => async () => {
  if (!(await move())) return say(nothing);
  await view.refresh({ lazily: true });
  say(done);
};

const ACTIONS = {
  b: () => mend("bar"),
  s: () => mend("piece"),
  v: () => mend("values", "twice"),
  h: () => mend("values", "half"),
  t: tap,
  d: () => toDoubtfulBar(1),
  D: () => toDoubtfulBar(-1),
  Delete: ofNotes("delete"),
  Backspace: ofNotes("delete"),
  a: () => mend("add", freeKey),
  ArrowUp: transposed(1),
  ArrowDown: transposed(-1),
  ",": step("-"),
  ".": step("+"),
  "[": lengthened(-1),
  "]": lengthened(1),
  e: ofNotes("spelling", nextSpelling),
  w: ofNotes("voice", (page, row) => (page.lowerVoice[row] ? "upper" : "lower")),
  x: ofNotes("staff", (page, row) => (page.hand[row] === "L" ? "upper" : "lower")),
  u: travelled(undo, "Undone.", "There is nothing to undo."),
  y: travelled(redo, "Redone.", "There is nothing to redo."),
};

// Each action starts from what the last one left, however fast the keys are pressed.
let turn = Promise.resolve();
const inTurn = (action) => () => (turn = turn.catch(() => {}).then(action));

/** The action for a key, or nothing. */
export function mending(key) {
  return key === "t" ? tap : Object.hasOwn(ACTIONS, key) && inTurn(ACTIONS[key]);
}

export function mendingKey({ key, ctrlKey, metaKey, shiftKey, altKey }) {
  const letter = key.length === 1 ? key.toLowerCase() : key;
  if ((ctrlKey || metaKey) && !altKey) return (letter === "y" || letter === "z") && mending(letter === "y" || shiftKey ? "y" : "u");
  return mending(letter === "d" && shiftKey ? "D" : letter);
}

on(panel, "click", ({ target }) => target.dataset.mend && mending(target.dataset.mend)());
for (const form of panel.querySelectorAll("form")) {
  on(form, "submit", inTurn(() => mend(form.dataset.kind, form.elements.value.value)));
}
on(take, "opened", () => (byId("edits-file").textContent = take.data.editsFile));
