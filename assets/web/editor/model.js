// The text of the model. It belongs to the tab: every change is made here, and gets the next revision number.

import { position } from "../page/position.js";
import { History } from "./history.js";

const SURROGATE = /[\ud800-\udbff]/;

// The one stretch in which two texts differ: it begins at `start`, and ends at `oldEnd` and at `newEnd`.
export function difference(before, after) {
  const shorter = Math.min(before.length, after.length);
  let [start, tail] = [0, 0];
  while (start < shorter && before[start] === after[start]) start++;
  while (tail < shorter - start && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { start, oldEnd: before.length - tail, newEnd: after.length - tail };
}

class Model {
  text = "";
  // 0 until the tab has a text.
  revision = 0;
  // How many times another problem has been opened here.
  opened = 0;
  // The last text that had no mistake.
  good = "";
  history = new History();
  #listeners = [];
  #lastUndragged = 0;

  // The listener gets { start, oldEnd, newEnd, how, selection } after each change.
  listen(listener) {
    this.#listeners.push(listener);
  }

  // `how` is "typed", "dragged", "edited" or "opened". Changes in a row with the same `step` are one step of undo.
  set(text, { how = "edited", step = null, selection = null } = {}) {
    text = text.replace(/\r\n?/g, "\n");
    if (text === this.text && this.revision && how !== "opened") return;
    if (text !== this.text && this.revision) this.history.record(this.text, step);
    this.#change(text, how, selection);
  }

  // Another problem, for which the stage and x start afresh.
  open(text) {
    this.opened++;
    position.choose(null, null);
    this.set(text, { how: "opened" });
  }

  // Each edit is { start, end, text }, and none overlap. An edit's `select`, a [from, to] in its text, gets selected.
  edit(edits, options = {}) {
    let [text, done, selection] = ["", 0, null];
    for (const edit of edits.toSorted((first, second) => first.start - second.start)) {
      text += this.text.slice(done, edit.start);
      selection = edit.select?.map((offset) => text.length + offset) ?? selection;
      text += edit.text;
      done = edit.end;
    }
    this.set(text + this.text.slice(done), { selection, ...options });
  }

  // Edits that the server worked out for a revision. They are refused, with false, if the text has changed since.
  replace(revision, edits, options = {}) {
    if (revision !== this.revision) return false;
    this.edit(edits.map((edit) => ({ ...edit, ...this.span(edit) })), options);
    return true;
  }

  // Whether pictures of this revision are no longer wanted. During a drag they are, or else none would be seen.
  isStale(revision) {
    return revision > 0 && revision < this.#lastUndragged;
  }

  // Python counts code points, and JavaScript counts some of them twice.
  span({ start, end }) {
    if (!SURROGATE.test(this.text)) return { start, end };
    const letters = [...this.text];
    return { start: letters.slice(0, start).join("").length, end: letters.slice(0, end).join("").length };
  }

  undo() {
    this.#travel(this.history.undo(this.text));
  }

  redo() {
    this.#travel(this.history.redo(this.text));
  }

  #travel(text) {
    if (text === undefined) return;
    const { start, newEnd } = difference(this.text, text);
    const caret = newEnd - start > text.length / 2 ? start : newEnd;
    this.#change(text, "edited", [caret, caret]);
  }

  #change(text, how, selection) {
    const change = { ...difference(this.text, text), how, selection };
    this.text = text;
    this.revision++;
    if (how !== "dragged") this.#lastUndragged = this.revision;
    for (const listener of this.#listeners) listener(change);
  }
}

export const model = new Model();
