// The options of a run. The text field holds them all, and a checkbox only adds or removes a word of it.

import { byId, make } from "../../src/render/html/page/dom.js";

export const optionsField = /** @type {HTMLInputElement} */ (byId("options"));

/** The words as they were typed, with their quotes. */
export function words() {
  return optionsField.value.match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? [];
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
