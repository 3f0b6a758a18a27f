// A link holds the whole session after its `#`, which a browser sends to no server.

/**
 * @typedef {{name: string, program: string, options: string, stdin: string, rules: string}} Texts
 * @typedef {Texts & {answer: string, blank: string, view: string, step: number}} Session
 */

/** A short link may unpack to any size. */
const MAX_BYTES = 4 << 20;
const TEXTS = /** @type {const} */ (["name", "program", "options", "stdin"]);
/** Older links lack these. `blank` is the empty column, if the answer is a worksheet. */
const OPTIONAL_TEXTS = /** @type {const} */ (["rules", "answer", "blank"]);

/** @param {Session} session */
export async function toFragment(session) {
  const texts = JSON.stringify(session, [...TEXTS, ...OPTIONAL_TEXTS]);
  const packed = new Blob([texts]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const code = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  // The code comes last, so that a link that has been cut short is noticed.
  return `#${new URLSearchParams({ view: session.view, step: String(session.step), code })}`;
}

/** @param {string} code */
async function unpack(code) {
  const bytes = Uint8Array.from(atob(code.replaceAll("-", "+").replaceAll("_", "/")), (char) => char.charCodeAt(0));
  let size = 0;
  const bounded = new TransformStream({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MAX_BYTES) throw new Error("the link holds too much");
      controller.enqueue(chunk);
    },
  });
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(unpacked.pipeThrough(bounded)).json();
}

/**
 * Throws if the link is damaged.
 * @param {string} fragment
 * @param {(name: string) => Texts} exampleCalled for a link that only names an example
 * @returns {Promise<Session>}
 */
export async function fromFragment(fragment, exampleCalled) {
  const fields = new URLSearchParams(fragment.slice(1));
  const example = fields.get("example");
  const texts = example === null ? await unpack(fields.get("code") ?? "") : exampleCalled(example);
  if (TEXTS.some((key) => typeof texts[key] !== "string")) throw new Error("the link lacks a text");
  const { name, program, options, stdin } = texts;
  const [rules, answer, blank] = OPTIONAL_TEXTS.map((key) => (typeof texts[key] === "string" ? texts[key] : ""));
  const step = Number(/^\d{1,15}$/.exec(fields.get("step") ?? "")?.[0] ?? 0);
  return { name, program, options, stdin, rules, answer, blank, view: fields.get("view") ?? "", step };
}
