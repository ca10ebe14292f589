// The numbers of the model's text that a drag changes, as geometry/drawing/direct/handles.py finds them.

import { rational, rounded, roundStep } from "./rational.js";

const STEP_PIXELS = 4;

function spelling({ isTerm, isFraction, minus }, value) {
  const size = value.sign < 0 ? value.negated : value;
  const digits = isFraction ? `${size}` : size.toDecimal();
  return isTerm ? `${value.sign < 0 ? minus : "+"} ${digits}` : `${value.sign < 0 ? minus : ""}${digits}`;
}

// Each number has the value that was `drawn`, and its `value` in the text. They differ until the server catches up.
export class Numbers {
  constructor(listed, editor) {
    this.editor = editor;
    this.list = listed.map((number) => ({ ...number, drawn: rational(number.value), value: rational(number.value) }));
  }

  // The server has drawn the text of this revision, in which the numbers stand as it said.
  follow(revision) {
    if (revision === this.drawnRevision) return;
    this.drawnRevision = this.revision = revision;
    for (const number of this.list) Object.assign(number, { value: number.drawn, span: [number.start, number.end] });
  }

  // Whether the text is still the one drawn, or differs from it only by drags.
  get isCurrent() {
    return this.revision === this.editor.model.revision;
  }

  get hasMoved() {
    return this.list.some((_, index) => this.change(index));
  }

  change(index) {
    return this.list[index].value.minus(this.list[index].drawn).float;
  }

  // As it stands in the text, with its name if it has one.
  said(index) {
    const number = this.list[index];
    return number.name + spelling({ ...number, minus: "−" }, number.value);
  }

  // A round step for a number, a unit of which moves its handle by this many pixels.
  stepOf(pixels) {
    return roundStep(STEP_PIXELS / pixels);
  }

  // The value for a shift of some units. The one that it started from can be reached again, round or not.
  shifted(from, units, step) {
    return Math.abs(units) < step.float / 2 ? from : rounded(from.float + units, step);
  }

  // `values` maps indices to new values. Calls in a row with the same `step` are one step of undo.
  write(values, step) {
    const changed = [...values].map(([index, value]) => ({ number: this.list[index], value }));
    const edits = changed
      .filter(({ number, value }) => value.minus(number.value).sign)
      .map(({ number, value }) => ({ number, value, start: number.span[0], end: number.span[1], text: spelling(number, value) }));
    if (!edits.length || !this.isCurrent) return;
    const { model } = this.editor;
    model.replace(this.revision, edits.map(({ start, end, text }) => ({ start, end, text })), { how: "dragged", step });
    this.revision = model.revision;
    for (const number of this.list) {
      const growth = (offset) => edits.reduce((sum, { start, end, text }) => sum + (end <= offset ? text.length - (end - start) : 0), 0);
      number.span = number.span.map((offset) => offset + growth(offset));
    }
    for (const { number, value } of edits) number.value = value;
  }
}
