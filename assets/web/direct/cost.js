// The cost c: a point of the fan that can be dragged or typed, and what it chooses on the fiber.

import { element, setText } from "../dom.js";
import { paintLevel } from "./level.js";
import { distance } from "./plane.js";
import { equation, floats, rationals, roundStep, spelled } from "./rational.js";
import { least, snapped, stepped } from "./snapping.js";

const GRID_STOPS = 80;
const LARGEST = 1e100;
// On a single axis, c is held at this share of the picture's height, above the centroids.
const HEIGHT = 0.42;

export class Cost {
  // The user's point, for the axes that `chosenFor` names.
  chosen = null;

  constructor(direct) {
    this.direct = direct;
    this.name = element("span", { className: "name" });
    this.field = element("input", { type: "text", ariaLabel: "Cost", spellcheck: false, autocomplete: "off" });
    this.result = element("output", { className: "result", ariaLive: "off" });
    this.field.oninput = () => (this.isTyping = true);
    this.field.onchange = () => this.type(this.field.value);
    this.node = element("div", { className: "cost" }, element("label", {}, this.name, this.field), this.result);
  }

  get point() {
    const { cells, start } = this.direct;
    const wanted = this.chosenFor === cells.names.join() ? this.chosen : start?.length === cells.names.length ? start : null;
    // Where only the atoms' optima are known, c is one of them.
    return wanted && (!cells.atoms.length || cells.best(wanted).length) ? wanted : cells.start;
  }

  forget() {
    Object.assign(this, { chosenFor: null, isTyping: false, refusal: "" });
  }

  move(point) {
    Object.assign(this, { chosen: point, chosenFor: this.direct.cells.names.join(), isTyping: false, refusal: "" });
    this.direct.redraw();
  }

  type(text) {
    const { cells } = this.direct;
    if (!cells) return;
    const inner = text.replace(/[()[\]]/g, "").trim();
    const point = rationals(inner.split(/[,;]/.test(inner) ? /[,;]/ : /\s+/));
    const count = cells.names.length;
    if (point.length !== count || point.includes(null)) {
      this.refusal = count > 1 ? `Write ${count} numbers, as in ${["1/2", "−0.3", "2"].slice(0, count).join(", ")}` : "Write one number, as in 1/2";
    } else if (point.some((entry) => Math.abs(entry.float) > LARGEST)) this.refusal = "This cost is too large to draw";
    else if (cells.atoms.length && !cells.best(point).length) this.refusal = "Here, c must be one of the law's values";
    else return this.move(point);
    this.direct.redraw();
  }

  // Works out what c chooses, once for all the views.
  update() {
    const { cells, x, hidden } = this.direct;
    this.node.classList.toggle("stale", !cells);
    if (!cells || !this.direct.hasCost) return (this.choice = null);
    const { point } = this;
    const [cost, best] = [cells.costOf(point), hidden.has("best") ? [] : cells.best(point)];
    const decisions = best.map((vertex) => cells.decision(vertex, x));
    const worth = best.length ? [cells.worth(cost, decisions[0])] : null;
    const text = worth && equation("c·y", worth, cells.isExact);
    this.choice = { point, cost, best, decisions, text };
    setText(this.name, cells.areCosts ? "c" : cells.names.join(", "));
    if (!this.isTyping) this.field.value = point.map(spelled).join(", ");
    this.field.ariaInvalid = String(Boolean(this.refusal));
    this.result.classList.toggle("refused", Boolean(this.refusal));
    setText(this.result, this.refusal || this.verdict());
    const whole = worth && [equation("y", decisions[0], cells.isExact, Infinity), equation("c·y", worth, cells.isExact, Infinity)];
    this.result.title = whole ? whole.join("\n") : this.result.textContent;
  }

  verdict() {
    const { cells, hidden } = this.direct;
    const { best, text } = this.choice;
    if (hidden.has("best") || !cells.vertices.length) return "";
    if (!best.length) return "no vertex is best: this cost is unbounded";
    const names = best.map((vertex) => vertex.name);
    // Before the last stage, tied vertices differ in c·y, and the future makes up for it.
    const tied = `${names.length > 3 ? `${names.length} vertices` : names.join(", ")} tie`;
    return best.length === 1 ? `${names[0]} is best, ${text}` : cells.isLast ? `${tied}, ${text}` : tied;
  }

  paint(overlay) {
    // While a number is dragged, what c chooses is about to change.
    if (!this.choice || overlay.isStale || (overlay.name !== "fan" && this.direct.handles.hasMovedEdges)) return;
    const colours = new Map(this.choice.best.map(({ key, colour }) => [key, colour]));
    for (const shape of overlay.shapes) {
      if (shape.role !== "centroid" && colours.has(shape.keys[0])) overlay.light({ ...shape, colour: colours.get(shape.keys[0]) }, "chosen");
    }
    if (overlay.name === "fiber") paintLevel(overlay, this.direct.cells, this.choice);
    if (overlay.name === "fan") this.paintGrip(overlay);
  }

  placeOn(overlay, point) {
    const [low, high] = overlay.ranges[1];
    return point.length === 1 ? [point[0], low + HEIGHT * (high - low)] : point;
  }

  stepsOn(overlay) {
    return this.direct.cells.names.map((_, axis) => roundStep((overlay.ranges[axis][1] - overlay.ranges[axis][0]) / GRID_STOPS));
  }

  // To the exact point for a pixel. In space, c stays at the depth of `from`.
  moveTo(overlay, pixel, from = floats(this.point)) {
    const { cells } = this.direct;
    const toPixel = (point) => overlay.project(this.placeOn(overlay, point));
    const pointed = overlay.within(overlay.unproject(this.placeOn(overlay, from), pixel, from.length)).slice(0, from.length);
    const atom = least(cells.atoms, (each) => distance(toPixel(floats(each)), pixel));
    this.move(atom ?? snapped(pointed, cells.regions, this.stepsOn(overlay), toPixel));
  }

  nudge(overlay, key, direction) {
    const { point, direct: { cells } } = this;
    const axis = Math.min(key, point.length - 1);
    const index = cells.atoms.findIndex((atom) => `${atom}` === `${point}`);
    if (cells.atoms.length) this.move(cells.atoms.at((index + direction) % cells.atoms.length));
    else this.move(stepped(point, axis, direction, cells.regions, this.stepsOn(overlay)[axis]));
    this.direct.announce(`${this.name.textContent} = ${this.field.value}. ${this.result.textContent}`);
  }

  paintGrip(overlay) {
    const { point } = this.choice;
    const spot = this.placeOn(overlay, floats(point));
    // A typed c may be off the picture, and its grip then waits at the edge.
    const at = overlay.project(overlay.within(spot));
    const last = spot.length - 1;
    if (point.length === 1) overlay.path("guide", overlay.ranges[1].map((level) => overlay.project([spot[0], level])));
    // Where the cells are cones, only the direction of c matters.
    else if (point.length === 2 && this.direct.cells.areCones) overlay.path("guide", [[0, 0], spot].map(overlay.project));
    else if (point.length === 3) overlay.path("guide", [spot, spot.with(last, overlay.ranges[last][0])].map(overlay.project));
    const name = this.direct.cells.areCosts || point.length > 1 ? "c" : this.name.textContent;
    overlay.label(at, `${overlay.within(spot)}` === `${spot}` ? name : `${name} is out of view`, "var(--cost)");
    overlay.grip("c", {
      at,
      kind: "cost",
      label: `The cost ${this.name.textContent} = ${this.field.value}`,
      begin: () => {
        const from = overlay.within(spot).slice(0, point.length);
        return { move: (pixel) => this.direct.cells && this.moveTo(overlay, pixel, from) };
      },
      nudge: (axis, direction) => this.nudge(overlay, axis, direction),
    });
  }
}
