// The page that is drawn on: layers of strokes, which grows to the right.

import { LAYER_COLOURS } from "./page.js";

export const [HEIGHT, WIDEST] = [600, 16000];
export const blank = () => ({ version: 1, width: 1700, layers: [{ name: "Voice 1", strokes: [] }] });
const images = new WeakMap();
const painted = new WeakMap();

/** Paint a drawing, with a stroke that is under way on the layer `active`. */
export function paint(canvas, drawing, active, stroke, whenLoaded) {
  if (canvas.width !== drawing.width || canvas.height !== HEIGHT) Object.assign(canvas, { width: drawing.width, height: HEIGHT });
  const pen = canvas.getContext("2d");
  pen.clearRect(0, 0, drawing.width, HEIGHT);
  drawing.layers.forEach((layer, number) => {
    const colour = LAYER_COLOURS[number % LAYER_COLOURS.length];
    let sheet = layerImage(layer, drawing.width, colour, whenLoaded);
    if (stroke && number === active) {
      const copy = new OffscreenCanvas(drawing.width, HEIGHT).getContext("2d");
      copy.drawImage(sheet, 0, 0);
      trace(copy, stroke, colour);
      sheet = copy.canvas;
    }
    pen.globalAlpha = number === active ? 1 : 0.45;
    pen.drawImage(sheet, 0, 0);
  });
}

/** Layers are never changed, only replaced, so each is painted once. */
function layerImage(layer, width, colour, whenLoaded) {
  const known = painted.get(layer);
  if (known?.sheet.width === width && known.colour === colour) return known.sheet;
  const pen = new OffscreenCanvas(width, HEIGHT).getContext("2d");
  for (const stroke of layer.strokes) {
    if (stroke.tool !== "image") trace(pen, stroke, colour);
    else {
      if (!images.has(stroke)) images.set(stroke, Object.assign(new Image(), { src: stroke.png }));
      const image = images.get(stroke);
      image.onload = () => painted.delete(layer) && whenLoaded();
      pen.globalCompositeOperation = "source-over";
      if (image.naturalWidth) pen.drawImage(image, 0, 0, stroke.width, HEIGHT);
    }
  }
  Object.assign(pen, { globalCompositeOperation: "source-in", fillStyle: colour });
  pen.fillRect(0, 0, width, HEIGHT);
  painted.set(layer, { sheet: pen.canvas, colour });
  return pen.canvas;
}

function trace(pen, { tool, width, points }, colour) {
  const globalCompositeOperation = tool === "eraser" ? "destination-out" : "source-over";
  Object.assign(pen, { globalCompositeOperation, strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
  pen.beginPath();
  pen.moveTo(points[0][0] - 0.01, points[0][1]);
  for (const point of points) pen.lineTo(...point);
  pen.stroke();
}
