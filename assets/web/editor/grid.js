// A table of text cells, which the arrow keys move through and a paste from a spreadsheet fills.

import { button, element, icon } from "../dom.js";
import { action } from "./overlays.js";

// Rows past this many cells are kept, but not shown.
const SHOWN_CELLS = 4000;

export class Grid {
  node = element("div", { className: "grid" });

  // `table` is { headings, rows, canAddRows }. Without headings, columns can be added and removed too.
  // `onPaste` gets text that holds several cells, and the row and column where it was pasted.
  constructor(table, onPaste) {
    Object.assign(this, { table, onPaste });
    this.#draw();
  }

  get width() {
    return this.table.headings?.length ?? this.table.rows[0]?.length ?? 1;
  }

  // Writes a block of cells with its corner at a place, and grows to hold it. Returns an error if it cannot.
  fill(block, top, left) {
    const { headings, rows, canAddRows } = this.table;
    const width = Math.max(this.width, left + block[0].length);
    if (headings && width > this.width) return `That has ${block[0].length} columns, and there is room for ${this.width - left}.`;
    if (!canAddRows && top + block.length > rows.length) {
      const isColumn = block.length > 1 && block.every((row) => row.length === 1);
      return isColumn ? this.fill([block.flat()], top, left) : "That has several rows, and this list has one.";
    }
    while (rows.length < top + block.length) rows.push([]);
    for (const row of rows) while (row.length < width) row.push("0");
    block.forEach((cells, index) => rows[top + index].splice(left, cells.length, ...cells));
    this.#draw(top, left);
  }

  // Takes the block as the whole table.
  replace(block) {
    if (this.table.headings && block[0].length !== this.width) {
      return `That has ${block[0].length} columns, and the table has ${this.width}.`;
    }
    const before = this.table.rows;
    this.table.rows = this.table.canAddRows ? [] : [[]];
    const error = this.fill(block, 0, 0);
    if (error) this.table.rows = before;
    return error;
  }

  #cell(row, column) {
    const { headings, rows } = this.table;
    const ariaLabel = `Row ${row + 1}, ${headings?.[column] ?? `column ${column + 1}`}`;
    const input = element("input", { type: "text", value: rows[row][column], ariaLabel, spellcheck: false });
    input.oninput = () => (rows[row][column] = input.value);
    input.onfocus = () => input.select();
    input.onpaste = (event) => {
      const text = event.clipboardData.getData("text/plain");
      if (!/[\t\n;]/.test(text.trim())) return;
      event.preventDefault();
      this.onPaste(text, row, column);
    };
    input.onkeydown = (event) => {
      const down = { ArrowUp: -1, ArrowDown: 1, Enter: 1 }[event.key] ?? 0;
      const isAtStart = input.selectionStart === 0 && event.key === "ArrowLeft";
      const right = isAtStart ? -1 : Number(input.selectionEnd === input.value.length && event.key === "ArrowRight");
      if (down) event.preventDefault();
      if ((down || right) && this.#focus(row + down, column + right)) event.preventDefault();
    };
    return input;
  }

  #focus(row, column) {
    const input = this.inputs[row]?.[column];
    input?.focus();
    return Boolean(input);
  }

  #draw(focusRow, focusColumn) {
    const { headings, rows, canAddRows } = this.table;
    const columns = [...Array(this.width).keys()];
    const changing = (change) => () => (change(), this.#draw());
    const remover = (label, change) => Object.assign(button(icon("delete"), label, changing(change), "remove"), { tabIndex: -1 });
    const shown = rows.slice(0, Math.ceil(SHOWN_CELLS / this.width));
    this.inputs = shown.map((_, row) => columns.map((column) => this.#cell(row, column)));
    const heads = columns.map((column) => {
      const drop = () => rows.forEach((row) => row.splice(column, 1));
      const free = [String(column + 1), ...(this.width > 1 ? [remover(`Remove column ${column + 1}`, drop)] : [])];
      return element("th", { scope: "col" }, ...(headings ? [headings[column]] : free));
    });
    const lines = this.inputs.map((inputs, row) => {
      const canRemove = canAddRows && (headings || rows.length > 1);
      const last = element("th", {}, canRemove ? remover(`Remove row ${row + 1}`, () => rows.splice(row, 1)) : "");
      return element("tr", {}, element("th", { scope: "row" }, String(row + 1)), ...inputs.map((input) => element("td", {}, input)), last);
    });
    const table = element("table", {}, element("thead", {}, element("tr", {}, element("th"), ...heads)), element("tbody", {}, ...lines));
    const more = element("div", { className: "more" });
    if (canAddRows) more.append(action("Add a row", () => this.fill([columns.map(() => "0")], rows.length, 0)));
    if (!headings) more.append(action("Add a column", () => this.fill([["0"]], 0, this.width)));
    if (rows.length > shown.length) more.append(`${rows.length - shown.length} more rows are kept as they are.`);
    this.node.replaceChildren(element("div", { className: "scroller" }, table), more);
    this.#focus(focusRow, focusColumn);
  }
}
