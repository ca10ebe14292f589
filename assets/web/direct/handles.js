// Handles on the fiber's edges and on the law. Each changes a number in the text, and a dashed outline shows the effect.

import { centreOf, clipped, combination, distance, inOrder, inner, minus, moved, sectionOfBox } from "./plane.js";
import { floats, rationals } from "./rational.js";
import { stepped } from "./snapping.js";

// This much of each end of an edge is left to its vertex.
const VERTEX_PIXELS = 12;
// On a single axis, a mean is held at this share of the picture's height, clear of the centroids.
const MEAN_HEIGHT = 0.8;
// Presses of a key that come closer together than this are one drag.
const KEY_PAUSE_MILLISECONDS = 600;

export class Handles {
  constructor(direct) {
    this.direct = direct;
  }

  // While a handle is in use, `action` waits, in place of any earlier one, and this returns true.
  defer(action) {
    if (this.release) this.deferred = action;
    return Boolean(this.release);
  }

  // The text follows the handle, and the server hears of it only when the handle is let go.
  hold() {
    clearTimeout(this.timer);
    if (this.release) return;
    this.release = this.direct.host.editor.holdSync();
    this.step = Symbol();
  }

  letGo() {
    const { release, deferred } = this;
    this.release = this.deferred = null;
    release?.();
    deferred?.();
    this.direct.redraw();
  }

  paint(overlay) {
    const { text, extras: { numbers } } = this.direct;
    if (!text || overlay.isStale) return;
    if (overlay.name === "fiber" && overlay.ranges.length === 2) this.paintEdges(overlay, text);
    if (overlay.name === "fan") this.paintLaw(overlay, text.marks, numbers);
  }

  // `speeds` maps numbers to how fast they move something. This is how far it has moved.
  travel(speeds, axis) {
    return Object.entries(speeds).reduce((sum, [index, speed]) => sum + this.direct.extras.numbers.change(index) * (speed[axis] ?? speed), 0);
  }

  get hasMovedEdges() {
    return Boolean(this.direct.text?.rows.some((row) => row && this.travel(row.speeds)));
  }

  paintEdges(overlay, { rows, isWhole }) {
    const x = floats(rationals(this.direct.x));
    const current = rows.map((row) => row && [...row.A, inner(row.B, x) - row.b - this.travel(row.speeds)]);
    if (this.hasMovedEdges) {
      const [[left, right], [bottom, top]] = overlay.ranges.map(([low, high]) => [2 * low - high, 2 * high - low]);
      const box = [[left, bottom], [right, bottom], [right, top], [left, top]];
      if (isWhole) overlay.path("preview", current.reduce(clipped, box).map(overlay.project), null, true);
      const shifted = current.filter((row, index) => !isWhole && row && this.travel(rows[index].speeds));
      for (const row of shifted) overlay.path("guide number", sectionOfBox(overlay.ranges, row).map(overlay.project));
    }
    for (const { role, kind, keys, points } of overlay.shapes) {
      const index = keys.map((key) => Number(key.split(" ")[1])).find((row) => rows[row]?.number != null);
      if (role !== "edge" || kind !== "line" || index === undefined) continue;
      const { A, speeds, number } = rows[index];
      // The edge moves square to itself on the screen, whatever the scales.
      const direction = A.map((entry, axis) => entry / Math.hypot(...overlay.shiftOf([0, 0].with(axis, 1))) ** 2);
      const perUnit = direction.map((entry) => entry / inner(A, direction));
      const ends = points.map((point) => overlay.project(moved(point, perUnit, this.travel(speeds))));
      const spare = VERTEX_PIXELS / distance(...ends);
      if (spare > 1 / 2) continue;
      const rail = [spare, 1 - spare].map((share) => moved(ends[0], minus(ends[1], ends[0]), share));
      const velocity = overlay.shiftOf(perUnit.map((entry) => entry * speeds[number]));
      this.grip(overlay, `row ${index}`, { at: centreOf(rail), rail, keys, label: this.direct.cells?.constraints[index] ?? "An edge" }, [[number, velocity]]);
    }
  }

  paintLaw(overlay, marks, numbers) {
    const [low, high] = overlay.ranges[1];
    const placeOf = ({ point, speeds, kind }) => {
      const now = point.map((entry, axis) => entry + this.travel(speeds, axis));
      return now.length > 1 ? now : [now[0], kind === "mean" ? low + MEAN_HEIGHT * (high - low) : 0];
    };
    if (numbers.hasMoved) for (const part of new Set(marks.map((mark) => mark.part))) this.previewPart(overlay, marks.filter((mark) => mark.part === part), placeOf);
    marks.forEach((mark, index) => {
      const velocities = mark.numbers.map((number) => [number, overlay.shiftOf(mark.speeds[number])]);
      const isSound = (values) => keepsOrder(marks, (number) => (values.get(Number(number)) ?? numbers.list[number].value).minus(numbers.list[number].drawn).float);
      const label = { corner: "A corner of the law", mean: "The mean of the law", atom: "A value of the law" }[mark.kind];
      if (velocities.length) this.grip(overlay, `${mark.kind} ${index}`, { at: overlay.project(placeOf(mark)), label }, velocities, isSound);
    });
  }

  // A polytope is redrawn from its corners. Any other law is shown shifted with its mean.
  previewPart(overlay, marks, placeOf) {
    const hasMoved = ({ point, speeds }) => point.some((_, axis) => this.travel(speeds, axis));
    const corners = marks.filter((mark) => mark.kind === "corner");
    if (!marks.some(hasMoved)) return;
    if (marks[0].point.length === 1) {
      for (const mark of marks.filter(hasMoved)) overlay.path("guide number", overlay.ranges[1].map((level) => overlay.project([placeOf(mark)[0], level])));
    } else if (corners.length && overlay.ranges.length === 2) overlay.path("preview", inOrder(corners.map(placeOf).map(overlay.project)), null, true);
    const mean = marks.find((mark) => mark.kind === "mean");
    if (!mean || corners.length) return;
    const shift = mean.point.map((_, axis) => this.travel(mean.speeds, axis));
    for (const { points } of overlay.shapes.filter((shape) => shape.role === "law" && shape.kind !== "marker")) {
      overlay.path("preview outline", points.map((point) => overlay.project(moved(point, shift))));
    }
  }

  // `velocities` pairs each number of the handle with the pixels by which a unit of it moves the handle.
  grip(overlay, id, { at, rail, keys = [], label }, velocities, isSound = () => true) {
    const { numbers } = this.direct.extras;
    const steps = velocities.map(([, velocity]) => numbers.stepOf(Math.hypot(...velocity) || 1));
    const values = () => velocities.map(([index]) => numbers.list[index].value);
    const said = velocities.map(([index]) => numbers.said(index)).join(", ");
    const write = (changed) => {
      const byIndex = new Map(changed.map((value, k) => [velocities[k][0], value]));
      if (isSound(byIndex)) numbers.write(byIndex, this.step);
      this.direct.redraw();
    };
    const point = (isOn) => {
      this.active = isOn ? id : null;
      this.direct.highlight.point(this, isOn ? [...keys, ...velocities.map(([index]) => `number ${index}`)] : []);
    };
    if (this.active === id) overlay.label(at, said, "var(--number)");
    overlay.grip(id, {
      at,
      rail,
      kind: "number",
      label: `${label}: ${said}`,
      approach: () => point(true),
      leave: () => point(false),
      begin: () => {
        const from = values();
        this.hold();
        return {
          move: (_, shift) => {
            const units = combination(velocities.map(([, velocity]) => velocity), shift);
            write(from.map((value, k) => numbers.shifted(value, units[k], steps[k])));
          },
          end: () => queueMicrotask(() => this.letGo()),
        };
      },
      // A key moves the handle its own way if it can. Otherwise right and up increase the number.
      nudge: (axis, direction) => {
        const wish = axis === 1 ? [0, -direction] : [direction, 0];
        const alignments = velocities.map(([, velocity]) => inner(velocity, wish) / Math.hypot(...velocity));
        const k = Math.abs(alignments.at(-1)) > Math.abs(alignments[0]) ? alignments.length - 1 : 0;
        this.hold();
        this.timer = setTimeout(() => this.letGo(), KEY_PAUSE_MILLISECONDS);
        write(stepped(values(), k, Math.abs(alignments[k]) > 1e-3 ? Math.sign(alignments[k]) : direction, [], steps[k]));
      },
    });
  }
}

// Whether the ends of an interval or a box would stay in order. `change` gives each number's, from the value drawn.
function keepsOrder(marks, change) {
  const corners = marks.filter((mark) => mark.kind === "corner");
  const now = ({ point, speeds }, axis) => Object.entries(speeds).reduce((sum, [number, speed]) => sum + change(number) * speed[axis], point[axis]);
  return corners.every((first) => corners.every((second) => {
    const axes = first.point.flatMap((entry, axis) => (entry === second.point[axis] ? [] : [axis]));
    if (first.part !== second.part || axes.length !== 1) return true;
    return (now(second, axes[0]) - now(first, axes[0])) / (second.point[axes[0]] - first.point[axes[0]]) > 1e-6;
  }));
}
