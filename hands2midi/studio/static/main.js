// Show the view that the address names: the library, Record, or a project.

import { library } from "./library/library.js";
import { record } from "./library/record.js";
import { byId, on } from "./shell/dom.js";
import { follow } from "./shell/jobs.js";
import { useKeys } from "./shell/keys.js";
import { Project } from "./shell/project.js";
import { beat, watchProject } from "./shell/pulse.js";
import { hello } from "./shell/server.js";
import { complain, mended, say } from "./shell/status.js";
import { sketch } from "./sketch/sketch.js";
import { take } from "./take/take.js";

/** @type {import("./shell/types.js").View | undefined} */
let shown;
let turn = 0;

async function route() {
  const mine = ++turn;
  const id = location.hash.match(/^#\/project\/(\w+)$/)?.[1];
  shown?.leave?.();
  shown = undefined;
  useKeys({});
  say("");
  watchProject(null);
  for (const topic of ["project", "command", "page"]) mended(topic);
  for (const view of document.querySelectorAll(".view")) view.toggleAttribute("hidden", true);
  byId("of-project").hidden = true;

  let view = location.hash === "#/record" ? record : library;
  let project = null;
  if (id) {
    say("Opening…");
    try {
      project = await Project.open(id);
      view = project.view.kind === "take" ? take : sketch;
    } catch (error) {
      if (mine === turn) complain("project", error);
    }
    if (mine !== turn) return;
    say("");
  }
  byId(view.id).hidden = false;
  byId("of-project").hidden = !project;
  byId("home").ariaCurrent = view === library ? "page" : null;
  byId("to-record").ariaCurrent = view === record ? "page" : null;
  shown = view;
  watchProject(project);
  await view.enter(project);
}

on(window, "hashchange", route);
const { projects, jobs } = await hello;
for (const job of jobs) follow(job);
if (projects.length && !location.hash) history.replaceState(null, "", `#/project/${projects[0]}`);
beat();
await route().catch((error) => complain("page", error));
