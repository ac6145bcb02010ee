// The files and options of the take that is about to be made. Splitting them empties the tray.

import { button, byId, element, fields, fill, kept, on, typed, write } from "../shell/dom.js";
import { dismissFailed, jobs, startJob } from "../shell/jobs.js";

/** @import {File, Order} from "../shell/types.js" */

const form = typed("tray", HTMLFormElement);
const EMPTY = { recordings: [], notes: null };
/** @type {Order} */
let order = EMPTY;
/** @type {Map<string, File>} */
let files = new Map();

/** @param {Order} own */
const isEmpty = (own) => !own.notes && !own.recordings.length;

/** @param {Order} next */
export function setTray(next) {
  order = isEmpty(next) ? EMPTY : next;
  kept.set("tray", order);
  form.reset();
  for (const [name, value] of Object.entries(order.options ?? {}))
    if (form[name]) form[name].value = value;
  // An option that will count is never out of sight.
  form
    .querySelector("details")
    ?.toggleAttribute("open", Boolean(order.like) || Object.keys(fields(form)).length > 0);
  show();
}

/** @param {File[]} listed All that the studio has. */
export function knowFiles(listed) {
  files = new Map(listed.map((file) => [file.id, file]));
  const notes = order.notes && files.has(order.notes) ? order.notes : null;
  const recordings = order.recordings.filter((id) => files.has(id));
  if (notes === order.notes && recordings.length === order.recordings.length) show();
  else setTray({ ...order, recordings, notes });
}

/**
 * Notes take the place of the tray's notes, and videos that of its video. Neither touches the other.
 * @param {File[]} added
 */
export function addToTray(added) {
  for (const file of added) files.set(file.id, file);
  const sorted = added.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const parts = sorted.filter((file) => !file.notes).map(({ id }) => id);
  const notes = sorted.find((file) => file.notes)?.id ?? order.notes;
  dismissFailed("split");
  setTray({ ...order, recordings: parts.length ? parts : order.recordings, notes });
}

/** @param {File} file The next part of the tray's video. */
export function addPart(file) {
  setTray({ ...order, recordings: [...new Set([...order.recordings, file.id])] });
}

export const hasVideo = () => order.recordings.length > 0;

function show() {
  const { recordings, notes, like } = order;
  const rows = recordings.map((id, n) => [
    id,
    recordings.length > 1 ? `Part ${n + 1}` : "Recording",
  ]);
  form.hidden = isEmpty(order);
  fill(
    byId("tray-files"),
    [...rows, ...(notes ? [[notes, "Notes"]] : [])].filter(([id]) => files.has(id)),
    String,
    ([id, role]) => {
      const name = files.get(id)?.name ?? "";
      const remove = () =>
        setTray({
          ...order,
          recordings: order.recordings.filter((own) => own !== id),
          notes: order.notes === id ? null : order.notes,
        });
      return element(
        "li",
        {},
        element("b", {}, role),
        element("span", {}, name),
        button("×", remove, { ariaLabel: `Leave out ${name}` }),
      );
    },
  );
  const hints = [
    !notes && "Without a MIDI file, the notes are heard in the sound.",
    !recordings.length && "Without a video, the hands are told from the music.",
    recordings.length > 1 && "The parts are taken as one video, in this order.",
    like && "The new take gets the corrections, edits and settings of the old one.",
  ];
  write(byId("tray-hint"), hints.filter(Boolean).join(" "));
}

on(form, "input", () => {
  order = { ...order, options: fields(form) };
  kept.set("tray", order);
});
on(form, "submit", async () => {
  const asked = { ...order, options: fields(form) };
  setTray(EMPTY);
  await startJob("takes", asked).catch((error) => {
    setTray(asked);
    throw error;
  });
});
// A take that was not made gives its files back, so that one of them can be replaced.
on(jobs, "ended", ({ detail: job }) => {
  if (job.state === "done" || !job.files || !isEmpty(order)) return;
  setTray(job.files);
  if (location.hash === "#/record") location.hash = "#/";
});
setTray(kept.get("tray", EMPTY));
