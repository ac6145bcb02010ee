// Long work, in the footer of every view. It belongs to the studio, and so outlives a reload.

import { button, byId, element, fill, kept, on, write } from "./dom.js";
import { beat, pulse } from "./pulse.js";
import { call, Refusal } from "./server.js";
import { complain, mended, say } from "./status.js";
import { sentence } from "./words.js";

/** @import {Job} from "./types.js" */

/** Fires "ended", with a job of this tab's as its `detail`; and "changed" when any has ended. */
export const jobs = new EventTarget();
/** @type {Job[]} */
let known = [];
/** @type {Set<string>} */
const dismissed = new Set();
/** @type {Map<string, {job: Job, stop: () => void}>} Uploads, which are the page's own work. */
const local = new Map();

/**
 * This tab is to act on the job's end.
 * @param {string} id
 */
export function follow(id) {
  kept.set("jobs", [...kept.get("jobs", []), id]);
}

/**
 * A new try takes the place of the failures of its kind.
 * @param {string} path
 * @param {unknown} asked
 */
export async function startJob(path, asked) {
  /** @type {Job} */
  const job = await call("POST", path, asked);
  follow(job.id);
  dismissFailed(job.kind);
  say(`${job.title}…`);
  beat();
  return job;
}

/** @param {string} kind */
export function dismissFailed(kind) {
  for (const job of known) if (job.kind === kind && job.state === "failed") dismiss(job);
}

/** @param {Job} job */
function dismiss(job) {
  mended(job.id);
  if (job.state !== "running") dismissed.add(job.id);
  return call("DELETE", `jobs/${job.id}`).then(beat, () => {});
}

/**
 * Show work of the page's own among the jobs.
 * @template Result
 * @param {string} title
 * @param {(progress: (share: number) => void, signal: AbortSignal) => Promise<Result>} work
 */
export async function meanwhile(title, work) {
  const [id, control] = [crypto.randomUUID(), new AbortController()];
  const job = /** @type {Job} */ ({ id, title, state: "running", step: "", share: 0 });
  local.set(id, { job, stop: () => control.abort() });
  try {
    return await work((share) => {
      job.share = share;
      show();
    }, control.signal);
  } finally {
    local.delete(id);
    show();
  }
}

/** @param {Job} job */
function saveLink({ result }) {
  return element(
    "a",
    { href: `api/downloads/${result.download}`, download: result.name },
    `Save ${result.name}`,
  );
}

/** @param {Job} job */
function row(job) {
  if (job.state === "running") {
    const cancel = local.get(job.id)?.stop ?? (() => dismiss(job));
    const progress = element("progress", { ariaLabel: job.title });
    return element(
      "li",
      {},
      element("span"),
      progress,
      button("Cancel", cancel, { ariaLabel: `Cancel: ${job.title}` }),
    );
  }
  const link = job.result.download
    ? saveLink(job)
    : element("a", { href: `#/project/${job.result.project}` }, "Open the new take");
  on(link, "click", () => dismiss(job));
  return element(
    "li",
    {},
    link,
    button("×", () => dismiss(job), { ariaLabel: "Dismiss" }),
  );
}

function show() {
  const listed = known.filter(
    ({ state, result }) => state === "running" || result?.download || result?.project,
  );
  const all = [...listed, ...[...local.values()].map(({ job }) => job)];
  fill(
    byId("jobs"),
    all,
    (job) => job.id + job.state,
    row,
    (made, job) => {
      const [words, progress] = made.children;
      if (!(progress instanceof HTMLProgressElement)) return;
      write(
        words,
        job.cancelling ? "Cancelling" : [job.title, job.step].filter(Boolean).join(": "),
      );
      if (job.share) progress.value = job.share;
      else progress.removeAttribute("value");
    },
  );
}

/** @param {Job} job One that this tab started. */
function ended(job) {
  if (job.state === "cancelled") say("Cancelled.");
  if (job.state === "failed") say("");
  if (job.result?.download) {
    saveLink(job).click();
    say([`Saved ${job.result.name}.`, ...job.result.warnings.map(sentence)].join(" "));
    dismiss(job);
  }
  // Someone who has gone on to another project is not taken from it.
  if (job.result?.project && !location.hash.startsWith("#/project/")) {
    const remark = job.result.known
      ? "These files have been split before, and this is their take."
      : "";
    kept.set(
      "greeting",
      [remark, ...[...job.result.remarks, ...job.result.warnings].map(sentence)].join(" ").trim(),
    );
    location.hash = `#/project/${job.result.project}`;
    dismiss(job);
  } else if (job.result?.project) say("The new take is ready.");
  jobs.dispatchEvent(new CustomEvent("ended", { detail: job }));
}

on(pulse, "beat", ({ detail }) => {
  const before = known;
  known = detail.jobs.filter(
    (/** @type {Job} */ job) => !dismissed.has(job.id) && job.kind !== "other",
  );
  for (const job of before) if (!known.some(({ id }) => id === job.id)) mended(job.id);
  for (const job of known.filter(({ state }) => state !== "running")) {
    if (job.error) complain(job.id, new Refusal(job.error), () => dismiss(job));
    /** @type {string[]} */
    const own = kept.get("jobs", []);
    if (own.includes(job.id)) {
      kept.set(
        "jobs",
        own.filter((id) => id !== job.id),
      );
      ended(job);
    }
    if (before.find(({ id }) => id === job.id)?.state !== job.state)
      jobs.dispatchEvent(new Event("changed"));
  }
  known = known.filter(({ id }) => !dismissed.has(id));
  show();
});

/** @param {string} kind */
export const isRunning = (kind) =>
  known.some((job) => job.kind === kind && job.state === "running");
