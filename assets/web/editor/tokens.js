// The colours of one line.

import { NAME, PROSE, declaredAs } from "./outline.js";

const TOKEN = new RegExp(String.raw`(#.*|//.*|^\s*[%\\].*)|((?:\d+(?:\.\d+)?(?:e[-+]?\d+)?|\.\d+)%?)|(${NAME})|([<>]=?|[=≤≥~])|\.\.`, "giu");
const HEADINGS = /^stages?$/i;
const OPENERS = /^(variables?|vars?|decide|param|set|m(in|ax)(imi[sz]e)?|scenario|matrix|vector|approximate|initial|risk)$/i;
const KEYWORDS = /^(for|in|with|probability|after|matrix|sum|prev|if|else|and|or|not|integer|binary|nonnegative)$/;
const RISK = /^\s*risk\b[^~]*\b(mean|worst|cvar)\b/i;
const MEASURES = /^(mean|worst|cvar)$/i;
const LABEL = new RegExp(String.raw`^\s*(${NAME})[\p{L}\p{N}_ ]*(?=(\[[^\]]*\])?\s*:.*[<>=≤≥])`, "u");

function kindOfName(name, isFirst, isCalled, roles) {
  const role = roles.get(declaredAs(name, roles));
  if (role) return role;
  if (isFirst && HEADINGS.test(name)) return "heading";
  if ((isFirst && OPENERS.test(name)) || KEYWORDS.test(name)) return "keyword";
  return isCalled ? "function" : "";
}

// A list of { start, end, kind }, in order. Each kind is a class in editor.css.
export function tokensOf(line, roles) {
  const prose = PROSE.exec(line);
  if (prose) {
    const [end, kind] = [prose[1].length, /title/i.test(prose[1]) ? "" : "description"];
    return [{ start: 0, end, kind: "keyword" }, { start: end, end: line.length, kind }];
  }
  const first = line.search(/\S/);
  const label = LABEL.exec(line);
  const labelEnd = label && !HEADINGS.test(label[1]) && !OPENERS.test(label[1]) && !/^(for|subject)$/i.test(label[1]) ? label[0].length : 0;
  return [...line.matchAll(TOKEN)].map(({ 0: text, 1: comment, 2: number, 3: name, 4: relation, index: start }) => {
    const end = start + text.length;
    if (name && end <= labelEnd) return { start, end, kind: "description" };
    if (name && MEASURES.test(name) && !roles.has("risk") && RISK.test(line)) return { start, end, kind: "function" };
    if (name) return { start, end, kind: kindOfName(name, start === first, line[end] === "(", roles) };
    return { start, end, kind: comment ? "comment" : number ? "number" : relation ? "relation" : "" };
  });
}
