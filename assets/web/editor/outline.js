// A rough reading of the text, line by line, for what cannot wait for the server: colours, sliders, where to insert.
// It never decides what a model means.

import { model } from "./model.js";

export const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
const NAMES = new RegExp(NAME, "gu");
const STAGE = /^\s*\[?stages?\s+(?:t\s*(?:=|in)\s*)?([^=<>≤≥~]+?)\s*[:\]]?\s*$|^\s*(?:first|second|third|fourth) stage:?\s*$/iu;
const VARIABLES = /^\s*(?:(?:integer|binary|nonnegative)\s+)?(?:variables?\b:?|(?:vars?|decide)\s)([^~]*)$/iu;
const ASSIGNED = new RegExp(String.raw`(${NAME})\s*[=~]`, "gu");
const PARAMETER = new RegExp(String.raw`^(\s*(?:(?:param|set)\s+)?(${NAME})(\[[^\]]*\])?\s*=\s*)(.*?);?\s*$`, "u");
const INITIAL = new RegExp(String.raw`(?<=^\s*initial\s+|,\s*)(${NAME}(?:\[[^\]]*\])?)\s*=\s*([^,]*[^,\s])`, "dgu");
const MEMBER = new RegExp(String.raw`(?<=[{,]\s*)${NAME}(?=\s*[,:}])`, "gu");
const RELATION = /[<>=≤≥]+/u;
const DOMAINS = /^(integers?|binary|nonnegative|free|and)$/i;
export const PROSE = /^(\s*(?:title|description|warning)\s*:)(.*)$/iu;

const withoutBrackets = (code) => code.replace(/\([^()]*\)?|\[[^\]]*\]?/g, "");
const withoutTime = (name) => name.replace(/(?<=.)_t?$/u, "");

// The names in "a, b >= 0, 0 <= c <= size for i in 1..3": those that are no bound.
function boundedNames(code) {
  return withoutBrackets(code.replace(/\s(for|if)\s.*|\sin\s*\{[^}]*\}?|\sin\s(?=\[)/g, ""))
    .split(",")
    .flatMap((part) => {
      const sides = part.split(RELATION);
      const isLeading = sides.length > 2 || (sides.length > 1 && !/^\s*[\p{L}_]/u.test(sides[0]));
      return sides[isLeading ? 1 : 0].match(NAMES) ?? [];
    })
    .filter((name) => !DOMAINS.test(name));
}

// `roles` maps a declared name to "parameter", "variable" or "random".
// A parameter is { name, value, start, end }, with the span of its value, and so is an `initial` value.
// A stage is { range, variables, lines }, and a line { code, start, end }, where `code` leaves out the comment.
function read(text) {
  const found = { roles: new Map(), parameters: [], initial: [], stages: [] };
  const declare = (names, role) => names?.forEach((name) => found.roles.set(withoutTime(name), role));
  const isImplied = !text.split("\n").some((line) => VARIABLES.test(line));
  let start = 0;
  for (const whole of text.split("\n")) {
    const code = PROSE.test(whole) ? "" : whole.split(/#|\/\//, 1)[0];
    const [stage, header] = [found.stages.at(-1), STAGE.exec(code)];
    const line = { code, start, end: start + whole.length };
    start = line.end + 1;
    if (header) found.stages.push({ range: header[1] ?? `${found.stages.length + 1}`, variables: [], lines: [line] });
    else if (/^\s*initial\s/i.test(code)) {
      for (const { 1: name, 2: value, indices } of code.matchAll(INITIAL)) {
        found.initial.push({ name: `initial ${name}`, value, start: line.start + indices[2][0], end: line.start + indices[2][1] });
      }
    } else if (!stage) {
      const [, before, name, over, value] = PARAMETER.exec(code) ?? [];
      if (!name) continue;
      declare([name, ...(value.startsWith("{") ? (value.match(MEMBER) ?? []) : [])], "parameter");
      if (over && /^\[\d/.test(over) && !over.includes("..")) continue;
      found.parameters.push({ name, value, start: line.start + before.length, end: line.start + before.length + value.length });
    } else if (code.trim()) {
      stage.lines.push(line);
      const variables = VARIABLES.exec(code)?.[1];
      if (variables !== undefined) stage.variables.push(variables.trim());
      if (variables) declare(boundedNames(variables), "variable");
      else if (isScenario(line)) declare([...withoutBrackets(code).matchAll(ASSIGNED)].map((match) => match[1]), "random");
      else if (code.includes("~")) declare(withoutBrackets(code.split("~", 1)[0].replace(/^\s*(random|observe)\s/i, "")).match(NAMES), "random");
      else if (isImplied && /^[^+*:]*[<>=≤≥]/u.test(code)) declare(boundedNames(code).filter((name) => !found.roles.has(name)), "variable");
    }
  }
  return found;
}

export const isScenario = (line) => /^\s*scenario\b/i.test(line.code);

// The number of stage blocks that have variables, or at least a bound or an objective.
export function stageCount(text) {
  // A random first stage has one before it, and a run of stages is several.
  if (/^[ \t]*stages\b|~/im.test(text) && /^[ \t]*(initial\s|stages[ \t]+[01]\b)/im.test(text)) return 2;
  return text.split(/^[ \t]*stages?\b/im).slice(1).filter((part) => /^[ \t]*(variables?|m(in|ax)\w*)[ \t:]+\S|[<>≤≥]/im.test(part)).length;
}

let last = { revision: null };

// Of the current text.
export function outline() {
  if (last.revision !== model.revision) last = { ...read(model.text), revision: model.revision };
  return last;
}

// The name under which this one is declared: itself, or the family y for y2, y2_3, y_wheat and y_t.
export function declaredAs(name, roles) {
  return [name, name.replace(/_?\d+(_\d+)*$/, ""), withoutTime(name), name.replace(/_([^_]+)$/, (all, last) => (last.length < 2 || roles.has(last) ? "" : all))].find((one) => roles.has(one));
}
