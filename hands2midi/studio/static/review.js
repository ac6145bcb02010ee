// Review the hands: the video, the roll and the list of doubts.

import { mendIn, mendingKey } from "./mend.js";
import { Selection, between, ends, tone, tones } from "./notes.js";
import { byId, clamp, counted, element, on, say } from "./page.js";
import { Player } from "./player.js";
import { Roll } from "./roll.js";
import { correct, describe, read, take } from "./take.js";

// Into a note far enough that its key is seen down.
const PRESSED_S = 0.04;
const [roll, player] = [new Roll(byId("roll")), new Player(draw)];
const [frame, slider, list] = ["frame", "roll-time", "doubts"].map(byId);
let selection = new Selection();
let listed = 100;
let version = 0;
const notes = () => take.data.notes;

function draw() {
  if (!take.data || byId("review").hidden) return;
  if (player.playing) roll.reveal(player.time);
  roll.draw(notes(), selection.rows, player.time);
  slider.value = roll.start;
  byId("review-play").textContent = player.playing ? "Pause" : "Play";
  showFrame();
}

/** One frame is on its way at a time, so a slow video skips and never falls behind. */
function showFrame() {
  const asked = new URLSearchParams({ version, view: byId("picture").value, pitch: notes().pitch[selection.cursor] });
  const address = `frames/${Math.max(player.time, 0).toFixed(3)}?${asked}`;
  if (take.data.video && frame.complete && frame.getAttribute("src") !== address) frame.src = address;
}

function listDoubts() {
  const rows = notes().doubtful.flatMap((doubtful, row) => (doubtful ? [row] : []));
  const focused = list.contains(document.activeElement) && Number(document.activeElement.value);
  byId("doubts-title").textContent = counted(rows.length, "doubtful note");
  byId("more-doubts").hidden = rows.length <= listed;
  const buttons = rows.slice(0, listed).map((row) => element("button", describe(notes(), row), { value: row }));
  list.replaceChildren(...buttons.map((button) => {
    const item = element("li", "");
    item.append(button);
    return item;
  }));
  if (focused !== false) (buttons.find((button) => button.value >= focused) ?? roll.canvas).focus();
}

function went({ hear }) {
  const [{ cursor, rows }, onset] = [selection, notes().onset[selection.cursor]];
  say(describe(notes(), cursor) + (rows.size > 1 ? `; ${counted(rows.size, "note")} selected` : ""));
  roll.reveal(onset);
  player.pause(onset + PRESSED_S);
  // The spot is played softly around the note, which is loud.
  const reach = hear === "spot" ? 0.8 : 0;
  const heard = reach ? between(notes(), onset - reach, onset + reach) : [cursor];
  const spot = heard.map((row) => ({ ...tone(notes(), row), velocity: row === cursor ? 115 : 45 }));
  if (hear) new Player(() => {}).play(spot, { from: onset - reach, until: onset + reach + 0.4 });
}

function toDoubt(way) {
  const { doubtful } = notes();
  const [from, count] = [selection.cursor + (selection.rows.size ? way : 0), doubtful.length];
  for (let n = 0; n < count; n++) {
    const row = (from + way * n + count) % count;
    if (!doubtful[row]) continue;
    selection.move(notes(), row);
    return went({ hear: "spot" });
  }
  say("No note is doubtful.");
}

async function set(change) {
  if (!selection.rows.size) return say("Select a note first.");
  const [{ cursor, rows }, before] = [selection, [...notes().hand]];
  await correct(rows, change);
  const followed = notes().hand.filter((hand, row) => hand !== before[row] && !rows.has(row)).length;
  const others = followed ? `; ${counted(followed, "neighbour")} followed` : "";
  say(`Saved ${counted(rows.size, "note")}: ${describe(notes(), cursor)}${others}.`);
}

function act(key, extend) {
  const step = (by) => () => {
    selection.step(notes(), by, extend);
    went({ hear: "note" });
  };
  const zoom = (factor) => () => {
    roll.zoom(factor, player.time);
    draw();
  };
  if (/^[1-5]$/.test(key)) return () => set({ finger: Number(key) });
  return {
    n: () => toDoubt(1),
    p: () => toDoubt(-1),
    l: () => set({ hand: "L" }),
    r: () => set({ hand: "R" }),
    0: () => set({}),
    " ": () => (player.playing ? player.pause() : player.play(tones(notes()), { from: player.time - PRESSED_S, until: ends(notes()).at(-1), recorded: take.data.sound && byId("own-sound").checked })),
    arrowleft: step(-1),
    arrowright: step(1),
    home: step(-Infinity),
    end: step(Infinity),
    "+": zoom(1.4),
    "-": zoom(1 / 1.4),
  }[key];
}

on(byId("review"), "keydown", (event) => {
  const [key, held] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  const belongsToControl = event.target !== roll.canvas && (key === " " || key.length > 1);
  if (!take.data || belongsToControl || event.target.matches("input:not([type]), select")) return;
  const action = (!held && !event.altKey && act(key, event.shiftKey)) || mendingKey(event);
  if (!action) return;
  event.preventDefault();
  return action();
});
on(byId("review-buttons"), "click", ({ target }) => target.dataset.key && act(target.dataset.key)());
on(list, "focusin", ({ target }) => selection.move(notes(), Number(target.value)));
on(list, "click", ({ target }) => {
  if (!target.matches("button")) return;
  selection.move(notes(), Number(target.value));
  went({ hear: "spot" });
});
on(byId("more-doubts"), "click", () => {
  listed += 200;
  listDoubts();
});

let dragged;
on(roll.canvas, "pointerdown", (event) => {
  roll.canvas.setPointerCapture(event.pointerId);
  const { time, pitch } = (dragged = roll.place(event));
  const slack = 6 / roll.perSecond;
  const apart = (row) => Math.abs(notes().pitch[row] - pitch);
  const [row] = between(notes(), time - 2 * slack, time + slack).sort((a, b) => apart(a) - apart(b));
  if (!(apart(row) < 2)) return player.pause(Math.max(time, 0));
  selection.move(notes(), row, event.shiftKey);
  went({ hear: "note" });
});
on(roll.canvas, "pointermove", (event) => {
  const to = roll.place(event);
  if (!event.buttons || !dragged || Math.abs(to.time - dragged.time) * roll.perSecond < 5) return;
  const [times, pitches] = ["time", "pitch"].map((name) => [dragged[name], to[name]].sort((a, b) => a - b));
  const rows = between(notes(), ...times).filter((row) => Math.abs(notes().pitch[row] - clamp(notes().pitch[row], ...pitches)) < 0.6);
  Object.assign(selection, { rows: new Set(rows), cursor: rows[0] ?? selection.cursor });
  say(`${counted(rows.length, "note")} selected`);
  draw();
});
on(roll.canvas, "wheel", (event) => {
  event.preventDefault();
  if (event.ctrlKey) roll.zoom(2 ** (-event.deltaY / 300), roll.place(event).time);
  else roll.start = clamp(roll.start + (event.deltaX + event.deltaY) / roll.perSecond, -1, Number(slider.max));
  draw();
});
on(slider, "input", () => {
  roll.start = Number(slider.value);
  player.pause(roll.start + 0.25 * roll.seconds);
});
on(frame, "load", showFrame);
on(byId("picture"), "change", showFrame);

const forMending = {
  player,
  rows: (page) => [...selection.rows].map((row) => page.ofPlayed.get(row)).filter((row) => row !== undefined),
  select(page, row) {
    selection.move(notes(), page.row[row]);
    roll.reveal(page.onset[row]);
    player.pause(page.onset[row] + PRESSED_S);
  },
  refresh: ({ lazily = false } = {}) => (lazily ? void read() : read()),
};
on(byId("review"), "shown", () => {
  mendIn(byId("review-mend"), forMending);
  return take.data && read();
});

on(take, "opened", () => {
  selection = new Selection();
  roll.fit(notes());
  slider.max = Math.ceil(ends(notes()).at(-1));
  frame.hidden = byId("picture").parentNode.hidden = !take.data.video;
  byId("own-sound").parentNode.hidden = !take.data.sound;
  byId("take-name").textContent = take.data.name;
  byId("corrections-file").textContent = take.data.correctionsFile;
  player.time = notes().onset[0];
  if (!byId("review").hidden) return read();
});
for (const type of ["opened", "changed", "read"]) {
  on(take, type, () => {
    version++;
    listDoubts();
    draw();
  });
}
new ResizeObserver(draw).observe(roll.canvas);
