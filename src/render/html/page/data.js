// The run, as data.rs and run.rs write it. -1 stands for "none".

import { byId } from "./dom.js";

/**
 * Text, or a mark, its argument and the indices of the terms inside it.
 * @typedef {string | [string, string | number, ...number[]]} Term
 */

/**
 * A state and the step that led to it. `span` and `next` index the spans, and the fields after them the terms.
 * @typedef {[rule: number, span: number, next: number, state: number, line: number, conditions: number,
 *   calls: number, via: number, isInContract: number]} Row
 */

/** @typedef {[file: number, line: number, column: number, endLine: number, endColumn: number]} Span */

/**
 * @typedef {[rule: number, sides: number, conditions: number, firstStep: number, lastStep: number,
 *   premises: number[], isPruned: number]} Judgment
 */

/**
 * @typedef {object} Ending
 * @property {string} outcome
 * @property {number} steps
 * @property {string} summary
 * @property {[span: number, label: string][]} labels
 * @property {?string} help
 * @property {string[]} notes
 * @property {?{rule: number, needs: string}} stuck
 */

/**
 * @typedef {object} Run
 * @property {string} name
 * @property {string} language
 * @property {boolean} isFull whether nothing may be abbreviated
 * @property {?string} arrow what stands between a state and the next; null if each step is a big-step judgment
 * @property {number} first the step of the first row
 * @property {?number} beforeFirst the state before the first row, on one line
 * @property {[row: number, text: string][]} output
 * @property {string[]} bounds which steps are left out
 * @property {string[]} notices
 * @property {Ending} ending
 * @property {?{judgments: Judgment[], roots: number[], isAsked: boolean}} derivation
 * @property {Span[]} spans
 * @property {{name: string, lines: [number, string][]}[]} files
 */

/** @type {{run: Run, rows: Row[], terms: Term[]}} */
export const { run, rows, terms } = JSON.parse(byId("data").textContent ?? "");

const catalogue = /** @type {HTMLTemplateElement} */ (byId("catalogue")).content.children;

/** @param {number} index */
export function rowAt(index) {
  const [rule, span, next, state, line, conditions, calls, via, isInContract] = rows[index];
  return { rule, span, next, state, line, conditions, calls, via, isInContract };
}

/** The name of each rule, as it stands beside a bar. */
export const labels = Array.from(catalogue, (article) => article.querySelector("b")?.textContent ?? "");

/**
 * A rule with its note, ready to be shown.
 * @param {number} rule
 */
export function articleOf(rule) {
  return /** @type {HTMLElement} */ (catalogue[rule].cloneNode(true));
}
