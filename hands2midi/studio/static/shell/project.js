// An open project. Changes go out as commands, in order, and what is shown comes back.

import { on } from "./dom.js";
import { call, Refusal } from "./server.js";
import { complain, mended, say } from "./status.js";
import { sentence } from "./words.js";

/** @import {Command, Shown} from "./types.js" */

const TAB = crypto.randomUUID();
// A command may be sent again, since the studio makes each only once.
const TRIES = 3;
const RETRY_MS = 400;
/** @type {Set<Project>} Those with commands under way, whether or not they are still on view. */
const busy = new Set();

/** Fires "view" when the studio has sent a new one, and "pending" when `pending` has changed. */
export class Project extends EventTarget {
  /** @type {Command[]} Made here, and not answered yet. The page shows them as if they were. */
  pending = [];
  /** @type {Map<string, (made: boolean) => void>} */
  #waiting = new Map();
  #turn = Promise.resolve();

  /** @param {Shown} view */
  constructor(view) {
    super();
    this.view = view;
    this.path = `projects/${view.id}`;
  }

  /** @param {string} id */
  static async open(id) {
    await Promise.all([...busy].map((project) => project.saved()));
    return new Project(await call("GET", `projects/${id}`));
  }

  /**
   * The command is of the revision and the notes that are on view at this moment.
   * @param {string} kind
   * @param {{notes?: number[], value?: unknown, words?: string}} about `words` are said at once, in
   * place of the studio's.
   * @returns {Promise<boolean>} Whether it was made and saved.
   */
  command(kind, { notes = [], value = null, words = "" } = {}) {
    const id = crypto.randomUUID();
    this.pending.push({ id, tab: TAB, base: this.view.revision, kind, notes, value, words });
    if (words) say(words);
    busy.add(this);
    this.dispatchEvent(new Event("pending"));
    this.#inTurn(() => this.#send());
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  /** Resolves once every command so far has been answered. */
  saved() {
    return this.#turn;
  }

  refresh() {
    return this.#inTurn(async () =>
      this.#show(await call("GET", `${this.path}?since=${this.view.stamp}`)),
    );
  }

  /**
   * One request at a time, as each answer has only what changed since the one before.
   * @param {() => Promise<void>} request
   */
  #inTurn(request) {
    this.#turn = this.#turn.then(request).catch((error) => complain("project", error));
    return this.#turn;
  }

  async #send() {
    const commands = [...this.pending];
    if (!commands.length) return;
    let answer;
    try {
      answer = await this.#post(commands);
    } catch (error) {
      const remedy = error instanceof Refusal && !error.unreachable ? sentence(error.said) : "";
      const unsaved = { cause: "Your last change could not be saved.", remedy };
      answer = { outcomes: commands.map(() => ({ error: unsaved })) };
    }
    this.pending = this.pending.slice(commands.length);
    if (!this.pending.length) busy.delete(this);
    /** @type {{said?: string, error?: import("./types.js").Message}[]} */
    const outcomes = answer.outcomes;
    const error = outcomes.find((outcome) => outcome.error)?.error;
    if (error) complain("command", new Refusal(error));
    else mended("command");
    if (error || !commands.at(-1)?.words) say(outcomes.at(-1)?.said ?? "");
    if (answer.view) this.#show(answer.view);
    this.dispatchEvent(new Event("pending"));
    for (const [index, { id }] of commands.entries()) {
      this.#waiting.get(id)?.(!outcomes[index].error);
      this.#waiting.delete(id);
    }
  }

  /** @param {Command[]} commands */
  async #post(commands) {
    for (let tried = 1; ; tried++) {
      try {
        return await call("POST", `${this.path}/commands`, { commands, since: this.view.stamp });
      } catch (error) {
        if (tried === TRIES || !(error instanceof Refusal && error.unreachable)) throw error;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  }

  /** @param {Shown} view */
  #show(view) {
    this.view = view;
    mended("project");
    this.dispatchEvent(new Event("view"));
  }
}

// A browser sends no more than 64 kB for a page that has gone. With more, it is asked to stay.
const MOST_PARTING_BYTES = 60_000;

on(window, "beforeunload", (event) => {
  // Leaving a field is what saves it.
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
  if (JSON.stringify([...busy].map((project) => project.pending)).length > MOST_PARTING_BYTES)
    event.preventDefault();
});
on(window, "pagehide", () => {
  for (const { path, pending, view } of busy) {
    call(
      "POST",
      `${path}/commands`,
      { commands: pending, since: view.stamp },
      { keepalive: true },
    ).catch(() => {});
  }
});
