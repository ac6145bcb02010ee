// Finding, making and listening to elements.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page lacks #${id}`);
  return found;
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 */
export function typed(id, kind) {
  const found = byId(id);
  if (!(found instanceof kind)) throw new Error(`#${id} is no ${kind.name}`);
  return found;
}

/**
 * Text among the `children` stays text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * @param {string} text
 * @param {() => unknown} action
 * @param {Partial<HTMLButtonElement>} properties
 */
export function button(text, action, properties = {}) {
  const made = element("button", { type: "button", ...properties }, text);
  on(made, "click", action);
  return made;
}

/**
 * Whatever goes wrong in the handler is shown to the user. Forms never leave the page.
 * @param {EventTarget} target
 * @param {string} type
 * @param {(event: any) => unknown} handler
 * @param {AddEventListenerOptions} [options]
 */
export function on(target, type, handler, options) {
  const listener = async (/** @type {Event} */ event) => {
    if (type === "submit") event.preventDefault();
    try {
      await handler(event);
    } catch (error) {
      window.dispatchEvent(new CustomEvent("trouble", { detail: error }));
    }
  };
  target.addEventListener(type, listener, options);
}

/**
 * The fields of a form that are filled in and not disabled.
 * @param {HTMLFormElement} form
 */
export const fields = (form) =>
  Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));

/**
 * Write only what differs, so that a screen reader does not say it again.
 * @param {Element} place
 * @param {string} text
 */
export function write(place, text) {
  if (place.textContent !== text) place.textContent = text;
}

/**
 * Make a list of these items. One whose key is there already keeps its element, and so the focus.
 * @template Item
 * @param {HTMLElement} list
 * @param {Item[]} items
 * @param {(item: Item) => string} keyOf
 * @param {(item: Item) => HTMLElement} make
 * @param {(made: HTMLElement, item: Item) => void} [update]
 */
export function fill(list, items, keyOf, make, update) {
  const wanted = new Set(items.map(keyOf));
  const old = new Map();
  let focused = -1;
  for (const [index, child] of /** @type {HTMLElement[]} */ ([...list.children]).entries()) {
    if (wanted.has(child.dataset.key ?? "")) old.set(child.dataset.key, child);
    else {
      if (child.contains(document.activeElement)) focused = index;
      child.remove();
    }
  }
  let next = list.firstElementChild;
  for (const item of items) {
    const made = old.get(keyOf(item)) ?? make(item);
    made.dataset.key = keyOf(item);
    if (made === next) next = made.nextElementSibling;
    else list.insertBefore(made, next);
    update?.(made, item);
  }
  if (focused < 0) return;
  const heir = list.children[Math.min(focused, items.length - 1)]?.querySelector("a, button");
  if (heir instanceof HTMLElement) heir.focus();
  else focusMain();
}

/** Put the focus on the music or the drawing, where there is one. */
export function focusMain() {
  const main = document.querySelector(".view:not([hidden]) [role=application]");
  if (main instanceof HTMLElement) main.focus({ preventScroll: true });
}

/**
 * A cleared canvas with a pixel for each of the screen's.
 * @param {HTMLCanvasElement} canvas
 */
export function sharp(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  return { pen, width, height };
}

/** @param {string} svg */
export const parsed = (svg) =>
  new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;

/** @param {string} name */
export function setHeading(name) {
  write(byId("heading"), name);
  document.title = `${name} – hands2midi`;
}

/** What a tab keeps over a reload. */
export const kept = {
  /** @type {(name: string, usual: any) => any} */
  get: (name, usual) =>
    JSON.parse(sessionStorage.getItem(location.pathname + name) ?? "null") ?? usual,
  /** @type {(name: string, value: unknown) => void} */
  set: (name, value) => sessionStorage.setItem(location.pathname + name, JSON.stringify(value)),
};
