// The chambers over the states that can be dragged, as geometry/drawing/direct/states.py sends them. All is exact.

import { equation, floats, leading, pretty, rationals, rounded, valueOf } from "./rational.js";
import { Region } from "./snapping.js";

// A *local* point lists the states in `axes`. The others are `held`, which has null in the places of these.
export class Chambers {
  constructor(part) {
    Object.assign(this, part, { steps: rationals(part.steps), window: part.window.map(rationals) });
    this.cells = part.cells.map((cell) => ({ ...cell, region: new Region(cell.rows.map(rationals)) }));
    this.regions = this.cells.map((cell) => cell.region);
  }

  // Whether x, a list of texts, is in this slice.
  covers(x) {
    return this.held.every((text, axis) => text === null || text === x[axis]);
  }

  local(x) {
    return rationals(this.axes.map((axis) => x[axis]));
  }

  state(local) {
    return this.held.map((text, axis) => text ?? `${local[this.axes.indexOf(axis)]}`);
  }

  isInView(local) {
    return local.every((entry, k) => entry.minus(this.window[k][0]).sign >= 0 && entry.minus(this.window[k][1]).sign <= 0);
  }

  // Floats rule most cells out quickly.
  containing(local) {
    const [point, steps] = [floats(local), floats(this.steps)];
    return this.cells.filter(({ region }) => region.remoteness(point, steps) < 1e-3 && region.holds(local));
  }

  // The stops of a slider through a point, along an axis: [text, value, whether it is a wall], in order.
  stops(local, axis) {
    const [step, [low, high]] = [this.steps[axis], floats(this.window[axis])];
    const grid = Array.from({ length: Math.ceil((high - low) / step.float) + 2 }, (_, count) => rounded(low + count * step.float, step));
    const walls = this.regions.flatMap((region) => region.crossings(local, axis));
    const listed = [...[...grid, local[axis]].map((value) => [value, false]), ...walls.map((value) => [value, true])];
    const inView = listed.filter(([value]) => this.isInView(local.with(axis, value)));
    return [...new Map(inView.map(([value, isWall]) => [`${value}`, [`${value}`, value.float, isWall]])).values()].sort((a, b) => a[1] - b[1]);
  }

  // As in "V = −1/3", with this name for V.
  valueText(name, local, longest) {
    const [cell] = this.containing(local);
    if (!cell?.piece) return `${name} = ${this.sign > 0 === !cell ? "+" : "−"}∞`;
    return equation(name, [valueOf(rationals(cell.piece), local)], this.isExact, longest);
  }

  // What geometry/drawing/explorer/readout.py would say.
  readout(x) {
    const local = this.local(x);
    const cells = this.containing(local);
    const names = cells.map((cell) => cell.name);
    const at = pretty(this.free.map((axis) => x[axis]).join(", "));
    let note = `where ${names.length} ${this.noun}s meet`;
    if (!names.length) note = "Outside the domain.";
    else if (names.length === 2) note = `on the wall between ${names.join(" and ")}`;
    else if (names.length === 1) note = cells[0].region.isInterior(local) ? `in ${this.noun} ${names[0]}` : `on the edge of the domain, in ${names[0]}`;
    const name = `${this.symbol}(${at.length < 24 ? at : "x"})`;
    const exact = cells[0]?.piece && valueOf(rationals(cells[0].piece), local);
    const value = exact ? `${name} ${leading(exact, this.isExact)}` : this.valueText(name, local);
    return { value, whole: this.valueText(this.symbol, local, Infinity), decimal: "", note, isInfinite: !cells[0]?.piece };
  }
}
