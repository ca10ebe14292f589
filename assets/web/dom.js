// Elements are built from nodes and text, never from HTML, so that a user's names stay text.

export function element(tag, properties = {}, ...children) {
  const { attributes = {}, ...own } = properties;
  const node = Object.assign(document.createElement(tag), own);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function button(text, label, onclick, className = "") {
  return element("button", { type: "button", title: label, ariaLabel: label, onclick, className }, text);
}

export function icon(name) {
  return element("span", { className: "icon", ariaHidden: "true", translate: false, attributes: { "data-icon": name } }, name);
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// A button that opens a list of [value, label] entries.
export function menu(label, entries, choose) {
  const close = () => (details.open = false);
  const items = entries.map(([value, text]) => button(text, text, () => (close(), choose(value))));
  const summary = element("summary", { title: label, ariaLabel: label }, icon("download"));
  const details = element("details", { className: "menu" }, summary, element("div", {}, ...items));
  details.addEventListener("mouseleave", close);
  details.addEventListener("keydown", (event) => event.key === "Escape" && close());
  return details;
}

export function saveBlob(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// `content` is in base64.
export function download({ name, content }) {
  saveBlob(name, new Blob([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))]));
}

export function isDark(node) {
  const probe = node.appendChild(element("span", { hidden: true }));
  probe.style.color = "var(--st-background-color)";
  const [red, green, blue] = getComputedStyle(probe).color.match(/[\d.]+/g).map(Number);
  probe.remove();
  return red + green + blue < 384;
}
