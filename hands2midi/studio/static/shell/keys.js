// One key map for the whole page. Keys and buttons name the same actions.

import { byId, element, focusMain, on, typed } from "./dom.js";

/** @import {Action} from "./types.js" */

// What stands at these places on a US keyboard, for layouts that have other signs there.
/** @type {Record<string, string>} */
const PLACES = {
  Comma: ",",
  Period: ".",
  BracketLeft: "[",
  BracketRight: "]",
  Minus: "-",
  Equal: "+",
};
/** @type {Record<string, string>} */
const SHORT = {
  ArrowUp: "↑",
  ArrowDown: "↓",
  ArrowLeft: "←",
  ArrowRight: "→",
  Delete: "Del",
  Enter: "↵",
};
// With these a focused control is worked, so they are not ours there.
const OF_CONTROLS = /^(Space|Enter)$/;
const OF_LISTS = /^(Shift\+)?(Arrow.*|Home|End|Page.*)$/;

const dialog = typed("keys", HTMLDialogElement);
const anywhere = typed("keys-anywhere", HTMLInputElement);
/** @type {Record<string, Action>} */
let actions = {};
let byPointer = false;
/** @type {EventTarget | null} What was last clicked, for as long as it has the focus. */
let clicked = null;

/** @param {Record<string, Action>} own By the names that buttons have as their `data-action`. */
export function useKeys(own) {
  actions = Object.keys(own).length
    ? { ...own, keys: { keys: ["F1", "?"], label: "This list", run: listKeys } }
    : {};
  for (const control of document.querySelectorAll("[data-action]")) {
    const action = control instanceof HTMLElement && actions[control.dataset.action ?? ""];
    if (!action) continue;
    const [key] = action.keys;
    control.ariaKeyShortcuts = key ?? null;
    control.setAttribute("title", key ? `${action.label} (${key})` : action.label);
    if (key) control.setAttribute("data-shortcut", SHORT[key] ?? key);
  }
}

/**
 * The names that a key press may have in the map, the likeliest first. A Latin letter goes by what
 * is printed on it, and any other key also by its place. Digits always go by their place.
 * @param {KeyboardEvent} event
 */
export function namesOf(event) {
  const { key, code, shiftKey, ctrlKey, metaKey, altKey } = event;
  const altGraph = event.getModifierState("AltGraph") || (ctrlKey && altKey);
  const control = (ctrlKey || metaKey) && !altGraph ? "Control+" : "";
  const shift = shiftKey ? "Shift+" : "";
  // Some signs need Alt or AltGr. With any other key, Alt is the browser's.
  if (altKey || altGraph) return /^[^\w]$/.test(key) ? [key] : [];
  if (/^[a-z]$/i.test(key)) return [control + shift + key.toUpperCase()];
  if (key === " ") return [`${control}Space`];
  if (key.length > 1 && key !== "Dead" && key !== "Process") return [control + shift + key];
  const digit = code.match(/^Digit(\d)$/)?.[1];
  const letter = /^\P{ASCII}$|^Process$/u.test(key) && code.match(/^Key([A-Z])$/)?.[1];
  return [digit, letter && shift + letter, key, PLACES[code]]
    .filter(Boolean)
    .map((name) => control + name);
}

/**
 * Whether the focused element has its own use for a key.
 * @param {Element} target
 * @param {string} name
 */
function isTheirs(target, name) {
  if (target.closest("dialog")) return true;
  if (target.matches("[role=application], body")) return false;
  if (name === "F1") return false;
  const isChoice = target.matches("[type=checkbox], [type=radio], [type=range], [type=file]");
  if (target.matches("input, textarea") && !isChoice) return true;
  if (name.startsWith("Control+")) return false;
  // An open list keeps its keys from the page, so one that was clicked and is shut has no use for them.
  if (target.matches("select")) return target !== clicked;
  if (target.matches("[role=tab], [type=radio], [type=range]") && OF_LISTS.test(name)) return true;
  return OF_CONTROLS.test(name) || !anywhere.checked;
}

on(document, "keydown", (/** @type {KeyboardEvent} */ event) => {
  byPointer = false;
  const target = event.target instanceof Element ? event.target : document.body;
  if (event.key === "Escape" && !target.closest("dialog, [role=application]")) return focusMain();
  for (const name of namesOf(event)) {
    const action = Object.values(actions).find(({ keys }) => keys.includes(name));
    if (!action || isTheirs(target, name)) continue;
    event.preventDefault();
    return action.run();
  }
});

on(document, "click", ({ target }) => {
  target.closest("[data-close]")?.closest("dialog").close();
  return actions[target.closest("[data-action]")?.dataset.action]?.run();
});

// What was worked with the pointer hands the keys back, so that Space plays and presses nothing.
on(
  document,
  "pointerdown",
  ({ target }) => {
    [byPointer, clicked] = [true, target];
  },
  { capture: true },
);
on(document, "click", ({ target, detail }) => {
  if (
    detail &&
    target.closest("button, label, summary, input") &&
    !document.querySelector("dialog[open]")
  ) {
    const focused = document.activeElement;
    if (!focused?.matches("select, input:not([type=checkbox], [type=radio], [type=range])"))
      focusMain();
  }
});
on(document, "change", ({ target }) => {
  if (
    byPointer &&
    target.matches("select, [type=checkbox], [type=radio]") &&
    !target.closest("dialog")
  )
    focusMain();
});
on(document, "focusout", ({ target }) => {
  if (target === clicked) clicked = null;
});
for (const each of document.querySelectorAll("dialog"))
  on(each, "close", () => byPointer && focusMain());

function listKeys() {
  const rows = Object.values(actions)
    .filter(({ keys }) => keys.length)
    .map(({ keys, label }) => {
      const names = keys.map((key) => element("kbd", {}, key.replace(/Arrow(\w+)/, "$1")));
      return element("div", {}, element("dt", {}, label), element("dd", {}, ...names));
    });
  byId("keys")
    .querySelector("dl")
    ?.replaceChildren(...rows);
  dialog.showModal();
}
