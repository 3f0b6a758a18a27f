// The page inside the playground, whose editor takes the place of the source and whose address that of the link.
// It has only some steps of the run there, and asks the playground for the others.

/**
 * @typedef {object} Embedding
 * @property {number} step the one to start at
 * @property {number} direction in which the user was stepping, or 0
 * @property {boolean} skipsContracts
 * @property {{steps: number, outcome: string, message: ?string, notes: string[]}} whole how the whole run ends
 */

/**
 * What the playground has set on the root element. Elsewhere there is nothing.
 * @type {?Embedding}
 */
export const embedding = JSON.parse(decodeURIComponent(document.documentElement.dataset.embedded ?? "null"));

/** @param {object} message see `Message` in playground/src/frame.js */
export function tellPlayground(message) {
  parent.postMessage(message, "*");
}

/**
 * Follows the theme, and what is pressed or clicked in the playground. Hands it the keys that run and stop.
 * @param {(action: {key: string} | {line: number, isBackwards: boolean}) => void} act
 */
export function followPlayground(act) {
  if (!embedding) return;
  addEventListener("message", ({ source, data }) => {
    if (source !== parent) return;
    if (data.theme) document.documentElement.dataset.theme = data.theme;
    else act(data);
  });
  addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (key === "Escape" || (key === "Enter" && (ctrlKey || metaKey))) tellPlayground({ key });
  });
}
