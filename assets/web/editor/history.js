// Earlier and later texts. The browser's own undo would forget them at a reload, and at any edit made by a script.

const STEPS = 100;
const CHARACTERS = 20_000_000;

// The end of a list of texts, within a size.
export function latest(texts, characters) {
  let size = 0;
  const last = texts.findLastIndex((text) => (size += text.length) > characters);
  return texts.slice(last + 1).slice(-STEPS);
}

export class History {
  past = [];
  future = [];
  #step = null;

  // `text` is about to change. If `step` is that of the last change too, one undo takes back both.
  record(text, step) {
    if (step === null || step !== this.#step) this.past = latest([...this.past, text], CHARACTERS);
    this.#step = step;
    this.future = [];
  }

  undo(text) {
    return this.#travel(text, this.past, this.future);
  }

  redo(text) {
    return this.#travel(text, this.future, this.past);
  }

  #travel(text, towards, behind) {
    this.#step = null;
    if (towards.length) behind.push(text);
    return towards.pop();
  }
}
