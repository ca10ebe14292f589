// The vertices of the fiber on show, each with its cell of costs, as geometry/drawing/direct/costs.py sends them.

import { ZERO, dot, floats, rational, rationals, valueOf } from "./rational.js";
import { Region } from "./snapping.js";

// A *point* has one coordinate for each axis of the fan. It stands for a whole cost, which is the one minimised.
export class Cells {
  constructor(part) {
    Object.assign(this, part, { start: rationals(part.start), toCost: part.toCost.map(rationals) });
    const columns = this.toCost[0].map((_, k) => this.toCost.map((row) => row[k]));
    this.vertices = part.vertices.map((vertex) => {
      const rows = (vertex.cell ?? []).map(rationals);
      const pulled = rows.map((row) => columns.map((column, k) => dot(column, row).plus(k === columns.length - 1 ? row.at(-1) : ZERO)));
      const region = vertex.cell && new Region(pulled);
      return { ...vertex, rows, region, policy: vertex.policy.map(rationals), atom: vertex.atom && rationals(vertex.atom) };
    });
    this.regions = this.vertices.map((vertex) => vertex.region).filter(Boolean);
    this.atoms = this.vertices.map((vertex) => vertex.atom).filter(Boolean);
  }

  costOf(point) {
    return this.atoms.length ? rationals(this.best(point)[0].cost) : this.toCost.map((row) => valueOf(row, point));
  }

  // Every vertex that is optimal: several on a wall, and none where the cost is unbounded.
  best(point) {
    if (this.atoms.length) return this.vertices.filter(({ atom }) => `${atom}` === `${point}`).slice(0, 1);
    return this.vertices.filter(({ region }) => region.holds(point));
  }

  decision(vertex, x) {
    return vertex.policy.map((row) => valueOf(row, rationals(x)));
  }

  // c·y, in the user's sign.
  worth(cost, y) {
    return dot(cost, y).times(rational(this.sign));
  }

  // The vertex that a sampled cost chooses, in floats. One on a wall follows the engine's rule for ties.
  chosenBy({ cost, point }) {
    if (this.atoms.length) return this.vertices.find(({ atom }) => floats(atom).every((entry, k) => Math.abs(entry - point[k]) <= 1e-6 * Math.abs(entry)));
    return this.vertices.find((vertex) => {
      vertex.floatRows ??= vertex.rows.map(floats);
      return vertex.floatRows.every((row, index) => {
        const terms = row.map((entry, k) => entry * (cost[k] ?? 1));
        const [sum, noise] = [terms.reduce((a, b) => a + b), 1e-12 * Math.max(...terms.map(Math.abs))];
        return vertex.strict[index] ? sum < -noise : sum <= noise;
      });
    });
  }
}
