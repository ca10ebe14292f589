// All that follows the pointer on a board. Each tool paints on the views' overlays, and none waits for the server.

import { element, setText } from "../dom.js";
import { Cells } from "./cells.js";
import { Cost } from "./cost.js";
import { Extras } from "./extras.js";
import { Handles } from "./handles.js";
import { Highlight } from "./highlight.js";
import { Rain } from "./rain.js";
import { rationals } from "./rational.js";
import { sketch } from "./sketch.js";
import { State } from "./state.js";

const read = new WeakMap();

export class Direct {
  // The x on show, and the cells of costs there.
  x = [];
  cells = null;

  constructor(board, host) {
    Object.assign(this, { board, host, extras: new Extras(host.editor), hidden: new Set() });
    Object.assign(this, { cost: new Cost(this), rain: new Rain(this), state: new State(this) });
    Object.assign(this, { highlight: new Highlight(this), handles: new Handles(this) });
    this.voice = element("div", { className: "voice", ariaLive: "polite" });
    this.stopListening = host.editor?.onLine((number) => this.highlight.pointAtLine(number));
  }

  // A lesson can give the `cost` to start from, and the roles that are `hidden`.
  open({ cost, hidden = [] }, setting, isEditable) {
    const occasion = JSON.stringify([setting, cost, hidden]);
    if (occasion !== this.occasion) this.cost.forget();
    Object.assign(this, { occasion, isEditable, start: cost ? rationals(cost) : null, hidden: new Set(hidden) });
    this.extras = new Extras(this.host.editor);
    this.board.node.dataset.hidden = hidden.join(" ");
  }

  // The server's picture is of this revision of the text, or null if it is of none.
  follow(revision) {
    this.revision = revision;
    this.extras.numbers?.follow(revision);
  }

  // The lines and handles, unless the text has been changed by other means since they were found.
  get text() {
    return this.extras.numbers?.isCurrent ? this.extras.text : null;
  }

  get hasCost() {
    return !this.hidden.has("cost") && (this.board.views.has("fan") || Boolean(this.start));
  }

  attach(view) {
    view.overlay.paint = (overlay) => {
      for (const tool of [this.cost, this.highlight, this.rain, this.handles, this.state]) tool.paint(overlay);
    };
    this.highlight.listenTo(view.overlay, view.stage);
    view.stage.onpointerenter = () => view.overlay.grips.has("x") && this.state.approach();
    if (view.name === "fan") {
      view.stage.after(this.cost.node);
      view.node.querySelector(".tools").prepend(this.rain.button);
      view.onClick = (pixel) => {
        if (!this.cost.choice || view.isSolid) return;
        // Plotly's hover text would cover c.
        Plotly.Fx.unhover(view.plot);
        this.cost.moveTo(view.overlay, pixel);
      };
    }
  }

  // A frame is about to be drawn.
  show(frame, parts) {
    const part = frame.cells && parts.get(frame.cells);
    if (part && !read.has(part)) read.set(part, new Cells(part));
    Object.assign(this, { x: frame.x, isSketch: Boolean(frame.isSketch), cells: part ? read.get(part) : null });
    this.update();
  }

  update() {
    this.cost.update();
    this.highlight.update();
  }

  redraw() {
    this.update();
    for (const view of this.board.views.values()) view.overlay.redraw();
  }

  announce(text) {
    setText(this.voice, text);
  }

  // A frame for x made here, or null if the chambers are not known there.
  sketchAt(x, base) {
    const { chambers, templates } = this.extras;
    if (!base || !chambers?.covers(x) || chambers.needsFrames || !chambers.covers(base.x) || !chambers.isInView(chambers.local(x))) return null;
    const state = `${x} ${templates.size}`;
    if (state !== this.sketched?.state || chambers !== this.sketched.chambers) {
      this.sketched = { state, chambers, frame: sketch(x, chambers, templates, base, this.board.feed.parts) };
    }
    return this.sketched.frame;
  }

  nextRequest(x) {
    const { isOffline, editor } = this.host;
    const { hasPoint, views, controls } = this.board;
    if (!hasPoint) return null;
    return this.extras.next(x, {
      chambers: x.length > 0 && !controls.isMoving,
      samples: this.rain.isOn && views.has("fan"),
      text: Boolean(editor) && this.isEditable && this.revision != null,
      // Over one state, the slider's own frames serve.
      templates: isOffline || (this.state.isNear && x.length > 1),
    });
  }

  receive(request, answer) {
    this.extras.receive(request, answer);
    this.follow(this.revision);
    this.redraw();
  }

  destroy() {
    this.stopListening?.();
    this.host.editor?.lightLines([]);
    for (const view of this.board.views.values()) for (const grip of view.overlay.grips.values()) grip.remove();
  }
}
