// Drives the playground and a saved page in Firefox and in WebKit, by WebDriver. It needs a display, as xvfb-run gives.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { By, Key, until, WebDriver } from "selenium-webdriver";
import { Executor, HttpClient } from "selenium-webdriver/http/index.js";
import { DriverService } from "selenium-webdriver/remote/index.js";
import { HOME, linkTo } from "./site.js";
import { allExamples, EXAMPLES, LANGUAGES, save, semrun } from "./support.js";

const PATIENCE = 60_000;

/**
 * @param {string} executable of a WebDriver server
 * @param {object} capabilities
 */
async function launch(executable, capabilities) {
  const service = new DriverService.Builder(executable).setLoopback(true).build();
  const driver = WebDriver.createSession(new Executor(new HttpClient(await service.start())), capabilities);
  after(async () => {
    await driver.quit();
    await service.kill();
  });
  await driver.manage().window().setRect({ width: 1366, height: 900 });
  return driver;
}

/** @type {[name: string, executable: string | undefined, capabilities: object][]} */
const BROWSERS = [
  ["Firefox", process.env.GECKODRIVER, { "moz:firefoxOptions": { binary: process.env.FIREFOX } }],
  ["WebKit", process.env.WEBKIT_DRIVER, {}],
];

for (const [browser, executable, capabilities] of BROWSERS) {
  await describe(browser, async () => {
    const driver = await launch(executable ?? "", capabilities);
    /** @param {string} selector */
    const find = (selector) => driver.wait(until.elementLocated(By.css(selector)), PATIENCE);
    /** @param {string} selector */
    const click = async (selector) => (await find(selector)).click();
    /** @param {string} selector */
    const text = (selector) =>
      driver.executeScript(
        "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent).join('')",
        selector,
      );
    const finished = () => find("#result:is([data-status=good], [data-status=bad])");
    /** @param {string} fragment */
    const open = async (fragment) => {
      await driver.get("about:blank");
      await driver.get(HOME + fragment);
      await finished();
    };

    test("an example of each language gives what the command line gives", async () => {
      for (const language of LANGUAGES) {
        const [{ name, spawn }] = allExamples(language);
        await open(`#view=output&example=${name}`);
        assert.equal(await text("#output .stdout"), spawn([]).stdout, name);
      }
    });

    test("a key takes a step, and the editor follows", async () => {
      await open("#view=steps&step=2&example=factorial.vapor");
      await find("#editor .current");
      await driver.actions().sendKeys(Key.ARROW_RIGHT).perform();
      await driver.wait(until.urlContains("step=3&"), PATIENCE);
      assert.equal(await text("#editor .current"), "m = Sub(n 1)");
    });

    test("typed work outlives the tab, and its link can be copied", async () => {
      await open(linkTo("a.spark", "6 * 7"));
      await click("#editor .cm-content");
      await driver.actions().sendKeys(Key.END, "0").perform();
      await open("");
      assert.equal(await text("#output .stdout"), "420\n");
      await click("#share");
      await driver.wait(until.elementTextContains(await find("#share"), "Copied"), PATIENCE);
    });

    test("a rule file runs, and its graph is drawn", async () => {
      await open("#view=graph&example=race.imp");
      assert.match(String(await text(".graph .hint")), /Endings: 3\b/);
    });

    test("a saved page steps", async () => {
      const html = semrun(["--format", "html", join(EXAMPLES, "vapor/factorial.vapor")]);
      await driver.get(`${pathToFileURL(save("factorial.html", html))}#step=2`);
      await click("#forward");
      assert.equal(await text(".instance .premises"), "E*(n) = 3");
      await click("#last");
      assert.equal(await text("#output"), "6\n");
    });
  });
}
