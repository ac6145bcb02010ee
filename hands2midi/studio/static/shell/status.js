// The line of status, and the errors above it. An error stays until its topic is mended.

import { button, byId, element, fill, on } from "./dom.js";
import { Refusal } from "./server.js";
import { sentence } from "./words.js";

/** @type {Map<string, {said: import("./types.js").Message, dismiss?: () => unknown}>} */
const errors = new Map();

/**
 * The same words twice are said twice.
 * @param {string} text
 */
export function say(text) {
  const status = byId("status");
  status.replaceChildren(status.textContent === text && text ? `${text}\u00a0` : text);
  status.title = text;
}

/**
 * @param {string} topic
 * @param {unknown} error
 * @param {() => unknown} [dismiss]
 */
export function complain(topic, error, dismiss) {
  if (!(error instanceof Refusal)) {
    reportError(error);
    errors.set(topic, {
      said: {
        cause: "This is a fault in the page.",
        remedy: "Your work is saved. Load the page again.",
      },
    });
  } else errors.set(error.unreachable ? "connection" : topic, { said: error.said, dismiss });
  show();
}

/** @param {string} topic */
export function mended(topic) {
  if (errors.delete(topic)) show();
}

function show() {
  fill(
    byId("errors"),
    [...errors],
    ([topic, { said }]) => topic + sentence(said),
    ([topic, { said, dismiss }]) => {
      const close = () => {
        mended(topic);
        return dismiss?.();
      };
      const words = element("span", {}, element("strong", {}, said.cause), ` ${said.remedy}`);
      return element("p", {}, words, button("×", close, { ariaLabel: "Dismiss" }));
    },
  );
}

/**
 * @param {HTMLElement} list
 * @param {import("./types.js").Message[]} messages
 */
export function listSaid(list, messages, className = "") {
  fill(list, messages, sentence, (message) => element("li", { className }, sentence(message)));
}

on(window, "trouble", ({ detail }) => complain("page", detail));
// Whatever the user does next is another try.
for (const type of ["pointerdown", "keydown"]) {
  on(document, type, ({ target }) => byId("errors").contains(target) || mended("page"), {
    capture: true,
  });
}
