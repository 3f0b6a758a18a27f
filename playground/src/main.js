// Ties the editors, the menus and the link to the tabs.

import { button, byId, make } from "../../src/render/html/page/dom.js";
import { restoreTheme, switchTheme } from "../../src/render/html/page/theme.js";
import { ANSWER_NAME, makeAnswerEditor, partialBox } from "./answer.js";
import { Editor } from "./editor.js";
import { EXAMPLES, exampleCalled, isExample, RULE_FILES } from "./examples.js";
import { listenToPage, tellPage } from "./frame.js";
import { LANGUAGES, languageOf, OWN_LANGUAGE } from "./languages.js";
import { fromFragment, toFragment } from "./link.js";
import { optionsField, optionsOfRun, rulesName, setRulesName, showFlags } from "./options.js";
import * as result from "./result.js";
import { baseOf, extending, makeRulesEditor, showRulesEditor, startMenu } from "./rules.js";
import { semrun } from "./semrun.js";
import { askForAnswer, forgetRun, VIEWS, worksheet } from "./views.js";
import { allWork, keep, newKey, titleOf } from "./work.js";

/** @typedef {import("./link.js").Session} Session */

/** How long typing must pause, in milliseconds, before the program is checked and the address follows. */
const PAUSE = 400;
/** The page's keys, which also work from outside its frame. */
const STEP_KEYS = ["ArrowLeft", "ArrowRight", "Home", "End", "PageUp", "PageDown", "r", "R", "l", "L"];
const ALL_LANGUAGES = [...LANGUAGES, OWN_LANGUAGE];

const languageMenu = /** @type {HTMLSelectElement} */ (byId("language"));
const exampleMenu = /** @type {HTMLSelectElement} */ (byId("examples"));
const workGroup = Object.assign(make("optgroup", ""), { label: "Your programs" });
const stdinField = /** @type {HTMLTextAreaElement} */ (byId("stdin"));
const stopButton = /** @type {HTMLButtonElement} */ (byId("stop"));
const editor = new Editor(byId("editor"), "Program", {
  onEdit: noteEdit,
  onLineClick: (line, isBackwards) => tellPage({ line, isBackwards }),
});
const answerEditor = makeAnswerEditor(noteEdit);
const rulesEditor = makeRulesEditor(noteEdit);

let name = "";
let view = "steps";
let step = 0;
let blank = "";
let skipsContracts = false;
/** Under which the session is kept, once the user has changed it. */
let workKey = "";
let isLoading = false;
/** Whether the program or its options have changed since the run that is shown. */
let isStale = false;
let running = new AbortController();
let checking = new AbortController();
let checkTimer = 0;
let addressTimer = 0;

/** @returns {Session} */
function session() {
  const [options, stdin] = [optionsField.value, stdinField.value];
  return {
    name,
    program: editor.text,
    options,
    stdin,
    rules: rulesEditor.text,
    answer: answerEditor.text,
    blank,
    view,
    step,
  };
}

/** The session, with the rule files that it can name. */
function request() {
  const file = rulesName();
  return { ...session(), files: file === null ? {} : { ...RULE_FILES, [file]: rulesEditor.text } };
}

/** @param {string} newName its extension gives the language */
function setName(newName) {
  if (!/^\w[\w.-]{0,99}$/.test(newName)) throw new Error(`${newName} is no name of a program`);
  const language = languageOf(newName);
  name = newName;
  byId("name").textContent = name;
  byId("stdin-field").hidden = !["c0", "c1"].includes(language.extension);
  document.title = `${name} · semrun playground`;
  languageMenu.value = language.extension;
  editor.setSyntax(language.syntax);
  showFlags(language.flags);
}

/**
 * @param {Session} wanted
 * @param {string} key of the work that it is, if any
 */
function load(wanted, key = "") {
  optionsField.value = wanted.options;
  setName(wanted.name);
  isLoading = true;
  [stdinField.value, editor.text, rulesEditor.text] = [wanted.stdin, wanted.program, wanted.rules];
  answerEditor.text = wanted.answer;
  isLoading = false;
  [blank, step, workKey] = [["rules", "states"].includes(wanted.blank) ? wanted.blank : "", wanted.step, key];
  view = Object.hasOwn(VIEWS, wanted.view) ? wanted.view : "steps";
  partialBox.checked = false;
  showMarks([]);
  showRulesEditor();
  listWork();
  byId("notice").hidden = true;
}

/**
 * Goes on to another session, from which Back leads to this one.
 * @param {import("./link.js").Texts & Partial<Session>} wanted
 */
async function open(wanted, key = "") {
  const [before, keyBefore] = [session(), workKey];
  load({ answer: "", blank: "", view, step: 0, ...wanted }, key);
  const ran = run();
  if (before.name) {
    const addresses = await Promise.all([toFragment(before), toFragment(session())]);
    history.replaceState(null, "", addresses[0]);
    if (keyBefore) keep(keyBefore, before);
    history.pushState(null, "", addresses[1]);
  }
  await ran;
}

function openChosen() {
  const work = allWork().find(({ key }) => key === exampleMenu.value);
  if (work) open(work.session, work.key);
  else open(exampleCalled(exampleMenu.value));
}

function beginNewProgram() {
  const isOwn = languageOf(name) === OWN_LANGUAGE;
  const [options, rules] = isOwn ? [`--rules ${rulesName() ?? "my.rules"}`, rulesEditor.text] : ["", ""];
  open({ name: name.replace(/^[^.]*/, "program"), program: "", options, stdin: "", rules });
  editor.focus();
}

function changeLanguage() {
  const language = ALL_LANGUAGES[languageMenu.selectedIndex];
  if (isExample(session()) || editor.text.trim() === "" || language === OWN_LANGUAGE) {
    return open(exampleCalled(language.example));
  }
  setName(name.replace(/\w+$/, language.extension));
  noteEdit();
  return run();
}

/** @param {string} start a language or an example file */
async function startRulesFrom(start) {
  let text = RULE_FILES[start] ?? "";
  if (!text) {
    const asked = { ...request(), command: "rules", options: `--lang ${start} --format rules` };
    await semrun(asked, { signal: new AbortController().signal, onPiece: (piece) => (text += piece.text) });
    text = extending(start, text);
  }
  // The rules that were there stay among the user's programs.
  if (rulesEditor.text) workKey = "";
  startMenu.value = "";
  setRulesName(start in RULE_FILES ? start : "my.rules");
  rulesEditor.text = text;
  run();
}

function switchRules() {
  if (rulesName() === null && rulesEditor.text === "") return startRulesFrom(baseOf(languageMenu.value));
  setRulesName(rulesName() === null ? "my.rules" : null);
  noteEdit();
  return run();
}

function listWork() {
  const options = allWork().map((work) => new Option(titleOf(work), work.key));
  workGroup.replaceChildren(...options);
  workGroup.hidden = options.length === 0;
  exampleMenu.value = isExample(session()) ? name : "";
}

function keepWork() {
  if (workKey && !keep(workKey, session())) {
    showNotice("The browser will not store your work. Copy the link to keep it.");
  }
}

function noteEdit() {
  if (isLoading) return;
  if (answerEditor.text === "") blank = "";
  const isNew = !workKey;
  workKey ||= newKey();
  keepWork();
  if (isNew) listWork();
  showRulesEditor();
  markStale();
}

function markStale() {
  isStale = true;
  if (!isExample(session())) exampleMenu.value = "";
  if (stopButton.disabled && (view !== "rules" || rulesName() !== null)) {
    result.showStatus("changed since this run · Ctrl+Enter runs it", "stale");
  }
  checking.abort();
  clearTimeout(checkTimer);
  checkTimer = window.setTimeout(check, PAUSE);
  updateAddressSoon();
}

async function check() {
  checking = new AbortController();
  const { signal } = checking;
  const { marks } = await semrun({ ...request(), command: "check", options: optionsOfRun() }, { signal });
  if (signal.aborted) return;
  editor.showMarks(marks.filter(({ file }) => file === name));
  rulesEditor.showMarks(marks.filter(({ file }) => file === rulesName()));
}

/**
 * Ends the task before, and readies the page for a new one.
 * @returns {import("./views.js").Task}
 */
function beginTask(stepping = {}) {
  running.abort();
  checking.abort();
  clearTimeout(checkTimer);
  const own = new AbortController();
  running = own;
  isStale = false;
  byId("answer-panel").hidden = view !== "answer";
  byId("editor-hint").textContent = showsSteps() ? "click a line's number for its next step" : "";
  for (const tab of byId("views").children) tab.setAttribute("aria-pressed", String(tab.id === `view-${view}`));
  stopButton.disabled = false;
  editor.showStep(null, null);
  result.showStatus("running…", "busy");
  result.clearText();
  updateAddressSoon();
  const usual = { direction: 0, skipsContracts, showsFailure: false, isAsked: false };
  return {
    session: request(),
    signal: own.signal,
    isCurrent: () => running === own,
    stepping: { ...usual, ...stepping },
  };
}

function endTask() {
  if (document.activeElement === stopButton) byId("run").focus();
  stopButton.disabled = true;
}

function showsSteps() {
  return view === "steps" || view === "derivation";
}

async function run(stepping = {}) {
  const task = beginTask(stepping);
  if (editor.text.trim() === "" && view !== "rules") {
    endTask();
    result.showText();
    result.showHint(make("p", "hint", "Type a program, and press Run."));
    return result.showStatus("waiting for a program", "idle");
  }
  const marks = await VIEWS[view].show(task);
  if (!task.isCurrent()) return;
  endTask();
  if (isStale) markStale();
  else if (marks === null) check();
  else showMarks(marks);
}

/** A program that was changed and fails opens at its failure. On a phone the result lies below the editor. */
async function runAfresh() {
  forgetRun();
  await run({ showsFailure: isStale });
  if (byId("result").getBoundingClientRect().top > innerHeight / 2) byId("result").scrollIntoView();
}

/** @param {"rules" | "states"} column */
async function makeWorksheet(column) {
  const task = beginTask();
  const sheet = await worksheet(task, column);
  if (!task.isCurrent()) return;
  endTask();
  if (sheet === null) return;
  const before = session();
  /** @type {(answer: string, column: string) => void} */
  const setAnswer = (answer, column) => {
    blank = column;
    answerEditor.text = answer;
    askForAnswer(name);
  };
  if (before.answer.trim() === "") return setAnswer(sheet, column);
  // The answer that was there stays among the user's programs too.
  workKey = "";
  setAnswer(sheet, column);
  const undo = button("", "Bring back my answer", () => setAnswer(before.answer, before.blank));
  askForAnswer(name, make("p", "", undo));
}

/** @param {import("./semrun.js").Mark[]} marks */
function showMarks(marks) {
  const files = [name, rulesName(), ANSWER_NAME];
  for (const [index, each] of [editor, rulesEditor, answerEditor].entries()) {
    const own = marks.filter(({ file }) => file === files[index]);
    const first = own.find(({ severity }) => severity === "error");
    each.showMarks(own);
    if (first) each.reveal(first.labels[0][0]);
  }
}

async function updateAddress() {
  history.replaceState(null, "", await toFragment(session()));
  keepWork();
  return location.href;
}

/** Browsers limit how often the address may change. */
function updateAddressSoon() {
  clearTimeout(addressTimer);
  addressTimer = window.setTimeout(updateAddress, PAUSE);
}

/** @param {string} text */
function showNotice(text) {
  byId("notice").textContent = text;
  byId("notice").hidden = false;
}

/** The address may lag behind the work that had it. Without one, the latest work comes back. */
async function followLink() {
  clearTimeout(addressTimer);
  const work = allWork().find(({ address }) => location.hash === "" || address === location.hash);
  try {
    const fragment = location.hash || `#example=${LANGUAGES[0].example}`;
    load(work?.session ?? (await fromFragment(fragment, exampleCalled)), work?.key);
    run();
  } catch {
    if (!name) open(exampleCalled(LANGUAGES[0].example));
    showNotice("This link cannot be read. It may have been cut short when it was copied.");
  }
}

async function share() {
  // Safari copies only during the click itself, so the text is promised.
  const text = updateAddress().then((address) => new Blob([address], { type: "text/plain" }));
  try {
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": text })]);
    byId("share").textContent = "Copied ✓";
    setTimeout(() => byId("share").replaceChildren("Copy link"), 2000);
  } catch {
    showNotice("The browser would not copy the link. It is the address of this page, so copy that.");
  }
}

/** @param {KeyboardEvent} event */
function handleKey(event) {
  const target = /** @type {Element} */ (event.target);
  const isSideways = event.key === "ArrowLeft" || event.key === "ArrowRight";
  const isTyping = target.closest(`input, textarea, .cm-editor${isSideways ? "" : ", select"}`);
  const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    runAfresh();
  } else if (event.key === "Escape") {
    running.abort();
  } else if (showsSteps() && STEP_KEYS.includes(event.key) && !isTyping && !hasModifier) {
    event.preventDefault();
    tellPage({ key: event.key });
  }
}

/** @param {import("./frame.js").Message} message */
function followPage(message) {
  if ("key" in message) return message.key === "Escape" ? running.abort() : runAfresh();
  skipsContracts = Boolean(message.skipsContracts);
  step = Number("wanted" in message ? message.wanted : message.step);
  if ("wanted" in message) return run({ direction: Math.sign(message.direction), isAsked: true });
  if (!isStale) editor.showStep(message.place, message.next);
  return updateAddressSoon();
}

function setUpMenus() {
  languageMenu.append(...ALL_LANGUAGES.map(({ title, extension }) => new Option(title, extension)));
  exampleMenu.append(Object.assign(new Option("Open…", ""), { disabled: true }), workGroup);
  for (const { extension, title } of ALL_LANGUAGES.filter(({ extension }) => extension in EXAMPLES)) {
    const options = EXAMPLES[extension].map((example) => new Option(example.name));
    exampleMenu.append(Object.assign(make("optgroup", "", options), { label: title }));
  }
  for (const [key, { title }] of Object.entries(VIEWS)) {
    const choose = () => {
      view = key;
      run({ showsFailure: isStale });
    };
    byId("views").append(Object.assign(button("", title, choose), { id: `view-${key}` }));
  }
}

/** @type {Record<string, () => void>} */
const clicks = {
  new: beginNewProgram,
  "own-rules": switchRules,
  run: runAfresh,
  stop: () => running.abort(),
  verify: runAfresh,
  "blank-rules": () => makeWorksheet("rules"),
  "blank-states": () => makeWorksheet("states"),
  share,
  theme: () => {
    switchTheme();
    tellPage({ theme: document.documentElement.dataset.theme });
  },
};

restoreTheme();
setUpMenus();
for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener("click", act);
languageMenu.addEventListener("change", changeLanguage);
exampleMenu.addEventListener("change", openChosen);
startMenu.addEventListener("change", () => startRulesFrom(startMenu.value));
optionsField.addEventListener("input", noteEdit);
optionsField.addEventListener("change", () => run());
stdinField.addEventListener("input", noteEdit);
partialBox.addEventListener("change", () => run());
addEventListener("keydown", handleKey);
addEventListener("hashchange", followLink);
listenToPage(followPage);
followLink();
