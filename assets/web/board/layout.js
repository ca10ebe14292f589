// Which views are shown: how many, and which one in each card. The server keeps the choice, so that links carry it.

import { button, element } from "../dom.js";

const COUNTS = [1, 2, 4];

export class Layout {
  // `choose` takes the names of the views to show.
  constructor(choose) {
    this.choose = choose;
    this.node = element("div", { className: "counts", role: "group", ariaLabel: "Number of views" });
  }

  // `offered` has a [name, label] for each view that can be chosen, and `usual` names those that the page opens with.
  offer({ offered = [], usual = [] }) {
    Object.assign(this, { offered, usual, names: null });
    this.node.hidden = !offered.length;
  }

  show(views) {
    const names = views.map((view) => view.name);
    if (names.join() === this.names?.join()) return false;
    this.names = names;
    // The most telling first. Among equals the last come first, since the pages end with V.
    this.ranked = views.toReversed().sort((first, second) => first.rank - second.rank).map((view) => view.name);
    const counts = [...new Set([...COUNTS, this.usual.length])].sort();
    const buttons = counts.filter((count) => count && count <= this.offered.length).map((count) => {
      const panes = Array.from({ length: count }, () => element("i"));
      const node = button(element("span", { className: "panes" }, ...panes), `${count} view${count > 1 ? "s" : ""}`, () => this.setCount(count));
      node.style.setProperty("--columns", count > 2 ? Math.ceil(count / 2) : count);
      return Object.assign(node, { ariaPressed: String(count === names.length) });
    });
    this.node.replaceChildren(...buttons);
    return true;
  }

  // The most telling views stay. More come from the usual ones.
  setCount(count) {
    const spare = (names) => names.filter((name) => !this.names.includes(name));
    const others = spare(this.offered.map(([name]) => name)).filter((name) => !this.usual.includes(name));
    const kept = [...this.ranked, ...spare(this.usual).reverse(), ...others].slice(0, count);
    const names = [...others, ...spare(this.usual), ...this.names].filter((name) => kept.includes(name));
    const isUsual = names.length === this.usual.length && names.every((name) => this.usual.includes(name));
    this.choose(isUsual ? this.usual : names);
  }

  // A menu that puts another view in a card. If that one is shown already, the two change places.
  menuFor(name) {
    if (!this.offered.length) return null;
    const options = this.offered.map(([value, label]) => element("option", { value, selected: value === name }, label));
    const menu = element("select", { ariaLabel: "View in this card" }, ...options);
    menu.onchange = () => this.choose(this.names.map((own) => (own === name ? menu.value : own === menu.value ? name : own)));
    return menu;
  }
}
