// What following the pointer needs besides the frames. It is fetched once the first picture is drawn, so as not to delay it.

import { Chambers } from "./chambers.js";
import { Numbers } from "./numbers.js";
import { floats } from "./rational.js";

const BATCH = 24;
const MOST_TEMPLATES = 300;
const HEAVY_SECONDS = 1;

export class Extras {
  // The chambers of x's slice, and a template for some of them, by key.
  chambers = null;
  templates = new Map();
  // The lines and the handles of the model's text, and the state of its numbers.
  text = null;
  numbers = null;
  samples = null;
  #answered = new Set();
  #chambersAt = null;

  constructor(editor) {
    this.editor = editor;
  }

  // The request for the first thing that is wanted and missing, or null.
  next(x, wants) {
    const { chambers } = this;
    const isCovered = chambers?.covers(x) && chambers.isInView(chambers.local(x));
    if (wants.chambers && !isCovered && this.#chambersAt !== x.join()) return { extra: "chambers", x };
    const name = ["samples", "text"].find((each) => wants[each] && !this.#answered.has(each));
    if (name) return { extra: name, x };
    if (!wants.templates || !isCovered || !chambers.hasTemplates || this.#answered.has("templates")) return null;
    const [point, steps] = [floats(chambers.local(x)), floats(chambers.steps)];
    const missing = chambers.cells.filter(({ key }) => !this.templates.has(key));
    const nearest = missing.map(({ key, region }) => [region.remoteness(point, steps), key]).sort(([a], [b]) => a - b);
    // Templates name the window that the chambers came with, so they are asked for at the same x.
    return missing.length ? { extra: "templates", x: this.chambersX, keys: nearest.slice(0, BATCH).map(([, key]) => key) } : null;
  }

  // An answer with neither content nor error says that the server is still working.
  receive({ extra: name, x, keys }, { extra, error, seconds }) {
    if (extra === undefined && !error) return;
    if (name === "chambers") {
      this.#chambersAt = x.join();
      this.#answered.delete("templates");
      if (extra) Object.assign(this, { chambers: new Chambers(extra), chambersX: x, templates: new Map() });
    } else if (name === "templates") {
      for (const [key, template] of Object.entries(extra ?? {})) this.templates.set(key, template);
      if (!extra || !(keys[0] in extra) || seconds > HEAVY_SECONDS || this.templates.size >= MOST_TEMPLATES) this.#answered.add(name);
    } else {
      this.#answered.add(name);
      this[name] = extra ?? null;
      if (name === "text" && extra) this.numbers = new Numbers(extra.numbers, this.editor);
    }
  }
}
