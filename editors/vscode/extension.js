// Starts `semrun dap` for VS Code's debugger, and adds steps by one rule.

const { spawnSync } = require("node:child_process");
const vscode = require("vscode");

/**
 * F5 without a launch.json debugs the open file.
 * @param {vscode.WorkspaceFolder | undefined} folder
 * @param {vscode.DebugConfiguration} configuration
 * @returns {vscode.DebugConfiguration}
 */
function complete(folder, configuration) {
  const program = vscode.window.activeTextEditor?.document.fileName;
  const defaults = { type: "semrun", request: "launch", name: "semrun", program, cwd: folder?.uri.fsPath };
  const checksContracts = !configuration.program && /\.c[01]$/i.test(program ?? "");
  return { ...defaults, args: checksContracts ? ["-d"] : [], ...configuration };
}

/** @returns {vscode.DebugAdapterExecutable} */
function adapter() {
  const path = vscode.workspace.getConfiguration("semrun").get("path", "semrun");
  // VS Code itself says nothing if an adapter cannot be started.
  if (spawnSync(path, ["--version"], { stdio: "ignore" }).error) {
    throw new Error(`Cannot start ${path}. Install semrun, or give its place in the setting semrun.path.`);
  }
  return new vscode.DebugAdapterExecutable(path, ["dap"]);
}

/**
 * @param {"next" | "stepBack"} request
 * @returns {() => unknown}
 */
function byRule(request) {
  return () => vscode.debug.activeDebugSession?.customRequest(request, { threadId: 1, granularity: "instruction" });
}

/** @param {vscode.ExtensionContext} context */
exports.activate = (context) => {
  context.subscriptions.push(
    vscode.debug.registerDebugConfigurationProvider("semrun", { resolveDebugConfiguration: complete }),
    vscode.debug.registerDebugAdapterDescriptorFactory("semrun", { createDebugAdapterDescriptor: adapter }),
    vscode.commands.registerCommand("semrun.stepRule", byRule("next")),
    vscode.commands.registerCommand("semrun.stepRuleBack", byRule("stepBack")),
  );
};
