// What is drawn over a plot as the pointer moves. Plotly is too slow for that, so this is plain SVG.

import { layoutOf, liveScene, projector } from "../board/framing.js";
import { svg } from "../dom.js";
import { Grip } from "./grip.js";
import { combination, minus, moved } from "./plane.js";
import { isTags, shapesOf } from "./shapes.js";
import { least } from "./snapping.js";

const SIDES = [[1, -1], [-1, -1], [1, 1], [-1, 1], [0, -1], [0, 1], [1, 0], [-1, 0]];
const sharedArea = (a, b) => [0, 1].reduce((area, k) => area * Math.max(0, Math.min(a[k + 2], b[k + 2]) - Math.max(a[k], b[k])), 1);

export class Overlay {
  shapes = [];
  grips = new Map();
  // Called to fill the overlay, whenever it is redrawn.
  paint = () => {};

  constructor(name, plot, lettering) {
    Object.assign(this, { name, plot, lettering });
    // The marks lie under the plot's words, and an inner svg clips them to the axes. Labels and grips lie in front.
    this.marks = svg("svg");
    this.texts = svg("g");
    this.node = svg("svg", { class: "overlay front" }, this.texts);
    this.ground = svg("svg", { class: "overlay" }, this.marks);
  }

  // Takes the tagged shapes out of a figure, and returns the traces that are left.
  take(traces) {
    this.shapes = traces.filter(isTags).flatMap(shapesOf);
    return traces.filter((trace) => !isTags(trace));
  }

  get isReady() {
    const layout = layoutOf(this.plot);
    return Boolean(layout?.scene ? liveScene(this.plot) : layout?.xaxis?._length);
  }

  measure() {
    const { scene, xaxis, yaxis, width, height, font, meta } = layoutOf(this.plot);
    this.project = projector(this.plot);
    this.ranges = (scene ? [scene.xaxis, scene.yaxis, scene.zaxis] : [xaxis, yaxis]).map((axis) => axis.range);
    this.isEqual = scene ? meta.isEqual : Boolean(yaxis.scaleanchor);
    this.scale = font.size / 12;
    this.frame = [0, 0, width, height];
    const area = scene ? this.frame : [xaxis._offset, yaxis._offset, xaxis._length, yaxis._length];
    ["x", "y", "width", "height"].forEach((name, k) => this.marks.setAttribute(name, area[k]));
    // Labels stay above the ticks and the title of a level axis.
    this.farCorner = [width, area[1] + area[3]];
    this.marks.setAttribute("viewBox", area.join(" "));
  }

  redraw() {
    if (!this.isReady) return;
    this.measure();
    Object.assign(this, { drawn: [], front: [], wanted: [], avoided: [], used: new Set() });
    this.paint(this);
    this.marks.replaceChildren(...this.drawn);
    for (const id of [...this.grips.keys()]) if (!this.used.has(id)) this.drop(id);
    for (const { at } of this.grips.values()) this.avoid(at);
    const taken = [...(this.lettering.boxes ?? []), ...this.avoided];
    this.texts.replaceChildren(...this.front, ...this.wanted.flatMap((label) => this.place(label, taken)));
  }

  pixelOf({ clientX, clientY }) {
    const { left, top } = this.node.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  // How far a point moves on the screen when it moves by a vector.
  shiftOf(vector) {
    const origin = this.ranges.map(([low]) => low);
    return minus(this.project(moved(origin, vector)), this.project(origin));
  }

  // The point nearest to `from`, differing from it on the first `count` axes only, that is drawn at a pixel.
  unproject(from, pixel, count) {
    const sides = this.ranges.slice(0, count).map(([low, high], axis) => from.map((_, k) => (k === axis ? high - low : 0)));
    const weights = combination(sides.map((side) => this.shiftOf(side)), minus(pixel, this.project(from)));
    return sides.reduce((point, side, axis) => moved(point, side, weights[axis]), from);
  }

  // The point, moved into the axes' box.
  within(point) {
    return point.map((entry, axis) => Math.max(this.ranges[axis][0], Math.min(this.ranges[axis][1], entry)));
  }

  // The style of each class is in direct.css.
  path(kind, pixels, colour, isClosed = false) {
    if (pixels.length) this.add("path", kind, colour, { d: `M${pixels.join("L")}${isClosed ? "Z" : ""}` });
  }

  disc(kind, [cx, cy], r, colour) {
    this.add("circle", kind, colour, { cx, cy, r });
  }

  add(tag, kind, colour, attributes, layer = this.drawn) {
    layer.push(svg(tag, { class: kind, ...attributes, ...(colour && { color: colour }) }));
  }

  // A shape of the picture, drawn again so that it stands out.
  light(shape, kind = "lit") {
    const pixels = shape.points.map(this.project);
    if (shape.role !== "cell" && shape.kind === "face" && pixels.length < 80) for (const pixel of pixels) this.avoid(pixel, 2);
    if (shape.kind === "marker") this.disc(`${kind} ring`, pixels[0], shape.size / 2 + 4 * this.scale, shape.colour);
    else this.path(`${kind} ${shape.kind}`, pixels, shape.colour, shape.kind === "face");
  }

  // Labels keep off this pixel if they can.
  avoid([x, y], radius = 7) {
    this.avoided.push([x - radius, y - radius, x + radius, y + radius]);
  }

  label(pixel, text, colour) {
    this.wanted.push({ pixel, text, colour });
  }

  // Beside its pixel, on the side where it covers least.
  place({ pixel, text, colour }, taken) {
    const size = 13.5 * this.scale;
    const half = [this.lettering.widthOf(text, size) * 0.53 + 4, 0.68 * size];
    const boxes = [7, 16, 28].flatMap((gap) => SIDES.map((side) => {
      const centre = [0, 1].map((k) => pixel[k] + side[k] * (half[k] + gap * this.scale * (side[1 - k] ? 0.8 : 1.3)));
      const inside = centre.map((entry, k) => Math.max(half[k], Math.min(this.farCorner[k] - half[k], entry)));
      return [...minus(inside, half), ...moved(inside, half)];
    }));
    const box = least(boxes, (each) => taken.reduce((area, other) => area + sharedArea(each, other), 0));
    if (!box) return [];
    taken.push(box);
    const plate = svg("rect", { x: box[0], y: box[1], width: 2 * half[0], height: 2 * half[1], rx: 4 });
    const words = svg("text", { x: box[0] + half[0], y: box[1] + half[1], dy: "0.34em", "font-size": size }, text);
    return [svg("g", { class: "tag", ...(colour && { color: colour }) }, plate, words)];
  }

  // A grip lasts from one redraw to the next, so that it keeps the focus and the pointer.
  grip(id, options) {
    const [x, y] = options.at;
    const isInView = x > -2 && y > -2 && x < this.frame[2] + 2 && y < this.frame[3] + 2;
    if (!isInView && !this.grips.get(id)?.release) return;
    if (!this.grips.has(id)) {
      const grip = new Grip(id, this.node);
      this.grips.set(id, grip);
      // Numbers lie under c and x.
      if (options.kind === "number") this.texts.after(grip.node);
      else this.node.append(grip.node);
      // Focusing redraws, and so must wait for this redraw to end.
      if (id === this.hadFocus && document.activeElement === this.plot.parentNode) queueMicrotask(() => grip.focus());
    }
    this.used.add(id);
    this.grips.get(id).show({ scale: this.scale, ...options });
  }

  // A grip goes while the server draws a changed text. The picture keeps the focus for it until it is back.
  drop(id) {
    const grip = this.grips.get(id);
    const hasFocus = grip.node === document.activeElement;
    this.grips.delete(id);
    grip.remove();
    if (!hasFocus) return;
    this.hadFocus = id;
    this.plot.parentNode.focus({ preventScroll: true, focusVisible: false });
  }
}
