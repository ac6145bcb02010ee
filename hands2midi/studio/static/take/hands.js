// Where the hands are: the video at a moment, and a keyboard with the sounding keys lit.

import { byId, kept, on, sharp, typed, write } from "../shell/dom.js";
import { dismissFailed } from "../shell/jobs.js";
import { call } from "../shell/server.js";
import { isBlack, LEFT_COLOUR, RIGHT_COLOUR } from "../shell/words.js";

/** @import {Notes} from "./notes.js" */

const frame = typed("frame", HTMLImageElement);
const choice = typed("picture", HTMLSelectElement);
const PITCHES = Array.from({ length: 88 }, (_, n) => 21 + n);
const WHITES = PITCHES.filter((pitch) => !isBlack(pitch));
const WAITING = {
  coming: "Opening the video…",
  failed: "The video cannot be shown.",
  ready: "",
  none: "",
};

export class Hands {
  #wanted = "";
  /** @type {number[]} */
  #rows = [];
  #time = 0;
  #playing = false;

  /**
   * @param {Notes} notes
   * @param {AbortSignal} signal
   */
  constructor(notes, signal) {
    this.notes = notes;
    frame.hidden = true;
    frame.removeAttribute("src");
    choice.value = kept.get("picture", "near");
    // One frame is on its way at a time, and the next is whichever is wanted by then.
    on(
      frame,
      "load",
      () => {
        frame.hidden = false;
        this.#fetch();
      },
      { signal },
    );
    on(
      choice,
      "change",
      () => {
        kept.set("picture", choice.value);
        this.show(this.#time, this.#rows, this.#playing);
      },
      { signal },
    );
    on(
      byId("watch-again"),
      "click",
      () => {
        dismissFailed("watch");
        return call("POST", `${notes.project.path}/watch`);
      },
      { signal },
    );
  }

  /**
   * @param {number} time In seconds.
   * @param {number[]} rows Those that sound, or are selected; the first is the one to look at.
   * @param {boolean} playing
   */
  show(time, rows, playing) {
    [this.#time, this.#rows, this.#playing] = [time, rows, playing];
    this.#drawKeys(rows);
    const { path, view } = this.notes.project;
    byId("video").hidden = view.video === "none";
    byId("watch-again").hidden = view.video !== "failed";
    choice.hidden = view.video !== "ready";
    write(byId("no-frame"), WAITING[view.video]);
    if (view.video !== "ready") return;
    // A picture that followed each note would jump about, so playing shows all the keys.
    const kind = choice.value === "near" && (playing || !rows.length) ? "straight" : choice.value;
    const pitch = this.notes.columns.pitch[rows[0]] ?? "";
    this.#wanted = `api/${path}/frames/${Math.max(time, 0).toFixed(3)}?view=${kind}&pitch=${kind === "near" ? pitch : ""}&of=${view.revision}`;
    this.#fetch();
  }

  #fetch() {
    if (frame.complete && frame.getAttribute("src") !== this.#wanted) frame.src = this.#wanted;
  }

  /** @param {number[]} rows */
  #drawKeys(rows) {
    const { pen, width, height } = sharp(typed("keyboard", HTMLCanvasElement));
    const [{ pitch: pitches, left, finger }, key] = [this.notes.columns, width / WHITES.length];
    const lit = new Map(rows.map((row) => [pitches[row], row]));
    Object.assign(pen, { font: "700 10px system-ui", textAlign: "center", strokeStyle: "#c3c5cc" });
    for (const pitch of [...WHITES, ...PITCHES.filter(isBlack)]) {
      const [black, row] = [isBlack(pitch), lit.get(pitch)];
      const x = (black ? WHITES.indexOf(pitch + 1) - 0.33 : WHITES.indexOf(pitch)) * key;
      const [wide, tall] = black ? [0.66 * key, 0.62 * height] : [key, height];
      pen.fillStyle =
        row === undefined ? (black ? "#2a2e3a" : "#fff") : left[row] ? LEFT_COLOUR : RIGHT_COLOUR;
      pen.fillRect(x, 0, wide, tall);
      if (!black) pen.strokeRect(x, -1, wide, tall + 2);
      if (row === undefined) continue;
      pen.fillStyle = "#fff";
      pen.fillText(String(finger[row] || ""), x + wide / 2, tall - 4);
      pen.fillText(left[row] ? "L" : "R", x + wide / 2, tall - 15);
    }
  }
}
