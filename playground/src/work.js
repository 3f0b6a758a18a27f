// Keeps each program that the user has changed, in the browser's storage, from the first key on.

/** @typedef {import("./link.js").Session} Session */
/** @typedef {{key: string, session: Session, address: string, time: number}} Work `address` is the last that it had */

const PREFIX = "semrun work ";
const MAX_KEPT = 100;

/**
 * The latest first. Each has its own key, so several tabs do not overwrite each other.
 * @returns {Work[]}
 */
export function allWork() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key) => JSON.parse(localStorage[key])).sort((a, b) => b.time - a.time);
  } catch {
    return [];
  }
}

export function newKey() {
  for (const { key } of allWork().slice(MAX_KEPT)) localStorage.removeItem(key);
  return `${PREFIX}${Date.now()} ${Math.random()}`;
}

/**
 * Says whether the browser has taken it.
 * @param {string} key
 * @param {Session} session
 */
export function keep(key, session) {
  try {
    localStorage.setItem(key, JSON.stringify({ key, session, address: location.hash, time: Date.now() }));
    return true;
  } catch {
    return false;
  }
}

/** @param {Work} work */
export function titleOf({ session, time }) {
  const when = new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  return `${session.name} · ${when}`;
}
