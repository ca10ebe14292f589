// The list of suggestions under the caret. It takes keys only while it has an entry chosen, so Tab still leaves the box.

import { element } from "../dom.js";
import { model } from "./model.js";
import { outline } from "./outline.js";
import { suggestions } from "./suggestions.js";
import { isMirrored, lineOf } from "./textbox.js";

export class Completion {
  node = element("div", { className: "completion", id: "model-completion", role: "listbox", ariaLabel: "Suggestions", popover: "manual" });
  #entries = [];
  #chosen = -1;
  #prefix = "";
  #caret = 0;
  #wasOpen = false;

  constructor(box, vocabulary) {
    Object.assign(this, { box, vocabulary, area: box.area });
    this.area.ariaAutoComplete = "list";
    this.area.setAttribute("aria-controls", this.node.id);
    this.area.addEventListener("input", ({ inputType }) => {
      const isLetter = /^insert(Composition)?Text/.test(inputType);
      if (isLetter || (this.#wasOpen && inputType === "deleteContentBackward")) this.#offer(false);
    });
    this.area.addEventListener("keydown", (event) => this.#key(event));
    this.area.addEventListener("blur", () => this.#show([]));
    box.node.addEventListener("wheel", () => this.#show([]), { passive: true });
    document.addEventListener("selectionchange", () => box.caret !== this.#caret && this.#show([]));
    model.listen(() => {
      this.#wasOpen = this.#entries.length > 0;
      this.#show([]);
    });
    // The focus stays in the text.
    this.node.onmousedown = (event) => event.preventDefault();
  }

  get #before() {
    return model.text.slice(0, this.box.caret).split("\n").at(-1);
  }

  #offer(isAsked) {
    const isInWord = /[\p{L}\p{N}_]/u.test(model.text[this.box.caret] ?? "");
    if (!isMirrored() || (isInWord && !isAsked)) return;
    const { prefix, entries } = suggestions(this.#before, this.vocabulary, outline().roles, isAsked);
    this.#prefix = prefix;
    this.#caret = this.box.caret;
    this.#show(entries);
    if (entries.length) this.#choose(prefix || isAsked ? 0 : -1);
  }

  #show(entries) {
    if (!entries.length && !this.#entries.length) return;
    this.#entries = entries;
    const rows = entries.map(({ word, note }, index) => {
      const properties = { role: "option", id: `${this.node.id}-${index}`, onclick: () => this.#accept(index) };
      return element("div", properties, word, element("small", {}, note));
    });
    this.node.replaceChildren(...rows);
    this.area.removeAttribute("aria-activedescendant");
    if (!this.node.isConnected) return;
    this.node.togglePopover(entries.length > 0);
    if (entries.length) this.#place();
  }

  #place() {
    const { left, bottom } = this.box.mirror.boxAt(lineOf(this.#caret), this.#before.length - this.#prefix.length);
    this.node.style.left = `${Math.max(4, Math.min(left, innerWidth - this.node.offsetWidth - 4))}px`;
    this.node.style.top = `${bottom + 2}px`;
  }

  #choose(index) {
    this.#chosen = index;
    for (const [place, row] of [...this.node.children].entries()) row.ariaSelected = String(place === index);
    const row = this.node.children[index];
    row?.scrollIntoView({ block: "nearest" });
    if (row) this.area.setAttribute("aria-activedescendant", row.id);
  }

  #accept(index) {
    const { text } = this.#entries[index];
    const edit = { start: this.#caret - this.#prefix.length, end: this.#caret, text, select: [text.length, text.length] };
    model.edit([edit], { how: "typed" });
    if (text.endsWith("(")) this.#offer(false);
  }

  #key(event) {
    const count = this.#entries.length;
    if (event.isComposing) return;
    if (event.ctrlKey && event.key === " ") this.#offer(true);
    else if (!count || event.shiftKey || event.ctrlKey || event.metaKey || event.altKey) return;
    else if (event.key === "Escape") this.#show([]);
    else if (event.key === "ArrowDown") this.#choose((this.#chosen + 1) % count);
    else if (event.key === "ArrowUp") this.#choose(this.#chosen > 0 ? this.#chosen - 1 : count - 1);
    else if (["Enter", "Tab"].includes(event.key) && this.#chosen >= 0) this.#accept(this.#chosen);
    else return;
    event.preventDefault();
  }
}
