// Moving through the run: the buttons, the slider, the keys and the link.

import { labels, rowAt, rows, run } from "./data.js";
import { showDerivation } from "./derivation.js";
import { byId, grouped, make, prose } from "./dom.js";
import { embedding, followPlayground, tellPlayground } from "./embedding.js";
import { setUpEnding, showRule } from "./rule.js";
import { setUpSource, showSource } from "./source.js";
import { showState } from "./state.js";
import { textsOf } from "./terms.js";
import { restoreTheme, switchTheme } from "./theme.js";

/** How much of the output so far is shown, from its end. */
const OUTPUT_CHARS = run.isFull ? Infinity : 20_000;

const [slider, stepNumber] = /** @type {HTMLInputElement[]} */ ([byId("slider"), byId("number")]);
const ruleChoice = /** @type {HTMLSelectElement} */ (byId("rules"));
const skipBox = /** @type {HTMLInputElement} */ (byId("skip"));
const lastRow = rows.length - 1;
const whole = embedding?.whole ?? run.ending;
/** The steps that can be reached. */
const [firstStep, lastStep] = embedding ? [0, whole.steps] : [run.first, run.first + lastRow];
/** A page that has only the end of a run that fails opens at the failure. */
let current = run.first > 0 && isHere(whole.steps) && ["error", "stuck"].includes(whole.outcome) ? lastRow : 0;
let linkTimer = 0;

/** @param {number} index of a row */
function show(index) {
  current = Math.max(0, Math.min(lastRow, Math.trunc(index) || 0));
  const { span, next, state, calls } = rowAt(current);
  const step = run.first + current;
  const isAtEnd = step === whole.steps;
  slider.value = stepNumber.value = String(step);
  byId("ending").hidden = step < lastStep;
  byId("rule-panel").classList.toggle("brief", isAtEnd && run.ending.stuck !== null);
  byId("calls").textContent = textsOf(calls).join(" › ");
  showRule(current);
  showOutput();
  showSource(span, next, isAtEnd ? run.ending.labels : []);
  if (byId("state").hidden) showDerivation(step, goToStep);
  else showState(state);
  if (embedding) tellPlayground({ step, place: placeOf(span), next: placeOf(next), skipsContracts: skipBox.checked });
  else updateLink(step);
}

/**
 * Where a span lies, if that is in the program's own file.
 * @param {number} span
 */
function placeOf(span) {
  return run.spans[span]?.[0] === 0 ? run.spans[span].slice(1) : null;
}

/** @param {number} step */
function updateLink(step) {
  byId("link").setAttribute("href", `#step=${step}`);
  // Browsers limit how often the address may change.
  clearTimeout(linkTimer);
  linkTimer = window.setTimeout(() => history.replaceState(null, "", `#step=${step}`), 100);
}

/** @param {number} step */
function isHere(step) {
  return step >= run.first && step <= run.first + lastRow;
}

/** @param {number} wanted */
function goToStep(wanted, direction = 0) {
  let step = Math.max(firstStep, Math.min(lastStep, Math.trunc(wanted) || 0));
  const isSkipped = () =>
    isHere(step) && rowAt(step - run.first).isInContract && step !== firstStep && step !== lastStep;
  while (direction !== 0 && skipBox.checked && isSkipped()) step += direction;
  if (isHere(step)) show(step - run.first);
  else tellPlayground({ wanted: step, direction, skipsContracts: skipBox.checked });
}

/** @param {number} direction */
function takeStep(direction) {
  goToStep(run.first + current + direction, direction);
}

/** Other steps are asked for only when the slider is let go. */
function followSlider() {
  if (isHere(slider.valueAsNumber)) goToStep(slider.valueAsNumber);
  else stepNumber.value = slider.value;
}

function goToTypedStep() {
  goToStep(stepNumber.value === "" ? run.first + current : stepNumber.valueAsNumber);
}

function showOutput() {
  let [earlier, latest] = ["", ""];
  for (let piece = run.output.length - 1; piece >= 0 && earlier.length <= OUTPUT_CHARS; piece--) {
    const [row, text] = run.output[piece];
    if (row === current) latest = text;
    else if (row < current) earlier = text + earlier;
  }
  const tail = (/** @type {string} */ text) => (text.length > OUTPUT_CHARS ? `…${text.slice(-OUTPUT_CHARS)}` : text);
  const pane = byId("output");
  pane.replaceChildren(tail(earlier), make("mark", "changed", tail(latest)));
  pane.scrollTop = pane.scrollHeight;
}

/**
 * Goes to the nearest row in a direction that is wanted, and starts again from the other end if there is none.
 * @param {(index: number) => boolean} isWanted
 * @param {boolean} isBackwards
 */
function seek(isWanted, isBackwards) {
  for (let distance = 1; distance <= rows.length; distance++) {
    const index = (current + (isBackwards ? -distance : distance) + rows.length) % rows.length;
    if (isWanted(index)) return show(index);
  }
}

/**
 * @param {number} file
 * @param {number} line
 * @param {boolean} isBackwards
 */
function seekLine(file, line, isBackwards) {
  seek((index) => {
    const span = run.spans[rowAt(index).span];
    return span?.[0] === file && span[1] === line;
  }, isBackwards);
}

/** @type {Map<number, number[]>} */
const congruences = new Map();

/**
 * The rule of a row's step, and the congruence rules above it.
 * @param {number} index
 */
function rulesAt(index) {
  const { rule, via } = rowAt(index);
  const above = congruences.get(via) ?? [...new Set(textsOf(via))].map((label) => labels.indexOf(label));
  congruences.set(via, above);
  return rule < 0 ? [] : [rule, ...above];
}

/** @param {boolean} isBackwards */
function seekRule(isBackwards) {
  const rule = ruleChoice.value === "" ? rowAt(current).rule : Number(ruleChoice.value);
  seek((index) => rulesAt(index).includes(rule), isBackwards);
}

/** @param {boolean} isBackwards */
function seekSameLine(isBackwards) {
  const span = run.spans[rowAt(current).span];
  if (span) seekLine(span[0], span[1], isBackwards);
}

/** @param {boolean} showsDerivation */
function choosePane(showsDerivation) {
  byId("state").hidden = showsDerivation;
  byId("derivation").hidden = !showsDerivation;
  byId("show-state").setAttribute("aria-pressed", String(!showsDerivation));
  byId("show-derivation").setAttribute("aria-pressed", String(showsDerivation));
}

function followLink() {
  goToStep(Number(/step=(\d+)/.exec(location.hash)?.[1] ?? run.first + current));
}

function setUpHeader() {
  const { outcome, steps } = whole;
  byId("name").textContent = run.name === "-e" ? "semrun" : run.name;
  document.body.classList.toggle("full", run.isFull);
  byId("language").textContent = run.language;
  /** @type {Record<string, string>} */
  const ending = { value: "ends normally", error: "ends in an error", stuck: "gets stuck", limit: "reaches a limit" };
  const verdict = ending[outcome] ?? outcome;
  byId("outcome").textContent = `${verdict} after ${grouped(steps)} step${steps === 1 ? "" : "s"}`;
  byId("outcome").className = outcome;
  byId("total").textContent = grouped(steps);
  const notices = embedding ? run.notices : [...run.bounds, ...run.notices];
  byId("notices").append(...notices.map((notice) => make("p", "", ...prose(notice))));
  byId("output-panel").hidden = run.output.length === 0;
  byId("show-derivation").hidden = run.derivation === null;
  for (const input of [slider, stepNumber]) [input.min, input.max] = [`${firstStep}`, `${lastStep}`];
  skipBox.checked = embedding?.skipsContracts ?? false;
  byId("contracts").hidden = !skipBox.checked && !rows.some((_, index) => rowAt(index).isInContract);

  const counts = labels.map(() => 0);
  for (let index = 0; index <= lastRow; index++) for (const rule of rulesAt(index)) counts[rule]++;
  const options = labels.map((label, rule) => new Option(`${label} × ${grouped(counts[rule])}`, String(rule)));
  ruleChoice.append(new Option("same rule", ""), ...options.filter((_, rule) => counts[rule] > 0));
}

/** @type {Record<string, () => void>} */
const clicks = {
  first: () => goToStep(firstStep),
  back: () => takeStep(-1),
  forward: () => takeStep(1),
  last: () => goToStep(lastStep),
  outcome: () => goToStep(lastStep),
  "rule-back": () => seekRule(true),
  "rule-forward": () => seekRule(false),
  theme: switchTheme,
};

/** @type {Record<string, () => void>} */
const keys = {
  Home: clicks.first,
  ArrowLeft: clicks.back,
  ArrowRight: clicks.forward,
  End: clicks.last,
  PageUp: clicks.back,
  PageDown: clicks.forward,
  r: () => seekRule(false),
  R: () => seekRule(true),
  l: () => seekSameLine(false),
  L: () => seekSameLine(true),
};

for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener("click", act);
for (const pane of ["state", "derivation"]) {
  byId(`show-${pane}`).addEventListener("click", () => {
    choosePane(pane === "derivation");
    show(current);
  });
}
slider.addEventListener("input", followSlider);
slider.addEventListener("change", () => goToStep(slider.valueAsNumber));
stepNumber.addEventListener("change", goToTypedStep);
ruleChoice.addEventListener("change", () => seekRule(false));
addEventListener("hashchange", followLink);
addEventListener("resize", () => show(current));
addEventListener("keydown", (event) => {
  const act = keys[event.key];
  if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  // A step that has been typed counts as entered, so the key goes on from there.
  if (event.target === stepNumber) goToTypedStep();
  act();
});

restoreTheme();
setUpHeader();
setUpSource(seekLine);
setUpEnding(embedding?.whole);
choosePane(run.derivation?.isAsked ?? false);
followPlayground((action) => ("key" in action ? keys[action.key]?.() : seekLine(0, action.line, action.isBackwards)));
if (embedding) goToStep(embedding.step, embedding.direction);
else followLink();
