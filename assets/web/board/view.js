// One view: its title, its plot and its caption. The 3D camera outlives the data, and the view itself.

import { Overlay } from "../direct/overlay.js";
import { button, element, icon, menu, setText } from "../dom.js";
import { keepEdgesOnTop, liveScene } from "./framing.js";
import { Lettering } from "./lettering.js";
import { forgiveStalePicks, listenForPicks } from "./picking.js";
import { hasWebGL, paintStill } from "./still.js";
import { listenForTouches } from "./touch.js";

const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: "reset" };
// Plotly's default paints four times the pixels of an ordinary screen.
CONFIG.plotGlPixelRatio = Math.min(Math.max(devicePixelRatio, 1), 2);
const FORMATS = [
  ["svg", "SVG"],
  ["pdf", "PDF"],
  ["png", "PNG"],
  ["tikz", "TikZ"],
  ["html", "Interactive HTML"],
];
// By the view's name: the camera if the user has turned it, and the factor by which they have zoomed.
const turnedCameras = new Map();
const zooms = new Map();

export const turnCamera = (name, camera) => turnedCameras.set(name, camera);

function differ(first, second) {
  return ["eye", "center"].some((part) => [..."xyz"].some((k) => Math.abs(first[part][k] - second[part][k]) > 1e-4));
}

// Whether a plane with equal scales is much wider than it is high, and cannot grow to fill its card.
function isWide({ xaxis, yaxis }) {
  return xaxis?.constrain === "domain" && xaxis.range[1] - xaxis.range[0] > 1.5 * (yaxis.range[1] - yaxis.range[0]);
}

export class View {
  constructor(name, { pick, save }) {
    Object.assign(this, { name, pick });
    this.title = element("h3");
    this.heading = element("div", { className: "heading" }, this.title);
    this.plot = element("div", { className: "plot" });
    this.caption = element("figcaption");
    this.home = button(icon("restart_alt"), "Reset the camera", () => (this.isSolid ? this.resetCamera() : this.resetZoom()));
    listenForTouches(this.plot, this);
    const exports = menu("Export this view", FORMATS, (kind) => save({ view: name, kind, camera: this.camera() }));
    const enlarge = button(icon("open_in_full"), "Enlarge or shrink this view", () => this.node.classList.toggle("large"));
    const header = element("header", {}, this.heading, element("div", { className: "tools" }, this.home, enlarge, exports));
    this.lettering = new Lettering(this.plot);
    this.overlay = new Overlay(name, this.plot, this.lettering);
    this.lettering.onDraw = () => this.overlay.redraw();
    const stage = (this.stage = element("div", { className: "stage" }, this.plot, this.overlay.ground, this.lettering.node, this.overlay.node));
    this.node = element("figure", { className: "view", attributes: { "data-view": name } }, header, stage, this.caption);
    // The wheel scrolls the page. With Ctrl, or as a pinch, it zooms.
    stage.addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), { capture: true });
    this.observer = new ResizeObserver(() => this.view && this.paint());
    this.observer.observe(stage);
  }

  // The layout learns of a rotation only when it ends, so this asks the scene itself.
  camera() {
    return liveScene(this.plot)?.camera ?? null;
  }

  rememberCamera() {
    const live = liveScene(this.plot);
    if (!live || !this.given) return;
    if (differ(live.camera, this.given.camera)) turnedCameras.set(this.name, live.camera);
    zooms.set(this.name, live.aspectratio.x / this.given.width);
  }

  resetCamera() {
    turnedCameras.delete(this.name);
    zooms.delete(this.name);
    const { camera, aspectratio } = structuredClone(this.lettering.home);
    this.given = { camera: structuredClone(camera), width: aspectratio.x };
    Plotly.relayout(this.plot, { "scene.camera": camera, "scene.aspectratio": aspectratio });
  }

  // The user's zoom on a 2D view is plotly's until a new `uirevision`, or if fingers made it, is in `pinched`.
  resetZoom() {
    Object.assign(this, { pinched: null, isZoomed: false, resets: (this.resets ?? 0) + 1, painted: null });
    this.paint();
  }

  noteZoom(changes) {
    if (this.isSolid) return;
    // A drag sets each end of a range, and a double click sets the whole range back.
    if (Object.keys(changes).some((key) => /range\[/.test(key))) this.isZoomed = true;
    else if (Object.keys(changes).some((key) => /range$/.test(key))) return this.resetZoom();
    this.home.hidden = !this.isZoomed;
  }

  turn(angle) {
    const camera = !this.plot.still && this.camera();
    if (!camera) return;
    const { eye, center } = camera;
    const [x, y, cos, sin] = [eye.x - center.x, eye.y - center.y, Math.cos(angle), Math.sin(angle)];
    Plotly.relayout(this.plot, { "scene.camera": { ...camera, eye: { x: center.x + cos * x - sin * y, y: center.y + sin * x + cos * y, z: eye.z } } });
  }

  zoom(factor, from, to) {
    if (this.plot.still || !this.plot._fullLayout) return;
    if (this.isSolid) {
      const { x, y, z } = liveScene(this.plot).aspectratio;
      return Plotly.relayout(this.plot, { "scene.aspectratio": { x: factor * x, y: factor * y, z: factor * z } });
    }
    const { left, top } = this.plot.getBoundingClientRect();
    const ranges = [this.plot._fullLayout.xaxis, this.plot._fullLayout.yaxis].map((axis, k) => {
      const [held, reached] = [from, to].map((pixel) => axis.p2l(pixel[k] - [left, top][k] - axis._offset));
      return axis.range.map((end) => held + (end - reached) / factor);
    });
    Object.assign(this, { pinched: ranges, isZoomed: true, painted: null });
    this.paint();
  }

  // Before the view has a size, since its shape decides how the views are laid out.
  setShape(layout) {
    this.node.classList.toggle("square", layout.meta.isEqual && !isWide(layout));
    this.hasLegend = layout.showlegend;
  }

  // A <select> that lies unseen over the title, or null.
  setMenu(select) {
    this.heading.replaceChildren(this.title, ...(select ? [icon("expand_more"), select] : []));
  }

  show(view, parts, id) {
    setText(this.title, view.title);
    setText(this.caption, view.caption);
    this.heading.title = view.meaning ?? "";
    this.caption.title = view.caption;
    this.traces = this.overlay.take([...parts.get(view.still), ...parts.get(view.moving)]);
    this.node.classList.toggle("stale", (this.overlay.isStale = Boolean(view.isStale)));
    Object.assign(this, { view, id, layout: parts.get(view.layout) });
    return this.paint();
  }

  async paint() {
    const { clientWidth: width, clientHeight: height } = this.plot.parentNode;
    const state = [this.view.still, this.view.moving, this.view.layout, width, height].join();
    if (state === this.painted || !width || !height) return;
    this.painted = state;
    this.rememberCamera();
    const layout = { ...structuredClone(this.layout), width, height };
    const traces = this.lettering.take(this.traces, layout);
    if (layout.scene) {
      const { camera, aspectratio } = this.lettering.home;
      const zoom = zooms.get(this.name) ?? 1;
      this.given = { camera: turnedCameras.get(this.name) ?? camera, width: aspectratio.x };
      layout.scene.camera = structuredClone(this.given.camera);
      layout.scene.aspectratio = { x: zoom * aspectratio.x, y: zoom * aspectratio.y, z: zoom * aspectratio.z };
    } else {
      const subject = this.id + this.view.layout;
      if (subject !== this.subject) Object.assign(this, { subject, pinched: null, isZoomed: false });
      if (this.pinched) [layout.xaxis.range, layout.yaxis.range] = structuredClone(this.pinched);
      layout.uirevision = `${subject} ${this.resets} ${this.pinched}`;
    }
    const isStill = Boolean(layout.scene) && !hasWebGL();
    this.home.hidden = layout.scene ? isStill : !this.isZoomed;
    this.home.title = this.home.ariaLabel = layout.scene ? "Reset the camera" : "Reset the zoom";
    if (this.isSolid !== Boolean(layout.scene)) this.purge();
    this.isSolid = Boolean(layout.scene);
    if (isStill) {
      paintStill(this.plot, traces, layout);
      return this.lettering.draw();
    }
    const isNew = !this.plot.data;
    const drawn = Plotly.react(this.plot, [...traces], layout, CONFIG);
    if (isNew) listenForPicks(this.plot, this.pick, (event) => this.onClick?.(this.overlay.pixelOf(event)));
    if (isNew) this.plot.on("plotly_relayout", (changes) => this.noteZoom(changes));
    await drawn;
    forgiveStalePicks(this.plot);
    keepEdgesOnTop(this.plot);
    this.lettering.follow();
  }

  // A browser has few WebGL contexts, and would keep this one until the next garbage collection.
  purge() {
    const context = this.plot._fullLayout?.scene?._scene?.glplot?.gl;
    if (this.plot.data) Plotly.purge(this.plot);
    if (this.plot.still) this.plot.replaceChildren();
    this.plot.still = null;
    context?.getExtension("WEBGL_lose_context")?.loseContext();
  }

  destroy() {
    this.observer.disconnect();
    this.rememberCamera();
    this.purge();
    this.node.remove();
  }
}
