// The view of a take: it ties the notes, the selection, the music and the tools together.

import { byId, focusMain, kept, on, write } from "../shell/dom.js";
import { offerDownloads } from "../shell/download.js";
import { frame, listHistory } from "../shell/frame.js";
import { useKeys } from "../shell/keys.js";
import { Refusal } from "../shell/server.js";
import { complain, mended, say } from "../shell/status.js";
import { clamp, counted, sentence } from "../shell/words.js";
import { mending, moving, ofSelection } from "./actions.js";
import { listDoubts } from "./doubts.js";
import { Hands } from "./hands.js";
import { Notes } from "./notes.js";
import { Roll } from "./roll.js";
import { Score } from "./score.js";
import { Selection } from "./selection.js";
import { showSettings } from "./settings.js";
import { Transport } from "./transport.js";

/** @import {Project} from "../shell/project.js" */

// The picture is of this long after a note's onset, when its key is surely down.
const KEY_DOWN_S = 0.04;
const ZOOM_STEP = 1.15;
// In a window that is lower than this, as at 200% zoom, the music starts smaller.
const LOW_WINDOW = 480;

class TakeView {
  /**
   * @param {Project} project
   * @param {AbortSignal} signal Aborted when the take leaves the view.
   */
  constructor(project, signal) {
    this.project = project;
    this.notes = new Notes(project);
    this.selection = new Selection(this.notes);
    this.score = new Score(this.selection, signal);
    this.roll = new Roll(this.selection, signal);
    this.hands = new Hands(this.notes, signal);
    this.transport = new Transport(this.selection, () => this.paint(), signal);
    this.showDoubts = listDoubts(this.selection, () => this.transport.playSpot(), signal);
    this.score.zoom = kept.get("zoom", innerHeight < LOW_WINDOW ? 1 / ZOOM_STEP ** 2 : 1);
    this.transport.player.time = this.#onsetOf(this.selection.row ?? this.selection.reachable[0]);

    on(project, "view", () => this.#changed(), { signal });
    on(project, "pending", () => this.#shown(), { signal });
    on(this.selection, "moved", ({ detail }) => this.#moved(detail.quietly), { signal });
    on(byId("to-score"), "click", () => this.#showRoll(false), { signal });
    on(byId("to-roll"), "click", () => this.#showRoll(true), { signal });
    on(
      byId("edits"),
      "submit",
      ({ target }) => {
        focusMain();
        return ofSelection(this.selection, target.dataset.edit, target.elements.value.value.trim());
      },
      { signal },
    );
    showSettings(project, signal);
    listHistory(project, byId("take-history"), signal);
    useKeys({
      ...this.#ownActions(),
      ...moving(this.selection),
      ...mending(this.selection),
      ...frame(project, signal),
    });
    this.#showRoll(kept.get("roll", false));
  }

  /** @returns {Record<string, import("../shell/types.js").Action>} */
  #ownActions() {
    const { transport } = this;
    return {
      play: { keys: ["Space"], label: "Play or pause", run: () => transport.toggle() },
      spot: {
        keys: ["Enter"],
        label: "Play the spot, with this note louder",
        run: () => transport.playSpot(),
      },
      tap: { keys: ["T"], label: "Tap a beat while it plays", run: () => transport.tap() },
      view: {
        keys: ["O"],
        label: "Score or roll",
        run: () => this.#showRoll(byId("roll").hidden === true),
      },
      zoomIn: { keys: ["+", "="], label: "Larger", run: () => this.#zoom(ZOOM_STEP) },
      zoomOut: { keys: ["-"], label: "Smaller", run: () => this.#zoom(1 / ZOOM_STEP) },
      download: { keys: ["Control+S"], label: "Download", run: () => this.#download() },
    };
  }

  #download() {
    const { project, transport, selection } = this;
    const { id, kind, settings, video, edition } = project.view;
    const bars = selection.ids.size > 1 && transport.isWholeBars ? transport.bars : null;
    const seconds = transport.seconds.bind(transport);
    return offerDownloads({
      id,
      kind,
      settings,
      edition,
      video: video !== "none",
      bars,
      seconds,
      saved: () => project.saved(),
    });
  }

  /** @param {number} factor */
  #zoom(factor) {
    if (!byId("roll").hidden) return this.roll.zoom(factor ** 2);
    this.score.zoom = clamp(this.score.zoom * factor, 0.5, 3);
    kept.set("zoom", this.score.zoom);
    this.score.update();
    this.score.reveal(this.selection.row);
  }

  /** @param {boolean} roll */
  #showRoll(roll) {
    kept.set("roll", roll);
    byId("score").hidden = roll;
    byId("roll").hidden = byId("position").hidden = !roll;
    byId("to-score").ariaPressed = String(!roll);
    byId("to-roll").ariaPressed = String(roll);
    byId("music").ariaRoleDescription = roll ? "piano roll" : "score";
    this.selection.withLeftOff = roll;
    this.score.update();
    this.#reveal(this.selection.row);
    this.#shown();
  }

  /** @param {number} row */
  #onsetOf(row) {
    return this.notes.columns.onset[row] / 1000;
  }

  /** @param {number | undefined} row */
  #reveal(row) {
    if (row === undefined) return;
    this.score.reveal(row);
    this.roll.reveal(this.#onsetOf(row));
  }

  #changed() {
    const before = this.notes.columns.bar[this.selection.row ?? -1];
    this.notes.update();
    this.selection.prune();
    this.score.update();
    // The selected note stays in view when the bars are counted anew.
    if (before !== this.notes.columns.bar[this.selection.row ?? -1])
      this.#reveal(this.selection.row);
    this.#shown();
  }

  /** @param {boolean} quietly Whether something else is about to be said. */
  #moved(quietly) {
    const { row, ids, rows } = this.selection;
    if (!quietly) say(ids.size ? this.#described() : "Nothing is selected.");
    this.#reveal(row);
    if (rows.length)
      this.transport.stop(
        rows.reduce((least, own) => Math.min(least, this.#onsetOf(own)), Infinity),
      );
    this.#shown();
  }

  #described() {
    const { row, ids } = this.selection;
    if (!ids.size || row === undefined) return "";
    const [first, last] = this.transport.bars ?? [];
    const bars = first === last ? `bar ${first}` : `bars ${first} to ${last}`;
    return ids.size > 1
      ? `${counted(ids.size, "note")} in ${bars}; at ${this.notes.name(row)}`
      : this.notes.describe(row);
  }

  #shown() {
    const { failure } = this.project.view;
    if (failure) complain("layout", new Refusal(failure));
    else mended("layout");
    write(byId("selected"), this.#described() || "Click a note, or use the arrow keys.");
    this.transport.update();
    this.showDoubts();
    this.paint();
  }

  paint() {
    const { time, playing } = this.transport.player;
    const sounding = playing ? this.notes.between(1000 * time, 1000 * time) : [];
    if (playing) this.roll.reveal(time);
    if (sounding.length && sounding.at(-1) !== this.followed) this.score.reveal(sounding.at(-1));
    this.followed = sounding.at(-1);
    this.score.paint(sounding);
    this.roll.paint(time);
    const { row, rows } = this.selection;
    if (playing || row === undefined) this.hands.show(time, sounding, playing);
    else this.hands.show(this.#onsetOf(row) + KEY_DOWN_S, [row, ...rows], false);
  }
}

let leaving = new AbortController();

/** @type {import("../shell/types.js").View} */
export const take = {
  id: "take",
  /** @param {Project} project */
  enter(project) {
    leaving = new AbortController();
    byId("music").scrollTop = 0;
    new TakeView(project, leaving.signal);
    focusMain();
    say(kept.get("greeting", "") || project.view.remarks.slice(0, 1).map(sentence).join());
    kept.set("greeting", "");
  },
  leave() {
    leaving.abort();
    for (const topic of ["layout", "score"]) mended(topic);
  },
};
