// The line above the page in a new tab. On a first visit it says what this is. Later it offers the last model.

import { button, element, icon } from "../dom.js";
import { model } from "../editor/model.js";
import { action } from "../editor/overlays.js";
import { recentModels, reopen, titleOf } from "./recent.js";

const VISITED = "chambers.visited";
const SENTENCE = "Chambers solves linear programs with random data exactly, and draws why the answer is what it is.";

// Whether this storage has been seen before. From now on it has.
function isKnown(storage) {
  try {
    const known = window[storage].getItem(VISITED);
    window[storage].setItem(VISITED, "1");
    return Boolean(known);
  } catch {
    return true;
  }
}

function startModel(text) {
  model.open(text);
  document.querySelector('[data-testid="stExpandSidebarButton"]')?.click();
  document.querySelector(".editor textarea")?.focus({ preventScroll: true });
}

function strip({ start, isAsked }) {
  const node = element("aside", { className: "welcome", ariaLabel: "Welcome" });
  const close = () => node.replaceChildren();
  const offer = (text, act) => action(text, () => {
    close();
    act();
  });
  const [isFirstVisit, isNewTab, [last]] = [!isKnown("localStorage"), !isKnown("sessionStorage"), recentModels()];
  if (isFirstVisit) {
    const lessons = element("a", { href: "lessons" }, "Take the lessons");
    node.append(element("p", {}, SENTENCE), lessons, offer("New problem", () => startModel(start)));
  } else if (isNewTab && last && !isAsked) {
    node.append(element("p", {}, `You last worked on “${titleOf(last.text)}”.`), offer("Go on with it", () => reopen(last)));
  }
  if (node.firstChild) node.append(button(icon("close"), "Dismiss", close, "dismiss"));
  return node;
}

let made = null;

export default function welcome(parent) {
  return {
    update(data) {
      made ??= strip(data);
      if (made.parentNode !== parent) parent.append(made);
    },
  };
}
