// A table row with `data-lines` and those lines of the model light each other, under the pointer or the focus.

import { lightLines, onLine } from "../editor/lines.js";

const EVENTS = ["pointerover", "focusin"];
const linesOf = (row) => row?.dataset.lines.split(" ").map(Number) ?? [];

export default function linkRows() {
  let pointed = null;
  const point = ({ target }) => {
    const row = target.closest?.("tr[data-lines]") ?? null;
    if (row !== pointed) lightLines(linesOf(row));
    pointed = row;
  };
  for (const type of EVENTS) document.addEventListener(type, point);
  const stopListening = onLine((number) => {
    for (const row of document.querySelectorAll("tr[data-lines]")) {
      row.classList.toggle("lit", linesOf(row).includes(number));
    }
  });
  return {
    update() {},
    destroy() {
      for (const type of EVENTS) document.removeEventListener(type, point);
      stopListening();
      lightLines([]);
    },
  };
}
