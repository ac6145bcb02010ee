// The engraved score or tablature, with a player.

import { drawKeyboard } from "./keyboard.js";
import { Selection, between, ends, tones } from "./notes.js";
import { byId, element, fields, listSaid, on, say } from "./page.js";
import { Player } from "./player.js";
import { download, job } from "./server.js";
import { correct, describe, take } from "./take.js";

const [pages, settings, transport] = ["pages", "notation", "transport"].map(byId);
const player = new Player(draw);
let selection = new Selection();
let notes = null;
let heads = [];
let marked = new Map();
let stale = true;
let asked = 0;
const isPiano = () => ["piano", "fingered"].includes(settings.show.value);

async function engrave() {
  const mine = ++asked;
  stale = false;
  const answer = await job("engrave", fields(settings));
  if (mine !== asked) return;
  const drawing = new DOMParser().parseFromString(answer.svg, "image/svg+xml").documentElement;
  const top = pages.scrollTop;
  pages.replaceChildren(...[...drawing.querySelectorAll(":scope > svg")].map((page) => {
    const sheet = element("div", "", { ariaHidden: "true" });
    sheet.append(page);
    return sheet;
  }));
  pages.scrollTop = top;
  if (notes?.onset.length !== answer.notes.onset.length) selection = new Selection();
  notes = answer.notes;
  heads = notes.onset.map(() => []);
  marked = new Map();
  for (const head of pages.querySelectorAll(".note")) heads[rowOf(head)]?.push(head);
  listSaid(byId("score-said"), answer);
  say(`Engraved. ${answer.remarks.find((remark) => / bars? of /.test(remark))}`);
  if (player.playing) play();
  draw();
}

const rowOf = (head) => parseInt(head.id.slice(1), 10);

function draw() {
  if (!notes || byId("score").hidden) return;
  const sounding = player.playing ? between(notes, player.time, player.time) : [];
  const wanted = new Map([...selection.rows].map((row) => [row, "chosen"]));
  for (const row of sounding) wanted.set(row, notes.hand[row]);
  for (const [row, mark] of marked) if (wanted.get(row) !== mark) heads[row].forEach((head) => head.classList.remove(mark));
  for (const [row, mark] of wanted) if (marked.get(row) !== mark) heads[row].forEach((head) => head.classList.add(mark));
  if (sounding.length && marked.get(sounding.at(-1)) !== wanted.get(sounding.at(-1))) reveal(sounding.at(-1));
  marked = wanted;
  drawKeyboard(byId("keyboard"), notes, player.playing ? sounding : [...selection.rows]);
  byId("score-play").textContent = player.playing ? "Pause" : "Play";
}

function reveal(row) {
  const [system, view] = [heads[row][0]?.closest(".system"), pages].map((part) => part?.getBoundingClientRect());
  if (system && (system.top < view.top || system.bottom > view.bottom)) pages.scrollTop += system.top - view.top - 10;
}

function play() {
  const options = fields(transport);
  const range = options.loop && selection.rows.size > 1 ? [...selection.rows] : [0, notes.onset.length - 1];
  const [start, until] = [notes.onset[range[0]], ends(notes)[range.at(-1)]];
  const from = player.time >= start && player.time < until ? player.time : start;
  const heard = tones(notes).filter((tone) => !options[tone.hand]);
  player.play(heard, { from, until, speed: Number(options.speed), loopFrom: options.loop ? start : null });
}

const toggle = () => notes && (player.playing ? player.pause() : play());

function went() {
  say(describe(notes, selection.cursor));
  reveal(selection.cursor);
  player.pause(notes.onset[selection.cursor]);
}

async function moveToOtherStaff() {
  if (!isPiano() || !selection.rows.size) return say("Select a note of the piano score first.");
  await correct(selection.rows, { hand: notes.hand[selection.cursor] === "L" ? "R" : "L" });
  await engrave();
}

on(pages, "click", ({ target, shiftKey }) => {
  if (!target.closest(".note")) return;
  selection.move(notes, rowOf(target.closest(".note")), shiftKey);
  went();
});
on(pages, "keydown", (event) => {
  const step = (by) => () => {
    selection.step(notes, by, event.shiftKey);
    went();
  };
  const action = { ArrowLeft: step(-1), ArrowRight: step(1), " ": toggle, m: moveToOtherStaff }[event.key];
  if (!action || !notes || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  return action();
});
on(byId("score-play"), "click", toggle);
on(byId("score-stop"), "click", () => player.pause(0));
on(byId("other-staff"), "click", moveToOtherStaff);
on(byId("save-pdf"), "click", () => {
  const kind = { piano: "score", fingered: "finger" }[settings.show.value] ?? "tab";
  return download({ ...fields(settings), kind, suffix: ".pdf" });
});
on(transport, "change", () => player.playing && play());
on(settings, "change", engrave);
on(settings, "submit", engrave);
on(byId("score"), "shown", () => (take.data && stale ? engrave() : draw()));
on(take, "changed", () => (stale = true));
on(take, "opened", () => {
  [stale, notes, player.time] = [true, null, 0];
  pages.replaceChildren();
});
