// The program's text, with the source of the last step marked and an arrow at the line of the next.

import { run } from "./data.js";
import { byId, make, prose, reveal } from "./dom.js";

/** A span over more lines than this is marked on its first ones. */
const MAX_MARKED_LINES = 12;

/** @type {Map<number, {element: HTMLElement, code: HTMLElement, text: string}>[]} */
const sourceLines = run.files.map(() => new Map());

/** @type {(() => void)[]} */
let unmarkers = [];

/** @param {(file: number, line: number, isBackwards: boolean) => void} jump */
export function setUpSource(jump) {
  const pane = byId("source");
  const shown = run.files.filter(({ lines }) => lines.length > 0);
  run.files.forEach(({ name, lines }, file) => {
    if (shown.length > 1 && lines.length > 0) pane.append(make("h3", "", name));
    let expected = 1;
    for (const [number, text] of lines) {
      if (number > expected) pane.append(make("div", "line gap", make("span", "number", "⋮")));
      expected = number + 1;
      const code = make("code", "", text);
      const element = make("div", "line", make("span", "number", String(number)), code);
      element.addEventListener("click", (event) => {
        if (getSelection()?.isCollapsed || event.shiftKey) jump(file, number, event.shiftKey);
      });
      sourceLines[file].set(number, { element, code, text });
      pane.append(element);
    }
  });
}

/**
 * @param {number} span
 * @param {string} className
 */
function markSpan(span, className) {
  const [file, first, column, last, endColumn] = run.spans[span];
  for (let number = first; number <= Math.min(last, first + MAX_MARKED_LINES); number++) {
    const line = sourceLines[file].get(number);
    if (!line) continue;
    const chars = Array.from(line.text);
    const start = number === first ? column - 1 : Math.max(0, line.text.search(/\S/));
    const end = number === last ? endColumn - 1 : chars.length;
    const [before, inside, after] = [chars.slice(0, start), chars.slice(start, end), chars.slice(end)];
    line.code.replaceChildren(before.join(""), make("mark", className, inside.join("")), after.join(""));
    unmarkers.push(() => line.code.replaceChildren(line.text));
  }
}

/** @param {number} span */
function lineOf(span) {
  const [file, number] = run.spans[span];
  return sourceLines[file].get(number)?.element;
}

/**
 * @param {number} span of the last step
 * @param {number} next of the next step
 * @param {[number, string][]} faults what the run's ending points at
 */
export function showSource(span, next, faults) {
  for (const unmark of unmarkers) unmark();
  unmarkers = [];
  const nextLine = next >= 0 ? lineOf(next) : undefined;
  nextLine?.classList.add("next");
  unmarkers.push(() => nextLine?.classList.remove("next"));
  if (span >= 0) markSpan(span, "current");
  for (const [fault, label] of faults) {
    markSpan(fault, "fault");
    const remark = make("div", "remark", ...prose(label));
    if (label) lineOf(fault)?.after(remark);
    unmarkers.push(() => remark.remove());
  }
  const pane = byId("source");
  const wanted = [".fault", ".current", ".next"].map((selector) => pane.querySelector(selector)).find(Boolean);
  if (wanted) reveal(pane, wanted);
}
