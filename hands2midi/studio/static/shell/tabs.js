// The tabs of the tools. A panel fires "shown" when it comes on view.

import { byId, kept, on } from "./dom.js";

/** @param {string} panel Its id. */
export function showPanel(panel) {
  const chosen = byId(`${panel}-tab`);
  for (const tab of chosen.parentElement?.querySelectorAll("button") ?? []) {
    tab.ariaSelected = String(tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(panelOf(tab)).hidden = tab !== chosen;
  }
  kept.set(chosen.parentElement?.ariaLabel ?? "", panel);
  byId(panel).dispatchEvent(new Event("shown"));
}

/** @param {Element} tab */
const panelOf = (tab) => tab.getAttribute("aria-controls") ?? "";

for (const list of document.querySelectorAll("[role=tablist]")) {
  const tabs = [...list.querySelectorAll("button")];
  on(list, "click", ({ target }) => tabs.includes(target) && showPanel(panelOf(target)));
  on(list, "keydown", (event) => {
    const at = tabs.indexOf(event.target);
    /** @type {Record<string, number>} */
    const goals = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 };
    const tab = event.key in goals && tabs.at(goals[event.key]);
    if (!tab) return;
    event.preventDefault();
    showPanel(panelOf(tab));
    tab.focus();
  });
  showPanel(kept.get(list.ariaLabel ?? "", panelOf(tabs[0])));
}
