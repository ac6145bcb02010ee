// The library: the projects, and the files that a new one is made of.

import { button, byId, element, fill, on, setHeading, typed, write } from "../shell/dom.js";
import { offerDownloads } from "../shell/download.js";
import { jobs, meanwhile } from "../shell/jobs.js";
import { call, hello, refusal, send } from "../shell/server.js";
import { complain, listSaid, mended, say } from "../shell/status.js";
import { clock, counted, sentence } from "../shell/words.js";
import { droppedFiles } from "./dropping.js";
import { addPart, addToTray, hasVideo, knowFiles } from "./tray.js";

/** @import {File as Listed, Message} from "../shell/types.js" */
/** @typedef {{id: string, name: string, kind: string, seconds: number, changed: number, error?: Message}} Card */

const view = byId("library");
const chooser = typed("upload", HTMLInputElement);
// Only the answer to the last question counts, and none from before a file came.
let asked = 0;

async function refresh() {
  if (view.hidden) return;
  const mine = ++asked;
  const { projects, files, warnings } = await call("GET", "library");
  if (mine !== asked) return;
  byId("no-projects").hidden = projects.length > 0;
  listSaid(byId("library-warnings"), warnings, "warning");
  fill(byId("projects"), projects, (/** @type {Card} */ { id, changed }) => id + changed, card);
  knowFiles(files);
  byId("files").hidden = !files.length;
  const list = /** @type {HTMLElement} */ (byId("files").lastElementChild);
  const others = files.filter((/** @type {Listed} */ file) => !file.project).reverse();
  fill(list, others, (/** @type {Listed} */ { id }) => id + hasVideo(), fileRow);
}

/** @param {Card} project */
function card({ id, name, kind, seconds, changed, error }) {
  const date = new Date(1000 * changed).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  const remove = async () => {
    await call("DELETE", `library/${id}`);
    say(`${name} is out of the library. Its file is kept.`);
    await refresh();
  };
  const picture = error
    ? element("p", { className: "warning" }, sentence(error))
    : element("img", { src: `api/library/${id}/picture?${changed}`, alt: "", loading: "lazy" });
  const facts = error
    ? date
    : `${kind === "take" ? "Take" : "Drawing"} · ${clock(seconds)} · ${date}`;
  const link = element(
    "a",
    { href: `#/project/${id}` },
    picture,
    element("strong", {}, name),
    element("span", {}, facts),
  );
  const download = button("Download", () => offerDownloads({ id, kind }), {
    ariaLabel: `Download ${name}`,
    hidden: Boolean(error),
  });
  return element(
    "li",
    {},
    link,
    element(
      "div",
      { className: "row" },
      download,
      button("Remove", remove, { ariaLabel: `Remove ${name}` }),
    ),
  );
}

/** @param {Listed} file */
function fileRow(file) {
  const size =
    file.bytes < 1e6 ? `${Math.ceil(file.bytes / 1e3)} kB` : `${Math.round(file.bytes / 1e6)} MB`;
  /** @type {(text: string, action: () => unknown) => HTMLButtonElement} */
  const act = (text, action) =>
    button(
      text,
      async () => {
        await action();
        await refresh();
      },
      { ariaLabel: `${text}: ${file.name}` },
    );
  const part = hasVideo() && !file.notes ? [act("Next part", () => addPart(file))] : [];
  const forget = act(file.uploaded ? "Delete" : "Close", () => call("DELETE", `files/${file.id}`));
  return element(
    "li",
    {},
    element("span", {}, `${file.name}, ${size}`),
    act("Use", () => addToTray([file])),
    ...part,
    forget,
  );
}

/** @param {File[]} files */
async function receive(files) {
  mended("files");
  if (!files.length)
    return complain(
      "files",
      refusal("That holds no video, recording or notes.", "Drop the files themselves."),
    );
  /** @type {Listed[]} */
  const received = [];
  for (const file of files) {
    try {
      const entry = await meanwhile(`Copying ${file.name}`, (progress, signal) =>
        send("files", file, progress, signal),
      );
      if (!entry) return say("Cancelled.");
      received.push(entry);
    } catch (error) {
      complain("files", error);
    }
  }
  asked++;
  const projects = received.filter((file) => file.project);
  const notes = received.filter((file) => file.notes).length;
  for (const { id } of projects)
    location.hash = `#/project/${(await call("POST", `files/${id}/project`)).project}`;
  if (!projects.length && received.length) {
    addToTray(received);
    const others =
      notes > 1 ? " A take has one file of notes; the others are under Files in the studio." : "";
    say(`Ready to split, with ${counted(received.length, "new file")}.${others}`);
    /** @type {HTMLElement | null} */ (byId("tray").querySelector("[type=submit]"))?.focus();
  }
  await refresh();
}

on(chooser, "change", () => {
  const files = [...(chooser.files ?? [])];
  chooser.value = "";
  return receive(files);
});
// A drop anywhere is ours. The browser would leave the page to show the file.
on(window, "dragover", (event) => event.preventDefault());
on(window, "drop", async (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  const dropped = droppedFiles(event.dataTransfer);
  if (!byId("sketch").hidden)
    return byId("sketch").dispatchEvent(new CustomEvent("files", { detail: await dropped }));
  location.hash = "#/";
  await receive(await dropped);
});
on(byId("new-drawing"), "click", async () => {
  location.hash = `#/project/${(await call("POST", "drawings", {})).project}`;
});
on(jobs, "changed", refresh);
on(window, "focus", refresh);

/** @type {import("../shell/types.js").View} */
export const library = {
  id: "library",
  async enter() {
    setHeading("hands2midi studio");
    write(byId("folder"), (await hello).folder);
    await refresh();
  },
  leave: () => mended("files"),
};
