// Choose files, split them, and download the results.

import { byId, complain, element, fields, listSaid, on, say } from "./page.js";
import { call, download, job, send } from "./server.js";
import { open } from "./take.js";

const [run, exporting, drop] = ["run", "export", "drop"].map(byId);
const KINDS = {
  split: "Split take", film: "Film", corrections: "Corrections", edits: "Score edits", rig: "Calibration", score: "Score", finger: "Fingering",
  tab: "Tablature", animate: "Lesson", chords: "Chords", tempo: "Strumming tempo",
};
const FORMATS = {
  ".mid": "MIDI", ".csv": "table", ".mp4": "video", ".json": "report", ".pdf": "PDF", ".svg": "SVG",
  ".musicxml": "MusicXML", ".mxl": "zipped MusicXML", ".ly": "LilyPond", ".brf": "braille", ".txt": "text",
  ".tab": "Cripps' TAB", ".gp5": "Guitar Pro", ".gif": "GIF", ".lab": "timeline", ".png": "picture", ".wav": "sound",
};
let known = [];
let split = false;

/** Offer the files, and choose those that are `fresh`. */
function offer(files, fresh) {
  known = files;
  for (const [select, notes] of [[run.recording, false], [run.midi, true]]) {
    const own = files.filter((file) => file.notes === notes);
    select.replaceChildren(new Option("None", ""), ...own.map((file) => new Option(file.name, file.id)));
    select.value = own.findLast(fresh)?.id ?? "";
  }
}

async function upload(files) {
  byId("error").textContent = "";
  // A second file joins the first until they have been split.
  const old = new Set(known.map((file) => file.id).filter((id) => split || !Object.values(fields(run)).includes(id)));
  for (const file of files) {
    say(`Copying ${file.name}…`);
    offer(await send("files", file), ({ id }) => !old.has(id));
  }
  split = false;
  say("Ready to split.");
}

on(byId("upload"), "change", ({ target }) => upload([...target.files]).finally(() => (target.value = "")));
on(document, "dragover", (event) => {
  event.preventDefault();
  drop.classList.add("over");
});
on(document, "dragleave", () => drop.classList.remove("over"));
on(document, "drop", (event) => {
  event.preventDefault();
  drop.classList.remove("over");
  byId("open-tab").click();
  return upload([...event.dataTransfer.files]);
});
on(byId("forget"), "click", async () => {
  for (const id of [run.recording.value, run.midi.value].filter(Boolean)) offer(await call("DELETE", `files/${id}`), () => false);
  say("Removed. Your own files and the corrections stay.");
});
async function splitChosen() {
  split = true;
  const answer = await job("split", fields(run));
  open(answer.take);
  listSaid(byId("open-said"), answer);
  say(`${answer.remarks[0]} Go on to Review or Score.`);
}

/** Open a take that has just been recorded. */
export async function openRecorded({ recording, midi }) {
  offer((await call("GET", "state")).files, ({ id }) => id === recording || id === midi);
  split = true;
  const answer = await job("split", { recording, midi });
  open(answer.take);
  return answer;
}

on(run, "submit", splitChosen);
on(exporting, "submit", () => {
  const [kind, suffix] = exporting.format.value.split(" ");
  return download({ ...fields(byId("notation")), ...fields(exporting), kind, suffix });
});

const state = await call("GET", "state");
offer(state.files, (file) => !file.uploaded);
byId("folder").textContent = state.folder;
for (const [kind, label] of Object.entries(KINDS)) {
  const group = element("optgroup", "", { label });
  group.append(...state.formats[kind].map((suffix) => new Option(`${label}: ${kind === "edits" ? "list" : FORMATS[suffix]} (${suffix})`, `${kind} ${suffix}`)));
  exporting.format.append(group);
}
byId("reading").suffix.append(...state.formats.sketch.map((suffix) => new Option(`${suffix === ".txt" ? "bach.roll" : FORMATS[suffix]} (${suffix})`, suffix)));
byId("notation").show.append(...state.instruments.map((name) => new Option(`Tablature: ${name}`, name)));
if (state.take) open(state.take);
else if (run.recording.value || run.midi.value) splitChosen().then(() => byId("open").hidden || byId("review-tab").click(), complain);
