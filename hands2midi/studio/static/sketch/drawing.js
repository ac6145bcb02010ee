// The drawing as it will be once the commands under way are made. See studio/drawing.py.

/** @import {Project} from "../shell/project.js" */
/** @import {Command, Drawing, Layer} from "../shell/types.js" */

// Of the page, in its own pixels.
export const HEIGHT = 600;
export const WIDEST = 16000;

/** @type {(layers: Layer[], command: Command) => Layer[]} */
function after(layers, { kind, value }) {
  if (kind === "add layer") return [...layers, { id: value.id, name: value.name, strokes: [] }];
  if (kind === "remove layer" && layers.length > 1)
    return layers.filter(({ id }) => id !== value.id);
  if (kind === "name layer")
    return layers.map((layer) => (layer.id === value.id ? { ...layer, name: value.name } : layer));
  if (!kind.endsWith("stroke")) return layers;
  const own = { ...value.stroke, id: value.id };
  return layers.map((layer) => {
    if (layer.id !== value.layer) return layer;
    if (kind === "add stroke") return { ...layer, strokes: [...layer.strokes, own] };
    const strokes = layer.strokes.flatMap((stroke) =>
      stroke.id !== value.id ? stroke : kind === "move stroke" ? own : [],
    );
    return { ...layer, strokes };
  });
}

/**
 * @param {Project} project
 * @returns {Drawing}
 */
export function drawingOf({ view, pending }) {
  return { width: view.drawing.width, layers: pending.reduce(after, view.drawing.layers) };
}
