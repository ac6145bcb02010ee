// The view of a drawing: its layers, the pointer's strokes, and imports.

import { byId, fill, focusMain, on, typed } from "../shell/dom.js";
import { offerDownloads } from "../shell/download.js";
import { bindSettings, frame, listHistory, settingsOf } from "../shell/frame.js";
import { useKeys } from "../shell/keys.js";
import { send } from "../shell/server.js";
import { clamp } from "../shell/words.js";
import { drawingOf, HEIGHT } from "./drawing.js";
import { Hearing } from "./hearing.js";
import { paint } from "./paper.js";
import { Typing } from "./typing.js";

/** @import {Project} from "../shell/project.js" */
/** @import {Stroke} from "../shell/types.js" */

const canvas = typed("ink", HTMLCanvasElement);
const pens = typed("pens", HTMLFormElement);
const layers = typed("layer", HTMLSelectElement);
const layerName = typed("layer-name", HTMLInputElement);
const chooser = typed("import", HTMLInputElement);
// An eraser is so many times as wide as the pen.
const ERASER = 4;

class SketchView {
  #active = "";
  /** @type {{pointer: number, stroke: Stroke & {points: number[][]}} | null} */
  #drawing = null;

  /**
   * @param {Project} project
   * @param {AbortSignal} signal Aborted when the drawing leaves the view.
   */
  constructor(project, signal) {
    this.project = project;
    this.typing = new Typing(
      project,
      () => this.layer,
      () => this.#follow(),
    );
    const hearing = new Hearing(project, signal);
    /** @type {(target: EventTarget, type: string, handler: (event: any) => unknown) => void} */
    const listen = (target, type, handler) => on(target, type, handler, { signal });

    for (const type of ["view", "pending"]) listen(project, type, () => this.#show());
    listen(canvas, "pointerdown", (event) => this.#press(event));
    listen(canvas, "pointermove", (event) => this.#drag(event));
    listen(canvas, "pointerup", (event) => this.#lift(event, true));
    listen(canvas, "pointercancel", (event) => this.#lift(event, false));
    listen(pens.zoom, "input", () => this.#paint());
    listen(layers, "change", () => {
      this.#active = layers.value;
      this.#show();
    });
    listen(layerName, "change", () =>
      project.command("name layer", { value: { id: this.layer.id, name: layerName.value } }),
    );
    listen(byId("add-layer"), "click", () =>
      this.#addLayer(`Voice ${drawingOf(project).layers.length + 1}`, []),
    );
    listen(byId("remove-layer"), "click", () =>
      project.command("remove layer", { value: { id: this.layer.id } }),
    );
    listen(chooser, "change", () => {
      const files = [...(chooser.files ?? [])];
      chooser.value = "";
      return this.#import(files);
    });
    listen(byId("sketch"), "files", ({ detail }) => this.#import(detail));
    bindSettings(project, typed("scale", HTMLFormElement), signal);
    listHistory(project, byId("sketch-history"), signal);
    const download = () =>
      offerDownloads({ id: project.view.id, kind: "drawing", saved: () => project.saved() });
    useKeys({
      play: { keys: ["Space"], label: "Play or stop", run: () => hearing.toggle() },
      ...this.typing.actions(),
      download: { keys: ["Control+S"], label: "Download", run: download },
      ...frame(project, signal),
    });
    layers.replaceChildren();
    this.#show();
  }

  get layer() {
    const all = drawingOf(this.project).layers;
    return all.find(({ id }) => id === this.#active) ?? all[all.length - 1];
  }

  #show() {
    fill(
      layers,
      drawingOf(this.project).layers,
      ({ id, name }) => id + name,
      ({ id, name }) => new Option(name, id),
    );
    layers.value = this.layer.id;
    if (document.activeElement !== layerName) layerName.value = this.layer.name;
    this.#paint();
  }

  #paint() {
    canvas.style.height = `${100 * pens.zoom.value}%`;
    const [stroke, settings] = [this.#drawing?.stroke ?? null, settingsOf(this.project)];
    paint(canvas, drawingOf(this.project), {
      active: this.layer.id,
      stroke,
      settings,
      marked: this.typing.marked,
      again: () => this.#paint(),
    });
  }

  /** Keep what the keys work on in view. */
  #follow() {
    this.#paint();
    const [paper, [x, y]] = [byId("paper"), this.typing.marked?.at(-1) ?? [0, 0]];
    const scale = canvas.clientHeight / HEIGHT;
    paper.scrollLeft = clamp(
      paper.scrollLeft,
      x * scale - 0.85 * paper.clientWidth,
      x * scale - 0.15 * paper.clientWidth,
    );
    paper.scrollTop = clamp(
      paper.scrollTop,
      y * scale - 0.9 * paper.clientHeight,
      y * scale - 0.1 * paper.clientHeight,
    );
  }

  /** @param {PointerEvent} event */
  #point({ offsetX, offsetY }) {
    const [x, y] = [offsetX, offsetY].map(
      (pixels) => Math.round((10 * pixels * HEIGHT) / canvas.clientHeight) / 10,
    );
    return [clamp(x, 0, canvas.width), clamp(y, 0, HEIGHT)];
  }

  /**
   * Only the main button draws, and only the first finger.
   * @param {PointerEvent} event
   */
  #press(event) {
    if (event.button !== 0 || !event.isPrimary || this.#drawing) return;
    canvas.setPointerCapture(event.pointerId);
    const erasing = pens.tool.value === "eraser";
    const width =
      /** @type {HTMLInputElement} */ (pens.elements.namedItem("width")).valueAsNumber *
      (erasing ? ERASER : 1);
    const stroke = {
      id: crypto.randomUUID(),
      tool: erasing ? "eraser" : "pen",
      width,
      points: [this.#point(event)],
    };
    this.#drawing = { pointer: event.pointerId, stroke };
    this.typing.used = false;
    this.#paint();
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    if (this.#drawing?.pointer !== event.pointerId) return;
    this.#drawing.stroke.points.splice(
      pens.tool.value === "line" ? 1 : Infinity,
      1,
      this.#point(event),
    );
    this.#paint();
  }

  /** @type {(event: PointerEvent, keep: boolean) => unknown} */
  #lift(event, keep) {
    if (this.#drawing?.pointer !== event.pointerId) return;
    const { stroke } = this.#drawing;
    this.#drawing = null;
    return keep
      ? this.project.command("add stroke", {
          value: { id: stroke.id, layer: this.layer.id, stroke },
        })
      : this.#paint();
  }

  /** @type {(name: string, strokes: Stroke[]) => Promise<boolean>} */
  #addLayer(name, strokes) {
    this.#active = crypto.randomUUID();
    return this.project.command("add layer", { value: { id: this.#active, name, strokes } });
  }

  /**
   * An image becomes a layer, and a drawing's layers are added to these.
   * @param {File[]} files
   */
  async #import(files) {
    for (const file of files) {
      const ink = await send("ink", file);
      for (const { name, strokes } of ink.layers ?? [
        { name: file.name.replace(/\.\w+$/, ""), strokes: [ink] },
      ])
        await this.#addLayer(name, strokes);
    }
  }
}

let leaving = new AbortController();

/** @type {import("../shell/types.js").View} */
export const sketch = {
  id: "sketch",
  enter(project) {
    leaving = new AbortController();
    new SketchView(project, leaving.signal);
    focusMain();
  },
  leave: () => leaving.abort(),
};
