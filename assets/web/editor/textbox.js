// The box named "Model": a plain text area, so that selection, input methods and screen readers work as everywhere.

import { element } from "../dom.js";
import { paintLinesWith, pointAt } from "./lines.js";
import { Mirror } from "./mirror.js";
import { model } from "./model.js";
import { outline } from "./outline.js";

// Past this, colours and line numbers would slow the typing.
const MIRRORED_CHARACTERS = 150_000;
const STEP_MILLISECONDS = 1000;
const MARGIN_PIXELS = 8;

export const lineOf = (offset) => model.text.slice(0, offset).split("\n").length;
export const isMirrored = () => model.text.length <= MIRRORED_CHARACTERS;

export class TextBox {
  // The line that is being typed, until the caret leaves it.
  draftLine = null;
  #hovered = null;
  #typing = {};

  // `onState` is called when the text, the caret or the focus has changed.
  constructor(onState) {
    this.onState = onState;
    this.mirror = new Mirror();
    const attributes = { autocapitalize: "off", autocorrect: "off", autocomplete: "off", "aria-describedby": "model-status" };
    this.area = element("textarea", { ariaLabel: "Model", spellcheck: false, value: model.text, attributes });
    this.node = element("div", { className: "textbox" }, element("div", { className: "sheet" }, this.mirror.node, this.area));
    this.area.setSelectionRange(0, 0);
    this.area.oninput = (event) => model.set(this.area.value, { how: "typed", step: this.#stepOf(event) });
    this.area.onbeforeinput = (event) => this.#beforeInput(event);
    this.area.onfocus = this.area.onblur = () => this.#moved();
    this.area.onpointermove = ({ clientY }) => this.#hover(this.mirror.lineAt(clientY));
    this.area.onpointerleave = () => this.#hover(null);
    // The box scrolls, and not the area in it, which would slide off the mirror.
    this.area.onscroll = () => isMirrored() && this.area.scrollTo(0, 0);
    document.addEventListener("selectionchange", () => this.hasFocus && this.#moved());
    model.listen((change) => this.#follow(change));
    paintLinesWith((numbers) => this.mirror.light(numbers));
  }

  get hasFocus() {
    return document.activeElement === this.area;
  }

  get caret() {
    return this.area.selectionDirection === "backward" ? this.area.selectionStart : this.area.selectionEnd;
  }

  #beforeInput(event) {
    if (event.inputType.startsWith("history")) {
      event.preventDefault();
      event.inputType === "historyUndo" ? model.undo() : model.redo();
    }
    const { selectionStart, selectionEnd } = this.area;
    if (selectionStart !== selectionEnd || selectionStart !== this.#typing.caret) this.#typing = {};
  }

  // A run of letters, or of deletions, is one step of undo, until a pause or a jump of the caret.
  #stepOf({ inputType = "", timeStamp }) {
    const last = this.#typing;
    const isKey = /^(insert(Composition)?Text|deleteContent)/.test(inputType);
    const continues = isKey && inputType === last.inputType && timeStamp - last.timeStamp < STEP_MILLISECONDS;
    this.#typing = { inputType, timeStamp, caret: this.caret, step: continues ? last.step : Symbol() };
    return this.#typing.step;
  }

  #follow({ start, oldEnd, newEnd, how, selection }) {
    if (this.area.value !== model.text) this.area.setRangeText(model.text.slice(start, newEnd), start, oldEnd, "preserve");
    // A script may have set the area's value without an event.
    if (this.area.value !== model.text) this.area.value = model.text;
    if (how === "opened") this.area.setSelectionRange(0, 0);
    if (selection) this.area.setSelectionRange(...selection);
    this.draftLine = how === "typed" && model.text[this.caret - 1] !== "\n" ? lineOf(this.caret) : null;
    this.#moved();
    if (how === "opened") this.node.scrollTop = 0;
    else if (how === "typed" || selection) this.#reveal();
  }

  #moved() {
    if (!this.hasFocus || this.draftLine !== lineOf(this.caret)) this.draftLine = null;
    this.onState();
    this.#hover(this.#hovered);
  }

  #hover(number) {
    this.#hovered = number;
    pointAt(number ?? (this.hasFocus ? lineOf(this.caret) : null));
  }

  // Each mark is { start, end, kind }.
  paint(marks) {
    this.node.classList.toggle("plain", !isMirrored());
    if (!isMirrored()) return this.mirror.show("", [], new Map());
    this.mirror.show(model.text, marks, outline().roles);
    this.mirror.flag("current", this.hasFocus ? [lineOf(this.caret)] : []);
    this.node.style.setProperty("--digits", Math.max(String(this.mirror.node.childElementCount).length, 2));
    this.area.scrollTo(0, 0);
  }

  select(start, end) {
    this.area.setSelectionRange(start, end);
    this.focus();
    this.#reveal();
  }

  focus() {
    this.area.focus({ preventScroll: isMirrored() });
  }

  #reveal() {
    if (!isMirrored()) return;
    const before = model.text.slice(0, this.caret);
    const caret = this.mirror.boxAt(lineOf(this.caret), before.length - before.lastIndexOf("\n") - 1);
    const box = this.node.getBoundingClientRect();
    this.node.scrollTop += Math.max(caret.bottom + MARGIN_PIXELS - box.bottom, 0) - Math.max(box.top + MARGIN_PIXELS - caret.top, 0);
  }
}
