// Ask the studio, again and again, what is going on: jobs, a recording, changes in other tabs.

import { call } from "./server.js";
import { complain, mended } from "./status.js";

/** @import {Project} from "./project.js" */

const BUSY_MS = 200;
const IDLE_MS = 800;

/** Fires "beat", with what the studio said as its `detail`. */
export const pulse = new EventTarget();
/** @type {Project | null} */
let watched = null;
let timer = 0;
let asking = false;
let again = false;

/** @param {Project | null} project */
export function watchProject(project) {
  watched = project;
}

/** Ask now, and go on asking. */
export async function beat() {
  again = asking;
  if (asking) return;
  clearTimeout(timer);
  asking = true;
  let busy = false;
  try {
    const project = watched;
    const state = await call("GET", `pulse?project=${project?.view.id ?? ""}`);
    mended("connection");
    // An answer that was on its way while a job was started would not know of that job.
    if (!again) pulse.dispatchEvent(new CustomEvent("beat", { detail: state }));
    if (project && !project.pending.length && state.stamp !== project.view.stamp) project.refresh();
    const working = state.jobs.some(
      (/** @type {{state: string}} */ job) => job.state === "running",
    );
    busy = working || Boolean(state.recording) || project?.view.settled === false;
  } catch (error) {
    complain("connection", error);
  }
  asking = false;
  timer = setTimeout(beat, again ? 0 : busy ? BUSY_MS : IDLE_MS);
}
