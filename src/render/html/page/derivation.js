// The derivation that a step belongs to, as a tree that folds. Only what is unfolded is drawn.

import { labels, run } from "./data.js";
import { button, byId, centre, grouped, make } from "./dom.js";
import { inference, sideConditions, textsOf } from "./terms.js";

const { judgments, roots } = run.derivation ?? { judgments: [], roots: [] };

/** How many levels are drawn, from the step's own judgment down, and how many premises of one judgment. */
const LEVELS = 6;
const PREMISES = 6;
/** A judgment that spans at most this many steps starts unfolded. */
const FEW_STEPS = 3;

/**
 * The judgments that the user has folded or unfolded.
 * @type {Map<number, boolean>}
 */
const unfolded = new Map();
/**
 * How many more premises of a judgment the user has asked for.
 * @type {Map<number, number>}
 */
const widened = new Map();
let extraLevels = 0;

/**
 * The first of some judgments that ends at the step or later, or else the last.
 * @param {number[]} siblings
 * @param {number} step
 */
function around(siblings, step) {
  let [low, high] = [0, siblings.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (judgments[siblings[middle]][4] >= step) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * The judgments that a step belongs to, from the root up.
 * @param {number} step
 */
function pathTo(step) {
  const path = [];
  for (let siblings = roots; siblings.length > 0; ) {
    const index = siblings[around(siblings, step)];
    const [, , , first, last, premises] = judgments[index];
    if (first > step || last < step) break;
    path.push(index);
    siblings = premises;
  }
  return path;
}

/**
 * The judgment whose rule a step names: its premises without their own, and its text if a later step ends it, as that
 * of a loop's round.
 * @param {number} step
 * @param {number} rule
 */
export function concluded(step, rule) {
  const index = pathTo(step).findLast((each) => judgments[each][0] === rule);
  if (index === undefined) return null;
  const textAt = (/** @type {number} */ each) => textsOf(judgments[each][1]).join(" ");
  const [, , , , last, premises] = judgments[index];
  return {
    premises: premises.map((premise) => make("span", "", textAt(premise))),
    laterConclusion: last > step ? textAt(index) : null,
  };
}

/** @typedef {{step: number, path: number[], go: (step: number) => void, redraw: () => void}} Context */

/**
 * @param {number} index
 * @param {Context} context
 * @returns {(HTMLElement)[]}
 */
function premisesOf(index, context) {
  const premises = judgments[index][5];
  const most = PREMISES + (widened.get(index) ?? 0);
  const wanted = context.path.includes(index) ? around(premises, context.step) : 0;
  const start = Math.max(0, Math.min(wanted - (most >> 1), premises.length - most));
  const shown = premises.slice(start, start + most);
  const gap = (/** @type {number} */ count) => {
    const widen = () => {
      widened.set(index, 2 * most);
      context.redraw();
    };
    return count > 0 ? [button("folded", `${grouped(count)} more`, widen)] : [];
  };
  return [...gap(start), ...shown.map((each) => tree(each, context)), ...gap(premises.length - start - shown.length)];
}

/**
 * @param {number} index
 * @param {Context} context
 */
function tree(index, context) {
  const [rule, sides, conditions, first, last, premises, isPruned] = judgments[index];
  const isOpen = unfolded.get(index) ?? (context.path.includes(index) || (last - first < FEW_STEPS && first < last));
  const toggle = () => {
    unfolded.set(index, !isOpen);
    context.redraw();
  };
  const name = labels[rule] ?? "?";
  const label =
    premises.length > 0 ? button("label", `${isOpen ? "▾" : "▸"} ${name}`, toggle) : make("span", "label", name);
  if (premises.length > 0) label.setAttribute("aria-expanded", String(isOpen));
  const folded = premises.length > 0 ? [button("folded", "⋮", toggle)] : [];
  const above = [...(isOpen ? premisesOf(index, context) : folded), ...(isPruned ? [make("span", "", "⋮")] : [])];
  const [left, relation, right] = textsOf(sides);
  const judgment = button("judgment", "", () => context.go(last));
  judgment.append(make("span", "side", left), " ", make("span", "side", make("b", "", relation), ` ${right}`));
  judgment.title = first < last ? `steps ${grouped(first)} to ${grouped(last)}` : `step ${grouped(last)}`;
  judgment.classList.toggle("here", index === context.path.at(-1));
  return inference([...above, ...sideConditions(conditions)], [judgment], label);
}

/**
 * @param {number} step
 * @param {(step: number) => void} go
 */
export function showDerivation(step, go, keepsScroll = false) {
  const pane = byId("derivation");
  const path = step > 0 ? pathTo(step) : roots.slice(0, 1);
  if (path.length === 0) {
    const notice = "The derivation is left out here, for its size. --from N starts it at step N.";
    pane.replaceChildren(make("p", "hint", roots.length > 0 ? notice : "No step was taken."));
    return;
  }
  const redraw = () => showDerivation(step, go, true);
  const hidden = Math.max(0, path.length - LEVELS - extraLevels);
  const deepen = () => {
    extraLevels += LEVELS;
    redraw();
  };
  const below = hidden > 0 ? [button("folded", `⋮ ${grouped(hidden)} more below`, deepen)] : [];
  const [left, top] = [pane.scrollLeft, pane.scrollTop];
  pane.replaceChildren(tree(path[hidden], { step, path: path.slice(hidden), go, redraw }), ...below);
  pane.scrollTo(left, top);
  const here = pane.querySelector(".here");
  if (here && !keepsScroll) centre(pane, here);
}
