// The panels of settings: the rival readings, the page, and what the take was made with.

import { setTray } from "../library/tray.js";
import { button, byId, element, fill, on, parsed, typed, write } from "../shell/dom.js";
import { bindSettings, settingsOf } from "../shell/frame.js";
import { call, hello } from "../shell/server.js";
import { listSaid } from "../shell/status.js";

/** @import {Project} from "../shell/project.js" */

const clean = typed("clean", HTMLInputElement);
const signs = [...byId("signs").querySelectorAll("input")];
const pageForm = typed("page-settings", HTMLFormElement);
/** @type {Record<string, string>} */
const OPTIONS = {
  offset_s: "an offset in seconds of",
  transpose: "a transposition of",
  method: "the method",
  track: "the tracks",
};

pageForm.show.append(
  ...(await hello).instruments.map((name) => new Option(`Tablature: ${name}`, name)),
);

/**
 * @param {Project} project
 * @param {AbortSignal} signal
 */
export function showSettings(project, signal) {
  /** @param {Record<string, unknown>} value */
  const set = (value) => project.command("settings", { value });
  const show = () => {
    const [settings, { edition, options, file, remarks }] = [settingsOf(project), project.view];
    clean.checked = Boolean(settings.clean);
    clean.ariaChecked = String(clean.checked);
    for (const sign of signs) sign.checked = !settings.without.includes(sign.value);
    for (const id of ["edits", "time-settings", "signs"]) byId(id).hidden = edition;
    clean.parentElement?.toggleAttribute("hidden", edition);
    for (const name of ["ornaments", "chords", "note_names", "repeats"])
      pageForm[name].parentElement.hidden = edition;
    byId("edition-hint").hidden = !edition;
    const given = Object.keys(OPTIONS)
      .filter((name) => name in options)
      .map((name) => `${OPTIONS[name]} ${options[name]}`);
    write(byId("take-options"), given.length ? `It was split with ${given.join(", ")}.` : "");
    write(byId("take-file"), file);
    listSaid(byId("take-remarks"), remarks);
  };
  for (const type of ["view", "pending"]) on(project, type, show, { signal });
  for (const form of [pageForm, typed("time-settings", HTMLFormElement)])
    bindSettings(project, form, signal);
  on(clean, "change", () => set({ clean: clean.checked }), { signal });
  on(
    byId("signs"),
    "change",
    () =>
      set({
        without: signs
          .filter((sign) => !sign.checked)
          .map((sign) => sign.value)
          .join(),
      }),
    { signal },
  );
  on(
    byId("split-again"),
    "click",
    async () => {
      setTray(await call("GET", `${project.path}/files`));
      location.hash = "#/";
    },
    { signal },
  );
  show();
  showRivals(project, signal);
}

/**
 * Each rival is read in full for its preview, so they are asked for one by one, and only on view.
 * @param {Project} project
 * @param {AbortSignal} signal
 */
function showRivals(project, signal) {
  const place = byId("rivals");
  let turn = Promise.resolve();

  /** @param {[number, {meter: string, seconds: number}]} rival */
  function make([index, { meter, seconds }]) {
    const picture = element("span", { className: "preview", ariaHidden: "true" }, "Reading…");
    const choose = () => project.command("settings", { value: { reading: index + 1 } });
    const made = button(`${meter}, ${seconds.toFixed(1)} seconds to a bar`, choose);
    made.append(picture);
    turn = turn.then(async () => {
      if (!made.isConnected || signal.aborted) return;
      const answer = await call("GET", `${project.path}/readings/${index + 1}`).catch(() => null);
      picture.replaceChildren(answer ? parsed(answer.svg) : "No preview");
    });
    return made;
  }

  function show() {
    if (byId("readings").hidden) return;
    const { rivals, settings } = project.view;
    place.hidden = byId("rivals-title").hidden = rivals.length < 2;
    const asked = JSON.stringify(
      ["bpm", "meter", "pickup", "shortest", "swing", "key"].map((name) => settings[name]),
    );
    fill(
      place,
      rivals.length < 2 ? [] : [...rivals.entries()],
      ([index, { meter }]) => index + meter + asked,
      make,
      (made, [index]) => {
        made.ariaPressed = String(settingsOf(project).reading === index + 1);
      },
    );
  }

  place.replaceChildren();
  for (const type of ["view", "pending"]) on(project, type, show, { signal });
  on(byId("readings"), "shown", show, { signal });
  show();
}
