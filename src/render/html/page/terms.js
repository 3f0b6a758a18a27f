// Reading terms, and showing one as running text.

import { terms } from "./data.js";
import { grouped, make } from "./dom.js";

/** @param {number} index */
export function termAt(index) {
  const term = terms[index];
  if (typeof term === "string") return { mark: "text", argument: term, children: [] };
  const [mark, argument, ...children] = term;
  return { mark, argument: String(argument), children };
}

/**
 * @param {number} index
 * @returns {string}
 */
export function textOf(index) {
  const { mark, argument, children } = termAt(index);
  return mark === "text" ? argument : children.map(textOf).join("");
}

/**
 * The texts in a group.
 * @param {number} index
 */
export function textsOf(index) {
  return termAt(index).children.map(textOf);
}

/** @typedef {{index: number, isChanged: boolean}} Found */

/**
 * The terms inside one that have a wanted mark and lie in no other such term.
 * @param {number} index
 * @param {string[]} marks
 * @returns {Found[]}
 */
export function outermost(index, marks, isChanged = false) {
  return termAt(index).children.flatMap((child) => {
    const { mark } = termAt(child);
    if (marks.includes(mark)) return [{ index: child, isChanged }];
    return outermost(child, marks, isChanged || mark === "changed");
  });
}

/**
 * @param {number} index
 * @param {boolean} marksChanges
 * @returns {Node | string}
 */
export function inline(index, marksChanges = true) {
  const { mark, argument, children } = termAt(index);
  if (mark === "text") return argument;
  const inner = children.map((child) => inline(child, marksChanges));
  if (mark === "changed" && marksChanges) return make("mark", "changed", inner);
  const element = make("span", ["pointer", "redex", "elided"].includes(mark) ? mark : "", inner);
  if (mark === "pointer") element.dataset.to = argument;
  if (mark === "elided") element.title = `${grouped(Number(argument))} left out; --full shows all`;
  return element;
}

/**
 * @param {(Node | string)[]} premises
 * @param {(Node | string)[]} conclusion
 * @param {HTMLElement} label
 */
export function inference(premises, conclusion, label) {
  const [above, below] = [make("div", "premises", premises), make("div", "conclusion", conclusion)];
  return make("div", "inference", above, below, label);
}

/** @param {number} conditions */
export function sideConditions(conditions) {
  return textsOf(conditions).map((condition) => make("span", "condition", condition));
}
