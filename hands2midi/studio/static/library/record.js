// Record: choose the devices and watch the take come in. Every view shows that it is running.

import { byId, element, fields, fill, on, setHeading, sharp, typed, write } from "../shell/dom.js";
import { isRunning, startJob } from "../shell/jobs.js";
import { pulse } from "../shell/pulse.js";
import { call, refusal } from "../shell/server.js";
import { complain, mended, say } from "../shell/status.js";
import { clock, counted, LEFT_COLOUR, pitchName, RIGHT_COLOUR, sentence } from "../shell/words.js";
import { alarm } from "../sound/output.js";

const form = typed("capture", HTMLFormElement);
const picture = typed("live-picture", HTMLImageElement);
const [view, banner] = [byId("record"), byId("recording")];
const SHOWN_S = 8;
const LOWEST = 21;
const KEYS = 88;
const LOSSES = {
  keyboard: refusal(
    "The keyboard is unplugged, and no notes are being recorded.",
    "Plug it in again, and the take goes on.",
  ),
  camera: refusal("The camera has stopped.", "The notes are still being recorded."),
};
/** @type {string[]} */
let lost = [];
let told = 0;
let filled = false;

async function offerDevices() {
  const { cameras, keyboards, outputs, missing, last } = await call("GET", "devices");
  byId("cameras").replaceChildren(
    ...Object.entries(cameras).map(([number, name]) => new Option(String(name), number)),
  );
  for (const [select, names] of [
    [form.port, keyboards],
    [form.out_port, outputs],
  ]) {
    const chosen = select.value || (filled ? "" : last[select.name]);
    select.replaceChildren(
      select.options[0],
      ...names.map((/** @type {string} */ name) => new Option(name)),
    );
    select.value = names.includes(chosen) ? chosen : "";
  }
  if (!filled) form.camera.value ||= last.camera ?? "";
  filled = true;
  // With a phone's address, no other camera is missed.
  const lacking = {
    camera: !form.camera.value.includes("://") && missing.camera,
    keyboard: missing.keyboard,
  };
  for (const [device, message] of Object.entries(lacking)) {
    byId(`${device}-missing`).hidden = !message;
    write(byId(`${device}-missing`), message ? sentence(message) : "");
  }
  say(
    Object.values(lacking)
      .filter(Boolean)
      .map(({ cause }) => cause)
      .join(" "),
  );
}

/** @param {{notes: [number, number, number, string][], now: number}} state */
function drawNotes({ notes, now }) {
  const { pen, width, height } = sharp(typed("live-roll", HTMLCanvasElement));
  Object.assign(pen, { font: "bold 11px system-ui", textAlign: "center", textBaseline: "middle" });
  for (const [, time, pitch, hand] of notes) {
    const [x, y] = [
      ((pitch - LOWEST + 0.5) / KEYS) * width,
      height - 10 - ((now - time) / SHOWN_S) * height,
    ];
    pen.fillStyle = hand === "L" ? LEFT_COLOUR : RIGHT_COLOUR;
    pen.fillRect(x - 7, y - 7, 14, 14);
    pen.fillStyle = "white";
    pen.fillText(hand, x, y);
  }
  const last = notes.at(-1);
  const hand = last?.[3] === "L" ? "left" : "right";
  write(
    byId("live-last"),
    last
      ? `${counted(last[0] + 1, "note")}; the last was ${pitchName(last[2])}, ${hand} hand.`
      : "No notes yet.",
  );
}

async function showLive() {
  const state = await call("GET", "capture");
  if (!state.recording) return;
  if (state.told > told) say(state.said.slice(told - state.told).join(" "));
  told = state.told;
  fill(byId("live-advice"), state.advice, String, (/** @type {string} */ line) =>
    element("li", {}, line),
  );
  drawNotes(state);
  if (picture.complete) picture.src = `api/capture/picture?${state.now}`;
}

on(pulse, "beat", ({ detail }) => {
  /** @type {import("../shell/types.js").Recording | null} */
  const recording = detail.recording;
  const starts = recording && banner.hidden;
  banner.hidden = byId("live").hidden = !recording;
  form.hidden = Boolean(recording);
  form.querySelector("[type=submit]")?.setAttribute("aria-disabled", String(isRunning("record")));
  for (const [device, loss] of Object.entries(LOSSES)) {
    if (!recording?.lost.includes(device)) mended(device);
    else if (!lost.includes(device)) {
      complain(device, loss);
      alarm();
    }
  }
  lost = recording?.lost ?? [];
  if (!recording) return;
  write(banner.children[0], `Recording ${clock(recording.now)}`);
  if (starts) told = 0;
  if (starts && !view.hidden) byId("live-stop").focus();
  if (!view.hidden) return showLive();
});

on(form, "submit", () => isRunning("record") || startJob("capture/start", fields(form)));
on(form.camera, "change", () => {
  byId("camera-missing").hidden ||= form.camera.value.includes("://");
});
on(byId("look-again"), "click", offerDevices);
for (const stop of [byId("live-stop"), banner.children[1]]) {
  on(stop, "click", async () => {
    await startJob("capture/stop", {});
    /** @type {HTMLInputElement} */ (form.elements.namedItem("name")).value = "";
  });
}

/** @type {import("../shell/types.js").View} */
export const record = {
  id: "record",
  enter() {
    setHeading("Record");
    return offerDevices();
  },
};
