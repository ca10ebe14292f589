// One view: its title, its plot and its caption. The 3D camera outlives the data, and the view itself.

import { button, element, icon, menu, setText } from "../dom.js";
import { forgiveStalePicks, listenForPicks } from "./picking.js";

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
const WIDE_ENOUGH = 1.5;
const turnedCameras = new Map();

function differ(first, second) {
  return ["eye", "center"].some((part) => [..."xyz"].some((k) => Math.abs(first[part][k] - second[part][k]) > 1e-4));
}

export class View {
  constructor(name, { pick, save }) {
    Object.assign(this, { name, pick });
    this.title = element("h3");
    this.plot = element("div", { className: "plot" });
    this.caption = element("figcaption");
    this.home = button(icon("restart_alt"), "Reset the camera", () => this.resetCamera());
    const exports = menu("Export this view", FORMATS, (kind) => save({ view: name, kind, camera: this.camera() }));
    const enlarge = button(icon("open_in_full"), "Enlarge or shrink this view", () => this.node.classList.toggle("large"));
    const header = element("header", {}, this.title, this.home, enlarge, exports);
    const stage = element("div", { className: "stage" }, this.plot);
    this.node = element("figure", { className: "view", attributes: { "data-view": name } }, header, stage, this.caption);
    // The wheel scrolls the page. With Ctrl, or as a pinch, it zooms.
    stage.addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), { capture: true });
    this.observer = new ResizeObserver(() => this.view && this.paint());
    this.observer.observe(stage);
  }

  // The layout learns of a rotation only when it ends, so this asks the scene itself.
  camera() {
    return this.plot._fullLayout?.scene?._scene?.getCamera() ?? null;
  }

  rememberCamera() {
    const camera = this.camera();
    if (camera && this.given && differ(camera, this.given)) turnedCameras.set(this.name, camera);
  }

  // Plotly fits a scene to the height alone, so a narrow view steps back.
  homeCamera() {
    const { clientWidth, clientHeight } = this.plot.parentNode;
    const { camera } = this.layout.scene;
    const factor = Math.max(1, (WIDE_ENOUGH * clientHeight) / clientWidth);
    return { ...camera, eye: Object.fromEntries([..."xyz"].map((k) => [k, factor * camera.eye[k]])) };
  }

  resetCamera() {
    turnedCameras.delete(this.name);
    this.given = this.homeCamera();
    Plotly.relayout(this.plot, { "scene.camera": structuredClone(this.given) });
  }

  show(view, parts, id) {
    setText(this.title, view.title);
    setText(this.caption, view.caption);
    this.caption.title = view.caption;
    this.traces = [...parts.get(view.still), ...parts.get(view.moving)];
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
    if (layout.scene) {
      this.given = turnedCameras.get(this.name) ?? this.homeCamera();
      layout.scene.camera = structuredClone(this.given);
    } else {
      layout.uirevision = this.id + this.view.layout;
    }
    this.home.hidden = !layout.scene;
    if (this.isSolid !== Boolean(layout.scene)) this.purge();
    this.isSolid = Boolean(layout.scene);
    const isNew = !this.plot.data;
    const drawn = Plotly.react(this.plot, [...this.traces], layout, CONFIG);
    if (isNew) listenForPicks(this.plot, this.pick);
    await drawn;
    forgiveStalePicks(this.plot);
  }

  // A browser has few WebGL contexts, and would keep this one until the next garbage collection.
  purge() {
    const context = this.plot._fullLayout?.scene?._scene?.glplot?.gl;
    if (this.plot.data) Plotly.purge(this.plot);
    context?.getExtension("WEBGL_lose_context")?.loseContext();
  }

  destroy() {
    this.observer.disconnect();
    this.rememberCamera();
    this.purge();
    this.node.remove();
  }
}
