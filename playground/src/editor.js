// The editor: colours, diagnostics, and the source of the step that is being shown.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching, HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, RangeSet, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  drawSelection,
  EditorView,
  GutterMarker,
  gutterLineClass,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  WidgetType,
} from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { make, prose } from "../../src/render/html/page/dom.js";

/** @typedef {import("./semrun.js").Place} Place */
/** @typedef {import("@codemirror/state").Text} Text */

/** A step whose source has more lines than this is marked on its first ones. */
const MAX_MARKED_LINES = 12;

const COLORS = HighlightStyle.define([
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.typeName, class: "type" },
  { tag: tags.labelName, class: "label" },
  { tag: [tags.number, tags.atom], class: "constant" },
  { tag: tags.string, class: "string" },
  { tag: tags.comment, class: "comment" },
]);

/**
 * Decorations or markers that an effect replaces and an edit removes.
 * @template {import("@codemirror/state").RangeValue} Value
 * @param {import("@codemirror/state").Facet<RangeSet<Value>, unknown>} facet
 */
function layer(facet) {
  /** @type {import("@codemirror/state").StateEffectType<RangeSet<Value>>} */
  const replace = StateEffect.define();
  const field = StateField.define({
    create: () => RangeSet.empty,
    update: (ranges, { effects, docChanged }) =>
      effects.find((effect) => effect.is(replace))?.value ?? (docChanged ? RangeSet.empty : ranges),
    provide: (field) => facet.from(field),
  });
  return { field, replace };
}

const decorations = /** @type {import("@codemirror/state").Facet<RangeSet<Decoration>, unknown>} */ (
  EditorView.decorations
);
const currentSource = layer(decorations);
const remarks = layer(decorations);
const nextLine = layer(gutterLineClass);

class NextLine extends GutterMarker {
  elementClass = "next";
}

/** A diagnostic's message below its line, for those who have no pointer to hover with. */
class Remark extends WidgetType {
  /** @param {import("./semrun.js").Mark} mark */
  constructor(mark) {
    super();
    this.mark = mark;
  }

  toDOM() {
    return make("div", `remark ${this.mark.severity}`, prose(this.mark.message));
  }
}

/**
 * semrun counts a column in characters, and the editor in UTF-16 units.
 * @param {Text} text
 * @param {number} number of a line
 * @param {number} column
 */
function offsetOf(text, number, column) {
  if (number > text.lines) return text.length;
  const line = text.line(number);
  const before = Array.from(line.text).slice(0, column - 1);
  return line.from + before.join("").length;
}

/**
 * @param {Text} text
 * @param {Place} place
 */
function rangeOf(text, [line, column, endLine, endColumn]) {
  return { from: offsetOf(text, line, column), to: offsetOf(text, endLine, endColumn) };
}

export class Editor {
  #syntax = new Compartment();
  #view;

  /**
   * @param {HTMLElement} parent
   * @param {string} label
   * @param {{onEdit: () => void, onLineClick?: (line: number, isBackwards: boolean) => void}} listeners
   */
  constructor(parent, label, { onEdit, onLineClick }) {
    /** @type {(view: EditorView, line: {from: number}, event: Event) => boolean} */
    const click = (view, { from }, event) => {
      onLineClick?.(view.state.doc.lineAt(from).number, /** @type {MouseEvent} */ (event).shiftKey);
      return true;
    };
    // Mod-Enter runs the program, wherever the focus is.
    const keys = defaultKeymap.filter(({ key }) => key !== "Mod-Enter");
    const extensions = [
      lineNumbers({ domEventHandlers: { click } }),
      history(),
      drawSelection(),
      bracketMatching(),
      highlightSpecialChars(),
      syntaxHighlighting(COLORS),
      keymap.of([...keys, ...historyKeymap, ...searchKeymap, ...lintKeymap, indentWithTab]),
      this.#syntax.of([]),
      [currentSource, remarks, nextLine].map(({ field }) => field),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": `${label}. Escape and then Tab leaves the editor.` }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onEdit()),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** Undo brings the old text back. */
  set text(insert) {
    const changes = { from: 0, to: this.#view.state.doc.length, insert };
    this.#view.dispatch({ changes, selection: { anchor: 0 } });
    this.#view.scrollDOM.scrollTop = 0;
  }

  focus() {
    this.#view.focus();
  }

  /** @param {import("@codemirror/state").Extension} syntax */
  setSyntax(syntax) {
    this.#view.dispatch({ effects: this.#syntax.reconfigure(syntax) });
  }

  /** @param {import("./semrun.js").Mark[]} marks */
  showMarks(marks) {
    const { state } = this.#view;
    const placed = marks.filter(({ labels }) => labels.length > 0);
    const diagnostics = placed.flatMap(({ severity, message, help, labels }) =>
      labels.map(([place, label], index) => {
        const lines = index === 0 ? [message, label, help && `Help: ${help}`] : [label || message];
        const text = lines.filter(Boolean).join("\n");
        const renderMessage = () => make("span", "", prose(text));
        const shown = index === 0 ? severity : /** @type {const} */ ("info");
        return { ...rangeOf(state.doc, place), severity: shown, message: text, renderMessage };
      }),
    );
    const widgets = placed.map((mark) => {
      const end = state.doc.lineAt(rangeOf(state.doc, mark.labels[0][0]).from).to;
      return Decoration.widget({ widget: new Remark(mark), block: true, side: 1 }).range(end);
    });
    this.#view.dispatch(setDiagnostics(state, diagnostics), {
      effects: remarks.replace.of(Decoration.set(widgets, true)),
    });
  }

  /**
   * @param {?Place} place the source of the step
   * @param {?Place} next that of the step after it
   */
  showStep(place, next) {
    const { doc } = this.#view.state;
    const marked = [];
    if (place) {
      const { from, to } = rangeOf(doc, place);
      const end = Math.min(to, doc.line(Math.min(doc.lines, place[0] + MAX_MARKED_LINES)).to);
      if (from < end) marked.push(Decoration.mark({ class: "current" }).range(from, end));
    }
    const arrows = next ? [new NextLine().range(offsetOf(doc, next[0], 1))] : [];
    const effects = [currentSource.replace.of(Decoration.set(marked)), nextLine.replace.of(RangeSet.of(arrows))];
    this.#view.dispatch({ effects });
    const wanted = place ?? next;
    if (wanted) this.reveal(wanted);
  }

  /**
   * Scrolls the editor, and nothing around it, so that a place is in sight.
   * @param {Place} place
   */
  reveal(place) {
    this.#view.requestMeasure({
      read: (view) => view.lineBlockAt(rangeOf(view.state.doc, place).from),
      write: ({ top, bottom }, { scrollDOM: pane }) => {
        const isInSight = top >= pane.scrollTop && bottom + 8 <= pane.scrollTop + pane.clientHeight;
        if (!isInSight) pane.scrollTop = top - pane.clientHeight / 3;
      },
    });
  }
}
