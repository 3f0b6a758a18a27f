// Runs the binary that $SEMRUN names, on the examples and on programs of the tests' own.

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const EXAMPLES = fileURLToPath(new URL("../../examples", import.meta.url));
export const LANGUAGES = readdirSync(EXAMPLES);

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

/**
 * The stdout of a run that may end in any way, as long as it starts.
 * @param {string[]} args
 * @param {{cwd?: string, input?: string}} options
 */
export function semrun(args, options = {}) {
  const ran = spawnSync(process.env.SEMRUN ?? "semrun", args, { ...options, encoding: "utf8", maxBuffer: 1 << 30 });
  if (![0, 1, 4, 5].includes(ran.status ?? -1)) throw new Error(`semrun ${args.join(" ")}: ${ran.error ?? ran.stderr}`);
  return ran.stdout;
}

/**
 * The examples of a language that are not rejected, each with a way to run it as its golden files say.
 * @param {string} language
 */
export function examples(language) {
  const cwd = join(EXAMPLES, language);
  const read = (/** @type {string} */ name) =>
    existsSync(join(cwd, name)) ? readFileSync(join(cwd, name), "utf8") : "";
  const programs = readdirSync(cwd).filter((name) => /\.(vaporm?|c0|l[1-4]|tree|spark)$/.test(name));
  return programs
    .filter((name) => read(`${name}.exit`).trim() !== "3")
    .map((name) => {
      const words = /semrun: (.*)/.exec(read(name))?.[1].match(/'[^']*'|"[^"]*"|\S+/g) ?? [];
      const own = words.map((word) => word.replace(/^(['"])(.*)\1$/, "$2"));
      const run = (/** @type {string[]} */ args) => semrun([...own, ...args, name], { cwd, input: read(`${name}.in`) });
      return { name, run };
    });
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
