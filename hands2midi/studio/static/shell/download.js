// The dialog of downloads, which the library and every project open.

import { byId, element, fields, on, typed, write } from "./dom.js";
import { startJob } from "./jobs.js";
import { hello, Refusal } from "./server.js";
import { sentence } from "./words.js";

/**
 * @typedef {object} Wish
 * @property {string} id
 * @property {string} kind "take" or "drawing".
 * @property {Record<string, any>} [settings]
 * @property {boolean} [edition]
 * @property {boolean} [video] False if there is none.
 * @property {number[] | null} [bars] The first and the last that are selected.
 * @property {(first: number, last: number) => {from_s: number, to_s?: number}} [seconds]
 * @property {() => Promise<void>} [saved]
 */

/** @type {Record<string, {title: string, options: string[], hint?: string}>} */
const KINDS = {
  score: { title: "Score", options: ["range", "transpose"] },
  finger: { title: "Score, all fingered", options: ["range", "transpose"] },
  split: {
    title: "Split by hand",
    options: [],
    hint: "The playing as it was, with your corrections, and the notes that you deleted, added or moved. It keeps what Clean leaves off.",
  },
  film: {
    title: "Film",
    options: ["range", "hand", "shape", "score"],
    hint: "The falling notes are all those that were played.",
  },
  animate: {
    title: "Lesson with drawn hands",
    options: ["range", "transpose", "instrument", "hand", "score"],
  },
  tab: { title: "Tablature", options: ["range", "transpose", "instrument", "hand"] },
  chords: { title: "Chords", options: ["range"] },
  tempo: { title: "Tempo of the recording", options: [] },
  corrections: { title: "Corrections", options: [] },
  edits: { title: "Edits", options: [] },
  rig: { title: "Camera's calibration", options: [] },
  sketch: { title: "Music", options: [] },
  drawing: { title: "Drawing", options: [] },
  project: {
    title: "Project",
    options: [],
    hint: "To hand a take on, send this with its video and its MIDI.",
  },
};
const SET_ANEW =
  "With a range or a transposition, an edition is set anew, and loses its credits, slurs and repeats.";
const OF_DRAWINGS = ["sketch", "drawing"];
const OF_VIDEOS = ["film .mp4", "rig .json", "split .mp4"];
/** @type {Record<string, string>} */
const NAMES = {
  ".pdf": "PDF",
  ".svg": "SVG",
  ".musicxml": "MusicXML",
  ".mxl": "compressed MusicXML",
  ".ly": "LilyPond",
  ".brf": "braille",
  ".mid": "MIDI",
  ".csv": "table",
  ".mp4": "video",
  ".gif": "GIF",
  ".txt": "text",
  ".png": "picture",
  ".wav": "sound",
  ".gp5": "Guitar Pro",
  ".tab": "lute tablature",
  ".lab": "labels",
  ".json": "JSON",
  "split .mp4": "overlay on the video",
  "split .json": "report",
  "sketch .txt": "bach.roll",
  "score .mid": "quantised MIDI",
};

const dialog = typed("download", HTMLDialogElement);
const form = /** @type {HTMLFormElement} */ (dialog.querySelector("form"));
const error = byId("download-error");
/** @type {Wish} */
let wish;

/** @param {Wish} asked */
export async function offerDownloads(asked) {
  const { formats, instruments } = await hello;
  wish = asked;
  const kinds = Object.keys(KINDS).filter(
    (kind) => kind === "project" || OF_DRAWINGS.includes(kind) === (wish.kind === "drawing"),
  );
  form.reset();
  form.format.replaceChildren(
    ...kinds.flatMap((kind) => {
      const options = formats[kind]
        .filter((suffix) => wish.video !== false || !OF_VIDEOS.includes(`${kind} ${suffix}`))
        .map((suffix) => {
          const name = NAMES[`${kind} ${suffix}`] ?? NAMES[suffix];
          return new Option(
            `${KINDS[kind].title}${name ? `: ${name}` : ""} (${suffix})`,
            `${kind} ${suffix}`,
          );
        });
      return options.length ? [element("optgroup", { label: KINDS[kind].title }, ...options)] : [];
    }),
  );
  form.instrument.replaceChildren(...["piano", ...instruments].map((name) => new Option(name)));
  const { show, hand } = wish.settings ?? {};
  if (show === "fingered") form.format.value = "finger .pdf";
  if (instruments.includes(show)) {
    [form.format.value, form.instrument.value] = ["tab .pdf", show];
    form.hand.value = hand === "both" ? "" : hand;
  }
  [form.first.value, form.last.value] = wish.bars ?? ["", ""];
  error.hidden = true;
  showOptions();
  if (!dialog.open) dialog.showModal();
}

function showOptions() {
  const [kind, suffix] = form.format.value.split(" ");
  const options = [
    ...KINDS[kind].options,
    ...(suffix === ".mid" && kind !== "sketch" ? ["layout"] : []),
  ];
  for (const label of form.querySelectorAll("label")) {
    const name = label.dataset.for;
    label.hidden = Boolean(
      name && (!options.includes(name) || (name === "range" && !wish.seconds)),
    );
    label.control?.toggleAttribute("disabled", label.hidden);
  }
  form.instrument.options[0].disabled = kind === "tab";
  if (kind === "tab" && form.instrument.value === "piano") form.instrument.selectedIndex = 1;
  const anew = wish.edition && options.includes("transpose") ? SET_ANEW : "";
  write(byId("download-hint"), KINDS[kind].hint ?? anew);
}

on(form.format, "change", showOptions);
on(form, "submit", async () => {
  const { format, first, last, ...options } = fields(form);
  const [kind, suffix] = String(format).split(" ");
  try {
    await wish.saved?.();
    const part = first || last ? wish.seconds?.(Number(first ?? 0), Number(last ?? Infinity)) : {};
    await startJob(`projects/${wish.id}/exports`, {
      kind,
      suffix,
      profile: wish.settings?.profile,
      ...options,
      ...part,
    });
    dialog.close();
  } catch (refused) {
    if (!(refused instanceof Refusal)) throw refused;
    error.hidden = false;
    write(error, sentence(refused.said));
  }
});
