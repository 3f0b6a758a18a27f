// The rule of a step, with and without its values, and how the run ends.

import { articleOf, labels, rowAt, run } from "./data.js";
import { concluded } from "./derivation.js";
import { byId, grouped, make, prose } from "./dom.js";
import { inference, inline, sideConditions, textsOf } from "./terms.js";

/** How many of the congruence rules above a step are named. */
const MAX_VIA = 3;

/** @param {number} index of a row */
export function showRule(index) {
  const { rule, line, conditions, via } = rowAt(index);
  const inside = textsOf(via);
  const named = run.isFull ? inside : inside.slice(0, MAX_VIA);
  const rest = named.length < inside.length ? ", …" : "";
  byId("via").textContent = inside.length > 0 ? `inside ${named.join(", in ")}${rest}` : "";
  if (rule < 0) {
    const hint = make("p", "hint", "The first state. No rule has fired yet: press → to take a step.");
    byId("rule").replaceChildren(hint, make("div", "term start", inline(line)));
    return;
  }
  const before = index > 0 ? rowAt(index - 1).line : run.beforeFirst;
  const left = make("span", "side", before === null ? "…" : inline(before, false));
  const judgment = run.arrow ? null : concluded(run.first + index, rule);
  const ownLine = judgment?.laterConclusion ?? inline(line);
  const conclusion = run.arrow ? [left, " ", make("span", "side", `${run.arrow} `, ownLine)] : [ownLine];
  const premises = [...(judgment?.premises ?? []), ...sideConditions(conditions)];
  const instance = inference(premises, conclusion, make("span", "label", labels[rule]));
  instance.classList.add("instance");
  byId("rule").replaceChildren(articleOf(rule), instance);
  if (run.isFull && textsOf(conditions).some((condition) => condition.includes("…"))) {
    instance.before(
      make("p", "hint shortened", "The side condition is abbreviated. The states below the bar are whole."),
    );
  }
}

/** @param {import("./embedding.js").Embedding["whole"] | undefined} whole what the playground knows better */
export function setUpEnding(whole) {
  const { help, stuck } = run.ending;
  const { outcome, notes } = whole ?? run.ending;
  const summary = whole?.message ? `after ${grouped(whole.steps)} steps: ${whole.message}` : run.ending.summary;
  const panel = byId("ending");
  panel.className = outcome;
  panel.append(make("p", "summary", ...prose(summary[0].toUpperCase() + summary.slice(1))));
  if (stuck) {
    const article = articleOf(stuck.rule);
    article.removeAttribute("id");
    for (const premise of /** @type {NodeListOf<HTMLElement>} */ (article.querySelectorAll("[data-text]"))) {
      const text = premise.dataset.text ?? "";
      premise.classList.toggle("failed", text.includes(stuck.needs) || stuck.needs.includes(text));
    }
    // The rule may leave the condition unsaid.
    if (!article.querySelector(".failed"))
      article.querySelector(".premises")?.append(make("span", "failed", stuck.needs));
    panel.append(make("p", "hint", "No rule applies to this state. This one comes nearest:"), article);
  }
  if (help) panel.append(make("p", "", ...prose(`Help: ${help}`)));
  for (const note of notes) panel.append(make("pre", "", note));
}
