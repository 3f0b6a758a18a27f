// Light or dark: as the system is, until the user has chosen.

const THEME_KEY = "semrun theme";

/** A browser may refuse its storage, and always does in the playground's frame. */
export function restoreTheme() {
  try {
    document.documentElement.dataset.theme ??= localStorage.getItem(THEME_KEY) ?? "";
  } catch {}
}

export function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  try {
    localStorage.setItem(THEME_KEY, dataset.theme);
  } catch {}
}
