// Draw, hear the drawing, and see the notes that were read.

import { LAYER_COLOURS, byId, clamp, complain, element, fields, listSaid, on, pitchName, saveAs, say, sharp } from "./page.js";
import { HEIGHT, WIDEST, blank, paint } from "./paper.js";
import { Player } from "./player.js";
import { call, download, job, send } from "./server.js";

const [canvas, tools, reading] = ["ink", "tools", "reading"].map(byId);
const player = new Player(drawRead);
const history = [];
let drawing = blank();
let active = 0;
let stroke = null;
let heard = [];
let saving = Promise.resolve();

function draw() {
  paint(canvas, drawing, active, stroke, draw);
  canvas.style.height = `${HEIGHT * tools.zoom.value}px`;
}

function show() {
  active = Math.min(active, drawing.layers.length - 1);
  tools.layer.replaceChildren(...drawing.layers.map(({ name }, n) => new Option(name, n, false, n === active)));
  tools.label.value = drawing.layers[active].name;
  draw();
}

function become(next, { undoable = true } = {}) {
  if (undoable) history.push(drawing);
  drawing = next;
  show();
  saving = saving.catch(() => {}).then(() => next === drawing && call("PUT", "drawing", next));
  return saving;
}

const withLayer = (change) => ({ ...drawing, layers: drawing.layers.with(active, { ...drawing.layers[active], ...change }) });

function addLayer(name, strokes) {
  const kept = drawing.layers.filter((layer, n) => n || layer.strokes.length || !strokes.length);
  active = kept.length;
  return become({ ...drawing, width: Math.max(drawing.width, strokes[0]?.width ?? 0), layers: [...kept, { name, strokes }] });
}

const undo = () => (history.length ? become(history.pop(), { undoable: false }) : say("There is nothing to undo."));

function point({ offsetX, offsetY }) {
  const [x, y] = [offsetX, offsetY].map((pixels) => Math.round((10 * pixels) / tools.zoom.value) / 10);
  return [clamp(x, 0, drawing.width), clamp(y, 0, HEIGHT)];
}

on(canvas, "pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  const erasing = tools.tool.value === "eraser";
  stroke = { tool: erasing ? "eraser" : "pen", width: tools.width.value * (erasing ? 4 : 1), points: [point(event)] };
  draw();
});
on(canvas, "pointermove", (event) => {
  if (!stroke) return;
  stroke.points.splice(tools.tool.value === "line" ? 1 : Infinity, 1, point(event));
  draw();
});
on(canvas, "lostpointercapture", () => {
  const [finished, right] = [stroke, stroke.points.reduce((most, [x]) => Math.max(most, x), 0)];
  stroke = null;
  const width = clamp(Math.ceil(right) + 600, drawing.width, WIDEST);
  return become({ ...withLayer({ strokes: [...drawing.layers[active].strokes, finished] }), width });
});
on(tools.zoom, "input", draw);
on(tools, "submit", () => {});
on(tools.layer, "change", () => {
  active = Number(tools.layer.value);
  show();
});
on(tools.label, "change", () => become(withLayer({ name: tools.label.value })));
on(byId("add-layer"), "click", () => addLayer(`Voice ${drawing.layers.length + 1}`, []));
on(byId("remove-layer"), "click", () => become(drawing.layers.length > 1 ? { ...drawing, layers: drawing.layers.toSpliced(active, 1) } : blank()));
on(byId("undo-stroke"), "click", undo);
on(byId("sketch"), "keydown", (event) => (event.ctrlKey || event.metaKey) && event.key === "z" && !event.target.matches("input") && undo());
on(byId("import"), "change", async ({ target }) => {
  for (const file of target.files) {
    const answer = await send("ink", file);
    await (answer.layers ? become(answer) : addLayer(file.name.replace(/\.\w+$/, ""), [answer]));
    say(`Imported ${file.name}.`);
  }
  target.value = "";
});

function drawRead() {
  byId("hear").textContent = player.playing ? "Stop" : "Hear it";
  const { pen, width, height } = sharp(byId("read"));
  const [seconds, low, high] = [reading.length_ms.value / 1000, reading.lowest.value / 100 - 2, reading.highest.value / 100 + 2];
  const y = (pitch) => ((high - pitch) / (high - low)) * height;
  for (let pitch = 12 * Math.ceil(low / 12); pitch < high; pitch += 12) {
    pen.fillStyle = "#dfe3e9";
    pen.fillRect(0, y(pitch), width, 1);
    pen.fillStyle = "#565e6c";
    pen.fillText(pitchName(pitch), 3, y(pitch) - 3);
  }
  for (const { times, pitches, colour } of heard) {
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 2 });
    pen.beginPath();
    times.forEach((time, n) => {
      pen.lineTo((time / seconds) * width, y(pitches[n]));
      pen.fillRect((time / seconds) * width - 2.5, y(pitches[n]) - 2.5, 5, 5);
    });
    pen.stroke();
  }
  pen.fillStyle = "#b0209a";
  if (player.playing) pen.fillRect((player.time / seconds) * width, 0, 1.5, height);
}

function described({ name, times, pitches }) {
  const named = (pitch) => `${pitchName(Math.round(pitch))} ${pitch >= Math.round(pitch) ? "plus" : "minus"} ${Math.round(100 * Math.abs(pitch - Math.round(pitch)))} cents`;
  const glide = pitches.some((pitch) => pitch !== pitches[0]) ? `, gliding to ${named(pitches.at(-1))}` : "";
  return `${times[0].toFixed(2)} to ${times.at(-1).toFixed(2)} seconds, ${name}: ${named(pitches[0])}${glide}`;
}

on(reading, "submit", async () => {
  if (player.playing) return player.pause();
  const answer = await job("sketch", { ...fields(reading), drawing });
  heard = answer.voices.flatMap(({ name, events }) => {
    const colour = LAYER_COLOURS.at(drawing.layers.findIndex((layer) => layer.name === name) % LAYER_COLOURS.length);
    return events.map(({ time_ms, midicents, velocity }) => (
      { name, colour, velocity, times: time_ms.map((ms) => ms / 1000), pitches: midicents.map((cents) => cents / 100) }
    ));
  }).sort((a, b) => a.times[0] - b.times[0]);
  byId("read").hidden = byId("events").hidden = false;
  byId("events").lastElementChild.replaceChildren(...heard.slice(0, 2000).map((tone) => element("li", described(tone))));
  listSaid(byId("sketch-said"), answer);
  say(answer.remarks.join(" "));
  player.play(heard, { from: 0, until: reading.length_ms.value / 1000 + 0.1 });
});
on(byId("export-sketch"), "click", () => download({ ...fields(reading), drawing, kind: "sketch" }));
on(byId("save-drawing"), "click", () => saveAs(URL.createObjectURL(new Blob([JSON.stringify(drawing)])), "drawing.json"));

drawing = (await call("GET", "drawing").catch(complain)) ?? drawing;
show();
