// What the playground knows of each language: its names, its common options, and how to colour it.

import { StreamLanguage } from "@codemirror/language";

/** @typedef {[pattern: RegExp, style: string]} Token the first pattern that matches gives a token its style */

/** @type {Token[]} */
const SLASH_COMMENTS = [[/^\/\/.*/, "comment"]];
/** @type {Token[]} */
const LITERALS = [
  [/^"(?:[^"\\]|\\.)*"?/, "string"],
  [/^(?:0[xX][\da-fA-F]+|0b[01]+|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)/, "number"],
];

/** @param {string} words */
const anyOf = (words) => new RegExp(`^(?:${words.replaceAll(" ", "|")})\\b`);

/**
 * @param {string} lineComment
 * @param {Record<string, string>} blockComments what closes each thing that opens one
 * @param {Token[]} tokens
 */
function syntax(lineComment, blockComments, tokens) {
  return StreamLanguage.define({
    languageData: { commentTokens: { line: lineComment } },
    startState: () => ({ closer: "" }),
    token(stream, state) {
      if (!state.closer) {
        if (stream.eatSpace()) return null;
        const token = tokens.find(([pattern]) => stream.match(pattern));
        if (token) return token[1];
        state.closer = Object.entries(blockComments).find(([opener]) => stream.match(opener))?.[1] ?? "";
      }
      if (!state.closer) {
        if (!stream.match(/^\w+/)) stream.next();
        return null;
      }
      if (stream.skipTo(state.closer)) {
        stream.match(state.closer);
        state.closer = "";
      } else {
        stream.skipToEnd();
      }
      return "comment";
    },
  });
}

const VAPOR = syntax("//", { "/*": "*/", "{": "}" }, [
  ...SLASH_COMMENTS,
  ...LITERALS,
  [/^(?::[\w.]+|[\w.]+:)/, "labelName"],
  [/^(?:func|const|var|if0|if|goto|call|ret|in|out|local)(?![\w.])/, "keyword"],
  [/^(?:Add|Sub|MulS|Eq|LtS|Lt|HeapAllocZ|PrintIntS|Error|DebugPrint)(?=\s*\()/, "typeName"],
  [/^\$\w+/, "atom"],
  [/^[\w.]+/, "variableName"],
]);

const C0 = syntax("//", { "/*": "*/" }, [
  // A contract looks like a comment, but is code.
  [/^(?:\/[/*]@\w*|@\*\/|@\w+|\\\w+|#use\s*(?:<\w*>)?)/, "labelName"],
  ...SLASH_COMMENTS,
  ...LITERALS,
  [/^'(?:[^'\\]|\\.)'/, "string"],
  [anyOf("if else while for return break continue struct typedef assert error alloc_array alloc"), "keyword"],
  [anyOf("int bool char string void"), "typeName"],
  [anyOf("true false NULL"), "atom"],
]);

const TREE = syntax(";", {}, [
  [/^;.*/, "comment"],
  ...LITERALS,
  [/^(?:True|False|true|false)\b/, "atom"],
  [/^(?:[A-Z]\w*T|TCons|TNil|Base)\b/, "typeName"],
  [/^[A-Z]\w*/, "keyword"],
  [/^let(?![\w-])/, "labelName"],
  [/^[a-z_][\w-]*/, "variableName"],
]);

const SPARK = syntax("//", { "/*": "*/" }, [
  ...SLASH_COMMENTS,
  ...LITERALS,
  [anyOf("let const fn do end if then else while for in break continue return skip"), "keyword"],
  [anyOf("match case as try catch throw"), "keyword"],
  [anyOf("true false nil"), "atom"],
  [/^[A-Z]\w*/, "typeName"],
]);

export const ANSWER_SYNTAX = syntax("//", {}, [
  ...SLASH_COMMENTS,
  [/^\[[A-Za-z\d(][\w(), -]*\](?=\s|$)/, "labelName"],
  [/^(?:->\*?|=>|\|->?|\|>>?|[→↦⇓⊢▷▶])/, "keyword"],
]);

export const RULES_SYNTAX = syntax("//", {}, [
  ...SLASH_COMMENTS,
  [/^(?:─{3,}|-{3,}|═{3,}|={3,}).*/, "labelName"],
  [/^"[^"]*"/, "string"],
  [anyOf("extends syntax precedence steps judgment function gives final start notation auxiliary remove"), "keyword"],
  [/^::=/, "keyword"],
]);

/** @typedef {{flag: string, label: string, hint: string}} Flag */

const CONTRACTS = { flag: "-d", label: "Contracts", hint: "run @requires, @ensures and the other contracts" };
const SNIPPET = { flag: "--snippet", label: "Snippet", hint: "the text is statements or an expression, with no main" };
const CONVENTIONS = { flag: "--conventions", label: "Calling convention", hint: "report each breach of it" };
const AS_PRINTED = { flag: "--as-printed", label: "Rules as printed", hint: "leave the document's slips unrepaired" };
const STRICT = { flag: "--strict", label: "Strict", hint: "allow only the document's own language" };
const FULL = { flag: "--full", label: "Whole states", hint: "never abbreviate a state" };

/**
 * A language is known by the extension of its files, which `--lang` takes too.
 * @typedef {{extension: string, title: string, example: string, syntax: StreamLanguage<unknown>, flags: Flag[]}} Language
 */

/**
 * @param {string} example the name of the one to start with
 * @param {string} title
 * @param {StreamLanguage<unknown>} syntax
 * @param {Flag[]} flags
 * @returns {Language}
 */
function language(example, title, syntax, flags) {
  return { extension: extensionOf(example), title, example, syntax, flags: [...flags, STRICT, FULL] };
}

export const LANGUAGES = [
  language("reverse.c0", "C0", C0, [CONTRACTS, SNIPPET]),
  language("generic-set.c1", "C1", C0, [CONTRACTS, SNIPPET]),
  language("overflow.l1", "L1 (part of C0)", C0, [SNIPPET]),
  language("collatz.l2", "L2 (part of C0)", C0, [SNIPPET]),
  language("gcd.l3", "L3 (part of C0)", C0, [SNIPPET]),
  language("points.l4", "L4 (part of C0)", C0, [SNIPPET]),
  language("shapes.vapor", "Vapor", VAPOR, [AS_PRINTED]),
  language("factorial.vaporm", "Vapor-M", VAPOR, [CONVENTIONS, AS_PRINTED]),
  language("countdown.tree", "Tree IR", TREE, [AS_PRINTED]),
  language("counters.spark", "Spark", SPARK, [AS_PRINTED]),
];

/** That of any other file. */
export const OWN_LANGUAGE = {
  extension: "rules",
  title: "Your own rules",
  example: "sum.imp",
  syntax: syntax("//", {}, [...SLASH_COMMENTS, ...LITERALS]),
  flags: [FULL],
};

/** @param {string} name of a file */
function extensionOf(name) {
  return name.slice(name.lastIndexOf(".") + 1);
}

/** @param {string} name of a file */
export function languageOf(name) {
  return LANGUAGES.find(({ extension }) => extension === extensionOf(name)) ?? OWN_LANGUAGE;
}
