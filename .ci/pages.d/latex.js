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

/**
 * Gives the path of the PDF.
 * @param {string} name
 * @param {string} document
 */
async function compile(name, document) {
  assert.doesNotMatch(document, /<U\+2[0-35-9A-F]/, "a symbol of the notation has no command");
  const job = name.replace(/\W/g, "-");
  const args = ["-interaction=batchmode", "-halt-on-error", "-no-shell-escape", save(`${job}.tex`, document)];
  const failure = await run("pdflatex", args, { cwd: scratch }).then(() => null, String);
  // Widths are guessed, so a line may reach under 10pt into the margin, which has 42pt.
  const faults = readFileSync(join(scratch, `${job}.log`), "latin1").match(
    /^(!|Overfull \\.box \(\d\d|Missing character).*\n.*/gm,
  );
  assert.deepEqual([faults, failure], [null, null]);
  return join(scratch, `${job}.pdf`);
}

describe("pdflatex", { concurrency: availableParallelism() }, () => {
  for (const language of LANGUAGES) {
    const rules = semrun(["rules", "--lang", language, ...LATEX]);
    it(`takes the rules of ${language}`, async () => {
      await compile(`rules ${language}`, rules);
    });
    // One document for all, since starting TeX takes longer than most examples do.
    it(`takes the derivations of the ${language} examples`, async () => {
      const fragments = examples(language).map(({ run }) =>
        run([...LATEX, "--derivation", "--fragment", "--last", "60"]),
      );
      const start = rules.slice(0, rules.indexOf("\\begin{minipage}"));
      await compile(`derivations ${language}`, `${start}${fragments.join("\n")}\\end{document}\n`);
    });
    for (const { name, run } of examples(language)) {
      it(`takes ${language}/${name}`, async () => {
        await compile(name, run(LATEX));
      });
    }
  }

  it("takes a fragment with only the packages that it names", async () => {
    const program = save("hostile.c0", HOSTILE_PROGRAM);
    const fragments = [[program], [program, "--derivation"], ["rules", "--lang", "c0"]];
    const body = fragments.map((args) => semrun([...args, ...LATEX, "--fragment"])).join("\n");
    const packages = /^% Needs (.*)/.exec(body)?.[1];
    const start = `\\documentclass{article}${packages}\\textwidth=25cm\\begin{document}`;
    await compile("fragments", `${start}\n${body}\\end{document}\n`);
  });

  it("shows a program's text as text", async () => {
    const pdf = await compile("hostile", semrun([...LATEX, save("100%_{x}.c0", HOSTILE_PROGRAM)]));
    const { stdout } = await run("pdftotext", [pdf, "-"]);
    for (const text of ["100%_{x}.c0", "</script><!--", "\\input{x} 100% ^^5c $#&_~}"]) {
      assert.ok(stdout.includes(text), `${text} is not in\n${stdout}`);
    }
  });
});
