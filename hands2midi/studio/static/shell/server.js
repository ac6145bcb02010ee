// Requests to the studio.

/** Something that the studio will not do, and what the user can do about it. */
export class Refusal extends Error {
  /** @param {import("./types.js").Message} said */
  constructor(said, { unreachable = false } = {}) {
    super(said.cause);
    this.said = said;
    this.unreachable = unreachable;
  }
}

/** @type {(cause: string, remedy?: string) => Refusal} */
export const refusal = (cause, remedy = "") => new Refusal({ cause, remedy });

const GONE = {
  cause: "The studio does not answer.",
  remedy:
    "All that was saved is safe. Start hands2midi studio again, and open the address that it prints.",
};

/**
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body]
 * @param {RequestInit} [options]
 */
export async function call(method, path, body, options = {}) {
  let response;
  let answer;
  try {
    response = await fetch(`api/${path}`, { method, body: JSON.stringify(body), ...options });
    answer = await response.json();
  } catch {
    throw new Refusal(GONE, { unreachable: true });
  }
  if (!response.ok) throw new Refusal(answer);
  return answer;
}

/**
 * Send a file. Unlike `fetch`, this can tell how far it is.
 * @param {string} path
 * @param {File} file
 * @param {(share: number) => void} [progress]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function send(path, file, progress, signal) {
  // A file that cannot be read would fail below in the same way as a studio that has stopped.
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw refusal(
        `${file.name} cannot be read.`,
        "If it is a folder, drop the files that are in it.",
      );
    });
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", `api/${path}?name=${encodeURIComponent(file.name.toWellFormed())}`);
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => progress?.(loaded / total);
    request.onload = () =>
      request.status === 200
        ? resolve(request.response)
        : reject(new Refusal(request.response ?? GONE));
    request.onerror = () =>
      reject(refusal(`${file.name} was not received.`, "A file may have up to 16 GB."));
    request.onabort = () => resolve(null);
    signal?.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}

/** @type {Promise<{formats: Record<string, string[]>, instruments: string[], soundHz: number, folder: string, projects: string[], jobs: string[]}>} */
export const hello = call("POST", "hello");
