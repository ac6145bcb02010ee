// The engraved score or tablature, with a player.

import { drawKeyboard } from "./keyboard.js";
import { mendIn, mending, mendingKey } from "./mend.js";
import { Selection, between, ends, tones } from "./notes.js";
import { byId, element, fields, listSaid, on, say } from "./page.js";
import { Player } from "./player.js";
import { download, job } from "./server.js";
import { correct, describe, setPage, take } from "./take.js";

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
  if (mine !== asked) return answer.notes;
  const drawing = new DOMParser().parseFromString(answer.svg, "image/svg+xml").documentElement;
  const top = pages.scrollTop;
  pages.replaceChildren(...[...drawing.querySelectorAll(":scope > svg")].map((page) => {
    const sheet = element("div", "", { ariaHidden: "true" });
    sheet.append(page);
    return sheet;
  }));
  pages.scrollTop = top;
  if (notes?.onset.length !== answer.notes.onset.length || notes.onset[0] !== answer.notes.onset[0]) selection = new Selection();
  notes = answer.notes;
  if (notes.row) setPage(notes);
  heads = notes.onset.map(() => []);
  marked = new Map();
  for (const head of pages.querySelectorAll(".note")) heads[rowOf(head)]?.push(head);
  for (const head of notes.doubtfulBar ? heads.filter((_, row) => notes.doubtfulBar[row]).flat() : []) head.closest(".measure").classList.add("doubtful");
  listSaid(byId("score-said"), answer);
  say(`Engraved. ${answer.remarks.find((remark) => / bars? of /.test(remark))}`);
  if (player.playing) play();
  draw();
  return notes;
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
  const recorded = take.data.sound && Boolean(options.recorded) && options.speed === "1" && !options.L && !options.R;
  player.play(heard, { recorded, from, until, speed: Number(options.speed), loopFrom: options.loop ? start : null });
}

const toggle = () => notes && (player.playing ? player.pause() : play());

function went() {
  say(describe(notes, selection.cursor));
  reveal(selection.cursor);
  player.pause(notes.onset[selection.cursor]);
}

async function giveToOtherHand() {
  if (!isPiano() || !selection.rows.size) return say("Select a note of the piano score first.");
  await correct([...selection.rows].map((row) => notes.row[row]), { hand: notes.hand[selection.cursor] === "L" ? "R" : "L" });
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
  const own = { ArrowLeft: step(-1), ArrowRight: step(1), " ": toggle, m: giveToOtherHand, n: mending("d"), p: mending("D") };
  const action = (!event.ctrlKey && !event.metaKey && !event.altKey && own[event.key]) || mendingKey(event);
  if (!action || !notes) return;
  event.preventDefault();
  return action();
});
on(byId("score-play"), "click", toggle);
on(byId("score-stop"), "click", () => player.pause(0));
on(byId("other-hand"), "click", giveToOtherHand);
on(byId("save-pdf"), "click", () => {
  const kind = { piano: "score", fingered: "finger" }[settings.show.value] ?? "tab";
  return download({ ...fields(settings), kind, suffix: ".pdf" });
});
on(transport, "change", () => player.playing && play());
on(settings, "change", engrave);
on(settings, "submit", engrave);

const forMending = {
  player,
  rows: () => (isPiano() ? [...selection.rows] : []),
  select(page, row) {
    selection.move(page, row);
    reveal(row);
    player.pause(page.onset[row]);
  },
  refresh: engrave,
};
on(byId("score"), "shown", () => {
  mendIn(byId("score-mend"), forMending);
  return take.data && stale ? engrave() : draw();
});
for (const type of ["changed", "edited"]) on(take, type, () => (stale = true));
on(take, "opened", () => {
  [stale, notes, player.time] = [true, null, 0];
  pages.replaceChildren();
  transport.recorded.parentNode.hidden = !take.data.sound;
  if (!byId("score").hidden) return engrave();
});
