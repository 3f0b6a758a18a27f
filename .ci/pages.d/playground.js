// Drives the playground in Chromium, as a user does. playground/build must have run.

import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";
import { DIST, HOME, linkTo } from "./site.js";
import { allExamples, HOSTILE, HOSTILE_PROGRAM, LANGUAGES, launchChromium, save, semrun } from "./support.js";

const browser = await launchChromium();
const LAPTOP = { width: 1366, height: 768 };
const context = await browser.newContext({ viewport: LAPTOP, permissions: ["clipboard-read", "clipboard-write"] });
const page = await context.newPage();
const frame = page.frameLocator("iframe");
after(() => browser.close());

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

for (const language of [...LANGUAGES, "rules"]) {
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
  await page.click("#verify");
  await page.getByText(/^score: 0 of 4$/).waitFor();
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

test("a link that release 7dcc312 has made opens", async () => {
  await open(
    "#view=output&step=3&code=eJwFwUEKwjAQBdCrDN9NIlFcKaTiSboJ7aAD9qdMUlyU3t33drAsigydPvU63ZCwen17WZBx2prKc6q0-hpp7LIUY4iyy-rGHlzL_DVqiHEQ17455S5neQxyIKGu3SobMi4zElqfjcgwjkRCYfupIwPHH1rhKkE",
  );
  assert.deepEqual([await text("#command"), await text("#output .stdout")], ["$ semrun -d echo.c0", "in42\n"]);
});

test("work outlives an example, a reload and a closed tab", async () => {
  const program = "int main() { return 1234; }";
  const work = async () => [await text("#editor .cm-content"), await page.inputValue("#stdin")];
  await open("#view=output&example=reverse.c0");
  await page.fill("#stdin", "mine");
  await type(program);
  await page.selectOption("#examples", "add.tree");
  await finished();
  await page.goBack();
  await page.locator("#editor").getByText("1234").waitFor();
  assert.deepEqual(await work(), [program, "mine"]);
  await type(`${program} // last keys`);
  await page.reload();
  await finished();
  assert.deepEqual(await work(), [`${program} // last keys`, "mine"]);
  await open("");
  assert.deepEqual(await work(), [`${program} // last keys`, "mine"]);
});

test("a new program has no options, and an answer outlives a worksheet", async () => {
  await open("#view=output&example=notes-loop.c0");
  await page.click("#new");
  assert.deepEqual([await text("#editor .cm-content"), await page.inputValue("#options")], ["", ""]);
  await type("int main() { return 1; }");
  await page.fill("#options", "--trace");
  await page.click("#view-answer");
  await type("-> [call]", "#answer");
  await page.click("#blank-rules");
  await page.getByText("Bring back my answer").click();
  assert.equal(await text("#answer .cm-content"), "-> [call]");
  await page.getByLabel("May stop early").check();
  await finished();
  assert.doesNotMatch(await text("#output"), /unexpected argument/);
  await page.selectOption("#examples", "add.tree");
  assert.equal(await page.getByLabel("May stop early").isChecked(), false);
});

test("any step of a long run can be reached, and every tab has its ending", async () => {
  const loop =
    "func Main()\n  i = 0\nagain:\n  i = Add(i 1)\n  t = LtS(i 1000000)\n  if t goto :again\n  x = [i]\n  ret\n";
  for (const view of ["output", "derivation", "steps"]) {
    await open(linkTo("a.vapor", loop, { view }));
    assert.equal(await text("#status"), "stuck · exit 4");
  }
  assert.equal(await frame.locator("#outcome").textContent(), "gets stuck after 3,000,001 steps");
  await frame.locator("#number").fill("1500002");
  await page.keyboard.press("Enter");
  await frame.locator("#state .changed").getByText("500001").waitFor();
  await frame.locator("#last").click();
  await frame.locator("#ending").waitFor();
  assert.equal(await text("#editor .cm-lintRange-error"), "x = [i]");
});

test("a changed program opens at its failure, and the keys work wherever the focus is", async () => {
  await open("#view=steps&example=reverse.c0");
  await page.focus("#examples");
  await frame.locator(".start").waitFor();
  await page.keyboard.press("ArrowRight");
  await reaches(1);
  assert.equal(await text("#name"), "reverse.c0");
  await type(`${"\n".repeat(90)}int main() { assert(1 > 2); return 0; }${"\n".repeat(90)}`);
  await frame.locator("#rule-panel h2").click();
  await page.keyboard.press("Control+Enter");
  await frame.locator("#ending").getByText("assert").first().waitFor();
  await page.waitForFunction(() => {
    const top = document.querySelector(".cm-lintRange-error")?.getBoundingClientRect().top ?? -1;
    return top > 0 && top < innerHeight;
  });
});

test("rules are edited beside the program, checked as they are typed, and shared", async () => {
  await open(linkTo("a.spark", "false && 1 / 0 == 0"));
  await page.click("#own-rules");
  await page.locator("#rules-editor").getByText("extends").first().waitFor();
  await finished();
  assert.match(await text("#output"), /stuck: rule E-BinaryOp/);
  await type("extends sparkle", "#rules-editor");
  await page.locator("#rules-editor .cm-lintRange-error").waitFor();
  await page.selectOption("#rules-start", "short-circuit.rules");
  await page.locator("#output .stdout").getByText("false").waitFor();
  await page.click("#share");
  await page.getByText("Copied").waitFor();
  const { hash } = new URL(page.url());
  await page.evaluate(() => localStorage.clear());
  await open(hash);
  assert.equal(await text("#output"), "false\n");
  assert.match(await text("#rules-editor .cm-content"), /extends spark/);
});

test("the graph has every state and every ending", async () => {
  const race = allExamples("rules").find(({ name }) => name === "race.imp");
  const dot = race?.run(["--all", "--format", "dot"]) ?? "";
  await open("#view=graph&example=race.imp");
  assert.equal(await page.locator(".graph .state").count(), dot.match(/^ {2}\d+ \[label/gm)?.length);
  assert.equal(await page.locator(".graph .value").count(), dot.match(/peripheries/g)?.length);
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
    ["a.vapor", "func Main()\nagain:\n  PrintIntS(42)\n  goto :again\n", "--timeout 2", /left out.*longer than 2 s/s],
    ["a.c0", "int main() { return 1 + main(); }", "--timeout 60", /calls nest more than 1,000,000 deep/],
    ["a.spark", 'let s = "x"\nwhile true do s = s + s end', "--timeout 60", /more than 256 MiB of memory/],
    [
      "a.spark",
      'let s = "x"\nwhile true do s = s + s end',
      "--timeout 60 --max-memory 3G",
      /320 MiB of memory, which is all that the browser/,
    ],
    ["a.c0", deep, "", /nests too deeply/],
  ];
  for (const [name, program, options, message] of cases) {
    await open(linkTo(name, program, { options }));
    assert.match(await text("#output"), message);
  }
});

test("the keyboard reaches every control, and gets out of the editor", async () => {
  await open("#view=output&example=reverse.c0");
  const reached = new Set();
  for (let presses = 0; presses < 28; presses++) {
    const id = await page.evaluate(() => document.activeElement?.closest("[id]")?.id);
    reached.add(id);
    if (id === "editor") await page.keyboard.press("Escape");
    await page.keyboard.press("Tab");
  }
  const controls =
    "language examples new own-rules run share theme editor flags options stdin view-steps view-rules output";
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
  await frame.locator("html[data-theme=light]").waitFor();
  assert.deepEqual(await darkness(), [false, false]);
  assert.equal(await frame.locator("#number").inputValue(), "5");
  await page.reload();
  assert.deepEqual(await darkness(), [false, false]);
});

test("nothing sticks out at a phone's width", async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  const overflow = (/** @type {Element} */ root) => root.scrollWidth - root.clientWidth;
  for (const view of ["output", "graph", "steps", "derivation", "rules"]) {
    await open(`#view=${view}&step=9&example=stuck.spark`);
    assert.equal(await page.locator("html").evaluate(overflow), 0, view);
    if (view !== "output" && view !== "graph")
      assert.equal(await frame.locator("html:has(.rule)").evaluate(overflow), 0, view);
  }
  await page.setViewportSize(LAPTOP);
});
