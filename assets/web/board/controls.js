// The point x: its sliders, play, and the exact value beside them.

import { button, element, setText } from "../dom.js";
import { Slider, pretty } from "./slider.js";

const SWEEP_MILLISECONDS = 7000;
const WALL_MILLISECONDS = 450;

export class Controls {
  // `board` owns x. It has move(x), type(x), isDrawn() and refresh().
  constructor(board) {
    this.board = board;
    this.sliders = new Map();
    this.playing = null;
    this.rows = element("div", { className: "sliders" });
    this.value = element("output", { className: "value" });
    this.decimal = element("span", { className: "decimal" });
    this.note = element("div", { className: "note" });
    this.whole = element("input", { type: "text", className: "whole", ariaLabel: "All states", spellcheck: false });
    this.whole.onchange = () => board.type(this.whole.value.split(/[,;]/));
    const readout = element("div", { className: "readout" }, element("div", {}, this.value, this.decimal), this.note);
    this.optimum = button(element("span", {}, "Optimum"), "Put x at the optimum", null, "optimum");
    this.buttons = element("div", { className: "buttons" }, this.optimum);
    this.node = element("div", { className: "controls" }, this.rows, readout, this.buttons);
  }

  // `axes` lists the states that get a slider. If it `hasField`, all the states can be typed in one.
  setStates(states, axes, hasField = false) {
    const signature = JSON.stringify([states, axes, hasField]);
    this.pause();
    if (signature === this.signature) return;
    this.signature = signature;
    this.active = axes[0];
    this.sliders = new Map(axes.map((axis) => [axis, this.slider(axis, states[axis])]));
    this.rows.replaceChildren(...[...this.sliders.values()].map((slider) => slider.node));
    if (hasField) this.rows.append(this.whole);
    this.node.dataset.sliders = axes.length + hasField;
    this.whole.title = states.join(", ");
  }

  setOptimum(x) {
    this.best = x?.join();
    this.optimum.hidden = !x;
    this.optimum.onclick = () => this.board.jump(x);
  }

  slider(axis, name) {
    const along = (act) => (text) => {
      this.pause();
      this.active = axis;
      act(text === undefined ? this.board.x : this.board.x.with(axis, text));
    };
    return new Slider(name, {
      approach: () => ((this.near = axis), this.board.refresh()),
      move: along((x) => (this.endTyping(), this.board.move(x))),
      type: along((x) => this.board.type(x)),
      play: () => (this.playing === axis ? (this.pause(), this.board.refresh()) : this.play(axis)),
    });
  }

  get isMoving() {
    return this.playing !== null || [...this.sliders.values()].some((slider) => slider.isHeld);
  }

  endTyping() {
    for (const slider of this.sliders.values()) slider.endTyping();
  }

  keepTyped(typed, drawn) {
    for (const [axis, slider] of this.sliders) if (typed[axis] !== drawn[axis]) slider.keepTyped();
  }

  setStops(stops) {
    for (const [axis, slider] of this.sliders) if (stops[axis]) slider.setStops(stops[axis]);
  }

  // The points that the slider in use, and the one under the pointer, can reach from x. The likeliest come first.
  reachable() {
    const axes = this.isMoving ? [this.active] : [...new Set([this.near ?? this.active, this.active])];
    return axes.flatMap((axis) => {
      const { stops = [], value } = this.sliders.get(axis) ?? {};
      const remoteness = (stop) => (this.playing === null ? Math.abs(stop.value - value) : Number(stop.value < value));
      const ordered = [...stops].sort((first, second) => remoteness(first) - remoteness(second));
      return ordered.map((stop) => this.board.x.with(axis, stop.text));
    });
  }

  play(axis) {
    this.pause();
    this.playing = this.active = axis;
    const slider = this.sliders.get(axis);
    slider.setPlaying(true);
    const step = () => {
      const stop = slider.neighbour(1) ?? slider.stops[0];
      const isReady = this.board.isDrawn();
      if (isReady) this.board.move(this.board.x.with(axis, stop.text));
      const lingers = isReady && stop.isWall && slider.stops.filter((one) => one.isWall).length <= 12;
      this.timer = setTimeout(step, lingers ? WALL_MILLISECONDS : isReady ? SWEEP_MILLISECONDS / slider.stops.length : 15);
    };
    step();
  }

  pause() {
    clearTimeout(this.timer);
    this.sliders.get(this.playing)?.setPlaying(false);
    this.playing = null;
  }

  showPoint(x, point) {
    this.optimum.ariaPressed = String(x.join() === this.best);
    for (const [axis, slider] of this.sliders) slider.show(x[axis], point?.[axis]);
    if (document.activeElement !== this.whole) this.whole.value = pretty(x.join(", "));
  }

  showReadout({ value, whole, decimal, note, isInfinite }) {
    setText(this.value, value);
    setText(this.decimal, decimal);
    setText(this.note, note);
    this.value.title = whole;
    this.note.title = note;
    this.node.classList.toggle("infinite", isInfinite);
  }
}
