// Draws the graph of `--all --format dot`. The lines that it reads are those of src/runner/all.rs.

import { graphlib, layout } from "@dagrejs/dagre";
import { grouped, make } from "../../src/render/html/page/dom.js";

/** More states could not be read anyway. */
const MAX_STATES = 250;
const MAX_COLUMNS = 44;
/** In pixels, which the style sheet agrees with. */
const [CHARACTER, LINE, PADDING] = [7.9, 18, 8];

/** @param {string} dot */
function parse(dot) {
  const unquoted = (/** @type {string} */ text) => text.replace(/\\(.)/g, "$1").replaceAll("&amp;", "&");
  const all = (/** @type {RegExp} */ line) => [...dot.matchAll(line)];
  const having = (/** @type {RegExp} */ line) => new Set(all(line).map(([, state]) => state));
  const [endings, stuck] = [having(/^ {2}(\d+) \[peripheries/gm), having(/^ {2}(\d+) \[color/gm)];
  const kindOf = (/** @type {string} */ id) => (stuck.has(id) ? "stuck" : endings.has(id) ? "value" : "");
  return {
    states: all(/^ {2}(\d+) \[label="(.*)"\];$/gm).map(([, id, text]) => ({
      id,
      text: unquoted(text),
      kind: kindOf(id),
    })),
    steps: all(/^ {2}(\d+) -> (\d+) \[label="(.*)"\];$/gm).map(([, from, to, rule]) => ({
      from,
      to,
      rule: unquoted(rule),
    })),
  };
}

/**
 * @param {HTMLElement} element
 * @param {{x: number, y: number, width: number, height: number}} box by its middle
 */
function placed(element, { x, y, width, height }) {
  const [left, top] = [`${x - width / 2}px`, `${y - height / 2}px`];
  Object.assign(element.style, { left, top, width: `${width}px`, height: `${height}px` });
  return element;
}

/** @param {{x: number, y: number}[]} points */
function arrow(points) {
  const path = document.createElementNS("http://www.w3.org/2000/svg", "path");
  const [before, tip] = points.slice(-2);
  const angle = Math.atan2(tip.y - before.y, tip.x - before.x);
  const barb = (/** @type {number} */ turn) =>
    `${tip.x - 8 * Math.cos(angle + turn)} ${tip.y - 8 * Math.sin(angle + turn)}`;
  path.setAttribute(
    "d",
    `M${points.map(({ x, y }) => `${x} ${y}`).join("L")}M${barb(0.4)}L${tip.x} ${tip.y}L${barb(-0.4)}`,
  );
  return path;
}

/** @param {string} dot */
export function drawGraph(dot) {
  const { states, steps } = parse(dot);
  const shown = states.slice(0, MAX_STATES);
  const graph = new graphlib.Graph({ multigraph: true }).setGraph({
    ranksep: 36,
    nodesep: 20,
    marginx: 12,
    marginy: 12,
  });
  for (const { id, text, kind } of shown) {
    const lines = Math.ceil(text.length / MAX_COLUMNS) + (kind ? 1 : 0);
    const width = Math.max(6, Math.min(text.length, MAX_COLUMNS)) * CHARACTER + 2 * PADDING + 6;
    graph.setNode(id, { width, height: lines * LINE + PADDING + 4 });
  }
  for (const { from, to, rule } of steps.filter(({ from, to }) => Math.max(Number(from), Number(to)) < shown.length)) {
    graph.setEdge(from, to, { width: rule.length * CHARACTER, height: LINE, labelpos: "r" }, rule);
  }
  layout(graph);

  const arrows = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  arrows.append(...graph.edges().map((edge) => arrow(graph.edge(edge).points)));
  const rules = graph.edges().map((edge) => placed(make("div", "rule", edge.name ?? ""), graph.edge(edge)));
  const boxes = shown.map(({ id, text, kind }) => {
    const title = kind ? [make("b", "", kind === "stuck" ? "stuck" : "ending")] : [];
    return placed(make("div", `state ${kind}`, title, text), graph.node(id));
  });
  const picture = make("div", "picture", arrows, rules, boxes);
  Object.assign(picture.style, { width: `${graph.graph().width}px`, height: `${graph.graph().height}px` });
  const count = (/** @type {string} */ kind) => grouped(states.filter((state) => state.kind === kind).length);
  const cut = shown.length < states.length ? ` The nearest ${MAX_STATES} are drawn.` : "";
  const totals = `States: ${grouped(states.length)}. Endings: ${count("value")}. Stuck: ${count("stuck")}.${cut}`;
  const pane = Object.assign(make("div", "graph", make("p", "hint", totals), picture), { tabIndex: 0 });
  requestAnimationFrame(() => pane.scrollTo(graph.node("0").x - pane.clientWidth / 2, 0));
  return pane;
}
