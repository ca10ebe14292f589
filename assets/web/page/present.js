// Present: Esc leaves it, unless it is closing a menu or a dialog. The parameters' sliders stay at hand.

import { element } from "../dom.js";
import { parameterSliders } from "../editor/sliders.js";
import { step } from "./clicker.js";

function leave({ key }) {
  if (key !== "Escape" || document.querySelector('details.menu[open], [role="listbox"], [role="dialog"]')) return;
  document.querySelector(".st-key-exit button")?.click();
}

document.addEventListener("keydown", leave, { capture: true });
document.addEventListener("keydown", step, { capture: true });

const dock = element("div", { className: "editor dock" }, parameterSliders());
// The board shares the window with it.
new ResizeObserver(() => dispatchEvent(new Event("resize"))).observe(dock);

export default (parent) => ({ update: ({ hasSliders }) => parent.replaceChildren(...(hasSliders ? [dock] : [])) });
