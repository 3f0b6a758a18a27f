// What each tab runs, and how it shows that.

import { ANSWER_NAME, instructions, partialBox, VERDICTS } from "./answer.js";
import { pageFrame } from "./frame.js";
import { drawGraph } from "./graph.js";
import { languageOf } from "./languages.js";
import { optionsOfRun, rulesName } from "./options.js";
import * as result from "./result.js";
import { MAX_PAGE_BYTES, semrun } from "./semrun.js";

/** @typedef {import("./semrun.js").Answer} Answer */
/** @typedef {import("./semrun.js").Piece} Piece */

/**
 * What a tab is asked for.
 * @typedef {object} Task
 * @property {import("./link.js").Session & {files: Record<string, string>}} session
 * @property {AbortSignal} signal it is aborted by Stop, and by the next task
 * @property {() => boolean} isCurrent whether no other has begun since
 * @property {{direction: number, skipsContracts: boolean, showsFailure: boolean, isAsked: boolean}} stepping
 *   `isAsked` if the page has asked for the step
 */

/** How many steps a page has, and how many of them come before the one that is wanted. */
const PAGE_STEPS = 20_000;
const STEPS_BEFORE = 5_000;
/** In seconds. The run has ended once already, so this need only allow for describing its steps. */
const PAGE_TIMEOUT = 600;
const OUTCOMES = ["value", "error", "error", "error", "stuck", "limit"];

/**
 * The last run of the program. Every tab shows that one, so all have the same ending.
 * @type {?{key: string, answer: Answer, pieces: Piece[]}}
 */
let lastRun = null;
/** The step that the last page was made for. A page of large states may end before it. */
let lastWanted = -1;

export function forgetRun() {
  lastRun = null;
}

/**
 * Runs a command, and shows its stderr. Gives its stdout.
 * @param {Task} task
 * @param {string} command
 * @param {string} options
 */
async function capture({ session, signal }, command, options) {
  let text = "";
  /** @param {Piece} piece */
  const onPiece = (piece) => {
    if (piece.stream === "stdout") text += piece.text;
    else result.addText(piece);
  };
  const answer = await semrun({ ...session, command, options }, { signal, maxBytes: MAX_PAGE_BYTES, onPiece });
  return { ...answer, text };
}

/**
 * @param {Task} task
 * @param {string} options
 */
async function runProgram({ session, signal }, options) {
  const key = JSON.stringify([session.name, session.program, session.stdin, session.files, options]);
  if (lastRun?.key === key) {
    lastRun.pieces.forEach(result.addText);
    return lastRun.answer;
  }
  /** @type {Piece[]} */
  const pieces = [];
  /** @param {Piece} piece */
  const onPiece = (piece) => {
    pieces.push(piece);
    result.addText(piece);
  };
  const answer = await semrun({ ...session, command: "run", options }, { signal, onPiece });
  if ("exit" in answer.end) lastRun = { key, answer, pieces };
  return answer;
}

/**
 * Shows how a command has ended, with its text or with a picture in place of that.
 * @param {Task} task
 * @param {Answer} answer
 * @param {?(() => Element)} draw
 * @param {string[]} [meanings] of the exit codes
 */
function conclude(task, answer, draw, meanings) {
  if (task.isCurrent()) {
    if (draw && "exit" in answer.end) result.showPicture(draw());
    else result.showText();
    result.showEnd(answer.end, meanings);
  }
  return answer.marks;
}

/** @param {Task} task */
async function showOutput(task) {
  const options = task.session.options.trim();
  result.showCommand(options, task.session.name);
  result.showText();
  return conclude(task, await runProgram(task, options), null);
}

/**
 * Runs the program to its end, and then again for a page with some of its steps.
 * @param {Task} task
 * @param {string} format
 */
async function showSteps(task, format) {
  const options = `${optionsOfRun("--full", "--depth")} ${format}`.trim();
  result.showCommand(options, task.session.name);
  const ran = await runProgram(task, optionsOfRun());
  if (!task.isCurrent() || !ran.summary || !("exit" in ran.end)) return conclude(task, ran, null);

  const { steps, isCutShort } = ran.summary;
  const step = task.stepping.showsFailure && ran.end.exit !== 0 ? steps : Math.min(task.session.step, steps);
  const from = step < PAGE_STEPS ? 0 : step - STEPS_BEFORE;
  const first = task.stepping.isAsked && step === lastWanted ? step : from;
  lastWanted = step;
  // One more step lets the run meet a limit of its own again.
  const last = Math.min(first + PAGE_STEPS, isCutShort ? steps : steps + 1);
  const page = await capture(task, "run", `${options} --from ${first} --max-steps ${last} --timeout ${PAGE_TIMEOUT}`);
  if (!page.text.startsWith("<!doctype")) return conclude(task, page, null);
  const whole = { ...ran.summary, outcome: OUTCOMES[ran.end.exit] };
  return conclude(task, "exit" in page.end ? ran : page, () => pageFrame(page.text, { ...task.stepping, step, whole }));
}

/** @param {Task} task */
async function showGraph(task) {
  const options = `${optionsOfRun()} --all --format dot`.trim();
  result.showCommand(options, task.session.name);
  const graph = await capture(task, "run", `--max-steps ${PAGE_STEPS} ${options}`);
  return conclude(task, graph, graph.text.startsWith("digraph") ? () => drawGraph(graph.text) : null);
}

/** @param {Task} task */
async function showRules(task) {
  const file = rulesName();
  const options = `${file ? `--rules ${file}` : `--lang ${languageOf(task.session.name).extension}`} --format html`;
  result.showCommand("rules", options);
  const page = await capture(task, "rules", options);
  conclude(task, page, page.text.startsWith("<!doctype") ? () => pageFrame(page.text, {}) : null, ["done"]);
  return null;
}

/**
 * @param {string} name of the program
 * @param {HTMLElement[]} more
 */
export function askForAnswer(name, ...more) {
  result.showText();
  result.showHint(instructions(languageOf(name).extension), ...more);
  result.showStatus("waiting for an answer", "idle");
}

/** @param {Task} task */
async function showVerdict(task) {
  const { session, signal } = task;
  const [command, options] = session.blank
    ? ["mark", `${optionsOfRun("--derivation")} --blank ${session.blank}`.trim()]
    : ["verify", `${optionsOfRun()} ${partialBox.checked ? "--partial" : ""}`.trim()];
  result.showCommand(command, options, ANSWER_NAME, session.name);
  if (session.answer.trim() === "") {
    askForAnswer(session.name);
    return [];
  }
  result.showText();
  const answer = await semrun({ ...session, command, options }, { signal, onPiece: result.addText });
  conclude(task, answer, null, VERDICTS);
  if (task.isCurrent() && answer.score) {
    const [points, blanks] = answer.score;
    result.showStatus(`score: ${points} of ${blanks}`, points === blanks ? "good" : "bad");
  }
  return answer.marks;
}

/**
 * Gives nothing if there is no sheet.
 * @param {Task} task
 * @param {string} column
 */
export async function worksheet(task, column) {
  const options = `${optionsOfRun("--full", "--derivation")} --blank ${column}`.trim();
  result.showCommand(options, task.session.name);
  const sheet = await capture(task, "run", options);
  if ("exit" in sheet.end && sheet.text !== "") return sheet.text;
  conclude(task, sheet, null);
  return null;
}

/**
 * Each gives the marks for the editors, unless it has not looked at the program.
 * @type {Record<string, {title: string, show: (task: Task) => Promise<?import("./semrun.js").Mark[]>}>}
 */
export const VIEWS = {
  output: { title: "Output", show: showOutput },
  steps: { title: "Steps", show: (task) => showSteps(task, "--format html") },
  derivation: { title: "Derivation", show: (task) => showSteps(task, "--format html --derivation") },
  graph: { title: "All runs", show: showGraph },
  rules: { title: "Rules", show: showRules },
  answer: { title: "Check an answer", show: showVerdict },
};
