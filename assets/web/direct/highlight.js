// Whatever is pointed at or focused lights up with its partners: in every view, in the tables and in the model's text.

import { equation } from "./rational.js";
import { centreOf } from "./plane.js";
import { shapeAt } from "./shapes.js";

const KEYS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
const byNumber = new Intl.Collator("en", { numeric: true }).compare;
// Vertices come first.
const inOrder = (first, second) => second.startsWith("vertex") - first.startsWith("vertex") || byNumber(first, second);

export class Highlight {
  // The keys that are pointed at, and all those that are lit.
  pointed = [];
  lit = new Set();

  constructor(direct) {
    this.direct = direct;
  }

  // `source` is what points: an overlay, the tables or the editor. Only it can take its pointing back.
  point(source, keys, isSpoken = false) {
    if (!keys.length && source !== this.source) return;
    if (source === this.source && `${keys}` === `${this.pointed}`) return;
    Object.assign(this, { source, pointed: keys, isSpoken });
    this.direct.redraw();
    if (isSpoken) this.direct.announce(this.nameOf(keys[0]));
  }

  pointAtLine(number) {
    const lines = Object.entries(this.direct.text?.lines ?? {});
    this.point("editor", lines.filter(([, numbers]) => numbers.includes(number)).map(([key]) => key));
  }

  listenTo(overlay, stage) {
    const pointable = () => (overlay.isStale ? [] : overlay.shapes.filter(({ role, keys }) => keys.length && role !== "law"));
    stage.onpointermove = (event) => {
      if (event.buttons || !overlay.project) return;
      const shape = event.target.closest(".grip") ? null : shapeAt(pointable(), overlay.pixelOf(event), overlay.project);
      this.point(overlay, shape?.keys ?? []);
    };
    stage.onpointerleave = stage.onblur = () => this.point(overlay, []);
    Object.assign(stage, { tabIndex: 0, role: "application", ariaLabel: "Picture. The arrow keys go through its parts" });
    stage.onkeydown = (event) => {
      const order = [...new Set(pointable().map((shape) => shape.keys[0]))].sort(inOrder);
      if (event.target !== stage || !(event.key in KEYS) || !order.length) return;
      event.preventDefault();
      const index = this.source === overlay ? order.indexOf(this.pointed[0]) : -1;
      this.point(overlay, [order.at((Math.max(index, KEYS[event.key] > 0 ? -1 : 0) + KEYS[event.key]) % order.length)], true);
    };
  }

  // A vertex lights the constraints that are tight at it. A constraint lights only the vertices on it, not their cells.
  update() {
    const { cells, text, board, host } = this.direct;
    this.lit = new Set(this.pointed);
    this.corners = new Set();
    for (const { key, tight } of cells?.vertices ?? []) {
      if (this.pointed.includes(key)) for (const row of tight) this.lit.add(row);
      else if (tight.some((row) => this.pointed.includes(row))) this.corners.add(key);
    }
    board.tables.light(new Set([...this.lit, ...this.corners]));
    const lines = this.source === "editor" ? [] : [...new Set([...this.lit].flatMap((key) => text?.lines[key] ?? []))];
    if (`${lines}` !== `${this.lines}`) host.editor?.lightLines((this.lines = lines));
  }

  nameOf(key) {
    const { cells, x, extras: { chambers } } = this.direct;
    const vertex = cells?.vertices.find((each) => each.key === key);
    if (vertex) return equation(vertex.name, cells.decision(vertex, x), cells.isExact);
    const [family, number] = key.split(" ");
    if (family === "row") return cells?.constraints[number] ?? "";
    return chambers?.cells.find((cell) => cell.key === key)?.name ?? "";
  }

  paint(overlay) {
    if (overlay.isStale || !this.lit.size || this.direct.extras.numbers?.hasMoved) return;
    const isLit = ({ role, keys }) => keys.some((key) => this.lit.has(key) || (role === "vertex" && this.corners.has(key)));
    const shapes = overlay.shapes.filter(isLit);
    for (const shape of shapes) overlay.light(shape, shape.role === "edge" ? "lit tight" : "lit");
    // Under the pointer, the plot's own hover text says more.
    const isNamedHere = overlay === this.source ? this.isSpoken || this.direct.isSketch : overlay.name === "fiber";
    const own = shapes.filter(({ keys }) => this.pointed.length === 1 && keys.includes(this.pointed[0]));
    const shape = own.find(({ kind }) => kind === "marker") ?? own[0];
    const name = isNamedHere && shape && this.nameOf(this.pointed[0]);
    if (name) overlay.label(overlay.project(centreOf(shape.points)), name);
  }
}
