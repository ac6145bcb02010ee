// What every project has around it: its name, undo and redo, its history, and forms of settings.

import { button, byId, element, fill, focusMain, on, setHeading, write } from "./dom.js";
import { call } from "./server.js";
import "./tabs.js";

/** @import {Project} from "./project.js" */
/** @import {Action} from "./types.js" */

const STEPS_AT_A_TIME = 100;

/**
 * @param {Project} project
 * @param {AbortSignal} signal Aborted when the project leaves the view.
 * @returns {Record<string, Action>}
 */
export function frame(project, signal) {
  const show = () => {
    const { name, undo, redo, settled } = project.view;
    const saving = project.pending.length > 0;
    setHeading(name);
    write(byId("saved"), saving ? "Saving…" : settled === false ? "Saved. Laying out…" : "Saved");
    for (const [action, count] of Object.entries({ undo, redo })) {
      document
        .querySelector(`[data-action=${action}]`)
        ?.setAttribute("aria-disabled", String(!count && !saving));
    }
  };
  for (const type of ["view", "pending"]) on(project, type, show, { signal });
  show();
  return {
    undo: { keys: ["Control+Z", "U"], label: "Undo", run: () => project.command("undo") },
    redo: {
      keys: ["Control+Shift+Z", "Control+Y", "Y"],
      label: "Redo",
      run: () => project.command("redo"),
    },
  };
}

/**
 * List the steps, the newest first, while the panel is on view.
 * @param {Project} project
 * @param {HTMLElement} panel
 * @param {AbortSignal} signal
 */
export function listHistory(project, panel, signal) {
  let most = STEPS_AT_A_TIME;
  let listed = -1;
  const list = element("ol", {
    className: "listed history",
    ariaLabel: "Changes, the newest first",
  });
  const empty = element(
    "p",
    { className: "hint" },
    "Every change is listed here, and any one can be taken out.",
  );
  const more = button(
    "Show older changes",
    () => {
      [most, listed] = [most + STEPS_AT_A_TIME, -1];
      return show();
    },
    { hidden: true },
  );

  async function show() {
    const { revision } = project.view;
    if (panel.hidden || listed === revision) return;
    listed = revision;
    /** @type {{label: string, time: string, out: boolean}[]} */
    const steps = await call("GET", `${project.path}/history`);
    if (listed !== revision) return;
    more.hidden = steps.length <= most;
    empty.hidden = steps.length > 0;
    fill(
      list,
      [...steps.entries()].reverse().slice(0, most),
      ([number, { time }]) => number + time,
      ([number, step]) => {
        const when = new Date(step.time).toLocaleString([], {
          dateStyle: "medium",
          timeStyle: "short",
        });
        const words = element(
          "span",
          {},
          element("span", {}, step.label),
          element("time", { dateTime: step.time }, when),
        );
        const toggle = button("", () =>
          project.command(made.className ? "put back" : "take out", { value: number }),
        );
        const made = element("li", {}, words, toggle);
        return made;
      },
      (made, [, { out, label }]) => {
        made.className = out ? "out" : "";
        write(made.children[1], out ? "Put back" : "Take out");
        made.children[1].ariaLabel = `${made.children[1].textContent}: ${label}`;
      },
    );
  }

  panel.replaceChildren(empty, list, more);
  on(project, "view", show, { signal });
  on(panel, "shown", show, { signal });
  return show();
}

/** @param {HTMLInputElement | HTMLSelectElement} field */
function valueIn(field) {
  if (field instanceof HTMLInputElement && field.type === "checkbox") return field.checked;
  const text = field.value.trim();
  if (field instanceof HTMLSelectElement && /^(true|false)$/.test(text)) return text === "true";
  return text === "" ? null : field.type === "number" ? Number(text) : text;
}

/**
 * The settings as they will be once the commands under way are made.
 * @param {Project} project
 * @returns {Record<string, any>}
 */
export function settingsOf(project) {
  const changes = project.pending
    .filter(({ kind }) => kind === "settings")
    .map(({ value }) => value);
  return Object.assign({}, project.view.settings, ...changes);
}

/**
 * A form holds nothing of its own: it shows the project's settings, and sends changes to them.
 * @param {Project} project
 * @param {HTMLFormElement} form
 * @param {AbortSignal} signal
 */
export function bindSettings(project, form, signal) {
  /** @type {EventTarget | null} The field that is being typed in. */
  let typing = null;
  const show = () => {
    const settings = settingsOf(project);
    for (const field of /** @type {HTMLInputElement[]} */ ([...form.elements])) {
      const value = settings[field.name] ?? "";
      if (field.type === "checkbox") field.checked = Boolean(value);
      else if (field !== typing && field.value !== String(value)) field.value = value;
    }
  };
  on(
    form,
    "input",
    ({ target }) => {
      typing = target;
    },
    { signal },
  );
  on(
    form,
    "focusout",
    () => {
      typing = null;
    },
    { signal },
  );
  on(
    form,
    "change",
    ({ target }) => {
      typing = null;
      return project.command("settings", { value: { [target.name]: valueIn(target) } });
    },
    { signal },
  );
  on(
    form,
    "keydown",
    (event) => {
      if (event.key !== "Enter" || !event.target.matches("input")) return;
      event.preventDefault();
      event.stopPropagation();
      focusMain();
    },
    { signal },
  );
  for (const type of ["view", "pending"]) on(project, type, show, { signal });
  show();
}
