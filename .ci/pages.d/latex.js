// Compiles the LaTeX of every example and every rule. Nothing may stick out of the page.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { describe, it } from "node:test";
import { promisify } from "node:util";
import { examples, HOSTILE_PROGRAM, LANGUAGES, save, scratch, semrun } from "./support.js";

const run = promisify(execFile);
const LATEX = ["--format", "latex"];
/** Widths are guessed, so a line of a whole document may reach under 10pt into its margin, which has 42pt. */
const FAR_OVERFULL = /Overfull \\.box \(\d\d/;

/**
 * Gives the path of the PDF.
 * @param {string} name
 * @param {string} document
 * @param {RegExp} overfull how TeX's complaint of a box begins, if the box sticks out too far
 */
async function compile(name, document, overfull = FAR_OVERFULL) {
  assert.doesNotMatch(document, /<U\+2[0-35-9A-F]/, "a symbol of the notation has no command");
  const job = name.replace(/\W/g, "-");
  const args = ["-interaction=batchmode", "-halt-on-error", "-no-shell-escape", save(`${job}.tex`, document)];
  const failure = await run("pdflatex", args, { cwd: scratch }).then(() => null, String);
  const log = readFileSync(join(scratch, `${job}.log`), "latin1");
  const faults = log.match(new RegExp(`^(!|${overfull.source}|Missing character).*\n.*`, "gm"));
  assert.deepEqual([faults, failure], [null, null]);
  return join(scratch, `${job}.pdf`);
}

/**
 * Compiles fragments in a plain article that has only the packages which they name. Nothing may stick out at all.
 * @param {string} name
 * @param {string[]} fragments
 */
function compileFragments(name, fragments) {
  const packages = [...new Set(fragments.map((fragment) => /^% Needs (.*)/.exec(fragment)?.[1]))].join("");
  const start = `\\documentclass{article}${packages}\\begin{document}`;
  return compile(name, `${start}\n${fragments.join("\n")}\\end{document}\n`, /Overfull/);
}

describe("pdflatex", { concurrency: availableParallelism() }, () => {
  for (const language of LANGUAGES) {
    const rules = semrun(["rules", "--lang", language, ...LATEX]);
    it(`takes the rules of ${language}`, async () => {
      await compile(`rules ${language}`, rules);
    });
    // One document for all, since starting TeX takes longer than most examples do.
    it(`takes the derivations of the ${language} examples`, async () => {
      const documents = examples(language).map(({ run }) => run([...LATEX, "--derivation", "--last", "60"]));
      const bodies = documents.map((document) => document.split(/\\(?:begin|end)\{document\}/)[1]);
      const start = rules.slice(0, rules.indexOf("\\section*"));
      await compile(`derivations ${language}`, `${start}${bodies.join("\n")}\\end{document}\n`);
    });
    it(`fits the rules of ${language} in an article`, async () => {
      await compileFragments(`article rules ${language}`, [semrun(["rules", "--lang", language, "--fragment"])]);
    });
    for (const [kind, ...args] of [["traces"], ["derivations", "--derivation"]]) {
      it(`fits the ${kind} of the ${language} examples in an article`, async () => {
        const fragments = examples(language).map(({ run }) => run(["--fragment", "--last", "150", ...args]));
        await compileFragments(`article ${kind} ${language}`, fragments);
      });
    }
    for (const { name, run } of examples(language)) {
      it(`takes ${language}/${name}`, async () => {
        await compile(name, run(LATEX));
      });
    }
  }

  it("fits long names and strange text in an article", async () => {
    const name = "a_rather_long_name_for_the_Number_Of_Whole_Widgets".repeat(2);
    const programs = [
      save("hostile.c0", HOSTILE_PROGRAM),
      save("long.c0", `int main() { int ${name} = 1; return ${name} + ${name}; }`),
      save("long.vapor", `func Main()\n  ${name} = 1\n  PrintIntS(${name})\n  ret\n`),
    ];
    const forms = [[], ["--derivation"], ["--full"], ["--full", "--derivation"]];
    const fragments = programs.flatMap((program) => forms.map((args) => semrun([program, "--fragment", ...args])));
    await compileFragments("article long", fragments);
  });

  it("shows a program's text as text", async () => {
    const pdf = await compile("hostile", semrun([...LATEX, save("100%_{x}.c0", HOSTILE_PROGRAM)]));
    const { stdout } = await run("pdftotext", [pdf, "-"]);
    for (const text of ["100%_{x}.c0", "</script><!--", "\\input{x} 100% ^^5c $#&_~}"]) {
      assert.ok(stdout.includes(text), `${text} is not in\n${stdout}`);
    }
  });
});
