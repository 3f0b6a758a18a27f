// Ties the editor, the menus and the link to semrun.

import { button, byId, make } from "../../src/render/html/page/dom.js";
import { ANSWER_NAME, answerOptions, instructions, makeAnswerEditor, VERDICTS } from "./answer.js";
import { Editor } from "./editor.js";
import { LANGUAGES, languageOf } from "./languages.js";
import { fromFragment, toFragment } from "./link.js";
import { optionsField, showFlags, words } from "./options.js";
import * as result from "./result.js";
import { semrun } from "./semrun.js";

/** @typedef {import("./link.js").Texts} Texts */

/**
 * The examples of each language, which bundle.js has gathered.
 * @type {Record<string, Texts[]>}
 */
const EXAMPLES = JSON.parse(process.env.EXAMPLES ?? "");

/**
 * What can be shown. Each is a command of semrun, with these options after the user's own.
 * @type {Record<string, {title: string, command: string, options: string, isPage: boolean}>}
 */
const VIEWS = {
  output: { title: "Output", command: "run", options: "", isPage: false },
  steps: { title: "Steps", command: "run", options: "--format html", isPage: true },
  derivation: { title: "Derivation", command: "run", options: "--format html --derivation", isPage: true },
  rules: { title: "Rules", command: "rules", options: "--format html", isPage: true },
  answer: { title: "Check an answer", command: "verify", options: "", isPage: false },
};

/**
 * What the exit codes mean for the commands that are not a run.
 * @type {Record<string, string[]>}
 */
const MEANINGS = { rules: ["done"], verify: VERDICTS };

/** How long typing must pause, in milliseconds, before the program is checked and the address follows. */
const PAUSE = 400;
/** The page's keys, which also work from outside its frame. */
const STEP_KEYS = ["ArrowLeft", "ArrowRight", "Home", "End", "PageUp", "PageDown", "r", "R", "l", "L"];

const languageMenu = /** @type {HTMLSelectElement} */ (byId("language"));
const exampleMenu = /** @type {HTMLSelectElement} */ (byId("examples"));
const stdinField = /** @type {HTMLTextAreaElement} */ (byId("stdin"));
const stopButton = /** @type {HTMLButtonElement} */ (byId("stop"));
const editor = new Editor(byId("editor"), "Program", {
  onEdit: noteEdit,
  onLineClick: (line, isBackwards) => result.tellPage({ line, isBackwards }),
});
const answerEditor = makeAnswerEditor(noteEdit);

let name = "";
let view = "steps";
let step = 0;
/** Whether the program or its options have changed since the run that is shown. */
let isStale = false;
let running = new AbortController();
let checking = new AbortController();
let checkTimer = 0;
let addressTimer = 0;

function texts() {
  return {
    name,
    program: editor.text,
    options: optionsField.value,
    stdin: stdinField.value,
    answer: answerEditor.text,
  };
}

/** @param {string} wanted */
function exampleCalled(wanted) {
  const examples = Object.values(EXAMPLES).flat();
  const example = examples.find((each) => each.name === wanted);
  if (!example) throw new Error(`there is no example ${wanted}`);
  return example;
}

/** Whether the editor holds an example as it came. */
function isExample() {
  return Object.values(EXAMPLES).some((group) => group.some((it) => it.name === name && it.program === editor.text));
}

/** @param {string} newName its extension gives the language */
function setName(newName) {
  const language = languageOf(newName);
  if (!language || !/^\w[\w.-]{0,99}$/.test(newName)) throw new Error(`${newName} is no name of a program`);
  name = newName;
  byId("name").textContent = name;
  byId("stdin-field").hidden = !["c0", "c1"].includes(language.extension);
  document.title = `${name} · semrun playground`;
  languageMenu.value = language.extension;
  editor.setSyntax(language.syntax);
  showFlags(language.flags);
}

/** @param {Texts} wanted */
function load(wanted) {
  optionsField.value = wanted.options;
  setName(wanted.name);
  stdinField.value = wanted.stdin;
  editor.text = wanted.program;
  editor.showMarks([]);
  exampleMenu.value = isExample() ? name : "";
  byId("notice").hidden = true;
}

/** @param {string} wanted */
function openExample(wanted) {
  load(exampleCalled(wanted));
  answerEditor.text = "";
  step = 0;
  run();
}

function changeLanguage() {
  const language = LANGUAGES[languageMenu.selectedIndex];
  if (isExample() || editor.text.trim() === "") return openExample(language.example);
  setName(name.replace(/\w+$/, language.extension));
  run();
}

function noteEdit() {
  isStale = true;
  if (!isExample()) exampleMenu.value = "";
  if (stopButton.disabled && view !== "rules")
    result.showStatus("changed since this run · Ctrl+Enter runs it", "stale");
  checking.abort();
  clearTimeout(checkTimer);
  checkTimer = window.setTimeout(check, PAUSE);
  updateAddressSoon();
}

async function check() {
  checking = new AbortController();
  const { signal } = checking;
  const { marks } = await semrun({ ...texts(), command: "check" }, { signal, maxBytes: result.MAX_TEXT_BYTES });
  if (!signal.aborted) editor.showMarks(marks);
}

/** The request for the view that is chosen, and the command line that does the same. */
function request() {
  const { command, options } = VIEWS[view];
  /**
   * @param {string} own the user's options
   * @param {string[]} files
   */
  const given = (own, ...files) => {
    const all = `${own} ${options}`.trim();
    const line = ["$ semrun", command === "run" ? "" : command, all, ...files].filter(Boolean).join(" ");
    return { ...texts(), command, options: all, line };
  };
  if (command === "rules") return given(`--lang ${languageMenu.value}`);
  if (command === "verify") return given(answerOptions(words()), ANSWER_NAME, name);
  return given(optionsField.value.trim(), name);
}

/**
 * Ends the run before, and readies the page for a new one.
 * @param {string} line its command line
 */
function beginRun(line) {
  const { isPage, command } = VIEWS[view];
  running.abort();
  checking.abort();
  clearTimeout(checkTimer);
  running = new AbortController();
  isStale = false;
  byId("command").textContent = line;
  byId("answer-panel").hidden = command !== "verify";
  byId("editor-hint").textContent = isPage && command === "run" ? "click a line's number for its next step" : "";
  for (const tab of byId("views").children) tab.setAttribute("aria-pressed", String(tab.id === `view-${view}`));
  stopButton.disabled = false;
  editor.showStep(null, null);
  result.showStatus("running…", "busy");
  result.clearText();
  if (!isPage) result.showText();
  updateAddressSoon();
  return running;
}

function endRun() {
  if (document.activeElement === stopButton) byId("run").focus();
  stopButton.disabled = true;
}

async function run() {
  const { isPage, command } = VIEWS[view];
  const { line, ...asked } = request();
  const thisRun = beginRun(line);
  if (command === "verify" && asked.answer.trim() === "") return askForAnswer();

  let html = "";
  const { end, marks } = await semrun(asked, {
    signal: thisRun.signal,
    maxBytes: isPage ? result.MAX_PAGE_BYTES : result.MAX_TEXT_BYTES,
    onPiece: (piece) => {
      if (isPage && piece.stream === "stdout") html += piece.text;
      else result.addText(piece);
    },
  });
  if (running !== thisRun) return;

  endRun();
  if ("exit" in end && html.startsWith("<!doctype")) {
    result.showPage(html, step);
  } else {
    // `--help` writes text in any view.
    if ("exit" in end && html) result.addText({ stream: "stdout", text: html });
    result.showText();
  }
  result.showEnd(end, MEANINGS[command]);
  if (isStale) noteEdit();
  else if (command === "rules") check();
  else showMarks(marks);
}

function askForAnswer() {
  endRun();
  answerEditor.showMarks([]);
  result.showHint(instructions(languageMenu.value));
  result.showStatus("waiting for an answer", "idle");
}

/** @param {"rules" | "states"} column */
async function makeWorksheet(column) {
  const options = `${optionsField.value} --blank ${column}`.trim();
  const thisRun = beginRun(`$ semrun ${options} ${name}`);
  let worksheet = "";
  const { end } = await semrun(
    { ...texts(), command: "run", options },
    {
      signal: thisRun.signal,
      maxBytes: result.MAX_TEXT_BYTES,
      onPiece: (piece) => {
        if (piece.stream === "stdout") worksheet += piece.text;
        else result.addText(piece);
      },
    },
  );
  if (running !== thisRun) return;

  endRun();
  if (!("exit" in end) || worksheet === "") return result.showEnd(end);
  answerEditor.text = worksheet;
  askForAnswer();
}

/** @param {import("./semrun.js").Mark[]} marks */
function showMarks(marks) {
  for (const each of [editor, answerEditor]) {
    const own = marks.filter(({ file }) => file === (each === editor ? name : ANSWER_NAME));
    const first = own.find(({ severity, labels }) => severity === "error" && labels.length > 0);
    each.showMarks(own);
    if (first) each.reveal(first.labels[0][0]);
  }
}

async function updateAddress() {
  history.replaceState(null, "", await toFragment({ ...texts(), view, step }));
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

async function followLink() {
  clearTimeout(addressTimer);
  try {
    const session = await fromFragment(location.hash || `#example=${LANGUAGES[0].example}`, exampleCalled);
    load(session);
    answerEditor.text = session.answer;
    view = Object.hasOwn(VIEWS, session.view) ? session.view : "steps";
    step = session.step;
    run();
  } catch {
    if (!name) openExample(LANGUAGES[0].example);
    showNotice("This link cannot be read. It may have been cut short when it was copied.");
  }
}

async function share() {
  await updateAddress();
  try {
    await navigator.clipboard.writeText(location.href);
    byId("share").textContent = "Copied ✓";
    setTimeout(() => byId("share").replaceChildren("Copy link"), 2000);
  } catch {
    showNotice("The browser would not copy the link. It is the address of this page, so copy that.");
  }
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  result.redrawPage();
}

/** @param {KeyboardEvent} event */
function handleKey(event) {
  const isTyping = /** @type {Element} */ (event.target).closest("input, textarea, select, .cm-editor");
  const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
  const showsSteps = VIEWS[view].command === "run" && !byId("frame").hidden;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run();
  } else if (event.key === "Escape") {
    running.abort();
  } else if (showsSteps && STEP_KEYS.includes(event.key) && !isTyping && !hasModifier) {
    event.preventDefault();
    result.tellPage({ key: event.key });
  }
}

function setUpMenus() {
  languageMenu.append(...LANGUAGES.map(({ title, extension }) => new Option(title, extension)));
  exampleMenu.append(Object.assign(new Option("Examples…", ""), { disabled: true }));
  for (const { extension, title } of LANGUAGES.filter(({ extension }) => extension in EXAMPLES)) {
    const options = EXAMPLES[extension].map((example) => new Option(example.name));
    exampleMenu.append(Object.assign(make("optgroup", "", options), { label: title }));
  }
  for (const [key, { title }] of Object.entries(VIEWS)) {
    const choose = () => {
      view = key;
      run();
    };
    byId("views").append(Object.assign(button("", title, choose), { id: `view-${key}` }));
  }
}

setUpMenus();
languageMenu.addEventListener("change", changeLanguage);
exampleMenu.addEventListener("change", () => openExample(exampleMenu.value));
optionsField.addEventListener("input", noteEdit);
optionsField.addEventListener("change", run);
stdinField.addEventListener("input", noteEdit);
byId("run").addEventListener("click", run);
byId("verify").addEventListener("click", run);
byId("partial").addEventListener("change", run);
byId("blank-rules").addEventListener("click", () => makeWorksheet("rules"));
byId("blank-states").addEventListener("click", () => makeWorksheet("states"));
stopButton.addEventListener("click", () => running.abort());
byId("share").addEventListener("click", share);
byId("theme").addEventListener("click", switchTheme);
addEventListener("keydown", handleKey);
addEventListener("hashchange", followLink);
result.onStep((shown, place, next) => {
  step = shown;
  if (!isStale) editor.showStep(place, next);
  updateAddressSoon();
});
followLink();
