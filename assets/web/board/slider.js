// The control of one state: play, a slider that lands only on exact stops, and a field for a typed fraction.

import { button, element, icon } from "../dom.js";
import { leading, rational } from "../direct/rational.js";

// Within this share of the track, a wall pulls the thumb onto itself.
const WALL_PULL = 0.008;
const MARKED_WALLS = 80;
const LETTER_PIXELS = 7;
const FIELD_LETTERS = 8;
const KEYS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

export const pretty = (text) => text.replaceAll("-", "−");

// What fits the field: a decimal in the place of a fraction that is not short, and one rounded if it is still too long.
function shortened(text) {
  const number = rational(text);
  if (!number) return pretty(text);
  const lead = leading(number, true);
  if (lead.startsWith("=") && lead.length - 2 <= FIELD_LETTERS) return lead.slice(2);
  return pretty(text.length <= FIELD_LETTERS || number.below === 1n ? text : `≈${Number(number.float.toPrecision(5))}`);
}

export class Slider {
  constructor(name, { approach, move, type, play }) {
    this.stops = [];
    this.settled = "";
    this.range = element("input", { type: "range", step: "any", ariaLabel: `${name} slider` });
    this.field = element("input", { type: "text", ariaLabel: `${name} value`, spellcheck: false, autocomplete: "off" });
    this.marks = element("div", { className: "marks" });
    this.playIcon = icon("play_arrow");
    this.player = button(this.playIcon, `Play ${name}`, play, "play");
    const track = element("div", { className: "track" }, this.marks, this.range);
    const label = element("span", { className: "name", title: name }, name);
    this.node = element("div", { className: "slider" }, this.player, label, this.field, track);

    this.node.onpointerenter = this.range.onfocus = approach;
    this.range.oninput = () => move(this.nearest(this.range.valueAsNumber).text);
    this.range.onpointerdown = () => {
      this.isHeld = true;
      const released = () => ((this.isHeld = false), move());
      for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, released, { once: true });
    };
    this.range.onkeydown = (event) => {
      if (!(event.key in KEYS)) return;
      event.preventDefault();
      move(this.neighbour(KEYS[event.key])?.text);
    };
    this.field.onchange = () => {
      this.endTyping();
      type(this.field.value.replace("≈", ""));
    };
  }

  // While the field differs from `settled`, the user is typing in it, and nothing else writes there.
  endTyping() {
    this.settled = this.field.value;
  }

  keepTyped() {
    this.settled = null;
  }

  nearest(value) {
    const distance = (stop) => Math.abs(stop.value - value);
    const closest = (stops) => stops.reduce((best, stop) => (distance(stop) < distance(best) ? stop : best), stops[0]);
    const wall = closest(this.stops.filter((stop) => stop.isWall));
    const pull = Math.min(WALL_PULL, 0.7 / this.stops.length) * (this.range.max - this.range.min);
    return wall && distance(wall) < pull ? wall : closest(this.stops);
  }

  neighbour(direction) {
    const beyond = this.stops.filter((stop) => direction * (stop.value - this.value) > 0);
    return beyond.at(direction > 0 ? 0 : -1);
  }

  setStops(stops) {
    this.stops = stops.map(([text, value, isWall]) => ({ text, value, isWall }));
    const [low, high] = [this.stops[0].value, this.stops.at(-1).value];
    Object.assign(this.range, { min: low, max: high, value: this.value });
    this.range.disabled = this.player.disabled = low === high;
    const walls = this.stops.filter((stop) => stop.isWall);
    const letter = LETTER_PIXELS / (this.marks.clientWidth || 300);
    let free = -1;
    const marks = (walls.length > MARKED_WALLS ? [] : walls).map(({ text, value }) => {
      const share = (value - low) / (high - low || 1);
      const half = (letter * (text.length + 1)) / 2;
      const isLabelled = share - half >= free && text.length <= 6;
      if (isLabelled) free = share + half;
      const mark = element("span", {}, isLabelled ? pretty(text) : "");
      mark.style.left = `${100 * share}%`;
      return mark;
    });
    this.marks.replaceChildren(...marks);
  }

  show(text, value) {
    this.value = value ?? this.stops.find((stop) => stop.text === text)?.value ?? this.value;
    this.range.value = this.value;
    this.range.ariaValueText = text;
    const { field } = this;
    if (field.value !== this.settled || field.value === shortened(text)) return;
    const isSelected = document.activeElement === field && field.selectionEnd - field.selectionStart === field.value.length;
    field.value = this.settled = shortened(text);
    field.title = pretty(text);
    if (isSelected) field.select();
  }

  setPlaying(isPlaying) {
    this.playIcon.textContent = isPlaying ? "pause" : "play_arrow";
    this.playIcon.dataset.icon = this.playIcon.textContent;
    this.player.ariaPressed = String(isPlaying);
  }
}
