// Runs one command of semrun, in a worker so that the page stays alive. src/runner/browser.rs is the other side.

/** Output is passed on at most so often, in milliseconds, since a message costs far more than a line. */
const FLUSH_INTERVAL = 40;
const STREAMS = /** @type {const} */ (["stdout", "stderr", "marks"]);
const LEFT_OUT = "\nThe rest of this output is left out: it is more than the playground can show.\n";

/** @param {MessageEvent<{module: WebAssembly.Module, request: string, maxBytes: number}>} event */
self.onmessage = async ({ data: { module, request, maxBytes } }) => {
  const input = new TextEncoder().encode(request);
  const decoders = STREAMS.map(() => new TextDecoder("utf-8", { ignoreBOM: true }));
  /** @type {import("./semrun.js").Piece[]} */
  let pieces = [];
  let bytesRead = 0;
  const bytesWritten = STREAMS.map(() => 0);
  let flushedAt = 0;

  /**
   * @param {number} index of a stream
   * @param {string} text
   */
  function add(index, text) {
    const last = pieces.at(-1);
    if (last?.stream === STREAMS[index]) last.text += text;
    else if (text) pieces.push({ stream: STREAMS[index], text });
  }

  // A run looks at the clock every few thousand steps, so its output arrives even if it never ends.
  function now() {
    const time = performance.now();
    if (pieces.length > 0 && time - flushedAt > FLUSH_INTERVAL) {
      postMessage({ pieces });
      pieces = [];
      flushedAt = time;
    }
    return time;
  }

  /**
   * @param {number} index of a stream
   * @param {number} address
   * @param {number} length
   */
  function write(index, address, length) {
    if (bytesWritten[index] > maxBytes) return;
    const kept = Math.min(length, maxBytes - bytesWritten[index]);
    add(index, decoders[index].decode(new Uint8Array(memory.buffer, address, kept), { stream: true }));
    bytesWritten[index] += length;
    if (kept < length) pieces.push({ stream: "notice", text: LEFT_OUT });
  }

  const host = { now, write_stream: write, read_byte: () => input[bytesRead++] ?? -1 };
  const { exports } = await WebAssembly.instantiate(module, { host });
  const memory = /** @type {WebAssembly.Memory} */ (exports.memory);
  /** @type {import("./semrun.js").End} */
  let end;
  try {
    end = { exit: /** @type {(argc: number, argv: number) => number} */ (exports.main)(0, 0) };
  } catch (error) {
    end = { cause: causeOf(error), detail: String(error) };
  }
  for (const [index, decoder] of decoders.entries()) add(index, decoder.decode());
  postMessage({ pieces, end });
};

// A browser may refuse the memory before the run begins.
self.onunhandledrejection = ({ reason }) =>
  postMessage({ pieces: [], end: { cause: "crash", detail: String(reason) } });

/**
 * @param {unknown} error
 * @returns {import("./semrun.js").Cause}
 */
function causeOf(error) {
  // Each browser has its own class for this error.
  return /call stack|recursion/i.test(String(error)) ? "stack" : "crash";
}
