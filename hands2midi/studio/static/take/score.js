// The score. Only the lines on view are engraved, and only those that changed are sent again.

import { byId, element, on, parsed, write } from "../shell/dom.js";
import { call } from "../shell/server.js";
import { complain, mended } from "../shell/status.js";
import { clamp } from "../shell/words.js";

/** @import {Selection} from "./selection.js" */
/** @typedef {{first: number, stop: number, element: HTMLElement, key: string, seen: string}} Line */

const SVG = "http://www.w3.org/2000/svg";
// Pixels to each of Verovio's units, at which a staff is 32 pixels high.
const SCALE = 0.44;
// In those units: the clefs and signatures that open a line, and the usual height of one.
const OPENING = 300;
const HEIGHT = 480;
// A click this far from a note's head, in pixels at the usual size, still means it.
const REACH = 22;
// Lines that have left the view are kept for scrolling back, up to this many.
const MOST_KEPT = 40;

export class Score {
  /** @type {Line[]} */
  #lines = [];
  /** @type {Set<Element>} */
  #near = new Set();
  /** @type {Set<Line>} */
  #drawn = new Set();
  #fetching = false;
  #width = 0;
  /** @type {Set<number>} */
  #sounding = new Set();
  zoom = 1;

  /**
   * @param {Selection} selection
   * @param {AbortSignal} signal
   */
  constructor(selection, signal) {
    this.selection = selection;
    this.notes = selection.notes;
    this.project = this.notes.project;
    this.signal = signal;
    this.observer = new IntersectionObserver(
      (entries) => {
        for (const { target, isIntersecting } of entries)
          this.#near[isIntersecting ? "add" : "delete"](target);
        this.paint();
        this.#fetch();
      },
      { root: byId("music"), rootMargin: "200px 0px" },
    );
    const resizing = new ResizeObserver(() => this.update());
    resizing.observe(byId("score"));
    signal.addEventListener("abort", () => {
      this.observer.disconnect();
      resizing.disconnect();
    });
    byId("lines").replaceChildren();
    on(
      byId("score"),
      "click",
      (event) =>
        selection.select(this.#noteAt(event) ?? (event.shiftKey ? selection.cursor : null), {
          extend: event.shiftKey,
        }),
      { signal },
    );
  }

  /** The first and the stop of each line's bars. A page counts as a line of one. */
  #plan() {
    const { bars, pages } = this.project.view;
    if (pages !== null) return Array.from({ length: pages }, (_, page) => [page, page + 1]);
    const plan = [];
    let [first, used] = [0, OPENING];
    for (const [index, room] of bars.room.entries()) {
      if (index > first && (used + room > this.#width || bars.piece[index] !== bars.piece[first])) {
        plan.push([first, index]);
        [first, used] = [index, OPENING];
      }
      used += room;
    }
    return [...plan, [first, bars.room.length]];
  }

  update() {
    if (byId("score").hidden || !byId("lines").clientWidth) return;
    const { pages, name, settings } = this.project.view;
    const scale = SCALE * this.zoom;
    this.#width = clamp(20 * Math.round(byId("lines").clientWidth / scale / 20), 400, 20000);
    byId("score").className = pages === null ? "" : "pages";
    byId("score").style.setProperty("--zoom", String(this.zoom));
    byId("score").style.setProperty("--line", `${HEIGHT * scale}px`);
    write(byId("score-title"), name);
    write(byId("score-composer"), settings.composer);
    // A line keeps its element while it has its place, so that nothing blinks when bars move.
    const old = this.#lines;
    this.#lines = this.#plan().map(([first, stop], index) => {
      const line = old[index] ?? {
        element: element("div", { className: "line" }),
        key: "",
        seen: "",
      };
      return Object.assign(line, { first, stop });
    });
    for (const { element } of old.slice(this.#lines.length)) element.remove();
    for (const { element } of this.#lines.slice(old.length)) {
      byId("lines").append(element);
      this.observer.observe(element);
    }
    this.paint();
    this.#fetch();
  }

  get #visible() {
    return this.#lines.filter((line) => this.#near.has(line.element));
  }

  /** @param {number | undefined} row */
  #lineOf(row) {
    if (row === undefined) return undefined;
    const { page, bar } = this.notes.columns;
    if (this.project.view.pages !== null) return this.#lines[page?.[row]];
    return this.#lines.find(({ stop }) => bar[row] < stop) ?? this.#lines.at(-1);
  }

  /** The line of the selection is asked for first and alone, since that is where the user looks. */
  async #fetch() {
    if (this.#fetching) return;
    this.#fetching = true;
    byId("score").ariaBusy = "true";
    try {
      while (!this.signal.aborted) {
        const [width, { stamp }] = [this.#width, this.project.view];
        /** @param {Line} line */
        const now = (line) => `${stamp} ${width} ${line.first} ${line.stop}`;
        const due = this.#visible.filter((line) => line.seen !== now(line));
        if (!due.length) break;
        const own = this.#lineOf(this.selection.row);
        const lines = own && due.includes(own) ? [own] : due.slice(0, due[0].key ? 4 : 1);
        const asked = lines.map((line) => ({
          first: line.first,
          stop: line.stop,
          key: line.key,
          seen: now(line),
        }));
        const answers = await call("POST", `${this.project.path}/lines`, { width, lines: asked });
        for (const [index, line] of lines.entries()) {
          line.seen = asked[index].seen;
          if (answers[index]) this.#draw(line, answers[index]);
        }
        mended("score");
        this.paint();
      }
    } catch (error) {
      if (!this.signal.aborted) complain("score", error);
    }
    byId("score").ariaBusy = "false";
    this.#fetching = false;
  }

  /** @type {(line: Line, drawn: {key: string, svg: string}) => void} */
  #draw(line, { key, svg }) {
    const wasEmpty = !line.key;
    line.key = key;
    line.element.replaceChildren(...(svg ? [parsed(svg)] : []));
    line.element.style.minHeight = "";
    line.element.classList.add("drawn");
    this.#drawn.delete(line);
    this.#drawn.add(line);
    for (const old of this.#drawn) {
      if (this.#drawn.size <= MOST_KEPT) break;
      if (this.#near.has(old.element)) continue;
      old.element.style.minHeight = `${old.element.offsetHeight}px`;
      old.element.replaceChildren();
      old.key = old.seen = "";
      this.#drawn.delete(old);
    }
    if (wasEmpty && this.#wanted !== undefined && this.#lineOf(this.#wanted) === line)
      this.reveal(this.#wanted);
  }

  /** @type {number | undefined} A row that is to be in view once its line has been drawn. */
  #wanted;

  /** @param {number | undefined} row */
  reveal(row) {
    const line = this.#lineOf(row);
    if (!line || row === undefined || byId("score").hidden) return;
    this.#wanted = line.key ? undefined : row;
    const head = line.element.querySelector(`[data-note="${this.#headOf(row)}"]`);
    const [box, music] = [
      (head?.closest(".system") ?? line.element).getBoundingClientRect(),
      byId("music"),
    ];
    const frame = music.getBoundingClientRect();
    if (box.top >= frame.top && box.bottom <= frame.bottom) return;
    const target = head && box.height > frame.height ? head.getBoundingClientRect() : box;
    music.scrollTop += target.top - frame.top - Math.max((frame.height - target.height) / 3, 0);
  }

  /**
   * In an edition, a note that is played again in a repeat has the head of its first time.
   * @param {number} row
   */
  #headOf(row) {
    return (this.notes.columns.head ?? this.notes.columns.id)[row];
  }

  /** @param {number[]} [sounding] Rows. */
  paint(sounding) {
    if (sounding) this.#sounding = new Set(sounding.map((row) => this.#headOf(row)));
    const [{ rowOf, columns, going }, { ids }] = [this.notes, this.selection];
    const chosen = columns.head
      ? new Set(this.selection.rows.map((row) => this.#headOf(row)))
      : ids;
    const { bars, pages } = this.project.view;
    for (const line of this.#visible) {
      for (const note of /** @type {NodeListOf<SVGGElement>} */ (
        line.element.querySelectorAll("[data-note]")
      )) {
        const id = Number(note.dataset.note);
        const row = rowOf.get(id) ?? -1;
        note.classList.toggle("left", Boolean(columns.left[row]));
        note.classList.toggle("unsure", Boolean(columns.doubtful[row]));
        note.classList.toggle("going", going.has(id) || !(columns.off[row] === 0));
        note.classList.toggle("sounding", this.#sounding.has(id));
        if (note.classList.contains("chosen") !== chosen.has(id))
          halo(note, note.classList.toggle("chosen"));
      }
      for (const [index, measure] of (pages === null
        ? [...line.element.querySelectorAll(".measure")]
        : []
      ).entries()) {
        measure.classList.toggle("doubtful", Boolean(bars.doubtful[line.first + index]));
      }
    }
  }

  /**
   * By distance, so that the hollow of a half note counts as much as its rim.
   * @param {MouseEvent} event
   */
  #noteAt({ clientX, clientY }) {
    let [found, least] = [/** @type {number | null} */ (null), REACH * this.zoom];
    const going = this.notes.going;
    for (const note of this.#visible.flatMap((line) => [
      ...line.element.querySelectorAll("[data-note]"),
    ])) {
      const { x, y, width, height } = (
        note.querySelector(".notehead") ?? note
      ).getBoundingClientRect();
      const [id, distance] = [
        Number(note.getAttribute("data-note")),
        Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY),
      ];
      if (distance < least && !going.has(id)) [found, least] = [id, distance];
    }
    return found;
  }
}

/**
 * Mark a head by more than its colour.
 * @param {SVGGElement} note
 * @param {boolean} shown
 */
function halo(note, shown) {
  note.querySelector(".halo")?.remove();
  if (!shown) return;
  const { x, y, width, height } = /** @type {SVGGElement} */ (
    note.querySelector(".notehead") ?? note
  ).getBBox();
  const ring = document.createElementNS(SVG, "circle");
  const shape = {
    class: "halo",
    cx: x + width / 2,
    cy: y + height / 2,
    r: 1.05 * Math.max(width, 200),
  };
  for (const [name, value] of Object.entries(shape)) ring.setAttribute(name, String(value));
  note.prepend(ring);
}
