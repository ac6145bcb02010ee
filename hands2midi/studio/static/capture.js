// The Record view: choose the devices, watch the take come in, and open it.

import { byId, complain, counted, element, fields, HAND_COLOURS, listSaid, on, pitchName, say, sharp } from "./page.js";
import { openRecorded } from "./open.js";
import { call, job } from "./server.js";

const [form, picture, roll, stop] = ["capture", "capture-picture", "capture-roll", "capture-stop"].map(byId);
const SHOWN_S = 8, EVERY_MS = 100, LOWEST = 21, KEYS = 88;
const HANDS = { L: "left", R: "right" };
let watching = false;

async function offerDevices() {
  const { cameras, keyboards, outputs } = await call("GET", "devices");
  byId("capture-cameras").replaceChildren(...Object.entries(cameras).map(([number, name]) => new Option(name, number)));
  for (const [select, names] of [[form.port, keyboards], [form.out_port, outputs]]) {
    const chosen = select.value;
    select.replaceChildren(select.options[0], ...names.map((name) => new Option(name)));
    select.value = names.includes(chosen) ? chosen : "";
  }
}

function draw({ notes, now }) {
  const { pen, width, height } = sharp(roll);
  Object.assign(pen, { font: "bold 11px sans-serif", textAlign: "center", textBaseline: "middle" });
  for (const [, time, pitch, hand] of notes) {
    const [x, y] = [((pitch - LOWEST + 0.5) / KEYS) * width, height - 10 - ((now - time) / SHOWN_S) * height];
    pen.fillStyle = HAND_COLOURS[hand];
    pen.fillRect(x - 7, y - 7, 14, 14);
    pen.fillStyle = "white";
    pen.fillText(hand, x, y);
  }
  const [number, , pitch, hand] = notes.at(-1) ?? [];
  byId("capture-last").textContent = hand ? `${counted(number + 1, "note")}; the last was ${pitchName(pitch)}, ${HANDS[hand]} hand.` : "No notes yet.";
}

function show(recording) {
  form.hidden = recording;
  byId("capture-live").hidden = !recording;
}

async function watch() {
  if (watching) return;
  watching = true;
  try {
    for (let told = 0, state; (state = await call("GET", "capture")).recording; ) {
      show(true);
      if (state.told > told) {
        say(state.said.slice(told - state.told).join(" "));
        byId("capture-advice").replaceChildren(...state.advice.map((line) => element("li", line)));
        told = state.told;
      }
      if (!byId("record").hidden) {
        draw(state);
        if (picture.complete) picture.src = `capture/picture?${state.now}`;
      }
      await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
    }
  } finally {
    watching = false;
    show(false);
  }
}

on(form, "submit", async () => {
  await job("record", fields(form));
  show(true);
  stop.focus();
  await watch();
});
on(stop, "click", async () => {
  const take = await job("stop", {});
  const answer = await openRecorded(take);
  listSaid(byId("open-said"), { remarks: [...answer.remarks, ...take.remarks], warnings: [...take.warnings, ...answer.warnings] });
  byId("review-tab").click();
  byId("review-tab").focus();
  say([answer.remarks[0], ...take.warnings].join(" "));
});
on(byId("record"), "shown", offerDevices);
on(byId("capture-refresh"), "click", offerDevices);
watch().catch(complain);
