// Numbers, times and pitches in words, and the colours that go with the hands.

const NAMES = [
  "C",
  "C sharp",
  "D",
  "E flat",
  "E",
  "F",
  "F sharp",
  "G",
  "A flat",
  "A",
  "B flat",
  "B",
];

export const LEFT_COLOUR = "#0b63b8";
export const RIGHT_COLOUR = "#b44d00";
export const CURSOR_COLOUR = "#7a2fc0";

/** @type {(number: number, thing: string) => string} */
export const counted = (number, thing) =>
  `${number.toLocaleString("en")} ${thing}${number === 1 ? "" : "s"}`;

/** @param {number} pitch */
export const pitchName = (pitch) => `${NAMES[pitch % 12]} ${Math.floor(pitch / 12) - 1}`;

/** @param {number} pitch In semitones, with a fraction. */
export function finePitchName(pitch) {
  const cents = Math.round(100 * (pitch - Math.round(pitch)));
  const off = cents ? ` ${cents > 0 ? "plus" : "minus"} ${Math.abs(cents)} cents` : "";
  return pitchName(Math.round(pitch)) + off;
}

/** @param {number} pitch */
export const isBlack = (pitch) => [1, 3, 6, 8, 10].includes(pitch % 12);

/** @param {number} seconds */
export const clock = (seconds) =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {import("./types.js").Message} message */
export const sentence = ({ cause, remedy }) => `${cause} ${remedy}`.trim();
