// Drives the playground in Chromium, as a user does. playground/build must have run.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { after, afterEach, test } from "node:test";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";
import { allExamples, HOSTILE, HOSTILE_PROGRAM, LANGUAGES, launchChromium, save, semrun } from "./support.js";

const DIST = fileURLToPath(new URL("../../playground/dist", import.meta.url));
/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

// The plainest of servers: it compresses nothing, and has the folder below its root, as GitHub Pages does.
const server = createServer((request, response) => {
  const path = join(DIST, /^\/semrun\/([\w.]+)$/.exec(request.url ?? "")?.[1] ?? "index.html");
  response.writeHead(existsSync(path) ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "text/plain" });
  response.end(existsSync(path) ? readFileSync(path) : "");
}).listen(0, "127.0.0.1");
await once(server, "listening");
const HOME = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/semrun/`;

const browser = await launchChromium();
const LAPTOP = { width: 1366, height: 768 };
const context = await browser.newContext({ viewport: LAPTOP, permissions: ["clipboard-read", "clipboard-write"] });
const page = await context.newPage();
const frame = page.frameLocator("iframe");
after(async () => {
  await browser.close();
  server.close();
});

/** @type {string[]} */
const faults = [];
page.on("pageerror", (error) => faults.push(error.message));
page.on("console", (message) => faults.push(message.text()));
page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
context.on("request", (request) => request.url().startsWith(HOME) || faults.push(`asked for ${request.url()}`));
afterEach(() => assert.deepEqual(faults.splice(0), []));

/** @param {string} selector */
const text = async (selector) => (await page.locator(selector).allTextContents()).join("");
const finished = () => page.waitForSelector("#result:is([data-status=good], [data-status=bad])");
/** @param {number} step */
const reaches = (step) => page.waitForURL(new RegExp(`&step=${step}&`));

/** @param {string} fragment */
async function visit(fragment) {
  await page.goto("about:blank");
  await page.goto(HOME + fragment);
}

/**
 * A link is made here without the playground's code, since those that people have sent must go on working.
 * @param {string} name
 * @param {string} program
 */
function linkTo(name, program, { options = "", view = "output", step = 0 } = {}) {
  const code = deflateSync(JSON.stringify({ name, program, options, stdin: "" })).toString("base64url");
  return `#view=${view}&step=${step}&code=${code}`;
}

/** @param {string} fragment */
async function open(fragment) {
  await visit(fragment);
  await finished();
}

/** @param {string} program */
async function type(program, editor = "#editor") {
  await page.click(`${editor} .cm-content`);
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(program);
}

test("all its files together have at most 3 MB", (t) => {
  const bytes = readdirSync(DIST).reduce((sum, name) => sum + statSync(join(DIST, name)).size, 0);
  t.diagnostic(`${bytes} bytes`);
  assert.ok(bytes <= 3_000_000);
});

for (const language of LANGUAGES) {
  test(`every ${language} example gives the output, the messages and the exit code of the command line`, async () => {
    await open("#view=output&example=add.tree");
    for (const { name, spawn } of allExamples(language)) {
      await page.selectOption("#examples", name);
      await finished();
      const { stdout, stderr, status } = spawn([]);
      const exit = Number(/exit (\d)/.exec(await text("#status"))?.[1]);
      const shown = { name, stdout: await text("#output .stdout"), stderr: await text("#output .stderr"), exit };
      assert.deepEqual(shown, { name, stdout, stderr, exit: status });
    }
  });

  test(`a ${language} example gives the trace and the derivation of the command line`, async () => {
    const [{ name, spawn }] = allExamples(language);
    await open(`#view=output&example=${name}`);
    const own = await page.inputValue("#options");
    for (const options of ["--last 40 --full", "--derivation --last 40", "--format json --last 40"]) {
      await page.fill("#options", `${own} ${options}`);
      await page.keyboard.press("Enter");
      await finished();
      assert.equal(await text("#output .stdout"), spawn(options.split(" ")).stdout);
    }
  });
}

test("a step shows its rule and its heap, and its source is marked in the editor", async () => {
  await open("#view=steps&step=18&example=shapes.vapor");
  await frame.locator(".box").first().waitFor();
  assert.deepEqual(await frame.locator(".box .name").allTextContents(), ["h0", "h1", "vmt_Rectangle", "vmt_Square"]);
  await page.selectOption("#examples", "factorial.vapor");
  await reaches(0);
  await page.locator(".cm-lineNumbers .next").waitFor();
  await page.click("#run");
  await finished();
  await page.locator(".cm-lineNumbers .next").waitFor();
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press("ArrowRight");
  await reaches(3);
  assert.equal(await text("#editor .current"), "m = Sub(n 1)");
  assert.equal(await frame.locator(".instance .premises").textContent(), "E*(n) = 3");
  const source = allExamples("vapor").find(({ name }) => name === "factorial.vapor")?.program ?? "";
  const line = source.split("\n").findIndex((each) => each.includes("m = Sub(n 1)")) + 1;
  await page.locator("#editor .cm-lineNumbers").getByText(String(line), { exact: true }).click();
  await reaches(6);
});

test("it shows a derivation and the rules", async () => {
  await open(linkTo("a.tree", "(Add (Int 2) (Int 4))", { view: "derivation" }));
  await frame.locator(".judgment").first().waitFor();
  assert.deepEqual(await frame.locator("#derivation .label").allTextContents(), ["E-Int", "E-Int", "▾ E-Add"]);
  await page.click("#view-rules");
  await frame.locator(".catalogue #rule-E-Add").waitFor();
});

test("the editor colours a program, and marks an error as it is typed", async () => {
  await open("#view=output&example=reverse.c0");
  await type("/* é😀 */ int main() { return missing; }");
  await page.locator(".cm-lintRange-error").waitFor();
  assert.deepEqual([await text(".cm-lintRange-error"), await text("#editor .keyword")], ["missing", "return"]);
  assert.match(await text("#editor .remark"), /missing/);
  await type("int main() { return 6 / 0; }");
  await page.locator(".cm-lintRange-error").waitFor({ state: "detached" });
  await page.keyboard.press("Control+Enter");
  await finished();
  assert.equal(await text(".cm-lintRange-error"), "6 / 0");
});

test("a checkbox sets an option, and a wrong option is explained", async () => {
  await open(linkTo("a.c0", "int main()\n//@ensures \\result == 1;\n{ return 2; }"));
  assert.equal(await text("#output"), "2\n");
  await page.getByLabel("Contracts").check();
  await finished();
  assert.deepEqual([await text("#command"), await text("#output .stdout")], ["$ semrun -d a.c0", ""]);
  await page.fill("#options", "--trase");
  await page.keyboard.press("Enter");
  await finished();
  assert.match(await text("#output"), /unexpected argument '--trase'.*'--trace'/s);
  assert.equal(await page.getByLabel("Contracts").isChecked(), false);
});

test("a written answer is checked, and its wrong line is marked", async () => {
  await visit(linkTo("a.c0", "4 + 5", { options: "--snippet", view: "answer" }));
  await page.getByText("waiting for an answer").waitFor();
  /** @param {string} sum */
  const check = async (sum) => {
    await type(`4 + 5 |> .\n-> [binop-left] 4 |> _ + 5\n-> [binop-right]\n-> [binop] ${sum} |> .`, "#answer");
    await page.click("#verify");
    await finished();
    return text("#status");
  };
  assert.equal(await check("8"), "wrong or unfinished · exit 1");
  assert.equal(await text("#answer .cm-lintRange-error"), "8");
  assert.equal(await check("9"), "correct · exit 0");
  assert.equal(await page.locator(".remark").count(), 0);
  await page.click("#share");
  await page.getByText("Copied").waitFor();
  await open(new URL(page.url()).hash);
  assert.equal(await text("#status"), "correct · exit 0");
  await page.click("#blank-states");
  await page.getByText("waiting for an answer").waitFor();
  const lines = await page.locator("#answer .cm-line").allTextContents();
  assert.equal(lines.join("\n"), semrun(["--snippet", "--blank", "states", save("a.c0", "4 + 5")]));
});

test("a copied link brings back the program, its options, its input and the step", async () => {
  await open("#example=reverse.c0");
  await type("#use <conio>\nint main() { print(readline()); return 7; } // é😀");
  await page.fill("#stdin", "typed\n");
  await page.getByLabel("Contracts").check();
  await finished();
  await frame.locator("#last").click();
  await frame.locator("#back").click();
  const step = await frame.locator("#number").inputValue();
  await reaches(Number(step));
  await page.click("#share");
  await page.getByText("Copied").waitFor();
  await open(new URL(await page.evaluate(() => navigator.clipboard.readText())).hash);
  await frame.locator(".instance").waitFor();
  assert.match(await text("#editor .cm-content"), /return 7; } \/\/ é😀$/);
  assert.deepEqual([await frame.locator("#number").inputValue(), await page.inputValue("#options")], [step, "-d"]);
  assert.equal(await frame.locator("#output").textContent(), "typed");
});

test("a damaged link is reported, and leaves a playground that works", async () => {
  const whole = linkTo("a.c0", "int main() { return 1; }");
  const links = [whole.slice(0, -9), "#code=%", "#example=none", linkTo("<b>.c0", ""), linkTo("a.c0", " ".repeat(5e6))];
  for (const link of links) {
    await open(link);
    assert.match(await page.innerText("#notice"), /cannot be read/);
    assert.equal(await text("#name"), "reverse.c0");
  }
});

test("what a link or a program holds stays text", async () => {
  for (const view of ["output", "steps"]) {
    await open(linkTo("a.c0", HOSTILE_PROGRAM, { view, step: 1000 }));
    const output = view === "output" ? page.locator("#output .stdout") : frame.locator("#output");
    await output.getByText("</script><!--<script>").first().waitFor();
    assert.match(await text("#editor .remark"), /<img src=x/);
    assert.equal((await page.locator("img[src]").count()) + (await frame.locator("img").count()), 0);
  }
  await open(linkTo("a.c0", "int main() { return 0; }", { options: `'${HOSTILE}'` }));
  assert.ok((await text("#output")).includes(HOSTILE) && (await text("#command")).includes(HOSTILE));
});

const ENDLESS = "func Main()\n  PrintIntS(42)\nagain:\n  goto :again\n";

test("Stop ends an endless run and keeps its output, and the next run works", async () => {
  await visit(linkTo("a.vapor", ENDLESS, { options: "--timeout 1000" }));
  await page.locator("#output").getByText("42").waitFor();
  await page.click("#stop");
  assert.deepEqual([await text("#status"), await text("#output .stdout")], ["stopped", "42\n"]);
  await page.selectOption("#examples", "factorial.vapor");
  await finished();
  assert.equal(await text("#output"), "6\n");
});

test("a greedy program is told which limit it has reached", async () => {
  const deep = `int main() { return ${"-(".repeat(90_000)}1${")".repeat(90_000)}; }`;
  /** @type {[string, string, string, RegExp][]} */
  const cases = [
    ["a.vapor", ENDLESS, "", /took longer than 5 s/],
    ["a.vapor", "func Main()\nagain:\n  PrintIntS(42)\n  goto :again\n", "--timeout 60", /wrote more than/],
    ["a.c0", "int main() { return 1 + main(); }", "--timeout 60", /calls nest more than 1,000,000 deep/],
    ["a.spark", 'let s = "x"\nwhile true do s = s + s end', "--timeout 60", /more than 256 MiB of memory/],
    ["a.spark", 'let s = "x"\nwhile true do s = s + s end', "--timeout 60 --max-memory 3G", /more memory than/],
    ["a.c0", deep, "", /nests too deeply/],
  ];
  for (const [name, program, options, message] of cases) {
    await open(linkTo(name, program, { options }));
    assert.match((await text("#output")).slice(-3000), message);
  }
});

test("the keyboard reaches every control, and gets out of the editor", async () => {
  await open("#view=output&example=reverse.c0");
  const reached = new Set();
  for (let presses = 0; presses < 24; presses++) {
    const id = await page.evaluate(() => document.activeElement?.closest("[id]")?.id);
    reached.add(id);
    if (id === "editor") await page.keyboard.press("Escape");
    await page.keyboard.press("Tab");
  }
  const controls = "language examples run share theme editor flags options stdin view-steps view-rules output";
  assert.deepEqual(
    controls.split(" ").filter((id) => !reached.has(id)),
    [],
  );
});

test("it is light or dark as the system is, until the button says otherwise", async () => {
  const isDark = (/** @type {Element} */ body) => Number(/\d+/.exec(getComputedStyle(body).backgroundColor)) < 128;
  const darkness = async () => [
    await page.locator("body").evaluate(isDark),
    await frame.locator("body.run").evaluate(isDark),
  ];
  await page.emulateMedia({ colorScheme: "dark" });
  await open("#step=5&example=reverse.c0");
  assert.deepEqual(await darkness(), [true, true]);
  await page.click("#theme");
  assert.deepEqual(await darkness(), [false, false]);
  await frame.locator(".instance").waitFor();
  assert.equal(await frame.locator("#number").inputValue(), "5");
});

test("nothing sticks out at a phone's width", async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  const overflow = (/** @type {Element} */ root) => root.scrollWidth - root.clientWidth;
  for (const view of ["output", "steps", "derivation", "rules"]) {
    await open(`#view=${view}&step=9&example=stuck.spark`);
    assert.equal(await page.locator("html").evaluate(overflow), 0, view);
    if (view !== "output") assert.equal(await frame.locator("html:has(.rule)").evaluate(overflow), 0, view);
  }
  await page.setViewportSize(LAPTOP);
});
