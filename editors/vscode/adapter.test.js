// Drives `semrun dap` as an editor does. SEMRUN names the binary.

const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const path = require("node:path");
const { test } = require("node:test");
const { DebugClient } = require("@vscode/debugadapter-testsupport");

const THREAD = { threadId: 1 };
const SUMS = path.join(__dirname, "../../examples/c0/sums.c0");

class Client extends DebugClient {
  constructor() {
    super("", "", "semrun");
    this.defaultTimeout = 20000;
    this.adapter = spawn(process.env.SEMRUN ?? "semrun", ["dap"]);
    this.connect(this.adapter.stdout, this.adapter.stdin);
  }

  /**
   * Sends a request that moves the run, and gives the frames where it stops.
   * @param {string} command
   * @param {object} [more]
   */
  async move(command, more) {
    await Promise.all([this.waitForEvent("stopped"), this.send(command, { ...THREAD, ...more })]);
    return (await this.stackTraceRequest(THREAD)).body.stackFrames;
  }

  /** @param {number} variablesReference */
  async variables(variablesReference) {
    const { body } = await this.variablesRequest({ variablesReference });
    return Object.fromEntries(body.variables.map((variable) => [variable.name, variable]));
  }

  /**
   * @param {number} frameId
   * @param {string} name
   */
  async scope(frameId, name) {
    const { body } = await this.scopesRequest({ frameId });
    return body.scopes.find((scope) => scope.name === name)?.variablesReference ?? 0;
  }
}

/**
 * @param {string} name
 * @param {(client: Client) => Promise<unknown>} body
 */
function session(name, body) {
  test(name, { timeout: 30000 }, async (context) => {
    const client = new Client();
    context.after(() => client.adapter.kill());
    await body(client);
  });
}

session("a breakpoint stops, and the run steps both ways", async (client) => {
  await client.hitBreakpoint({ program: SUMS }, { path: SUMS, line: 14 });
  const [inner, outer] = await client.move("stepIn");
  assert.deepEqual([inner.name, inner.line, outer.name, outer.line], ["square", 4, "main", 14]);
  assert.equal((await client.move("next"))[0].line, 5);
  assert.equal((await client.move("stepBack"))[0].line, 4);
  const [{ id }] = await client.move("next", { granularity: "instruction" });
  assert.equal((await client.variables(await client.scope(id, "Rule"))).rule.value, "decl");
  assert.equal((await client.move("stepOut"))[0].name, "main");
});

session("variables unfold into the heap, and a cell can be watched", async (client) => {
  await client.hitBreakpoint({ program: [SUMS] }, { path: SUMS, line: 14 });
  const [{ id }] = (await client.stackTraceRequest(THREAD)).body.stackFrames;
  const { T } = await client.variables(await client.scope(id, "Locals"));
  const { variablesReference } = (await client.variables(T.variablesReference)).cells;
  const { dataId } = (await client.dataBreakpointInfoRequest({ variablesReference, name: "[3]" })).body;
  await client.setBreakpointsRequest({ source: { path: SUMS }, breakpoints: [] });
  await client.setDataBreakpointsRequest({ breakpoints: [{ dataId: dataId ?? "" }] });
  const [{ id: frameId }] = await client.move("continue");
  const { body } = await client.evaluateRequest({ expression: "T->cells[3] + square(2)", frameId });
  assert.equal(body.result, "13");
});

session("a run that ends reports its output", async (client) => {
  await Promise.all([
    client.configurationSequence(),
    client.launch({ program: SUMS }),
    client.assertOutput("stdout", "30\n"),
    client.waitForEvent("terminated"),
  ]);
});

session("an endless run can be paused, and a bad request does no harm", async (client) => {
  const args = ["--lang", "spark", "-e", "let i = 0; while true do i += 1 end"];
  await Promise.all([client.configurationSequence(), client.launch({ args })]);
  await assert.rejects(client.send("variables", { variablesReference: "many" }));
  await client.move("pause");
  await client.move("next", { granularity: "instruction" });
});

for (const program of ["vapor/factorial.vapor", "vaporm/factorial.vaporm", "tree/add.tree", "spark/iterator.spark"]) {
  session(`${program} stops on entry and shows its state`, async (client) => {
    const launch = { program: path.join(__dirname, "../../examples", program), stopOnEntry: true };
    await Promise.all([client.configurationSequence(), client.launch(launch), client.waitForEvent("stopped")]);
    const [{ id }] = await client.move("stepIn", { granularity: "instruction" });
    assert.equal((await client.variables(await client.scope(id, "Rule"))).step.value, "1");
    assert.notDeepEqual(await client.variables(await client.scope(id, "State")), {});
  });
}
