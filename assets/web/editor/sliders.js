// A slider for each parameter or initial value that is a plain number. It changes that number in the text, and a drag is one undo.

import { element, setText } from "../dom.js";
import { sync } from "../page/sync.js";
import { model } from "./model.js";
import { outline } from "./outline.js";
import { literal, stopsAround, stopsOfShare } from "./stops.js";

const SLIDERS = 12;

function parameters() {
  const plain = [...outline().parameters, ...outline().initial].filter(({ value }) => literal(value) !== null);
  return new Map(plain.slice(0, SLIDERS).map((parameter) => [parameter.name, parameter]));
}

// Whether the name ends a range, is a lag or counts values, so that it must be whole.
function isCount(name) {
  if (name.startsWith("initial ")) return false;
  return new RegExp(String.raw`(\.\.\s*\(?|discreti[sz]e\s*=\s*|[\[({,]\s*t\s*-\s*|prev\([^()]*,\s*|binomial\(\s*)${name}(?![\p{L}\p{N}_])`, "u").test(model.text);
}

// Whether the name is a weight or a tail of a risk measure.
function isShare(name, text) {
  const pattern = String.raw`(^[ \t]*risk\b((?!\bif\b)[^#\n])*|\b(tail|level)\s*=\s*|\(1\s*-\s*(?=.*cvar))(?<![\p{L}\p{N}_])${name}(?![\p{L}\p{N}_])`;
  const isBetween = literal(text) >= 0 && literal(text) <= (text.endsWith("%") ? 100 : 1);
  return isBetween && !name.startsWith("initial ") && /\b(cvar|worst)\b/i.test(model.text) && new RegExp(pattern, "imu").test(model.text);
}

class Slider {
  stops = [];
  #step = Symbol();

  constructor(name) {
    this.name = name;
    this.range = element("input", { type: "range", min: 0, ariaLabel: `Parameter ${name}` });
    this.value = element("output", { ariaLive: "off" });
    this.node = element("div", { className: "parameter" }, element("span", { title: name }, name), this.range, this.value);
    this.range.onpointerdown = this.range.onblur = () => (this.#step = Symbol());
    this.range.onpointerup = () => sync.sendNow();
    this.range.oninput = () => {
      const { start, end } = parameters().get(name);
      model.edit([{ start, end, text: this.stops[this.range.value].text }], { how: "dragged", step: this.#step });
    };
  }

  // The range stays put while the slider itself moves the value.
  show(text, isDragged) {
    const state = `${text} ${isCount(this.name)} ${isShare(this.name, text)}`;
    if (!isDragged && state !== this.state) this.stops = isShare(this.name, text) ? stopsOfShare(text) : stopsAround(text, isCount(this.name));
    this.state = state;
    const index = this.stops.findIndex((stop) => stop.value === literal(text));
    if (index < 0) return this.show(text, (this.state = false));
    Object.assign(this.range, { max: this.stops.length - 1, value: index, ariaValueText: text });
    this.range.style.setProperty("--share", `${(100 * index) / (this.stops.length - 1)}%`);
    setText(this.value, text.replace("-", "−"));
  }
}

export function parameterSliders() {
  const node = element("div", { className: "parameters" });
  let sliders = new Map();
  const show = ({ how }) => {
    const found = parameters();
    if ([...found.keys()].join() !== [...sliders.keys()].join()) {
      sliders = new Map([...found.keys()].map((name) => [name, sliders.get(name) ?? new Slider(name)]));
      node.replaceChildren(...[...sliders.values()].map((slider) => slider.node));
    }
    for (const [name, { value }] of found) sliders.get(name).show(value, how === "dragged");
  };
  model.listen(show);
  show({});
  return node;
}
