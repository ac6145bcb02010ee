// Paint the page that is drawn on: its grid, its layers of strokes, and the keyboard's cursor.

import { CURSOR_COLOUR, pitchName } from "../shell/words.js";
import { HEIGHT } from "./drawing.js";

/** @import {Drawing, Layer, Stroke} from "../shell/types.js" */
/** @typedef {OffscreenCanvasRenderingContext2D | CanvasRenderingContext2D} Pen */

const COLOURS = ["#23479e", "#b44d00", "#12744f", "#a3246f", "#5f5400", "#0c6b7d"];
/** @type {Map<string, HTMLImageElement>} By their strokes' data. */
const images = new Map();
/** @type {WeakMap<Layer, {sheet: OffscreenCanvas, colour: string}>} */
const painted = new WeakMap();

/** @param {number} layer Its place among the layers. */
export const colourOf = (layer) => COLOURS[Math.max(layer, 0) % COLOURS.length];

/** @type {(width: number) => OffscreenCanvasRenderingContext2D} */
const newPen = (width) =>
  /** @type {OffscreenCanvasRenderingContext2D} */ (
    new OffscreenCanvas(width, HEIGHT).getContext("2d")
  );

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Drawing} drawing
 * @param {object} extras
 * @param {string} extras.active The id of the layer that is drawn on.
 * @param {Stroke | null} extras.stroke One that is under way.
 * @param {Record<string, any>} extras.settings
 * @param {number[][] | null} extras.marked The points of the chosen stroke, or the cursor's one.
 * @param {() => void} extras.again Called when an image has loaded.
 */
export function paint(canvas, drawing, { active, stroke, settings, marked, again }) {
  if (canvas.width !== drawing.width || canvas.height !== HEIGHT)
    Object.assign(canvas, { width: drawing.width, height: HEIGHT });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.clearRect(0, 0, drawing.width, HEIGHT);
  if (settings.frame === "canvas")
    paintOctaves(pen, drawing.width, settings.lowest / 100, settings.highest / 100);
  if (marked) {
    pen.globalAlpha = 0.3;
    trace(pen, { id: "", tool: "pen", width: 20, points: marked }, CURSOR_COLOUR);
  }
  for (const [number, layer] of drawing.layers.entries()) {
    let sheet = layerImage(layer, drawing.width, colourOf(number), again);
    if (stroke && layer.id === active) {
      const copy = newPen(drawing.width);
      copy.drawImage(sheet, 0, 0);
      trace(copy, stroke, colourOf(number));
      sheet = copy.canvas;
    }
    pen.globalAlpha = layer.id === active ? 1 : 0.45;
    pen.drawImage(sheet, 0, 0);
  }
  pen.globalAlpha = 1;
}

/** @type {(pen: Pen, width: number, low: number, high: number) => void} */
function paintOctaves(pen, width, low, high) {
  pen.font = "12px system-ui";
  for (let pitch = 12 * Math.ceil(low / 12); pitch < high; pitch += 12) {
    const y = ((high - pitch) / (high - low)) * (HEIGHT - 1);
    pen.fillStyle = "#e3e1da";
    pen.fillRect(0, y, width, 1);
    pen.fillStyle = "#5b6170";
    pen.fillText(pitchName(pitch), 4, y - 4);
  }
}

/**
 * Layers are never changed, only replaced, so each is painted once.
 * @type {(layer: Layer, width: number, colour: string, again: () => void) => OffscreenCanvas}
 */
function layerImage(layer, width, colour, again) {
  const known = painted.get(layer);
  if (known?.sheet.width === width && known.colour === colour) return known.sheet;
  const pen = newPen(width);
  let whole = true;
  for (const stroke of layer.strokes) {
    if (!stroke.png) {
      trace(pen, stroke, colour);
      continue;
    }
    const image =
      images.get(stroke.png) ?? Object.assign(new Image(), { src: stroke.png, onload: again });
    images.set(stroke.png, image);
    whole &&= image.complete;
    pen.globalCompositeOperation = "source-over";
    if (image.naturalWidth) pen.drawImage(image, 0, 0, stroke.width, HEIGHT);
  }
  Object.assign(pen, { globalCompositeOperation: "source-in", fillStyle: colour });
  pen.fillRect(0, 0, width, HEIGHT);
  if (whole) painted.set(layer, { sheet: pen.canvas, colour });
  return pen.canvas;
}

/** @type {(pen: Pen, stroke: Stroke, colour: string) => void} */
function trace(pen, { tool, width, points = [] }, colour) {
  const globalCompositeOperation = tool === "eraser" ? "destination-out" : "source-over";
  Object.assign(pen, {
    globalCompositeOperation,
    strokeStyle: colour,
    lineWidth: width,
    lineCap: "round",
    lineJoin: "round",
  });
  pen.beginPath();
  pen.moveTo(points[0][0] - 0.01, points[0][1]);
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}
