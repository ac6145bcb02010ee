// A piano keyboard with the sounding keys lit and lettered.

import { HAND_COLOURS, isBlack, sharp } from "./page.js";

const PITCHES = Array.from({ length: 88 }, (_, n) => 21 + n);
const WHITES = PITCHES.filter((pitch) => !isBlack(pitch));

export function drawKeyboard(canvas, notes, rows) {
  const { pen, width, height } = sharp(canvas);
  const key = width / WHITES.length;
  const lit = new Map(rows.map((row) => [notes.pitch[row], row]));
  Object.assign(pen, { font: "700 12px system-ui", textAlign: "center", strokeStyle: "#8a92a0" });
  for (const pitch of [...WHITES, ...PITCHES.filter(isBlack)]) {
    const [black, row] = [isBlack(pitch), lit.get(pitch)];
    const box = black
      ? [(WHITES.indexOf(pitch + 1) - 0.33) * key, 0, 0.66 * key, 0.6 * height]
      : [WHITES.indexOf(pitch) * key, 0, key, height];
    pen.fillStyle = row === undefined ? (black ? "#222" : "#fff") : HAND_COLOURS[notes.hand[row]];
    pen.fillRect(...box);
    pen.strokeRect(...box);
    if (row === undefined) continue;
    pen.fillStyle = "#fff";
    pen.fillText(notes.finger[row] || "", box[0] + box[2] / 2, box[3] - 5);
    pen.fillText(notes.hand[row], box[0] + box[2] / 2, box[3] - 18);
  }
}
