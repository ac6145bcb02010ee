// The lists of what deserves a second look: notes that Clean left off, and doubtful hands.

import { button, byId, element, fill, on, write } from "../shell/dom.js";
import { listSaid } from "../shell/status.js";
import { showPanel } from "../shell/tabs.js";
import { counted } from "../shell/words.js";
import { FALSE_START, SLIP } from "./notes.js";

/** @import {Selection} from "./selection.js" */

const AT_A_TIME = 50;
// These stand in a list for things that are no one note.
const MORE = -1;
const NONE = -2;
const START = -3;

/**
 * @param {Selection} selection
 * @param {() => unknown} playSpot
 * @param {AbortSignal} signal
 * @returns {() => void} Brings the lists up to date.
 */
export function listDoubts(selection, playSpot, signal) {
  const { notes } = selection;
  const { project } = notes;
  let most = AT_A_TIME;

  /** @type {(id: number, restorable: boolean) => HTMLElement} */
  function item(id, restorable) {
    if (id === NONE) return element("li", { className: "hint" }, "None.");
    if (id === MORE)
      return element(
        "li",
        {},
        button("Show more", () => {
          most += AT_A_TIME;
          show();
        }),
      );
    if (id === START) {
      const keep = () => project.command("settings", { value: { clean: false } });
      return element(
        "li",
        {},
        element("span", {}, "A false start"),
        button("Switch Clean off", keep),
      );
    }
    // Whichever item has the focus is the selection, so a key means the note that was just read out.
    const own = button(
      "",
      () => {
        selection.select(id, { quietly: true });
        return playSpot();
      },
      { className: "link" },
    );
    on(
      own,
      "focus",
      () =>
        selection.ids.has(id) ||
        !own.matches(":focus-visible") ||
        selection.select(id, { quietly: true }),
    );
    const restore = button("Restore", () => project.command("restore", { notes: [id] }));
    return element("li", {}, own, ...(restorable ? [restore] : []));
  }

  /** @type {(list: HTMLElement, rows: number[], first: number[], restorable: boolean) => void} */
  function list(list, rows, first, restorable) {
    const ids = [
      ...first,
      ...rows.slice(0, most).map((row) => notes.columns.id[row]),
      ...(rows.length > most ? [MORE] : []),
    ];
    fill(
      list,
      ids.length ? ids : [NONE],
      String,
      (id) => item(id, restorable),
      (made, id) => {
        const row = notes.rowOf.get(id);
        if (row === undefined) return;
        write(made.children[0], notes.describe(row));
        made.ariaCurrent = selection.ids.has(id) ? "true" : null;
        if (restorable) made.children[1].ariaLabel = `Restore ${notes.describe(row)}`;
      },
    );
  }

  function show() {
    const { off, doubtful, id } = notes.columns;
    const slips = notes.order.filter((row) => off[row] === SLIP);
    const leftOff = slips.length + off.filter((why) => why === FALSE_START).length;
    byId("to-left-off").hidden = !leftOff;
    write(byId("to-left-off"), `${leftOff.toLocaleString("en")} left off`);
    byId("doubts-tab").classList.toggle("marked", project.view.warnings.length > 0);
    if (byId("doubts").hidden) return;
    listSaid(byId("take-warnings"), project.view.warnings, "warning");
    byId("left-off").hidden = byId("left-off-title").hidden = !project.view.settings.clean;
    list(byId("left-off"), slips, leftOff > slips.length ? [START] : [], true);
    // A note that has just been corrected stays while it is selected, to be given its finger.
    const listed = new Set(
      [...byId("doubtful").children].map((made) => Number(made.getAttribute("data-key"))),
    );
    const rows = notes.order.filter(
      (row) => (doubtful[row] && !off[row]) || (listed.has(id[row]) && selection.ids.has(id[row])),
    );
    write(
      byId("doubtful-title"),
      `Doubtful hands: ${counted(rows.filter((row) => doubtful[row]).length, "note")}`,
    );
    list(byId("doubtful"), rows, [], false);
  }

  for (const id of ["left-off", "doubtful"]) byId(id).replaceChildren();
  on(byId("doubts"), "shown", show, { signal });
  on(byId("to-left-off"), "click", () => showPanel("doubts"), { signal });
  return show;
}
