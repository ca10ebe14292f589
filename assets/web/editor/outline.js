// A rough reading of the text, line by line, for what cannot wait for the server: colours, sliders, where to insert.
// It never decides what a model means.

import { model } from "./model.js";

export const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
const NAMES = new RegExp(NAME, "gu");
const STAGE = /^\s*stages?\s+([^=<>≤≥~]+?)\s*:?\s*$/iu;
const VARIABLES = /^\s*variables?\b:?([^=<>≤≥~]*)$/iu;
const ASSIGNED = new RegExp(String.raw`(${NAME})\s*[=~]`, "gu");
const PARAMETER = new RegExp(String.raw`^(\s*(${NAME})\s*=\s*)(.*?)\s*$`, "u");
export const PROSE = /^(\s*(?:title|description|warning)\s*:)(.*)$/iu;

const withoutBrackets = (code) => code.replace(/\([^()]*\)?|\[[^\]]*\]?/g, "");

// `roles` maps a declared name to "parameter", "variable" or "random".
// A parameter is { name, value, start, end }, with the span of its value.
// A stage is { range, variables, lines }, and a line { code, start, end }, where `code` leaves out the comment.
function read(text) {
  const found = { roles: new Map(), parameters: [], stages: [] };
  const declare = (names, role) => names?.forEach((name) => found.roles.set(name, role));
  let start = 0;
  for (const whole of text.split("\n")) {
    const code = PROSE.test(whole) ? "" : whole.split("#", 1)[0];
    const [stage, header] = [found.stages.at(-1), STAGE.exec(code)];
    const line = { code, start, end: start + whole.length };
    start = line.end + 1;
    if (header) found.stages.push({ range: header[1], variables: [], lines: [line] });
    else if (!stage) {
      const [, before, name, value] = PARAMETER.exec(code) ?? [];
      if (!name) continue;
      declare([name], "parameter");
      found.parameters.push({ name, value, start: line.start + before.length, end: line.start + before.length + value.length });
    } else if (code.trim()) {
      stage.lines.push(line);
      const variables = VARIABLES.exec(code)?.[1];
      if (variables !== undefined) stage.variables.push(variables.trim());
      if (variables) declare(withoutBrackets(variables).match(NAMES), "variable");
      else if (isScenario(line)) declare([...withoutBrackets(code).matchAll(ASSIGNED)].map((match) => match[1]), "random");
      else if (code.includes("~")) declare(withoutBrackets(code.split("~", 1)[0]).match(NAMES), "random");
    }
  }
  return found;
}

export const isScenario = (line) => /^\s*scenario\b/i.test(line.code);

// The number of stage blocks that have variables.
export function stageCount(text) {
  return text.split(/^[ \t]*stages?\b/im).filter((part) => /^[ \t]*variables?[ \t:]+\S/im.test(part)).length;
}

let last = { revision: null };

// Of the current text.
export function outline() {
  if (last.revision !== model.revision) last = { ...read(model.text), revision: model.revision };
  return last;
}

// The name under which this one is declared: itself, or the family y for y2 and y2_3.
export function declaredAs(name, roles) {
  return [name, name.replace(/_?\d+(_\d+)*$/, "")].find((one) => roles.has(one));
}
