// Something in a picture that can be dragged, or focused and moved with the arrow keys.

import { svg } from "../dom.js";
import { minus, moved } from "./plane.js";

// Each key's axis and direction.
const KEYS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowDown: [1, -1], ArrowUp: [1, 1], PageDown: [2, -1], PageUp: [2, 1] };
const REACH_PIXELS = 14;

export class Grip {
  // `frame` is the element from whose corner pixels are counted.
  constructor(id, frame) {
    this.frame = frame;
    this.rail = svg("path", { class: "rail" });
    this.halo = svg("circle", { class: "halo" });
    this.knob = svg("rect", { class: "knob" });
    this.hint = svg("title");
    const attributes = { class: "grip", "data-grip": id, tabindex: 0, role: "application", "aria-roledescription": "handle" };
    this.node = svg("g", attributes, this.hint, this.rail, this.halo, this.knob);
    this.node.onpointerdown = (event) => event.button || this.hold(event);
    this.node.onpointerenter = this.node.onfocus = () => this.actions.approach?.();
    this.node.onpointerleave = this.node.onblur = () => this.actions.leave?.();
    this.node.onkeydown = (event) => {
      if (!(event.key in KEYS) || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation();
      this.actions.nudge(...KEYS[event.key]);
    };
  }

  // `begin` returns what follows a drag: { move(pixel, shift), end() }. `rail` is a segment that can be held too.
  show({ at, label, kind, colour, scale, rail, ...actions }) {
    Object.assign(this, { at, actions });
    const side = (kind === "number" ? 9 : 13) * scale;
    const place = { x: at[0] - side / 2, y: at[1] - side / 2, width: side, height: side, rx: kind === "number" ? 2 : side };
    for (const [name, value] of Object.entries(place)) this.knob.setAttribute(name, value);
    for (const [name, value] of Object.entries({ cx: at[0], cy: at[1], r: (kind === "number" ? 0.75 : 1) * REACH_PIXELS * scale })) {
      this.halo.setAttribute(name, value);
    }
    this.rail.setAttribute("d", rail ? `M${rail.join("L")}` : "");
    this.node.dataset.kind = kind;
    this.node.style.color = colour ?? "";
    this.node.setAttribute("aria-label", (this.hint.textContent = `${label}. Drag it, or use the arrow keys.`));
  }

  hold(down) {
    const { node } = this;
    const pixelOf = ({ clientX, clientY }) => {
      const { left, top } = this.frame.getBoundingClientRect();
      return [clientX - left, clientY - top];
    };
    const [from, start, drag] = [this.at, pixelOf(down), this.actions.begin()];
    down.preventDefault();
    this.focus(false);
    node.setPointerCapture(down.pointerId);
    node.classList.add("held");
    node.onpointermove = (event) => {
      const shift = minus(pixelOf(event), start);
      drag.move(moved(from, shift), shift);
    };
    this.release = node.onlostpointercapture = () => {
      this.release = node.onpointermove = node.onlostpointercapture = null;
      node.classList.remove("held");
      drag.end?.();
    };
  }

  focus(focusVisible) {
    this.node.focus({ preventScroll: true, focusVisible });
  }

  remove() {
    this.node.onblur = this.node.onpointerleave = null;
    this.node.remove();
    queueMicrotask(() => this.actions.leave?.());
    this.release?.();
  }
}
