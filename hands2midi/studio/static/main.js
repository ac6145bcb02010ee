// Start the views, and switch between them.

import "./review.js";
import "./score.js";
import "./sketch.js";
import "./open.js";
import "./capture.js";
import { byId, on } from "./page.js";
import { silence } from "./player.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

function choose(chosen) {
  silence();
  for (const tab of tabs) {
    Object.assign(tab, { ariaSelected: String(tab === chosen), tabIndex: tab === chosen ? 0 : -1 });
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  byId(chosen.getAttribute("aria-controls")).dispatchEvent(new Event("shown"));
}

tabs.forEach((tab, index) => {
  on(tab, "click", () => choose(tab));
  on(tab, "keydown", ({ key }) => {
    const next = tabs.at((index + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)) % tabs.length);
    next.focus();
    if (next !== tab) choose(next);
  });
});
choose(tabs[0]);
