// Playing a take: from a note, a range or a loop; and tapping its beats.

import { focusMain, on, typed, write } from "../shell/dom.js";
import { refusal } from "../shell/server.js";
import { say } from "../shell/status.js";
import { counted } from "../shell/words.js";
import { strike, tune } from "../sound/piano.js";
import { inTurn, Player } from "../sound/player.js";
import { ownSound } from "../sound/recording.js";
import { SHOWN } from "./notes.js";

/** @import {Selection} from "./selection.js" */

const form = typed("transport", HTMLFormElement);
// In seconds: what is played around a note that is in doubt, and left for a last note to die.
const AROUND_S = 1.2;
const TAIL_S = 0.3;
const FEWEST_TAPS = 3;
// Playing starts once so many notes can be struck. The others' samples come meanwhile.
const FIRST_NOTES = 40;

export class Transport {
  /** @type {number[]} */
  #taps = [];
  #turn = 0;

  /**
   * @param {Selection} selection
   * @param {() => void} show
   * @param {AbortSignal} signal
   */
  constructor(selection, show, signal) {
    this.selection = selection;
    this.notes = selection.notes;
    this.player = new Player(() => {
      write(form.children[0], this.player.playing ? "Pause" : "Play");
      if (!this.player.playing) this.#countTaps();
      if (!signal.aborted) show();
    });
    form.reset();
    on(
      form,
      "change",
      ({ target }) => {
        if (target.type === "number") return this.#selectBars(target);
        return this.player.playing && this.play();
      },
      { signal },
    );
    on(
      form,
      "keydown",
      (event) => {
        if (event.key !== "Enter" || event.target.type !== "number") return;
        event.stopPropagation();
        focusMain();
      },
      { signal },
    );
    signal.addEventListener("abort", () => this.stop());
  }

  /** The numbers of the first and the last bar of the selection. */
  get bars() {
    const rows = this.selection.rows;
    return rows.length
      ? [rows[0], rows[rows.length - 1]].map((row) => this.notes.barNumber(row))
      : null;
  }

  /** Whether the selection is some whole bars, and not all of them. Only that is a range to print. */
  get isWholeBars() {
    const [bars, { ids, reachable }] = [this.bars, this.selection];
    return (
      bars !== null &&
      ids.size < reachable.length &&
      ids.size >= this.rowsOfBars(bars[0], bars[1]).length
    );
  }

  update() {
    const own = form.hear.querySelector("[value=own]");
    own.hidden = own.disabled = !this.notes.project.view.sound;
    const bars = this.bars;
    for (const [index, field] of [form.first, form.last].entries()) {
      if (field !== document.activeElement) field.value = bars?.[index] ?? "";
    }
  }

  /**
   * The rows on the page from one bar to another, by their numbers. An edition has their first time.
   * @type {(first: number, last: number) => number[]}
   */
  rowsOfBars(first, last) {
    const { order, columns } = this.notes;
    const shown = order.filter((row) => columns.off[row] === SHOWN);
    /** @param {number} row */
    const within = (row) => this.notes.barNumber(row) >= first && this.notes.barNumber(row) <= last;
    const start = shown.findIndex(within);
    const final = this.notes.barNumber(shown[shown.length - 1]);
    if (start < 0) throw refusal("There are no notes in those bars.", `The last bar is ${final}.`);
    const stop = shown.findIndex((row, index) => index > start && !within(row));
    return shown.slice(start, stop < 0 ? undefined : stop);
  }

  /**
   * Those bars as `--from` and `--to` take them.
   * @type {(first: number, last: number) => {from_s: number, to_s?: number}}
   */
  seconds(first, last) {
    const rows = this.rowsOfBars(first, last);
    const until = this.#nextOnset(rows);
    return { from_s: Math.max(this.#firstOnset(rows) - 0.001, 0), to_s: until && until - 0.001 };
  }

  /** @param {number[]} rows */
  #firstOnset(rows) {
    return (
      rows.reduce((least, row) => Math.min(least, this.notes.columns.onset[row]), Infinity) / 1000
    );
  }

  /**
   * When the music after these rows begins, if there is any.
   * @param {number[]} rows In the page's order.
   */
  #nextOnset(rows) {
    const later = this.notes.order.slice(this.notes.order.indexOf(rows[rows.length - 1]) + 1);
    return later.length ? this.#firstOnset(later) : undefined;
  }

  /** @param {HTMLInputElement} changed */
  #selectBars(changed) {
    if (!changed.value) return;
    let [first, last] = [form.first.valueAsNumber, form.last.valueAsNumber];
    if (!(first <= last)) first = last = changed.valueAsNumber;
    const rows = this.rowsOfBars(first, last);
    this.selection.selectRows(rows[0], rows[rows.length - 1]);
  }

  toggle() {
    return this.player.playing ? this.stop() : this.play();
  }

  /** @param {number} [time] */
  stop(time) {
    this.#turn++;
    this.player.pause(time);
  }

  /** A range is played alone, so a loop strikes nothing of the bar after it. */
  play() {
    const { onset, offset, off, left } = this.notes.columns;
    const range = this.selection.ids.size > 1 ? this.selection.rows : null;
    const chosen = range && new Set(range);
    const all = this.notes.played.filter((row) =>
      chosen ? chosen.has(row) : off[row] === SHOWN || this.selection.withLeftOff,
    );
    const start = onset[all[0]] / 1000;
    const ends = all.reduce((most, row) => Math.max(most, offset[row]), 0) / 1000 + TAIL_S;
    const next = range && form.loop.checked ? this.#nextOnset(range) : undefined;
    const until = Math.max(next ?? ends, onset[all[all.length - 1]] / 1000 + 0.1);
    const from = this.player.time >= start && this.player.time < until ? this.player.time : start;
    const speed = Number(form.speed.value);
    const how = { from, until, speed, loopFrom: form.loop.checked ? start : null };
    if (form.hear.value === "own" && speed === 1)
      return this.player.play(ownSound(this.notes.project.path, until), how);
    return this.#playRows(
      all.filter((row) => form.hear.value !== (left[row] ? "right" : "left")),
      how,
    );
  }

  /** Play the spot of the selected note, with that note louder. */
  playSpot() {
    const own = this.selection.row;
    if (own === undefined) return say("Select a note first.");
    const time = this.notes.columns.onset[own] / 1000;
    const [from, until] = [time - AROUND_S, time + AROUND_S];
    return this.#playRows(
      this.notes.between(1000 * from, 1000 * until),
      { from, until, returnTo: time },
      own,
    );
  }

  /**
   * @param {number[]} rows
   * @param {Parameters<Player["play"]>[1]} how
   * @param {number} [loud] A row that is to stand out.
   */
  async #playRows(rows, how, loud) {
    const { onset, offset, rings, pitch, velocity, left } = this.notes.columns;
    const tones = rows.map((row) => ({
      start: onset[row] / 1000,
      end: Math.min((offset[row] + rings[row]) / 1000, how.until),
      pitch: pitch[row],
      velocity: loud === undefined ? velocity[row] : row === loud ? 120 : 50,
      left: Boolean(left[row]),
    }));
    const mine = ++this.#turn;
    await tune(
      tones
        .filter(({ start }) => start >= how.from - 1e-3)
        .slice(0, FIRST_NOTES)
        .map((tone) => tone.pitch),
    );
    if (mine !== this.#turn) return;
    tune(tones.map((tone) => tone.pitch));
    this.player.play(
      inTurn(
        tones,
        (tone) => tone.start,
        (out, tone, at) => strike(out, tone, at(tone.start), at(tone.end)),
      ),
      how,
    );
  }

  /** Taps are gathered while the take plays, and count once it stops. */
  tap() {
    if (!this.player.playing) return say("Play the take, press T on each beat, and then pause.");
    this.#taps.push(Number(this.player.clock().toFixed(3)));
  }

  #countTaps() {
    const value = this.#taps.splice(0).sort((a, b) => a - b);
    if (value.length >= FEWEST_TAPS) this.notes.project.command("taps", { value });
    else if (value.length)
      say(`That was ${counted(value.length, "tap")}. Tap at least three beats.`);
  }
}
