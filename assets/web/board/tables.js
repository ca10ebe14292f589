// The exact tables under the views, one at a time and a page at a time.

import { readTag } from "../direct/shapes.js";
import { button, element, icon, menu } from "../dom.js";

const FORMATS = [
  ["csv", "CSV"],
  ["latex", "LaTeX"],
];

export class Tables {
  constructor({ turn, save, point }) {
    Object.assign(this, { turn, save, point, listed: [], lines: [], lit: new Set() });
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
    this.link([...this.node.querySelectorAll("tbody tr")].slice(0, table.tags.length), table.tags);
  }

  // A row points at its partners while it is under the pointer or has the focus. The arrow keys go from row to row.
  link(rows, tags) {
    this.lines = rows.map((node, index) => ({ node, keys: readTag(tags[index]).keys }));
    this.lines.forEach(({ node, keys }, index) => {
      node.tabIndex = index ? -1 : 0;
      node.onpointerenter = node.onfocus = () => this.point(keys);
      node.onpointerleave = node.onblur = () => this.point([]);
      node.onkeydown = (event) => {
        const next = rows[index + { ArrowUp: -1, ArrowDown: 1 }[event.key]];
        if (next) event.preventDefault();
        next?.focus();
      };
    });
    this.light(this.lit);
  }

  light(lit) {
    this.lit = lit;
    for (const { node, keys } of this.lines) node.classList.toggle("lit", keys.some((key) => lit.has(key)));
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
