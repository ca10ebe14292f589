// Hears that the server has finished a page. Until it has done so for the current text, the pictures may be dimmed.

import { model } from "../editor/model.js";
import { runEnded } from "./outbox.js";
import { sync } from "./sync.js";

// Pictures that are behind the text for less than this are left alone, since dimming them would only flicker.
const PATIENCE_MILLISECONDS = 1200;
let timer = null;
let isDragged = false;
let listener = () => {};
let lastRemarks = [];

// The listener gets the remarks of each page that is finished for the current text.
export function onDone(given) {
  listener = given;
  queueMicrotask(() => listener(lastRemarks));
}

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
    update({ run, serial, revision, isOutdated, remarks }) {
      if (revision === model.revision) {
        setOutdated(isOutdated);
        listener((lastRemarks = remarks));
        document.documentElement.dataset.model = "applied";
      } else if (isDragged) {
        setOutdated(isOutdated);
        beginWaiting();
      }
      sync.pageDone(serial);
      runEnded(run);
    },
  };
}
