// What may be meant by the word before the caret. The words of the notation come from pages/jobs/vocabulary.py.

import { NAME, PROSE } from "./outline.js";

const WORD = new RegExp(`(?<![\\p{L}_])${NAME}$`, "u");
const CALL = new RegExp(`(${NAME})\\s*$`, "u");
const SHORTEST = 2;

const listed = (words, kind, after = "") => words.map((word) => ({ word, text: word + after, note: kind }));

// The name of the innermost call that is still open, and the text of its arguments so far.
function openCall(code) {
  let depth = 0;
  for (let index = code.length - 1; index >= 0; index--) {
    if (")]}".includes(code[index])) depth++;
    else if ("([{".includes(code[index]) && depth-- === 0) {
      const name = code[index] === "(" ? CALL.exec(code.slice(0, index))?.[1] : undefined;
      return { name: name?.toLowerCase(), given: code.slice(index + 1) };
    }
  }
  return {};
}

function keysOf(law, given) {
  const unused = law.keys.filter((key) => !new RegExp(`\\b${key}\\s*=`).test(given));
  return listed(unused, `of ${law.name}`, " = ");
}

// What may follow `code`, and whether that is so narrow a choice that it is offered before a letter is typed.
function candidates(code, { laws, openers, keywords, functions, measures }, roles) {
  const names = [...roles].map(([word, role]) => ({ word, text: word, note: role }));
  if (/~\s*$/.test(code)) {
    const calls = laws.map(({ name, usage }) => ({ word: name, text: `${name}(`, note: usage }));
    return { entries: [...calls, ...names.filter(({ note }) => note === "parameter")], isNarrow: true };
  }
  const { name, given } = openCall(code);
  if (/^\s*risk[\s:]/i.test(code) && !roles.has("risk") && !/\bif\b/.test(code)) {
    const weights = names.filter(({ note }) => note === "parameter");
    if (name === "cvar") return given.trim() ? { entries: weights } : { entries: listed(["tail", "level"], "of cvar", " = "), isNarrow: true };
    return { entries: [...listed(measures, "risk measure"), ...weights], isNarrow: /^\s*risk:?\s+$/i.test(code) };
  }
  const law = code.includes("~") && laws.find((each) => each.spellings.includes(name));
  if (law && /(^|,)\s*$/.test(given)) return { entries: [...keysOf(law, given), ...names], isNarrow: law.needsKeys };
  if (!code.trim()) return { entries: [...listed(openers, "keyword", " "), ...names] };
  // A name that is being declared is a new one.
  const known = /^\s*(variables?|scenario)\b[^=<>≤≥:[]*$/i.test(code) ? [] : [...names, ...listed(functions, "function", "(")];
  return { entries: [...known, ...listed(keywords, "keyword", " ")] };
}

// `before` is the caret's line up to the caret. Unless `isAsked`, a word that is whole as it stands gets no list.
// The answer has the `prefix` to replace, and `entries`, each { word, text, note }.
export function suggestions(before, vocabulary, roles, isAsked) {
  const prefix = WORD.exec(before)?.[0] ?? "";
  if (before.includes("#") || PROSE.test(before)) return { prefix, entries: [] };
  const { entries, isNarrow } = candidates(before.slice(0, before.length - prefix.length), vocabulary, roles);
  const matching = entries.filter(({ word }) => word.toLowerCase().startsWith(prefix.toLowerCase()));
  const isWhole = matching.some(({ word, text }) => word === prefix && !/[(=]/.test(text));
  const isWanted = isAsked || (!isWhole && (isNarrow || prefix.length >= SHORTEST));
  return { prefix, entries: isWanted ? matching : [] };
}
