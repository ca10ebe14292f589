// The text as it is seen: numbered, coloured and underlined. It lies under a transparent text area, and wraps as that does.

import { element } from "../dom.js";
import { tokensOf } from "./tokens.js";

// Cuts the line wherever a token or a mark begins or ends.
function lineNode(text, marks, roles) {
  const tokens = tokensOf(text, roles).filter((token) => token.kind);
  const ends = new Set([text.length, ...[...tokens, ...marks].flatMap(({ start, end }) => [start, end])]);
  const node = element("div", { className: ["line", ...marks.map((mark) => `has-${mark.kind}`)].join(" ") });
  let [start, next] = [0, 0];
  for (const end of [...ends].filter(Boolean).sort((first, second) => first - second)) {
    while (tokens[next]?.end <= start) next++;
    const covering = [tokens[next], ...marks].filter((one) => one && one.start <= start && end <= one.end);
    const className = covering.map((one) => one.kind).join(" ");
    node.append(className ? element("span", { className }, text.slice(start, end)) : text.slice(start, end));
    start = end;
  }
  return node;
}

// The parts of the marks that fall in one line. A mark of no length gets the letter before it.
function marksWithin(marks, start, length) {
  return marks
    .filter((mark) => mark.start <= start + length && mark.end >= start && (mark.end > start || mark.start === start))
    .map((mark) => {
      const end = Math.min(mark.end - start, length);
      return { start: Math.max(Math.min(mark.start - start, end - 1), 0), end, kind: mark.kind };
    });
}

export class Mirror {
  node = element("div", { className: "mirror", ariaHidden: "true", translate: false });
  #keys = [];
  #roles = "";
  #lit = [];

  // Each mark is { start, end, kind }. Only the lines that have changed are made again.
  show(text, marks, roles) {
    let start = 0;
    const lines = text.split("\n").map((line) => {
      const own = marksWithin(marks, start, line.length);
      start += line.length + 1;
      return { line, own, key: own.length ? `${line}\n${JSON.stringify(own)}` : line };
    });
    const rolesKey = [...roles].join();
    const known = rolesKey === this.#roles ? this.#keys : this.#keys.map(() => null);
    const shorter = Math.min(known.length, lines.length);
    let [head, tail] = [0, 0];
    while (head < shorter && known[head] === lines[head].key) head++;
    while (tail < shorter - head && known.at(-1 - tail) === lines.at(-1 - tail).key) tail++;
    const nodes = [...this.node.children];
    const made = document.createDocumentFragment();
    for (const { line, own } of lines.slice(head, lines.length - tail)) made.append(lineNode(line, own, roles));
    for (const node of nodes.slice(head, nodes.length - tail)) node.remove();
    this.node.insertBefore(made, nodes[nodes.length - tail] ?? null);
    [this.#keys, this.#roles] = [lines.map(({ key }) => key), rolesKey];
    this.light(this.#lit);
  }

  // A line stays lit while a drag rewrites it.
  light(numbers) {
    this.flag("lit", (this.#lit = numbers));
  }

  // Gives the class to these lines, and takes it from the others.
  flag(className, numbers) {
    for (const node of this.node.querySelectorAll(`:scope > .${className}`)) node.classList.remove(className);
    for (const number of numbers) this.node.children[number - 1]?.classList.add(className);
  }

  // The number of the line at this height in the window, or null.
  lineAt(y) {
    const lines = this.node.children;
    let [low, high] = [0, lines.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (lines[middle].getBoundingClientRect().bottom <= y) low = middle + 1;
      else high = middle;
    }
    return low < lines.length ? low + 1 : null;
  }

  // The box in the window of the letter before a column, or of the whole line if there is none.
  boxAt(number, column) {
    const line = this.node.children[number - 1];
    const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
    for (let node = walker.nextNode(); node; column -= node.length, node = walker.nextNode()) {
      if (column > node.length) continue;
      const range = new Range();
      range.setStart(node, Math.max(column - 1, 0));
      range.setEnd(node, Math.max(column, 1));
      return range.getBoundingClientRect();
    }
    return line.getBoundingClientRect();
  }
}
