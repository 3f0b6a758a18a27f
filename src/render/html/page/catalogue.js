// The page of a language's rules, with its filter.

import { byId } from "./dom.js";
import { followPlayground } from "./embedding.js";
import { restoreTheme } from "./theme.js";

const filter = /** @type {HTMLInputElement} */ (byId("filter"));

filter.addEventListener("input", () => {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const article of document.querySelectorAll("article")) {
    article.hidden = !words.every((word) => article.textContent.toLowerCase().includes(word));
  }
});
restoreTheme();
followPlayground(() => {});
