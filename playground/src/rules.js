// The editor for a rule file. It is there while the options have --rules, and holds the file that this names.

import { byId, make } from "../../src/render/html/page/dom.js";
import { Editor } from "./editor.js";
import { RULE_FILES } from "./examples.js";
import { RULES_SYNTAX } from "./languages.js";
import { rulesName } from "./options.js";

const BUILT_IN = ["c0", "vapor", "vapor-m", "tree", "spark"];

export const startMenu = /** @type {HTMLSelectElement} */ (byId("rules-start"));

/** @param {() => void} onEdit */
export function makeRulesEditor(onEdit) {
  const editor = new Editor(byId("rules-editor"), "Rules", { onEdit });
  editor.setSyntax(RULES_SYNTAX);
  const group = (/** @type {string} */ label, /** @type {HTMLOptionElement[]} */ options) =>
    Object.assign(make("optgroup", "", options), { label });
  const languages = BUILT_IN.map((name) => new Option(`extends ${name}`, name));
  const files = Object.keys(RULE_FILES).map((name) => new Option(name));
  const heading = Object.assign(new Option("Start from…", ""), { disabled: true, selected: true });
  startMenu.append(heading, group("A language", languages), group("An example", files));
  return editor;
}

export function showRulesEditor() {
  const name = rulesName();
  byId("rules-panel").hidden = name === null;
  byId("rules-name").textContent = name;
  byId("own-rules").setAttribute("aria-pressed", String(name !== null));
}

/** @param {string} extension of a program */
export function baseOf(extension) {
  const base = extension === "vaporm" ? "vapor-m" : extension;
  return BUILT_IN.includes(base) ? base : "c0";
}

/**
 * A file that changes a language. Its rules follow as comments, to be copied or brought back.
 * @param {string} base
 * @param {string} text the language's own file
 */
export function extending(base, text) {
  const rules = text.split(/\n{2,}/).filter((part) => /^─{3,} (?!.*\[(?:shown|printed|continued)\])/m.test(part));
  const comments = rules.map((rule) => rule.replace(/^(?!\/\/)/gm, "// "));
  const hint = "// A rule here takes the place of the one with its name. Select one below, and press Ctrl+/.";
  return [`extends ${base}`, hint, ...comments].join("\n\n");
}
