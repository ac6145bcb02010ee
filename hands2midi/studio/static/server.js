// Calls to the server, and jobs with their progress.

import { byId, say, saveAs } from "./page.js";

export async function call(method, path, body) {
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(path, { method, body: sent }).catch(() => {
    throw new Error("The studio has stopped. Start it again, and open the address that it prints.");
  });
  const answer = await response.json().catch(() => ({ error: "The studio refused that. Load the page again." }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const send = (path, file) => call("POST", `${path}?name=${encodeURIComponent(file.name)}`, file);

const running = new Set();
byId("cancel").onclick = () => running.forEach((id) => call("DELETE", `jobs/${id}`));

/** A `quiet` job shows no progress, and leaves the status line to others. */
export async function job(action, form, { quiet = false } = {}) {
  if (!quiet) byId("error").textContent = "";
  let state = await call("POST", `actions/${action}`, form);
  const { id } = state;
  if (!quiet) running.add(id);
  byId("working").hidden = running.size === 0;
  try {
    for (let step; state.state === "running"; state = await call("GET", `jobs/${id}`)) {
      if (!quiet && state.step !== step) say(`${(step = state.step)}…`);
      if (state.share === null) byId("progress").removeAttribute("value");
      else byId("progress").value = state.share;
      await new Promise((resolve) => setTimeout(resolve, 60));
    }
  } finally {
    running.delete(id);
    byId("working").hidden = running.size === 0;
  }
  if (state.state === "done") return state.result;
  throw Object.assign(new Error(state.error), { cancelled: state.state === "cancelled" });
}

export async function download(form) {
  const { download, name, warnings } = await job("export", form);
  saveAs(`downloads/${download}`, name);
  say(`Saved ${name}. ${warnings.slice(0, 3).join(" ")}${warnings.length > 3 ? ` And ${warnings.length - 3} more warnings.` : ""}`);
}
