// Runs the binary that $SEMRUN names, on the examples and on programs of the tests' own.

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const EXAMPLES = fileURLToPath(new URL("../../examples", import.meta.url));
// The folder `rules` has rule files, and is no language.
export const LANGUAGES = readdirSync(EXAMPLES).filter((folder) => folder !== "rules");

export const scratch = mkdtempSync(join(tmpdir(), "semrun-pages-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/**
 * Writes a file in the scratch folder, and gives its path.
 * @param {string} name
 * @param {string} text
 */
export function save(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

export function launchChromium() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** @typedef {{cwd?: string, input?: string}} Surroundings */

/**
 * @param {string[]} args
 * @param {Surroundings} surroundings
 */
function spawn(args, surroundings) {
  return spawnSync(process.env.SEMRUN ?? "semrun", args, { ...surroundings, encoding: "utf8", maxBuffer: 1 << 30 });
}

/**
 * The stdout of a run that may end in any way, as long as it starts.
 * @param {string[]} args
 * @param {Surroundings} surroundings
 */
export function semrun(args, surroundings = {}) {
  const ran = spawn(args, surroundings);
  if (![0, 1, 4, 5].includes(ran.status ?? -1)) throw new Error(`semrun ${args.join(" ")}: ${ran.error ?? ran.stderr}`);
  return ran.stdout;
}

/**
 * The examples of a language, each with ways to run it with its own options and input.
 * @param {string} language
 */
export function allExamples(language) {
  const cwd = join(EXAMPLES, language);
  const read = (/** @type {string} */ name) =>
    existsSync(join(cwd, name)) ? readFileSync(join(cwd, name), "utf8") : "";
  const programs = readdirSync(cwd).filter((name) =>
    /\.(vaporm?|c[01]|l[1-4]|tree|spark|imp|lambda|let|ml)$/.test(name),
  );
  return programs.map((name) => {
    const surroundings = { cwd, input: read(`${name}.in`) };
    return {
      name,
      program: read(name),
      isRejected: read(`${name}.exit`).trim() === "3",
      run: (/** @type {string[]} */ args) => semrun(["--file-options", ...args, name], surroundings),
      spawn: (/** @type {string[]} */ args) => spawn(["--file-options", ...args, name], surroundings),
    };
  });
}

/**
 * Those that are not rejected.
 * @param {string} language
 */
export function examples(language) {
  return allExamples(language).filter(({ isRejected }) => !isRejected);
}

/** Text that would do something in a page, in TeX or in a terminal. */
export const HOSTILE = "</script><!--<script><img src=x onerror=alert(1)> \\input{x} 100% ^^5c $#&_~} é漢";

/** A C0 program with that text in a comment, in its state and in its output. */
export const HOSTILE_PROGRAM = `#use <conio>
// ${HOSTILE} \x1b[2J
int main() {
  string a_b = "${HOSTILE.replace("\\", "\\\\").replace(" é漢", "")}";
  println(a_b);
  error(a_b);
}
`;
