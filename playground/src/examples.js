// The examples and the rule files, which bundle.js has gathered.

/** @typedef {import("./link.js").Texts} Texts */

/** @type {{programs: Record<string, Texts[]>, ruleFiles: Record<string, string>}} */
const { programs, ruleFiles } = JSON.parse(process.env.EXAMPLES ?? "");

/** The examples in each folder, and the text of each rule file by its name. */
export { programs as EXAMPLES, ruleFiles as RULE_FILES };

const ALL = Object.values(programs).flat();

/** @param {string} name */
export function exampleCalled(name) {
  const example = ALL.find((each) => each.name === name);
  if (!example) throw new Error(`there is no example ${name}`);
  return example;
}

/**
 * Whether it is an example as that came.
 * @param {Texts} texts
 */
export function isExample({ name, program }) {
  return ALL.some((each) => each.name === name && each.program === program);
}
