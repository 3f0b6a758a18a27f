// Puts the playground together in dist. Usage: node bundle.js semrun.wasm

import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

/** @param {string} path */
function readIfThere(path) {
  return existsSync(path) ? readFileSync(path, "utf8") : "";
}

/**
 * The programs in a folder of examples: the files that have an expected output.
 * @param {string} folder
 */
function examplesIn(folder) {
  const names = readdirSync(folder).filter((name) => existsSync(`${folder}/${name}.out`));
  return names.sort().map((name) => {
    const program = readIfThere(`${folder}/${name}`);
    const options = /^(?:\/\/|;) semrun: (.*)/m.exec(program)?.[1] ?? "";
    const file = /--rules (\S+)/.exec(options)?.[1];
    const rules = file ? readIfThere(`${folder}/${file}`) : "";
    return { name, program, options, stdin: readIfThere(`${folder}/${name}.in`), rules };
  });
}

/** Most crates have the same few licences, so each text stands once, under a number. */
function crateLicences() {
  /** @type {Map<string, number>} */
  const numbers = new Map();
  return readFileSync("../LICENSE-CRATES.yaml", "utf8").replace(/^ {4}text: .*\n(?:(?: {6}.*)?\n)*/gm, (text) => {
    const words = text.replace(/\s+/g, " ");
    if (numbers.has(words)) return `    text: see text ${numbers.get(words)}\n`;
    numbers.set(words, numbers.size + 1);
    return `    # text ${numbers.size}\n${text}`;
  });
}

/**
 * The licences of semrun, of its crates, and of the packages that the bundle holds.
 * @param {string[]} inputs
 */
function licences(inputs) {
  const packages = new Set(inputs.flatMap((path) => /(?<=node_modules\/)(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const others = [...packages].sort().map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`)}`);
  return [`semrun\n\n${readFileSync("../LICENSE")}`, ...others, crateLicences()].join("\n\n");
}

const programs = readdirSync("../examples").map((folder) => [folder, examplesIn(`../examples/${folder}`)]);
const ruleFiles = readdirSync("../examples/rules")
  .filter((name) => name.endsWith(".rules"))
  .map((name) => [name, readIfThere(`../examples/rules/${name}`)]);
const examples = { programs: Object.fromEntries(programs), ruleFiles: Object.fromEntries(ruleFiles) };
rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
const { metafile } = await build({
  entryPoints: ["src/main.js", "src/worker.js", "src/style.css"],
  outdir: "dist",
  bundle: true,
  minify: true,
  metafile: true,
  define: { "process.env.EXAMPLES": JSON.stringify(JSON.stringify(examples)) },
});
for (const name of ["index.html", "icon.svg"]) copyFileSync(`src/${name}`, `dist/${name}`);
writeFileSync("dist/semrun.wasm.gz", gzipSync(readFileSync(process.argv[2]), { level: 9 }));
writeFileSync("dist/licences.txt", licences(Object.keys(metafile.inputs)));
