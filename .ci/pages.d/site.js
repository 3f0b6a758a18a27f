// Serves the playground that playground/build has made, and makes links into it.

import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";

export const DIST = fileURLToPath(new URL("../../playground/dist", import.meta.url));
/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

// The plainest of servers: it compresses nothing, and has the folder below its root, as GitHub Pages does.
const server = createServer((request, response) => {
  const path = join(DIST, /^\/semrun\/([\w.]+)$/.exec(request.url ?? "")?.[1] ?? "index.html");
  response.writeHead(existsSync(path) ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "text/plain" });
  response.end(existsSync(path) ? readFileSync(path) : "");
}).listen(0, "127.0.0.1");
await once(server, "listening");
server.unref();

export const HOME = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/semrun/`;

/**
 * A link is made here without the playground's code, since those that people have sent must go on working.
 * @param {string} name
 * @param {string} program
 */
export function linkTo(name, program, { options = "", view = "output", step = 0 } = {}) {
  const code = deflateSync(JSON.stringify({ name, program, options, stdin: "" })).toString("base64url");
  return `#view=${view}&step=${step}&code=${code}`;
}
