// The text of a plot, drawn over it: its labels, and in 3D its axes. Plotly would crop titles and let labels overlap.
// Labels come in order of importance. One that finds no clear place is left to the hover text.

import { svg } from "../dom.js";
import { AXES, fitted, layoutOf, liveScene, projector, roundTicks } from "./framing.js";

const SIDES = { left: [-1, 0], right: [1, 0], center: [0, 0], top: [0, -1], bottom: [0, 1], middle: [0, 0] };
// With more lines than this no label can keep off them all, and looking would be slow.
const MOST_SEGMENTS = 400;
const MOST_MARKERS = 60;
const TURNS = [0, 1, -1, 2, -2, 3, -3, 4];
const ruler = document.createElement("canvas").getContext("2d");

const isLabels = (trace) => trace.uid?.endsWith("-labels");
const pointOf = (trace, index) => [trace.x[index], trace.y[index], trace.z?.[index]];
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
// Plotly's text is HTML with no tags, in which only entities need decoding.
const decoded = (text) => (text.includes("&") ? new DOMParser().parseFromString(text, "text/html").body.textContent : text);

function crosses([[x0, y0], [x1, y1]], [left, top, right, bottom]) {
  if (Math.max(x0, x1) < left || Math.min(x0, x1) > right || Math.max(y0, y1) < top || Math.min(y0, y1) > bottom) return false;
  const sides = [left, right].flatMap((x) => [top, bottom].map((y) => (x - x0) * (y1 - y0) - (y - y0) * (x1 - x0)));
  return Math.min(...sides) < 0 && Math.max(...sides) > 0;
}

function labelsOf(trace) {
  return trace.text.map((text, index) => {
    const [vertical, horizontal] = trace.textposition[index].split(" ").map((word) => SIDES[word]);
    const { color, size } = trace.textfont;
    const side = [horizontal[0], vertical[1]];
    return { point: pointOf(trace, index), text: decoded(text), colour: color[index], size: size[index], side, gap: trace.marker.size[index] / 1.5 };
  });
}

// Directions and distances from the anchor, each with a cost for straying from the place asked for.
function placesOf({ side, gap }) {
  const isCentred = !side[0] && !side[1];
  const wish = isCentred ? -Math.PI / 2 : Math.atan2(side[1], side[0]);
  const around = (extra) => TURNS.map((turn) => {
    const angle = wish + (turn * Math.PI) / 4;
    return [0.1 + 0.3 * Math.abs(turn) + 0.14 * extra, [Math.cos(angle), Math.sin(angle)], gap + extra];
  });
  // A label with no gap names the place where it stands, and would mislead anywhere else.
  return [[0, side, gap], ...(!gap ? [] : isCentred ? around(2) : [0, 7, 15].flatMap(around))];
}

export class Lettering {
  constructor(plot) {
    this.plot = plot;
    this.node = svg("svg", { class: "lettering", style: "position:absolute;inset:0;width:100%;height:100%;pointer-events:none" });
  }

  // Takes the text out of a figure, and returns the traces that are left for plotly. A 3D layout is changed in place,
  // and `home` then has the camera and box that fill the plot.
  take(traces, layout) {
    // Names that cannot move come last in 3D, where they would push the others far from their points.
    this.labels = traces.filter(isLabels).flatMap(labelsOf).sort((a, b) => (layout.scene ? !a.gap - !b.gap : 0));
    this.traces = traces.filter((trace) => !isLabels(trace));
    Object.assign(this, { font: layout.font, halo: layout.hoverlabel.bgcolor, axes: [], drawn: null });
    if (layout.scene) this.takeAxes(layout);
    return this.traces;
  }

  takeAxes({ scene, meta, width, height }) {
    const em = this.font.size;
    this.axes = AXES.map((name) => {
      const axis = scene[`${name}axis`];
      const count = Math.max(3, Math.min(6, (name === "x" ? width / 9 : height / 6) / em));
      const ticks = axis.tickvals?.map((value, index) => [value, decoded(axis.ticktext[index])]) ?? roundTicks(axis.range, count);
      const taken = { ...axis, ticks, title: decoded(axis.title.text), titleSize: axis.title.font.size };
      Object.assign(axis, { showticklabels: false, title: { text: "" }, tickvals: ticks.map(([value]) => value) });
      return taken;
    });
    const widest = ({ ticks, tickfont }) => Math.max(0, ...ticks.map(([, text]) => this.widthOf(text, tickfont.size)));
    const margins = this.axes[0].visible
      ? { left: widest(this.axes[2]) + 1.4 * em, right: Math.max(...this.axes.slice(0, 2).map(widest)) + 2 * em, top: 0.7 * em, bottom: 1.9 * em }
      : { left: em, right: em, top: em, bottom: em };
    this.home = fitted(scene, meta.isEqual, width, height, margins);
  }

  // Call this when plotly has drawn. The text then follows every zoom and rotation.
  follow() {
    const { plot } = this;
    const glplot = plot._fullLayout?.scene?._scene?.glplot;
    if (glplot && glplot !== this.followed) {
      const render = glplot.onrender;
      glplot.onrender = () => (render(), this.draw());
      this.followed = glplot;
    }
    this.redraw ??= () => this.draw();
    plot.removeListener?.("plotly_relayout", this.redraw);
    plot.on?.("plotly_relayout", this.redraw);
    this.draw();
  }

  widthOf(text, size) {
    ruler.font = `${size}px ${this.font.family}`;
    return ruler.measureText(text).width;
  }

  // The box of a text whose nearest side or corner is `gap` from the anchor, along a direction.
  boxOf({ text, size }, [x, y], [across, down], gap) {
    const half = [this.widthOf(text, size) / 2 + 1, 0.64 * size];
    const [longest, length] = [Math.max(Math.abs(across), Math.abs(down)) || 1, Math.hypot(across, down) || 1];
    const [left, top] = [x + across * (half[0] / longest + gap / length) - half[0], y + down * (half[1] / longest + gap / length) - half[1]];
    return [left, top, left + 2 * half[0], top + 2 * half[1]];
  }

  isClear(box, [left, top, right, bottom] = this.frame) {
    return box[0] >= left && box[1] >= top && box[2] <= right && box[3] <= bottom && !this.boxes.some((other) => overlap(box, other));
  }

  write({ text, colour, size }, box, kind) {
    const place = { x: (box[0] + box[2]) / 2, y: (box[1] + box[3]) / 2, dy: "0.34em", "text-anchor": "middle" };
    const halo = { stroke: this.halo, "stroke-width": size / 4, "stroke-opacity": 0.75, "stroke-linejoin": "round", "paint-order": "stroke" };
    this.shapes.push(svg("text", { class: kind, ...place, ...halo, fill: colour, "font-size": size, "font-family": this.font.family }, text));
    this.boxes.push(box);
  }

  draw() {
    const layout = layoutOf(this.plot);
    if (!layout || (layout.scene && !liveScene(this.plot))) return;
    const state = JSON.stringify(liveScene(this.plot) ?? [layout.xaxis.range, layout.yaxis.range]);
    if (state === this.drawn) return;
    Object.assign(this, { drawn: state, project: projector(this.plot), shapes: [], boxes: [], frame: [0, 0, layout.width, layout.height] });
    if (layout.scene) this.drawAxes();
    if (layout.scene) this.drawMarkers();
    if (!layout.scene) this.reserveTicks();
    this.drawLabels(layout);
    this.node.replaceChildren(...this.shapes);
    this.onDraw?.();
  }

  // In 2D the ticks and titles are plotly's, and other text keeps off them too.
  reserveTicks() {
    const { left, top } = this.plot.getBoundingClientRect();
    for (const text of this.plot.querySelectorAll(".xtick text, .ytick text, .xtitle, .ytitle")) {
      const box = text.getBoundingClientRect();
      this.boxes.push([box.left - left, box.top - top, box.right - left, box.bottom - top]);
    }
  }

  // Each axis goes on an edge of the box that nothing can hide: the lowest level one, or the leftmost upright one.
  edgeOf(axis) {
    const ranges = this.axes.map(({ range }) => range);
    const corners = [0, 1, 2, 3].map((bits) => [ranges[0][bits & 1], ranges[1][bits >> 1], ranges[2][0]]);
    const along = (corner) => (value) => this.project(corner.with(axis, value));
    const rank = (at) => (axis === 2 ? at(ranges[2][0])[0] : -at(ranges[axis][0])[1]);
    return corners.map(along).reduce((best, at) => (rank(at) < rank(best) ? at : best));
  }

  drawAxes() {
    const centre = this.project(this.axes.map(({ range }) => (range[0] + range[1]) / 2));
    const edges = this.axes.map((axis, index) => {
      const at = this.edgeOf(index);
      const [start, end] = axis.range.map(at);
      const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
      const normal = [(end[1] - start[1]) / length, (start[0] - end[0]) / length];
      const sign = Math.sign(normal[0] * (start[0] - centre[0]) + normal[1] * (start[1] - centre[1])) || 1;
      return { axis, at, start, end, length, outward: normal.map((entry) => sign * entry), isUpright: index === 2 };
    }).filter(({ axis, length }) => axis.visible && length > 12);
    for (const edge of edges) this.drawTitle(edge);
    for (const { axis, at, start, end, outward } of edges) {
      const strokes = [[start, end]];
      for (const [value, text] of axis.ticks) {
        const [anchor, tick] = [at(value), { text, colour: axis.tickfont.color, size: axis.tickfont.size }];
        const box = this.boxOf(tick, anchor, outward, 4);
        if (text && this.isClear(box)) this.write(tick, box, "tick");
        strokes.push([anchor, anchor.map((entry, k) => entry + 3 * outward[k])]);
      }
      this.shapes.unshift(svg("path", { d: strokes.map(([a, b]) => `M${a}L${b}`).join(""), stroke: axis.linecolor }));
    }
  }

  // A title is never dropped. It is pushed into the plot if it must be, and the ticks then make way.
  drawTitle({ axis, start, end, outward, isUpright }) {
    const title = { text: axis.title, colour: this.font.color, size: axis.titleSize };
    const tickWidth = Math.max(0, ...axis.ticks.map(([, text]) => this.widthOf(text, axis.tickfont.size)));
    const clearance = 9 + Math.abs(outward[0]) * tickWidth + Math.abs(outward[1]) * 1.3 * axis.tickfont.size;
    const middle = start.map((entry, k) => (entry + end[k]) / 2);
    let box = isUpright ? this.boxOf(title, end, [0, -1], 0.7 * axis.tickfont.size) : this.boxOf(title, middle, outward, clearance);
    const shift = [0, 1].map((k) => Math.max(0, 1 - box[k]) - Math.max(0, box[k + 2] + 1 - this.frame[k + 2]));
    box = box.map((entry, k) => entry + shift[k % 2]);
    while (this.boxes.some((other) => overlap(box, other))) box = box.map((entry, k) => entry - 4 * (k % 2));
    this.write(title, box, "title");
  }

  // WebGL sinks a marker half into its surface, and hides it behind others. Those that have something to say stay on top.
  drawMarkers() {
    for (const trace of this.traces.filter(({ uid, x, hovertext }) => /-markers/.test(uid) && hovertext && x.length <= MOST_MARKERS)) {
      const { size, color, symbol } = trace.marker;
      size.forEach((width, index) => {
        const [[x, y], r] = [this.project(pointOf(trace, index)), 0.4 * width];
        const style = { fill: color[index], stroke: this.halo };
        if (symbol[index] === "diamond") this.shapes.push(svg("path", { d: `M${x - 2 * r},${y}L${x},${y - 2 * r}L${x + 2 * r},${y}L${x},${y + 2 * r}Z`, ...style }));
        else if (symbol[index] === "circle" && width > 8) this.shapes.push(svg("circle", { cx: x, cy: y, r, ...style }));
      });
    }
  }

  // What a label should keep off if it can: the boxes of the markers, and the lines.
  obstacles() {
    const [discs, segments] = [[], []];
    for (const trace of this.traces.filter(({ x }) => x.length <= 3 * MOST_SEGMENTS)) {
      const isMarkers = /-markers/.test(trace.uid);
      if (!isMarkers && !/-line/.test(trace.uid)) continue;
      const spots = trace.x.map((x, index) => (x === null ? null : this.project(pointOf(trace, index))));
      spots.forEach((spot, index) => {
        const radius = isMarkers ? trace.marker.size[index] / 2 : 0;
        if (radius > 2) discs.push([spot[0] - radius, spot[1] - radius, spot[0] + radius, spot[1] + radius]);
        else if (!isMarkers && spot && spots[index - 1]) segments.push([spots[index - 1], spot]);
      });
    }
    return { discs, segments: segments.length <= MOST_SEGMENTS ? segments : [] };
  }

  drawLabels({ scene, xaxis, yaxis }) {
    if (!this.labels.length) return;
    const { discs, segments } = this.obstacles();
    // In 2D the ticks are plotly's, to the left and below, and a legend may be above.
    const [, , width, height] = this.frame;
    const room = scene ? this.frame : [yaxis.visible ? xaxis._offset : 0, Math.max(0, yaxis._offset - 10), width, xaxis.visible ? yaxis._offset + yaxis._length : height];
    for (const label of this.labels) {
      const anchor = this.project(label.point);
      let best = { cost: Infinity };
      for (let [cost, side, gap] of placesOf(label)) {
        const box = this.boxOf(label, anchor, side, gap);
        if (cost >= best.cost || !this.isClear(box, room)) continue;
        cost += 3 * discs.filter((disc) => overlap(box, disc)).length + Math.min(2, 0.7 * segments.filter((ends) => crosses(ends, box)).length);
        if (cost < best.cost) best = { cost, box };
      }
      if (best.box) this.write(label, best.box, "label");
    }
  }
}
