const globals = ["document", "window", "URLSearchParams"];
const rules = [
  "eqeqeq", "no-eval", "no-implied-eval", "no-shadow", "no-undef", "no-unreachable",
  "no-unused-vars", "no-var", "prefer-const",
];
// Labels must stay text, so nothing may be parsed as HTML.
const parsers = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [{
  languageOptions: {
    sourceType: "script",
    globals: Object.fromEntries(globals.map((name) => [name, "readonly"])),
  },
  rules: {
    ...Object.fromEntries(rules.map((name) => [name, "error"])),
    "no-restricted-properties": ["error", ...parsers.map((property) => ({ property }))],
  },
}];
