// The frame that shows a page of semrun. See embedding.js among the page's modules for the other side.

import { byId, make } from "../../src/render/html/page/dom.js";

/** @typedef {import("./semrun.js").Place} Place */

/**
 * What the page says: the step that it shows, a step that it lacks, or a key that was pressed in it.
 * @typedef {{step: number, place: ?Place, next: ?Place, skipsContracts: boolean}
 *   | {wanted: number, direction: number, skipsContracts: boolean} | {key: string}} Message
 */

/** @type {?HTMLIFrameElement} */
let frame = null;

/**
 * The frame has no origin, so even a page that a program had taken over could reach nothing of the playground.
 * @param {string} html
 * @param {Partial<import("../../src/render/html/page/embedding.js").Embedding>} embedding
 */
export function pageFrame(html, embedding) {
  const theme = document.documentElement.dataset.theme === "dark" ? "dark" : "light";
  const chosen = document.documentElement.dataset.theme ? theme : "";
  const attributes = `data-embedded="${encodeURIComponent(JSON.stringify(embedding))}" data-theme="${chosen}"`;
  frame = make("iframe", "");
  frame.title = "The page of the run or of the rules";
  frame.sandbox.add("allow-scripts");
  frame.srcdoc = html.replace("<html", () => `<html ${attributes}`);
  return frame;
}

/** @param {{key: string} | {line: number, isBackwards: boolean} | {theme: string | undefined}} message */
export function tellPage(message) {
  if (byId("frame").contains(frame)) frame?.contentWindow?.postMessage(message, "*");
}

/** @param {(message: Message) => void} listener */
export function listenToPage(listener) {
  addEventListener("message", ({ source, data }) => {
    if (source !== null && source === frame?.contentWindow) listener(data);
  });
}
