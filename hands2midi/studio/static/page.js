// Small things that every view needs. Text only ever reaches the page as text.

export const byId = (id) => document.getElementById(id);
export const fields = (form) => Object.fromEntries(new FormData(form));
export const HAND_COLOURS = { L: "#0a6cc2", R: "#b84e00" };
export const LAYER_COLOURS = ["#0072b2", "#d55e00", "#007a58", "#b0508a", "#8a6a00", "#333333"];

const NAMES = ["C", "C sharp", "D", "E flat", "E", "F", "F sharp", "G", "A flat", "A", "B flat", "B"];
export const pitchName = (pitch) => `${NAMES[pitch % 12]} ${Math.floor(pitch / 12) - 1}`;
export const isBlack = (pitch) => NAMES[pitch % 12].length > 1;
export const counted = (n, thing) => `${n.toLocaleString("en")} ${thing}${n === 1 ? "" : "s"}`;
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

export function say(text) {
  byId("status").textContent = text;
}

export function listSaid(list, { remarks = [], warnings = [] }) {
  const lines = [...remarks, ...warnings.map((warning) => `Warning: ${warning}`)];
  list.replaceChildren(...lines.map((line) => element("li", line)));
  list.tabIndex = 0;
}

/** Run a handler, and show whatever goes wrong in it. */
export function on(target, type, handler) {
  target.addEventListener(type, async (event) => {
    if (type === "submit") event.preventDefault();
    try {
      await handler(event);
    } catch (error) {
      complain(error);
    }
  });
}

export function complain(error) {
  say(error.cancelled ? "Cancelled." : "");
  if (!error.cancelled) byId("error").textContent = error.message;
}

/** A canvas's context, cleared, that counts in the page's pixels on a screen of any density. */
export function sharp(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const [wide, high] = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return { pen, width, height };
}

export function saveAs(href, name) {
  element("a", "", { href, download: name }).click();
}
