// The exact tables under the views, one at a time and a page at a time.

import { button, element, icon, menu } from "../dom.js";

const FORMATS = [
  ["csv", "CSV"],
  ["latex", "LaTeX"],
];

export class Tables {
  constructor({ turn, save }) {
    Object.assign(this, { turn, save, listed: [] });
    this.node = element("section", { className: "tables" });
  }

  show(listed, parts) {
    this.listed = listed.map((table) => ({ ...parts.get(table.part), ...table }));
    const state = JSON.stringify(listed);
    if (state !== this.state) this.paint((this.turned = null));
    this.state = state;
  }

  // A page that was asked for stays until x moves.
  showPage(page) {
    this.paint((this.turned = page));
  }

  paint() {
    const chosen = this.listed.find((table) => table.name === this.chosen) ?? this.listed[0];
    if (!chosen) return this.node.replaceChildren();
    const table = this.turned?.name === chosen.name ? this.turned : chosen;
    const tabs = this.listed.map(({ name, title, total }) => {
      const count = element("small", {}, total.toLocaleString("en"));
      const tab = element("button", { type: "button", role: "tab", ariaSelected: String(name === table.name) }, title, count);
      tab.onclick = () => this.paint((this.chosen = name));
      return tab;
    });
    const exports = menu("Export this table", FORMATS, (kind) => this.save({ table: table.name, kind }));
    const header = element("header", {}, element("div", { role: "tablist" }, ...tabs), ...this.pager(table), exports);
    const caption = element("p", {}, table.caption);
    this.node.replaceChildren(header, element("div", { className: "scroller" }, grid(table)), caption);
  }

  pager({ name, start, rows, total, size }) {
    if (rows.length >= total) return [];
    const turner = (symbol, label, first) => {
      const node = button(icon(symbol), label, () => this.turn({ table: name, start: Math.max(first, 0) }));
      return Object.assign(node, { disabled: first <= -size || first >= total });
    };
    const place = element("span", { className: "place" }, `${start + 1}–${start + rows.length} of ${total}`);
    return [turner("chevron_left", "Previous rows", start - size), place, turner("chevron_right", "Next rows", start + size)];
  }
}

function cell(content) {
  return typeof content === "string" ? element("td", {}, content) : element("td", { title: content[1], className: "abridged" }, content[0]);
}

function grid({ headers, rows, colours, current, start }) {
  const lines = rows.map((cells, index) => {
    const line = element("tr", {}, ...cells.map(cell));
    line.classList.toggle("current", current.includes(start + index));
    if (colours[index]) {
      const swatch = element("i", { className: "swatch" });
      swatch.style.background = colours[index];
      line.firstChild.prepend(swatch);
    }
    return line;
  });
  const head = element("tr", {}, ...headers.map((text) => element("th", { scope: "col" }, text)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...lines));
}
