// What Insert puts into the text, and where. Each function takes the caret, and gives one edit for model.edit.

import { model } from "./model.js";
import { NAME, isScenario, outline } from "./outline.js";

// The first of these names, or of the first with a letter after it, that the text does not use.
function freshName(wishes, taken = []) {
  const names = [...wishes, ...[..."abcdefghijklmnopqrstuvwxyz"].map((letter) => `${wishes[0]}_${letter}`)];
  const code = model.text.replace(/#.*|^\s*(title|description)\s*:.*/gim, "");
  const isUsed = (name) => new RegExp(String.raw`(?<![\p{L}\p{N}_])${name}(?![\p{L}])`, "u").test(code);
  return names.find((name) => !taken.includes(name) && !isUsed(name)) ?? wishes[0];
}

// New lines at an offset that ends a line. The first `chosen` in them is selected, to be typed over.
function insertion(offset, lines, chosen) {
  const text = offset ? `\n${lines}` : `${lines}\n`;
  const from = text.search(new RegExp(String.raw`\b${chosen}\b`));
  return { start: offset, end: offset, text, select: [from, from + chosen.length] };
}

// The caret's stage, unless that is the first of several, which is seldom random. And the end of the line to insert after.
function randomPlace(caret) {
  const { stages } = outline();
  const stage = stages.slice(1).findLast(({ lines }) => lines[0].start <= caret) ?? stages[1] ?? stages[0];
  return { stage, offset: stage?.lines[0].end ?? model.text.length };
}

export function stage() {
  const last = outline().stages.at(-1);
  const end = last?.range.split("..").at(-1).trim() ?? "0";
  const name = freshName(["z", "w", "v", "u"]);
  const [, earlier, indices] = new RegExp(String.raw`^(${NAME})(\[[^\]]*\])?`, "u").exec(last?.variables[0]?.replace(/^[-\d.\s]+(<=|≤)\s*/, "") ?? "") ?? [];
  const member = indices?.replace(/\.\.[^,\]]*|^\[t\]$/g, "") ?? "";
  const lines = [
    `stage ${/^\d+$/.test(end) ? Number(end) + 1 : `${end} + 1`}`,
    `  variables ${name}`,
    `  ${/^\s*max/im.test(model.text) ? `maximize -${name}` : `minimize ${name}`}`,
    ...(earlier ? [`  ${name} >= prev(${earlier}${member})`] : []),
    `  ${name} >= 0`,
  ];
  const offset = model.text.trimEnd().length;
  return insertion(offset, (offset ? "\n" : "") + lines.join("\n"), name);
}

export function scenario(caret) {
  const { stage, offset } = randomPlace(caret);
  const last = stage?.lines.findLast(isScenario);
  if (last && !/[([{,]\s*$/.test(last.code)) {
    const name = freshName(["another", "further"]);
    return insertion(last.end, last.code.trimEnd().replace(/(scenario)\s*.*?(?=\s*(\bwith\b|:|$))/i, `$1 ${name}`), name);
  }
  const name = freshName(["demand", "supply", "level"]);
  const lines = [`  scenario low with probability 1/3: ${name} = 1`, `  scenario high with probability 2/3: ${name} = 2`];
  return insertion(offset, lines.join("\n"), name);
}

export function parameter() {
  const { parameters, stages } = outline();
  const name = freshName(["size", "rate", "limit"]);
  const before = model.text.slice(0, stages[0]?.lines[0].start).trimEnd();
  const lineEnd = model.text.indexOf("\n", parameters.at(-1)?.end ?? before.length);
  const isOpen = parameters.length && /[([{,]$/.test(parameters.at(-1).value);
  return insertion(isOpen || !before ? before.length : lineEnd < 0 ? model.text.length : lineEnd, `${name} = 1`, name);
}

// `text` spells a law of `size` coordinates. If the caret's line ends in "~", it completes that line.
export function law(caret, { text, size }) {
  const { stage, offset } = randomPlace(caret);
  const open = stage?.lines.find(({ code, start, end }) => start <= caret && caret <= end && /~\s*$/.test(code));
  if (open) {
    const start = open.start + open.code.trimEnd().length;
    return { start, end: open.start + open.code.length, text: ` ${text}`, select: [text.length + 1, text.length + 1] };
  }
  const names = [];
  while (names.length < size) names.push(freshName(size > 1 ? ["p", "q", "r", "s"] : ["price", "cost", "p", "q"], names));
  return insertion(offset, `  ${names.join(", ")} ~ ${text}`, names[0]);
}
