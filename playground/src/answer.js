// The editor for a written answer, which `semrun verify` checks.

import { byId, make, prose } from "../../src/render/html/page/dom.js";
import { Editor } from "./editor.js";
import { ANSWER_SYNTAX } from "./languages.js";

/** What semrun calls the answer; see src/cli/web/mod.rs. */
export const ANSWER_NAME = "answer.txt";

/** What each exit code says of an answer. */
export const VERDICTS = ["correct", "wrong or unfinished", "wrong options", "cannot be read"];

export const partialBox = /** @type {HTMLInputElement} */ (byId("partial"));

/** @param {() => void} onEdit */
export function makeAnswerEditor(onEdit) {
  const editor = new Editor(byId("answer"), "Answer", { onEdit });
  editor.setSyntax(ANSWER_SYNTAX);
  return editor;
}

/** @param {string} extension of the program's language */
export function instructions(extension) {
  const how =
    extension === "tree"
      ? "Write the program's derivation above: a judgment on each line, with its rule in brackets before it and " +
        "its premises indented below it."
      : "Write the program's run above. Each line is an arrow, and then a rule in brackets, a state, or both; " +
        "`->*` skips any number of steps.";
  const symbols = " Type `|>` for ▷, `|-` for ⊢, `|->` for ↦, `=>` for ⇓, and `...` for a part that you leave out.";
  return make("p", "hint", prose(`${how}${symbols} Or start from a worksheet, and fill in its blanks.`));
}
