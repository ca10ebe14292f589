// The keys of a code editor: Enter keeps the indentation, and Ctrl+/ comments lines out and in. Tab is left alone.

import { model } from "./model.js";

const lineStart = (offset) => (offset ? model.text.lastIndexOf("\n", offset - 1) + 1 : 0);
const indentOf = (line) => /^[ \t]*/.exec(line)[0];

// On a line with nothing else, the indentation is dropped, so a blank line leads back to the margin.
function newLine({ selectionStart: start, selectionEnd: end }) {
  const before = model.text.slice(lineStart(start), start);
  const isBlank = !before.trim() && /^(\n|$)/.test(model.text.slice(end, end + 1));
  const text = isBlank ? "\n" : `\n${indentOf(before)}`;
  const edit = { start: isBlank ? start - before.length : start, end, text, select: [text.length, text.length] };
  model.edit([edit], { how: "typed" });
}

// Each line that the selection touches and that is not blank, as { start, text }.
function selectedLines({ selectionStart, selectionEnd }) {
  let start = lineStart(selectionStart);
  const last = Math.max(selectionEnd - 1, selectionStart);
  const lines = [];
  for (const text of model.text.slice(start).split("\n")) {
    if (start > last) break;
    if (text.trim()) lines.push({ start, text });
    start += text.length + 1;
  }
  return lines;
}

function toggleComments(area) {
  const lines = selectedLines(area);
  const isCommented = lines.every(({ text }) => text.trimStart().startsWith("#"));
  const margin = lines.reduce((least, { text }) => Math.min(least, indentOf(text).length), Infinity);
  const edits = lines.map(({ start, text }) => {
    if (!isCommented) return { start: start + margin, end: start + margin, text: "# " };
    const sign = start + indentOf(text).length;
    return { start: sign, end: sign + /# ?/.exec(text)[0].length, text: "" };
  });
  const moved = (offset) =>
    edits
      .filter(({ start }) => start < offset)
      .reduce((sum, { start, end, text }) => sum + text.length - (Math.min(end, offset) - start), offset);
  model.edit(edits, { selection: [moved(area.selectionStart), moved(area.selectionEnd)] });
}

export function listenForKeys(area) {
  // A phone's keyboard reports no keys, only what they do.
  area.addEventListener("beforeinput", (event) => {
    if (event.inputType !== "insertLineBreak" || event.isComposing) return;
    event.preventDefault();
    newLine(area);
  });
  area.addEventListener("keydown", (event) => {
    if (event.key !== "/" || !(event.ctrlKey || event.metaKey) || event.altKey) return;
    event.preventDefault();
    toggleComments(area);
  });
}
