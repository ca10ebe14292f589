// Buttons, menus and dialogs. The last two lie in the browser's top layer, where the sidebar cannot crop them.

import { element, icon } from "../dom.js";

const EDGE_PIXELS = 8;

export function action(text, onclick, className = "") {
  return element("button", { type: "button", className, onclick }, text);
}

export function tool(symbol, text, title, onclick) {
  return element("button", { type: "button", className: "tool", title, onclick }, icon(symbol), text);
}

// Makes `opener` show a panel beneath it, and returns the panel. The arrow keys move among its buttons.
export function dropdown(opener, className, onOpen = () => {}) {
  const panel = element("div", { className: `dropdown ${className}`, popover: "auto" });
  opener.popoverTargetElement = panel;
  panel.addEventListener("beforetoggle", ({ newState }) => {
    if (newState !== "open") return;
    const { left, bottom } = opener.getBoundingClientRect();
    panel.style.setProperty("--left", `${left}px`);
    panel.style.setProperty("--top", `${bottom + EDGE_PIXELS / 2}px`);
    onOpen();
  });
  for (const node of [opener, panel]) {
    node.addEventListener("keydown", (event) => {
      const direction = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!direction || !panel.matches(":popover-open")) return;
      event.preventDefault();
      const buttons = [...panel.querySelectorAll("button:not([tabindex])")];
      buttons.at((buttons.indexOf(document.activeElement) + direction) % buttons.length).focus();
    });
  }
  return panel;
}

// A modal dialog in `parent`. If there is an `apply`, it gets an Apply button, and closes once `apply` gives no error.
export function dialog(parent, title, content, apply = null) {
  const error = element("p", { className: "refusal", role: "alert" });
  const submit = element("button", { type: "submit", className: "primary" }, "Apply");
  const buttons = apply ? [action("Cancel", () => node.close()), submit] : [action("Close", () => node.close())];
  const form = element("form", {}, element("h2", {}, title), ...content, error, element("footer", {}, ...buttons));
  const node = element("dialog", { ariaLabel: title, onclose: () => node.remove() }, form);
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    error.textContent = (await apply(() => node.open)) ?? "";
    submit.disabled = false;
    if (!error.textContent) node.close();
  };
  parent.append(node);
  node.showModal();
  return { node, error };
}
