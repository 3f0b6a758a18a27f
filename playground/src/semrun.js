// Loads semrun, and runs each command in a worker of its own. Ending the worker stops the run and frees its memory.

/** @typedef {{stream: "stdout" | "stderr" | "marks" | "notice", text: string}} Piece */

/** @typedef {"stopped" | "stack" | "crash" | "download"} Cause why semrun gave no exit code */
/** @typedef {{exit: number} | {cause: Cause, detail?: string}} End */

/**
 * See `Request` in src/cli/web/mod.rs.
 * @typedef {{command: string, options: string, name: string, program: string, stdin: string, answer: string,
 *   files: Record<string, string>}} Request
 */

/**
 * How a run has ended. It is cut short by a limit on its steps or its time.
 * @typedef {{steps: number, isCutShort: boolean, message: ?string, notes: string[]}} Summary
 */

/** @typedef {{end: End, marks: Mark[], summary?: Summary, score?: [points: number, blanks: number]}} Answer */

/** How much a command may write to each stream. The rest is dropped. */
const MAX_TEXT_BYTES = 1 << 20;
export const MAX_PAGE_BYTES = 200 << 20;

/** @typedef {[line: number, column: number, endLine: number, endColumn: number]} Place */

/**
 * A diagnostic, with the places in its file that it points at.
 * @typedef {{file: string, severity: "error" | "warning", message: string, help: ?string, labels: [Place, string][]}} Mark
 */

/** @type {?Promise<WebAssembly.Module>} */
let compiled = null;

async function compile() {
  const response = await fetch("semrun.wasm.gz");
  if (!response.ok) throw new Error(`${response.status} ${response.statusText}`);
  const bytes = await response.arrayBuffer();
  // It is stored compressed so that it is small on any server. Some tell the browser so, which then has unpacked it.
  const isCompressed = new Uint8Array(bytes)[0] === 0x1f;
  if (!isCompressed) return WebAssembly.compile(bytes);
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

/**
 * @param {Request} request
 * @param {{signal: AbortSignal, maxBytes?: number, onPiece?: (piece: Piece) => void}} options
 * @returns {Promise<Answer>}
 */
export function semrun(request, { signal, maxBytes = MAX_TEXT_BYTES, onPiece }) {
  return new Promise((resolve) => {
    const worker = new Worker("worker.js");
    let marks = "";
    /** @param {End} end */
    const finish = (end) => {
      worker.onmessage = null;
      worker.terminate();
      // The last line is empty, or else it was cut short.
      const lines = marks.split("\n").slice(0, -1);
      const records = lines.map((line) => JSON.parse(line));
      const others = records.filter((record) => !record.labels);
      resolve({ end, marks: records.filter((record) => record.labels), ...Object.assign({}, ...others) });
    };
    signal.addEventListener("abort", () => finish({ cause: "stopped" }));
    worker.onerror = (event) => finish({ cause: event.message ? "crash" : "download", detail: event.message });
    /** @param {MessageEvent<{pieces: Piece[], end?: End}>} event */
    worker.onmessage = ({ data: { pieces, end } }) => {
      for (const piece of pieces) {
        if (piece.stream === "marks") marks += piece.text;
        else onPiece?.(piece);
      }
      if (end) finish(end);
    };
    compiled ??= compile();
    compiled.then(
      (module) => worker.postMessage({ module, request: JSON.stringify(request), maxBytes }),
      (error) => {
        compiled = null;
        finish({ cause: "download", detail: String(error) });
      },
    );
  });
}
