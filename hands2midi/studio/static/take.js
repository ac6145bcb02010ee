// The open take and its corrections, which the review and the score share.

import { pitchName } from "./page.js";
import { call } from "./server.js";

export const take = Object.assign(new EventTarget(), { data: null });
let corrections = new Map();
let history = [];
let saving = Promise.resolve();

export function open(data) {
  take.data = data;
  corrections = new Map(data.corrections.map(([row, ...rest]) => [row, rest]));
  history = [];
  document.body.classList.add("has-take");
  take.dispatchEvent(new Event("opened"));
}

/** Set the hand or the finger of rows; with neither, take their corrections away. */
export function correct(rows, { hand, finger }) {
  history.push(corrections);
  corrections = new Map(corrections);
  const { notes } = take.data;
  for (const row of rows) {
    const [oldHand, oldFinger] = corrections.get(row) ?? [notes.hand[row], 0];
    const side = hand ?? oldHand;
    if (hand || finger) corrections.set(row, [side, finger ?? (side === oldHand ? oldFinger : 0)]);
    else corrections.delete(row);
  }
  return save();
}

export async function undo() {
  if (!history.length) return false;
  corrections = history.pop();
  await save();
  return true;
}

/** Show the change at once; the neighbours follow when the server has answered. */
function save() {
  const [sent, { id, notes }] = [corrections, take.data];
  for (const [row, [hand, finger]] of sent) {
    notes.finger[row] = finger || (hand === notes.hand[row] ? notes.finger[row] : 0);
    notes.hand[row] = hand;
    notes.doubtful[row] = false;
  }
  take.dispatchEvent(new Event("changed"));
  saving = saving.catch(() => {}).then(async () => {
    if (sent !== corrections) return;
    const data = await call("PUT", "corrections", { take: id, rows: [...sent].map((entry) => entry.flat()) });
    if (sent !== corrections) return;
    take.data = data;
    take.dispatchEvent(new Event("changed"));
  });
  return saving;
}

export function describe(notes, row) {
  return [
    notes.bar && `bar ${notes.bar[row]}`,
    pitchName(notes.pitch[row]),
    notes.hand[row] && `${notes.hand[row] === "L" ? "left" : "right"} hand`,
    notes.finger[row] && `finger ${notes.finger[row]}`,
    notes.doubtful[row] && "unsure",
  ].filter(Boolean).join(", ");
}
