// Hears that the server has finished a page. Until it has done so for the current text, the pictures may be dimmed.

import { model } from "../editor/model.js";
import { sync } from "./sync.js";

// Pictures that are behind the text for less than this are left alone, since dimming them would only flicker.
const PATIENCE_MILLISECONDS = 1200;
let timer = null;
let isDragged = false;

export function setOutdated(isOutdated) {
  clearTimeout(timer);
  timer = null;
  document.documentElement.toggleAttribute("data-outdated", isOutdated);
}

function beginWaiting() {
  timer ??= setTimeout(() => {
    timer = null;
    // During a drag on the board, the browser itself keeps the picture current.
    if (sync.isHeld) beginWaiting();
    else setOutdated(true);
  }, PATIENCE_MILLISECONDS);
}

model.listen(({ how }) => {
  isDragged = how === "dragged";
  document.documentElement.dataset.model = "sent";
  beginWaiting();
});

export default function done() {
  return {
    update({ serial, revision, isOutdated }) {
      if (revision === model.revision) {
        setOutdated(isOutdated);
        document.documentElement.dataset.model = "applied";
      } else if (isDragged) {
        setOutdated(isOutdated);
        beginWaiting();
      }
      sync.pageDone(serial);
    },
  };
}
