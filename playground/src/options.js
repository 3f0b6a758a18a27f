// The options of a run. The text field holds them all, and a checkbox only adds or removes a word of it.

import { byId, make } from "../../src/render/html/page/dom.js";

export const optionsField = /** @type {HTMLInputElement} */ (byId("options"));

/** The words as they were typed, with their quotes. */
export function words() {
  return optionsField.value.match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? [];
}

/**
 * The options that say what to show of a run, each with whether a value follows it.
 * @type {Map<string, boolean>}
 */
const SHOWING = new Map([
  ..."trace derivation full fragment all stats".split(" ").map((name) => /** @type {const} */ ([`--${name}`, false])),
  ..."depth from last format blank".split(" ").map((name) => /** @type {const} */ ([`--${name}`, true])),
]);

/**
 * The options without those that say what to show, since each tab has its own.
 * @param {string[]} kept of those
 */
export function optionsOfRun(...kept) {
  const isDropped = (/** @type {string} */ word) => SHOWING.has(word) && !kept.includes(word);
  const wanted = words().filter((word, index, all) => {
    const isValue = isDropped(all[index - 1]) && SHOWING.get(all[index - 1]);
    return !isValue && !isDropped(word.split("=")[0]);
  });
  return wanted.join(" ");
}

/** The name after --rules, if there is one. */
export function rulesName() {
  return /(?:^|\s)--rules[\s=]+['"]?([^\s'"]+)/.exec(optionsField.value)?.[1] ?? null;
}

/** @param {?string} name */
export function setRulesName(name) {
  const others = optionsField.value.replace(/(?:^|\s)--rules[\s=]+\S+/, "");
  optionsField.value = (name === null ? others : `--rules ${name} ${others.trim()}`).trim();
}

function tickFlags() {
  for (const box of byId("flags").querySelectorAll("input")) box.checked = words().some((word) => word === box.value);
}

/** @param {import("./languages.js").Flag[]} flags */
export function showFlags(flags) {
  const labels = flags.map(({ flag, label, hint }) => {
    const box = Object.assign(make("input", ""), { type: "checkbox", value: flag });
    box.addEventListener("change", () => {
      const others = words().filter((word) => word !== flag);
      optionsField.value = (box.checked ? [...others, flag] : others).join(" ");
      optionsField.dispatchEvent(new Event("input"));
      optionsField.dispatchEvent(new Event("change"));
    });
    return Object.assign(make("label", "", box, label), { title: `${flag}: ${hint}` });
  });
  byId("flags").replaceChildren(...labels);
  tickFlags();
}

optionsField.addEventListener("input", tickFlags);
