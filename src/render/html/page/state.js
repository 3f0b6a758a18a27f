// A state: its terms and lists as rows of text, its maps as tables, and its heap as boxes with arrows.

import { drawArrows } from "./arrows.js";
import { byId, grouped, make } from "./dom.js";
import { inline, outermost, termAt, textOf } from "./terms.js";

/** @typedef {import("./terms.js").Found} Found */

const MEMBERS = ["entry", "box", "item", "elided"];
/** About how wide a column of boxes is, in ems. */
const COLUMN_EMS = 11;

/**
 * The text of a term that lies in none of its members.
 * @param {number} index
 * @returns {string}
 */
function frameOf(index) {
  const { mark, argument, children } = termAt(index);
  if (mark === "text") return argument;
  return children.map((child) => (MEMBERS.includes(termAt(child).mark) ? "" : frameOf(child))).join("");
}

/**
 * A value as a row of cells or a table of fields, or as text if there is more to it than brackets and members.
 * @param {number} index
 * @returns {HTMLElement}
 */
function contents(index) {
  const members = outermost(index, MEMBERS);
  const isText = members.length === 0 || /[\p{L}\p{N}]/u.test(frameOf(index));
  if (!isText) return members.some(isEntry) ? fields(members) : elements(members, index);
  const isChanged = termAt(index).children.every((child) => termAt(child).mark === "changed");
  return make("div", isChanged ? "cell changed" : "cell", inline(index, !isChanged));
}

/** @param {Found} member */
function isEntry({ index }) {
  return termAt(index).mark === "entry";
}

/**
 * @param {HTMLElement[]} parts
 * @param {boolean} isChanged
 */
function markedIf(parts, isChanged) {
  for (const part of parts) if (isChanged) part.classList.add("changed");
  return parts;
}

/**
 * A table of keys and values.
 * @param {Found[]} members
 */
function fields(members) {
  const cells = members.flatMap(({ index, isChanged }) => {
    const { mark, argument, children } = termAt(index);
    if (mark === "elided") return argument === "0" ? [] : [more(argument)];
    const [key, , value] = children;
    return markedIf([make("div", "key", inline(key)), contents(value)], isChanged);
  });
  return make("div", "fields", cells);
}

/**
 * The elements of an array or a list, each with its index, or the words of a block, each with its offset.
 * @param {Found[]} members
 * @param {number} whole the term that holds them
 */
function elements(members, whole) {
  const block = termAt(whole).children.find((child) => termAt(child).mark === "block");
  const placeOf = (/** @type {number} */ position) =>
    block === undefined ? `[${position}]` : `+${position * Number(termAt(block).argument)}`;
  // From cells that lie one below another, each arrow leaves without crossing the next cell.
  const isTower = members.some(({ index }) => pointersIn(index).length > 0);
  const cells = [];
  let position = 0;
  for (const { index, isChanged } of members) {
    const { mark, argument } = termAt(index);
    if (mark === "elided") {
      if (argument !== "0") cells.push(more(argument));
      position += Number(argument);
      continue;
    }
    const parts = [make("div", "place", placeOf(position)), ...markedIf([contents(index)], isChanged)];
    cells.push(isTower ? parts : make("div", "element", parts));
    position++;
  }
  return make("div", isTower ? "fields" : "cells", cells.flat());
}

/** @param {string | number} count */
function more(count) {
  const element = make("div", "cell elided", `${grouped(Number(count))} more`);
  element.title = "--full shows all";
  return element;
}

/** @param {number} index */
function pointersIn(index) {
  return outermost(index, ["pointer"]).map((pointer) => termAt(pointer.index).argument);
}

/**
 * Boxes in rows. Each stands to the right of the first that points to it, as far as there is room.
 * @param {Found[]} boxes
 * @param {string[]} roots what the variables point to
 * @param {number} columns
 */
function heap(boxes, roots, columns) {
  const unplaced = new Map(boxes.map((box) => [termAt(box.index).argument, box]));
  /** @type {string[]} */
  const overflow = [];
  /**
   * @param {string} id
   * @param {number} column
   * @returns {HTMLElement[]}
   */
  const place = (id, column) => {
    const found = unplaced.get(id);
    if (found && column >= columns) overflow.push(id);
    if (!found || column >= columns) return [];
    unplaced.delete(id);
    const [key, , value] = termAt(found.index).children;
    const box = make("div", found.isChanged ? "box changed" : "box", make("div", "name", textOf(key)), contents(value));
    box.dataset.id = id;
    const targets = pointersIn(value).flatMap((target) => place(target, column + 1));
    return [make("div", "branch", box, ...(targets.length > 0 ? [make("div", "targets", targets)] : []))];
  };
  // A chain is drawn from its head, even if a variable points into its middle.
  const inner = new Set(boxes.flatMap((box) => pointersIn(box.index)));
  const starts = [...roots, ...unplaced.keys()];
  const rows = [...starts.filter((id) => !inner.has(id)), ...starts].flatMap((id) => {
    const placed = place(id, 0);
    for (let next = overflow.shift(); next !== undefined; next = overflow.shift()) placed.push(...place(next, 0));
    return placed;
  });
  return make("div", "targets", rows);
}

/**
 * @param {number} part
 * @param {(Node | string | Node[])[]} children
 */
function titled(part, ...children) {
  const [symbol, ...key] = termAt(part).argument.split(" ");
  const title = make("h3", "", make("var", "", symbol), ` ${key.join(" ").replaceAll("_", " ")}`);
  return make("div", "part", title, make("div", "body", children.flat()));
}

/** @param {number} state */
export function showState(state) {
  const pane = byId("state");
  const parts = outermost(state, ["part", "term"]).map(({ index, isChanged }) => {
    const members = termAt(index).mark === "part" ? outermost(index, MEMBERS, isChanged) : [];
    const marked = (/** @type {string} */ mark) => members.filter((member) => termAt(member.index).mark === mark);
    const left = marked("elided").reduce((sum, member) => sum + Number(termAt(member.index).argument), 0);
    return { index, members, left, boxes: marked("box"), entries: marked("entry"), items: marked("item") };
  });
  const maps = parts.filter(({ entries, boxes }) => entries.length > 0 && boxes.length === 0);
  const stores = parts.filter(({ boxes }) => boxes.length > 0);
  // Arrows read best from left to right, so a store with fewer pointers in it comes later.
  stores.sort((a, b) => pointersIn(b.index).length - pointersIn(a.index).length || b.boxes.length - a.boxes.length);
  // Where there are no variables, the arrows start from the short terms that hold pointers.
  const leadsToBox = (/** @type {number} */ index) => pointersIn(index).length > 0 && textOf(index).length < 40;
  const holders = parts.filter(({ index }) => maps.length === 0 && termAt(index).mark === "term" && leadsToBox(index));
  const others = parts.filter((part) => ![...maps, ...stores, ...holders].includes(part));

  const texts = others.map(({ index, members, items }) => {
    const item = (/** @type {Found} */ { index, isChanged }) => {
      const { mark, argument } = termAt(index);
      return mark === "elided" ? more(argument) : make("div", isChanged ? "frame changed" : "frame", inline(index));
    };
    return items.length > 0 ? titled(index, members.map(item)) : titled(index, make("div", "term", inline(index)));
  });
  const roots = [...maps, ...holders].flatMap(({ index }) => pointersIn(index));
  const ems = pane.clientWidth / Number.parseFloat(getComputedStyle(pane).fontSize);
  const columns = Math.max(2, Math.floor(ems / COLUMN_EMS) - stores.length + 1);
  const variables = maps.map(({ index, members }) => titled(index, fields(members)));
  variables.push(
    ...holders.map(({ index }) => titled(index, make("div", "fields", make("div", "cell", inline(index))))),
  );
  const memory = stores.map(({ index, boxes, left }) =>
    titled(index, heap(boxes, roots, columns), left ? more(left) : ""),
  );
  const diagram = make("div", "diagram");
  if (variables.length > 0) diagram.append(make("div", memory.length > 0 ? "stacked" : "spread", ...variables));
  diagram.append(...memory);
  pane.replaceChildren(diagram, make("div", "texts", ...texts));
  drawArrows(diagram);
}
