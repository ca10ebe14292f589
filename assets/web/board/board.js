// Linked views of one x. Moves are drawn from frames that are already here, and reported only when they end.

import { Direct } from "../direct/direct.js";
import { download, element, isDark, setText } from "../dom.js";
import { Position, position } from "../page/position.js";
import { Controls } from "./controls.js";
import { Feed, keyOf } from "./feed.js";
import { Layout } from "./layout.js";
import { Tables } from "./tables.js";
import { View } from "./view.js";

const REST_MILLISECONDS = 150;
// From this width, board.css has three views in a row.
const WIDE_PIXELS = 900;
const LEGEND_PIXELS = 40;

export class Board {
  // online.js and offline.js each give a `host`: how plotly loads and messages leave, and the `editor` if there is one.
  constructor(parent, host) {
    this.host = host;
    this.feed = new Feed(() => this.nextRequest());
    this.views = new Map();
    // What the user has asked of the server, besides frames: a file, a page of a table, a node of the tree.
    this.commands = [];
    this.actions = {
      pick: (picked) => this.pick(picked),
      save: (what) => this.enqueue({ save: { ...what, axis: this.controls.active ?? 0 } }),
      turn: (what) => this.enqueue({ turn: what }),
      point: (keys) => this.direct.highlight.point("tables", keys),
    };
    this.direct = new Direct(this, host);
    this.controls = new Controls(this);
    this.layout = new Layout((views) => this.enqueue({ views }));
    this.controls.buttons.append(this.layout.node);
    this.tables = new Tables(this.actions);
    this.grid = element("div", { className: "views" });
    this.alert = element("div", { className: "alert", role: "alert" });
    this.node = element("div", { className: "board", hidden: true }, this.controls.node, this.alert, this.grid, this.tables.node);
    this.node.append(this.direct.voice);
    parent.append(this.node);
    this.fit = () => requestAnimationFrame(() => this.fitWindow());
    window.addEventListener("resize", this.fit);
    // What is above the board can grow after it is drawn, as fonts and messages arrive.
    this.observer = new ResizeObserver(this.fit);
    this.observer.observe(this.node.closest('[data-testid="stMainBlockContainer"]') ?? parent);
  }

  update(answer, send) {
    // A picture of an earlier drag would take the handle out of the user's hand.
    if (this.direct.handles.defer(() => this.update(answer, send))) return;
    this.send = (request) => this.host.post(this, () => this.node.isConnected && send(request));
    this.wrongTheme = isDark(this.node.parentNode) !== answer.isDark;
    const isNew = answer.id !== this.id && Boolean(answer.opening);
    this.isFrozen = answer.id !== this.id && !isNew;
    this.node.classList.toggle("frozen", this.isFrozen);
    // This answers a board that a change of page has since removed.
    if (this.isFrozen && answer.ticket) this.send({ id: answer.id, reopen: true });
    // The server has let go of this x, which now follows the optimum.
    if (isNew && !answer.hasOwnX && keyOf(answer.released) === keyOf(position.x ?? [])) position.choose(null, null);
    if (isNew) this.open(answer);
    const request = this.feed.receive(answer, this.exact);
    if (!this.isFrozen) this.direct.follow(answer.revision);
    if (request) this.settle(request, answer);
    if (answer.stops && (isNew || request)) this.controls.setStops(answer.stops);
    this.host.keepView(answer.view);
    this.refresh();
  }

  // The server's x is only its last news of the user's, or a default.
  open({ id, opening, x, isOnPaper, setting, hasOwnX }) {
    this.position = hasOwnX ? (this.ownPosition ??= new Position()) : position;
    const chosen = this.position.within(setting, x.length) ?? x;
    this.grid.classList.toggle("paper", isOnPaper);
    this.feed.reset();
    Object.assign(this, { id, setting, x: chosen, lastGood: x, reported: keyOf(x), commands: [], shown: null, exact: null, refused: null });
    this.direct.open(opening, setting, !hasOwnX);
    this.isTyped = keyOf(chosen) !== keyOf(x);
    this.hasPoint = opening.states !== null;
    this.controls.node.hidden = !this.hasPoint;
    this.controls.setStates(opening.states ?? [], opening.axes, opening.hasField);
    // A lesson, which says what is hidden, has its own x.
    this.controls.setOptimum(opening.hidden ? null : opening.optimum);
    this.layout.offer(opening);
    this.node.hidden = false;
    this.warn("");
  }

  // The server has answered this request. If x has moved since, the answer leaves it alone.
  settle(request, answer) {
    if (request.ahead) return;
    if (request.extra) return this.direct.receive(request, answer);
    if (request.command) return this.finish(request.command, answer);
    if (!answer.error && !request.isPassing) this.reported = keyOf(answer.x);
    if (keyOf(request.x) !== keyOf(this.x)) return;
    this.warn(answer.error ?? "");
    if (answer.error) this.refuse();
    else this.choose((this.lastGood = answer.x));
    this.isTyped = false;
  }

  finish(command, answer) {
    this.warn(answer.error ?? "");
    this.commands = this.commands.filter((other) => other !== command);
    if (answer.file) download(answer.file);
    if (answer.page) this.tables.showPage(answer.page);
  }

  // x goes back to where it was drawn. What was typed stays in its field, to be mended.
  refuse() {
    const drawn = this.shown?.x ?? this.lastGood;
    this.controls.pause();
    if (this.isTyped) this.controls.keepTyped(this.x, drawn);
    this.refused = keyOf(this.x);
    this.choose(drawn);
  }

  warn(text) {
    setText(this.alert, text);
  }

  choose(x) {
    this.x = x;
    this.position.choose(this.setting, x);
  }

  // To a point whose coordinates are spelled as the server spells them.
  move(x, isSketched = false) {
    this.choose(x);
    Object.assign(this, { isSketched, refused: null, movedAt: performance.now() });
    this.warn("");
    this.refresh();
  }

  jump(x, isSketched = false) {
    this.controls.pause();
    this.controls.endTyping();
    this.move(x, isSketched);
  }

  // To a point that is drawn at once, as a sketch if the server has not drawn it yet.
  slide(x) {
    if (keyOf(x) !== keyOf(this.x)) this.jump(x, true);
  }

  get frame() {
    const isSketched = (this.isSketched || this.host.isOffline) && !this.isTyped;
    return this.feed.frame(this.x) ?? (isSketched ? this.direct.sketchAt(this.x, this.exact) : null);
  }

  // To a point in any spelling, which the server must read first.
  type(x) {
    this.isTyped = true;
    this.move(x);
  }

  // A pick is a state, or the server's to read, or an edit: a stretch of the model, what it holds, and what replaces it.
  pick(picked) {
    if (picked[0] !== "edit") return this.hasPoint ? this.jump(picked) : this.enqueue({ pick: picked });
    const [, from, to, before, text] = picked;
    const model = this.host.editor?.model;
    const span = model?.span({ start: Number(from), end: Number(to) });
    if (span && model.text.slice(span.start, span.end) === before) model.edit([{ ...span, text }]);
  }

  enqueue(command) {
    this.commands.push(command);
    this.refresh();
  }

  isDrawn() {
    return !this.isDrawing && this.shown === this.frame;
  }

  refresh() {
    if (this.id) {
      this.controls.showPoint(this.x, this.frame?.point);
      this.draw();
    }
    if (this.id && !this.isFrozen) this.feed.requestNext(this.send, this.id, this.exact);
    this.node.classList.toggle("busy", Boolean(this.commands.length));
    this.node.dataset.requests = this.feed.pending ? "open" : "none";
  }

  nextRequest() {
    if (this.wrongTheme) return { x: this.x, isDark: isDark(this.node.parentNode) };
    if (this.isTyped) return { x: this.x };
    if (this.commands.length) return { x: this.x, command: this.commands[0] };
    if (this.refused === keyOf(this.x)) return null;
    const { playing } = this.controls;
    const { isHeld } = this.direct.state;
    const isMoving = this.controls.isMoving || isHeld;
    const ahead = () => this.direct.nextRequest(this.x) ?? (isHeld && this.x.length > 1 ? null : this.feed.ahead(this.controls.reachable()));
    const isSketching = isHeld && !this.direct.extras.chambers?.needsFrames;
    if (!this.feed.frame(this.x) && !isSketching && !this.host.isOffline) {
      const batch = playing === null ? null : this.feed.ahead([this.x, ...this.controls.reachable()]);
      return batch ?? { x: this.x, isPassing: isMoving };
    }
    if (isMoving || this.reported === keyOf(this.x)) return ahead();
    // A held arrow key makes many moves, and only the last is worth reporting.
    const rest = this.movedAt + REST_MILLISECONDS - performance.now();
    if (!(rest > 0)) return { x: this.x };
    clearTimeout(this.restTimer);
    this.restTimer = setTimeout(() => this.refresh(), rest);
    return null;
  }

  // Drawing is never queued: when one frame is done, the latest is next.
  async draw() {
    if (this.isDrawing || !this.frame || this.frame === this.shown) return;
    this.isDrawing = true;
    try {
      await this.host.plotly;
      const { frame } = this;
      if (frame && !this.isDestroyed) await this.paint(frame);
    } finally {
      this.isDrawing = false;
    }
    if (!this.isDestroyed) requestAnimationFrame(() => this.draw());
  }

  async paint(frame) {
    const { id, shown } = this;
    const parts = frame.parts ?? this.feed.parts;
    this.shown = frame;
    if (!frame.isSketch) this.exact = frame;
    if (frame.readout) this.controls.showReadout(frame.readout);
    this.tables.show(frame.tables, parts);
    this.tables.node.classList.toggle("stale", Boolean(frame.hasStaleTables));
    const names = frame.views.map((view) => view.name);
    this.arrange(names);
    const isRearranged = this.layout.show(frame.views);
    if (isRearranged) for (const [name, view] of this.views) view.setMenu(this.layout.menuFor(name));
    for (const view of frame.views) this.views.get(view.name).setShape(parts.get(view.layout));
    if (!shown || isRearranged) this.fitWindow();
    this.direct.show(frame, parts);
    await Promise.all(frame.views.map((view) => this.views.get(view.name).show(view, parts, id)));
    this.direct.redraw();
    Object.assign(this.node.dataset, { drawn: keyOf(frame.x), subject: id, sketch: Boolean(frame.isSketch) });
  }

  arrange(names) {
    if (names.join() === [...this.views.keys()].join()) return;
    for (const [name, view] of this.views) if (!names.includes(name)) view.destroy();
    this.views = new Map(names.map((name) => [name, this.views.get(name) ?? new View(name, this.actions)]));
    for (const view of this.views.values()) this.direct.attach(view);
    this.grid.replaceChildren(...[...this.views.values()].map((view) => view.node));
    this.showOnly(names);
  }

  showOnly(names) {
    for (const [name, view] of this.views) view.node.hidden = !names.includes(name);
    this.grid.dataset.count = Math.min(names.length, 6);
  }

  // The views share what is left of the window under the controls.
  fitWindow() {
    const scrolled = this.node.closest('[data-testid="stMain"]')?.scrollTop ?? 0;
    const taken = this.grid.getBoundingClientRect().top + scrolled + (document.querySelector(".dock")?.offsetHeight ?? 0);
    this.grid.style.setProperty("--room", `${Math.round(innerHeight - taken - 8)}px`);
    if (!this.views.size) return;
    // Where the pictures must be of some height, as in Present, two rows give way to one of the most telling.
    const least = Number(getComputedStyle(this.node).getPropertyValue("--least-picture"));
    this.showOnly([...this.views.keys()]);
    const isLow = ({ stage, hasLegend }) => least && stage.offsetParent && stage.clientHeight < least + (hasLegend ? LEGEND_PIXELS : 0);
    if ([...this.views.values()].some(isLow)) this.showOnly(this.layout.ranked.slice(0, this.node.clientWidth < WIDE_PIXELS ? 2 : 3));
  }

  destroy() {
    this.isDestroyed = true;
    this.controls.pause();
    this.direct.destroy();
    this.feed.endRequest();
    clearTimeout(this.restTimer);
    window.removeEventListener("resize", this.fit);
    this.observer.disconnect();
    for (const view of this.views.values()) view.destroy();
    this.node.remove();
  }
}
