// "Draw samples": costs fall on the fan, and the mean of those in each cell closes in on its centroid.

import { element, setText } from "../dom.js";
import { distance } from "./plane.js";

const SECONDS = 7;
const FALL_SECONDS = 0.25;
const FALL_PIXELS = 22;
// More dots than this would hide the picture. The later draws still count in the means.
const MOST_DOTS = 700;

export class Rain {
  isOn = false;

  constructor(direct) {
    this.direct = direct;
    this.button = element("button", { type: "button", className: "rain", onclick: () => this.toggle() }, "Draw samples");
    this.button.title = "Draw costs at random from the law. The cross in each cell is the mean of its samples";
  }

  toggle() {
    this.isOn = !this.isOn;
    this.startedAt = null;
    setText(this.button, this.isOn ? "Clear samples" : "Draw samples");
    this.direct.board.refresh();
    this.direct.redraw();
  }

  // The count grows geometrically, so that the first draws can be followed one by one.
  countAt(seconds) {
    const { length } = this.direct.extras.samples;
    return seconds < 0 ? 0 : Math.min(length, Math.floor(length ** (seconds / SECONDS) + 3 * seconds));
  }

  // For each vertex, its samples in the order drawn, each with the mean of those so far.
  sorted() {
    const { cells, extras: { samples } } = this.direct;
    if (this.cells === cells && this.samples === samples) return this.groups;
    Object.assign(this, { cells, samples, groups: new Map(cells.vertices.map((vertex) => [vertex, []])) });
    samples.forEach((sample, index) => {
      const group = this.groups.get(cells.chosenBy(sample));
      const before = group?.at(-1)?.mean ?? sample.point;
      group?.push({ index, ...sample, mean: before.map((entry, k) => entry + (sample.point[k] - entry) / (group.length + 1)) });
    });
    return this.groups;
  }

  paint(overlay) {
    const { cells, extras: { samples } } = this.direct;
    if (overlay.name !== "fan" || !this.isOn || !cells || !samples) return;
    this.startedAt ??= performance.now() - (matchMedia("(prefers-reduced-motion)").matches ? 2000 * SECONDS : 0);
    const seconds = (performance.now() - this.startedAt) / 1000;
    const [count, landed] = [this.countAt(seconds), this.countAt(seconds - FALL_SECONDS)];
    const groups = [...this.sorted()].map(([vertex, all]) => [vertex, all.filter(({ index }) => index < count)]);
    for (const [vertex, group] of groups) this.paintDots(overlay, vertex, group, landed, count);
    for (const [vertex, group] of groups) if (group.length) this.paintMean(overlay, vertex, group);
    overlay.label(overlay.farCorner, `✕ means of ${count.toLocaleString("en")}`);
    overlay.node.dataset.samples = count;
    cancelAnimationFrame(this.request);
    if (landed < samples.length) this.request = requestAnimationFrame(() => overlay.redraw());
  }

  // On a single axis, a dot lies at a random height under the density.
  paintDots(overlay, vertex, group, landed, count) {
    const dots = group.filter(({ index }) => index < MOST_DOTS).map(({ index, point, height }) => {
      const [x, y] = overlay.project(point.length === 1 ? [point[0], height] : point);
      const lift = index < landed ? 0 : (FALL_PIXELS * (index + 1 - landed)) / (count - landed);
      return `M${x.toFixed(1)},${(y - lift).toFixed(1)}h0`;
    });
    overlay.add("path", "drops", vertex.colour, { d: dots.join("") });
  }

  paintMean(overlay, vertex, group) {
    const pixels = group.map(({ mean }) => overlay.project(mean.length === 1 ? [mean[0], 0] : mean));
    const trail = pixels.slice(Math.floor(pixels.length / 8)).filter((pixel, k, all) => !k || distance(pixel, all[k - 1]) > 0.2);
    const [[x, y], arm] = [pixels.at(-1), 5 * overlay.scale];
    const d = `M${x - arm},${y - arm}l${2 * arm},${2 * arm}m0,${-2 * arm}l${-2 * arm},${2 * arm}`;
    overlay.path("trail", trail);
    overlay.add("path", "mean under", null, { d }, overlay.front);
    overlay.add("path", "mean", null, { d, "data-key": vertex.key, "data-mean": group.at(-1).mean.join(" ") }, overlay.front);
  }
}
