// The strip under the text: its mistakes with their fixes, or remarks on the model, or else that all is well.

import { button, element, icon, setText } from "../dom.js";
import { model } from "./model.js";
import { report } from "./report.js";

const ICONS = { mistake: "error", hint: "edit", advice: "info", remark: "warning", busy: "hourglass_empty", fine: "check_circle" };

function row(kind, ...children) {
  return element("div", { className: `message ${kind}` }, icon(ICONS[kind]), element("div", {}, ...children));
}

export class Status {
  node = element("div", { className: "status", id: "model-status", role: "status" });
  #notice = null;
  #red = new Set();
  #shown = "";

  constructor(box) {
    this.box = box;
    model.listen(() => (this.#notice = this.#notice?.kind === "busy" ? this.#notice : null));
  }

  // Says how an action went, until the text changes. `kind` is "busy", "advice" or "mistake". No text clears it.
  say(text, kind = "advice") {
    this.#notice = text ? { text, kind } : null;
    this.refresh();
  }

  // Nothing turns red while a line is being typed, or while the text is merely incomplete.
  #kindOf(mistake) {
    if (mistake.isAdvice) return "advice";
    const isStale = report.revision !== model.revision;
    const isEarly = this.box.draftLine !== null || isStale || (mistake.isUnfinished && this.box.hasFocus);
    return isEarly && !this.#red.has(mistake.cause) ? "hint" : "mistake";
  }

  // Draws the strip, and the underlines in the text.
  refresh() {
    const mistakes = report.mistakes.map((mistake) => ({ ...mistake, kind: this.#kindOf(mistake) }));
    this.#red = new Set(mistakes.filter(({ kind }) => kind === "mistake").map(({ cause }) => cause));
    this.box.paint(mistakes.filter(({ start }) => start !== null).map(({ start, end, kind }) => ({ start, end, kind })));
    this.box.area.ariaInvalid = String(this.#red.size > 0);
    this.node.classList.toggle("stale", report.revision !== model.revision);
    // The strip is made again only when it would read differently, so that a click on it is not lost.
    const words = mistakes.map(({ line, cause, remedy, fixes }) => [line, cause, remedy, fixes.map((fix) => fix.label)]);
    const shown = JSON.stringify([this.#notice, report.summary, report.remarks, words]);
    if (shown !== this.#shown) this.#rebuild();
    this.#shown = shown;
    this.rows.forEach((node, index) => {
      node.className = `message ${mistakes[index].kind}`;
      setText(node.firstChild, ICONS[mistakes[index].kind]);
    });
  }

  #rebuild() {
    this.rows = report.mistakes.map((mistake, index) => this.#mistakeRow(mistake, () => report.mistakes[index]));
    const notices = this.#notice ? [row(this.#notice.kind, this.#notice.text)] : [];
    const remarks = report.summary ? report.remarks.map((text) => row("remark", text)) : [];
    const all = [...notices, ...this.rows, ...remarks];
    this.node.replaceChildren(...(all.length || !report.summary ? all : [row("fine", report.summary)]));
  }

  // `current` gives the mistake as it is at a click, when its place may have moved.
  #mistakeRow({ line, cause, remedy, fixes }, current) {
    const goThere = () => current().start !== null && this.box.select(current().start, current().end);
    const place = line ? [button(`Line ${line}`, `Go to line ${line}`, goThere, "place")] : [];
    const buttons = fixes.map(({ label }, index) => {
      const onclick = () => model.replace(report.revision, current().fixes[index].edits) && this.box.focus();
      return element("button", { type: "button", className: "fix", onclick }, label);
    });
    const offers = buttons.length ? [element("div", { className: "fixes" }, ...buttons)] : [];
    return row("hint", ...place, cause, " ", element("span", { className: "remedy" }, remedy), ...offers);
  }
}
