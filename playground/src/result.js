// The right-hand side: a command's text or the page that it wrote, and a line that says how it ended.

import { byId, make } from "../../src/render/html/page/dom.js";

const MAX_EAGER_LINES = 500;

/** What each exit code says of a run. */
const EXITS = ["ended normally", "ended in an error", "wrong options", "rejected", "stuck", "reached a limit"];

/** @type {Record<import("./semrun.js").Cause, [status: string, explanation: string]>} */
const CAUSES = {
  stopped: ["stopped", "You stopped the run."],
  stack: ["nests too deeply", "The program nests too deeply for this browser. semrun on the command line goes deeper."],
  crash: ["crashed", "semrun could not go on, most likely because it needed more memory than it may have here."],
  download: ["not loaded", "semrun could not be loaded. Check the connection, and press Run to try again."],
};

const output = byId("output");
const frameHolder = byId("frame");

/**
 * @param {string} text
 * @param {"idle" | "busy" | "good" | "bad" | "stale"} kind
 */
export function showStatus(text, kind) {
  byId("status").textContent = text;
  byId("result").dataset.status = kind;
}

export function clearText() {
  output.replaceChildren();
}

/**
 * The first line of each diagnostic stands out.
 * @param {string} stream
 * @param {string} text
 */
function styled(stream, text) {
  if (stream !== "stderr") return text;
  const heading = (/** @type {string} */ line) => make("b", line.startsWith("  ⚠") ? "warning" : "error", line);
  return text.split(/^((?: {2}[×⚠] |error: ).*)$/m).map((part, index) => (index % 2 ? heading(part) : part));
}

/** @param {import("./semrun.js").Piece} piece */
export function addText({ stream, text }) {
  const lineEnd = text.lastIndexOf("\n") + 1 || text.length;
  const last = output.lastElementChild?.lastElementChild;
  if (last?.className !== stream || last.textContent.endsWith("\n")) {
    // A long block is laid out only when it comes into sight. Until then its lines give its height.
    const lines = text.slice(0, lineEnd).split("\n").length - 1;
    const block = make("div", lines > MAX_EAGER_LINES ? "long" : "");
    block.style.containIntrinsicHeight = `${lines}lh`;
    output.append(block);
  }
  output.lastElementChild?.append(make("span", stream, styled(stream, text.slice(0, lineEnd))));
  if (lineEnd < text.length) addText({ stream, text: text.slice(lineEnd) });
}

/** @param {HTMLElement[]} hints */
export function showHint(...hints) {
  output.replaceChildren(...hints);
}

/** @param {string[]} words those after `semrun` on the command line */
export function showCommand(...words) {
  byId("command").textContent = ["$ semrun", ...words].filter(Boolean).join(" ");
}

export function showText() {
  frameHolder.replaceChildren();
  frameHolder.hidden = true;
  output.hidden = false;
}

/**
 * @param {import("./semrun.js").End} end
 * @param {string[]} meanings of the exit codes
 */
export function showEnd(end, meanings = EXITS) {
  if ("exit" in end) {
    showStatus(`${meanings[end.exit] ?? EXITS[end.exit]} · exit ${end.exit}`, end.exit === 0 ? "good" : "bad");
    if (!output.hasChildNodes()) output.append(make("p", "hint", "The program printed nothing."));
  } else {
    const [status, explanation] = CAUSES[end.cause];
    const isUnforeseen = end.detail && (end.cause === "crash" || end.cause === "download");
    showStatus(status, "bad");
    output.append(make("p", "cause", explanation, isUnforeseen ? ` (${end.detail})` : ""));
  }
  // What went wrong is said last.
  if (!("exit" in end) || (end.exit !== 0 && end.exit !== 3)) output.scrollTop = output.scrollHeight;
}

/** @param {Element} picture a page or a graph, in place of the text */
export function showPicture(picture) {
  frameHolder.replaceChildren(picture);
  frameHolder.hidden = false;
  output.hidden = true;
}
