// Drives the page in Chromium, as a user does.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";
import { pathToFileURL } from "node:url";
import { EXAMPLES, examples, HOSTILE, HOSTILE_PROGRAM, LANGUAGES, launchChromium, save, semrun } from "./support.js";

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
after(() => browser.close());

/** @type {string[]} */
const faults = [];
page.on("pageerror", (error) => faults.push(error.message));
page.on("console", (message) => faults.push(message.text()));
page.on("request", (request) => request.isNavigationRequest() || faults.push(`asked for ${request.url()}`));
afterEach(() => assert.deepEqual(faults.splice(0), []));

const HTML = ["--format", "html"];
const FACTORIAL = join(EXAMPLES, "vapor/factorial.vapor");
let pages = 0;

/** @param {string} html */
async function load(html, hash = "") {
  await page.goto(pathToFileURL(save(`${pages++}.html`, html)) + hash);
}

/** @param {string[]} args */
const open = (args, hash = "") => load(semrun([...HTML, ...args]), hash);
const step = async () => Number(await page.inputValue("#number"));
/** @param {string} selector */
const texts = (selector) => page.locator(selector).allTextContents();
/** @param {string} selector */
const text = async (selector) => (await texts(selector)).join("");

/** @param {string[]} keys */
async function stepsAfter(...keys) {
  const steps = [];
  for (const key of keys) {
    await page.keyboard.press(key);
    steps.push(await step());
  }
  return steps;
}

// The steps of FACTORIAL are those of its golden trace.

test("a link opens a step, with its source, rule, values and change", async () => {
  await open([FACTORIAL], "#step=3");
  assert.equal(await text("#source .current"), "m = Sub(n 1)");
  assert.equal(await text("#source .next code"), "  r = call :Fact(m)");
  assert.deepEqual(await texts("#rule .schema .premises > *"), ["E*(o1) = c1", "E*(o2) = c2"]);
  assert.deepEqual(await texts("#rule .label"), ["(4)", "(4)"]);
  assert.equal(await text(".instance .premises"), "E*(n) = 3");
  assert.deepEqual(await texts("#state .changed"), ["m", "2"]);
});

test("keys, buttons and the slider move, and the link and the output follow", async () => {
  await open([FACTORIAL]);
  assert.deepEqual(await stepsAfter("ArrowLeft", "ArrowRight", "ArrowRight", "End", "ArrowRight"), [0, 1, 2, 19, 19]);
  assert.equal(await text("#output"), "6\n");
  await page.click("#back");
  assert.deepEqual([await step(), await text("#output")], [18, ""]);
  await page.locator("#slider").fill("7");
  assert.deepEqual(await stepsAfter("ArrowRight"), [8]);
  await page.waitForURL(/#step=8$/);
  assert.equal(await page.getAttribute("#link", "href"), "#step=8");
});

test("the keys go on from a step that has been typed in, with or without Enter", async () => {
  await open([FACTORIAL]);
  await page.fill("#number", "7");
  assert.deepEqual(await stepsAfter("Enter", "ArrowRight", "ArrowLeft", "End", "Home"), [7, 8, 7, 19, 0]);
  await page.fill("#number", "3");
  assert.deepEqual(await stepsAfter("l"), [6]);
});

test("a line and a rule lead to their next steps", async () => {
  await open([FACTORIAL]);
  await page.getByText("m = Sub(n 1)", { exact: true }).click();
  assert.deepEqual([await step(), ...(await stepsAfter("l", "l", "L"))], [3, 6, 9, 6]);
  await page.selectOption("#rules", { label: "(5) × 3" });
  assert.equal(await step(), 13);
  await page.click("#rule-forward");
  assert.equal(await step(), 15);
});

test("a heap is boxes and arrows", async () => {
  await open([join(EXAMPLES, "vapor/shapes.vapor")], "#step=18");
  assert.deepEqual(await texts(".box .name"), ["h0", "h1", "vmt_Rectangle", "vmt_Square"]);
  assert.equal(await page.locator("svg .arrow").count(), 4);
});

test("a block has offsets, and an array or a list has indices that count what is left out", async () => {
  await open([save("block.vapor", "func Main()\n  p = HeapAllocZ(12)\n  [p+8] = 7\n  ret\n")], "#step=2");
  assert.deepEqual(await texts(".box .element"), ["+00", "+40", "+87"]);
  await open(["--lang", "spark", "-e", "let xs = [5, 6]\nxs[0]"], "#step=1000");
  assert.deepEqual(await texts(".box .element"), ["[0]5", "[1]6"]);
  const program = "int main() { int[] A = alloc_array(int, 100); A[50] = 7; return 1 / 0; }";
  await open([save("array.c0", program)]);
  while ((await page.locator(".element .changed").count()) === 0 && (await step()) < 30) await page.click("#forward");
  assert.deepEqual(await texts(".element:has(.changed)"), ["[50]7"]);
});

test("--full abbreviates nothing, at any step", async () => {
  const program = save(
    "deep.c0",
    `int a_function_whose_name_is_longer_than_forty_letters(int n, int[] A) {
       return n == 0 ? A[0] : 1 + a_function_whose_name_is_longer_than_forty_letters(n - 1, A);
     }
     int main() { return a_function_whose_name_is_longer_than_forty_letters(7, alloc_array(int, 40)); }`,
  );
  const nested = `print(${"1 + (".repeat(20)}1${")".repeat(20)})`;
  const abbreviations = () =>
    page.evaluate(() => {
      const slider = /** @type {HTMLInputElement} */ (document.getElementById("slider"));
      let count = 0;
      for (let step = 0; step <= Number(slider.max); step++) {
        slider.valueAsNumber = step;
        slider.dispatchEvent(new Event("input"));
        // A side condition may be abbreviated, if the page says so.
        const instance = document.querySelector(".shortened") ? ".instance .conclusion" : ".instance";
        const panes = document.querySelectorAll(`${instance}, .start, #state, #calls, #via`);
        count += [...panes].filter((pane) => /…|\d more/.test(pane.textContent)).length;
      }
      return count;
    });
  for (const args of [[program], ["--lang", "spark", "-e", nested]]) {
    await open(args);
    assert.notEqual(await abbreviations(), 0);
    await open([...args, "--full"]);
    assert.equal(await abbreviations(), 0);
  }
});

test("a derivation folds, and a judgment leads to its step", async () => {
  await open(["--derivation", "--lang", "tree", "-e", "(Add (Mul (Int 2) (Int 3)) (Int 4))"]);
  assert.deepEqual(await texts("#derivation .label"), ["E-Int", "E-Int", "▾ E-Mul", "E-Int", "▾ E-Add"]);
  await page.getByText("▾ E-Mul").click();
  assert.deepEqual(await texts("#derivation .label"), ["▸ E-Mul", "E-Int", "▾ E-Add"]);
  await page.locator(".judgment", { hasText: "⟨Int 4" }).click();
  assert.deepEqual([await step(), await text("#source .current")], [4, "(Int 4)"]);
});

test("a stuck ending names the premise that failed", async () => {
  await open([join(EXAMPLES, "vapor/stuck.vapor")]);
  assert.equal(await page.isVisible("#ending"), false);
  await page.click("#outcome");
  assert.match(await page.innerText("#ending"), /rule \(10\) needs c′\+c ≤ n, but here c′\+c is 8/);
  assert.deepEqual([await text(".failed"), await text("#source .fault")], ["c′+c ≤ n", "x = [p+8]"]);
});

test("the page is light or dark as the system is, until the button says otherwise", async () => {
  const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
  await open([FACTORIAL]);
  assert.equal(await isDark(), false);
  await page.emulateMedia({ colorScheme: "dark" });
  assert.equal(await isDark(), true);
  await page.click("#theme");
  assert.equal(await isDark(), false);
  await page.reload();
  assert.equal(await isDark(), false);
});

test("a long run is cut with a notice, and the page draws only one step of it", async () => {
  const program = save("count.vapor", "func Main()\n  i = 0\nagain:\n  i = Add(i 1)\n  goto :again\n");
  await open(["--max-steps", "300000", program], "#step=50000");
  assert.deepEqual(await texts("#state .changed"), ["i", "25000"]);
  assert.match(await text("#notices"), /Steps 100,001 to 300,000 are left out.*--from 100001.*--last N/);
  await page.click("#show-derivation");
  assert.ok((await page.locator("*").count()) < 1000);
  await open(["--max-steps", "300000", "--last", "10", program]);
  assert.deepEqual([await step(), ...(await stepsAfter("End"))], [299_991, 300_000]);
});

test("the page of a long run that fails opens at the failure", async () => {
  await open([save("late.c0", "int main() { int n = 50000; while (n > 0) n--; return 1 / n; }")]);
  assert.match(await page.innerText("#ending"), /division by zero/);
});

test("a breach of the conventions is the page's ending", async () => {
  await open(["--conventions", join(EXAMPLES, "vaporm/clobbered.vaporm")]);
  assert.doesNotMatch(await text("#outcome"), /normally/);
});

test("a contract can be stepped over", async () => {
  const program = "int main() {\n  int x = 1;\n  //@assert x + 1 > x && x < 2;\n  return x;\n}\n";
  /** @param {boolean} skips */
  const stepsInContract = async (skips) => {
    await open(["-d", save("contract.c0", program)]);
    await page.setChecked("#skip", skips);
    let count = 0;
    while (!(await page.isVisible("#ending"))) {
      await page.click("#forward");
      if ((await text("#source .next code")).includes("@assert")) count++;
    }
    return count;
  };
  // Steps 6 to 23 belong to the contract. Those that lead into it and out of it stay.
  assert.deepEqual([await stepsInContract(false), await stepsInContract(true)], [18, 3]);
});

test("the blocks that a program can still reach are shown before its garbage", async () => {
  const program = "int main() { int* p = alloc(int); *p = 77; for (int i = 0; i < 40; i++) alloc(int); return 1 / 0; }";
  await open([save("garbage.c0", program)], "#step=100000");
  await page.keyboard.press("ArrowLeft");
  assert.match((await texts(".box"))[0], /77/);
});

test("a filter narrows the page of the rules", async () => {
  await load(semrun(["rules", "--lang", "spark", ...HTML]));
  await page.fill("#filter", "ST-TryCatchNext");
  const shown = await page.locator("article:visible").count();
  assert.ok(shown >= 1 && shown <= 3, `${shown} rules`);
});

test("a program's text stays text", async () => {
  await open([save("<img src=x>.c0", HOSTILE_PROGRAM)], "#step=1000");
  assert.equal(await text("#name"), "<img src=x>.c0");
  assert.ok((await text("#source")).includes(`${HOSTILE} ␛[2J`));
  for (const pane of ["#output", "#ending", "#rule"]) assert.match(await text(pane), /<\/script><!--/);
  assert.deepEqual([await page.locator("img").count(), await page.locator("script").count()], [0, 2]);
});

/** The judgments, at some steps of a page, that are narrower than their text or than 20 letters, or in small type. */
function crampedJudgments() {
  const slider = /** @type {HTMLInputElement} */ (document.getElementById("slider"));
  const [first, last] = [Number(slider.min), Number(slider.max)];
  return Array.from({ length: 9 }).flatMap((_, part) => {
    slider.valueAsNumber = first + Math.round(((last - first) * part) / 8);
    slider.dispatchEvent(new Event("input"));
    const cramped = [...document.querySelectorAll(".judgment")].filter((judgment) => {
      const size = Number.parseFloat(getComputedStyle(judgment).fontSize);
      return size < 13 || judgment.clientWidth < Math.min(judgment.textContent.length, 20) * size * 0.45;
    });
    return cramped.map((judgment) => `step ${slider.value}: ${judgment.textContent}`);
  });
}

test("the derivation of a loop can be read on a projector", async () => {
  await page.setViewportSize({ width: 1024, height: 768 });
  for (const name of ["countdown.tree", "squares.tree"]) {
    await open(["--derivation", "--file-options", join(EXAMPLES, "tree", name)], "#step=43");
    assert.ok((await page.locator(".judgment").count()) > 5);
    assert.deepEqual(await page.evaluate(crampedJudgments), [], name);
  }
});

for (const language of LANGUAGES) {
  test(`every third ${language} example can be shown from its start to its end`, async () => {
    for (const { name, run } of examples(language).filter((_, index) => index % 3 === 0)) {
      await load(run(HTML));
      const sizes = await page.evaluate(() => {
        const slider = /** @type {HTMLInputElement} */ (document.getElementById("slider"));
        const [first, last] = [Number(slider.min), Number(slider.max)];
        return ["state", "derivation"].flatMap((pane) => {
          document.getElementById(`show-${pane}`)?.click();
          return Array.from({ length: 7 }, (_, part) => {
            slider.valueAsNumber = first + Math.round(((last - first) * part) / 6);
            slider.dispatchEvent(new Event("input"));
            return document.getElementById(pane)?.textContent.length;
          });
        });
      });
      assert.ok(sizes.every(Boolean) && (await page.isVisible("#ending")), name);
    }
  });

  test(`on a projector, the judgments of every fourth ${language} example can be read`, async () => {
    await page.setViewportSize({ width: 1024, height: 768 });
    for (const { name, run } of examples(language).filter((_, index) => index % 4 === 1)) {
      await load(run([...HTML, "--derivation", "--last", "2000"]));
      assert.deepEqual(await page.evaluate(crampedJudgments), [], name);
    }
  });

  test(`the page of the ${language} rules has them all`, async () => {
    const rules = ["rules", "--lang", language];
    await load(semrun([...rules, ...HTML]));
    assert.equal(await page.locator(".rule").count(), JSON.parse(semrun([...rules, "--format", "json"])).length);
  });
}
