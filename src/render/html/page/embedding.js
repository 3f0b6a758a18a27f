// The page inside the playground, whose editor takes the place of the source and whose address that of the link.

import { run } from "./data.js";

/** The step to start at, which the playground has set on the root element. Elsewhere there is none. */
export const embeddedStep = document.documentElement.dataset.embedded;

/**
 * Tells the playground which step is shown, and where it and the next one lie in the program's own file.
 * @param {number} step
 * @param {number} span
 * @param {number} next
 */
export function announceStep(step, span, next) {
  const placeOf = (/** @type {number} */ index) => (run.spans[index]?.[0] === 0 ? run.spans[index].slice(1) : null);
  parent.postMessage({ step, place: placeOf(span), next: placeOf(next) }, "*");
}

/**
 * Follows the keys that are pressed, and the lines that are clicked, in the playground.
 * @param {Record<string, () => void>} actions for each key
 * @param {(file: number, line: number, isBackwards: boolean) => void} jump
 */
export function followPlayground(actions, jump) {
  addEventListener("message", ({ source, data }) => {
    if (source !== parent) return;
    if (data.key) actions[data.key]?.();
    else jump(0, data.line, data.isBackwards);
  });
}
