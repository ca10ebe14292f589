// While the server is away, typing goes on. Streamlit would cover the page with a dialog that takes the keys, so that is
// closed as it appears, and a note says the same.

import { element } from "../dom.js";

const NOTE = "The server is not answering. Go on typing: your model is kept here, and the pictures will catch up.";
const STATE = "data-test-connection-state";
const DIALOG = '[data-testid="stDialog"]';

export function watchConnection() {
  const app = document.querySelector(`[${STATE}]`);
  if (!app) return;
  const note = element("div", { className: "server-note", role: "status" }, NOTE);
  let focused = null;
  let isDismissed = false;
  document.addEventListener("focusin", ({ target }) => {
    if (!target.closest(DIALOG)) focused = target;
  });

  const dialogs = new MutationObserver(() => {
    const close = document.querySelector(`${DIALOG} [aria-label="Close"]`);
    if (close) {
      isDismissed = true;
      close.click();
      document.body.append(note);
    }
    if (isDismissed && !document.querySelector(DIALOG)) {
      isDismissed = false;
      focused?.focus({ preventScroll: true });
    }
  });

  new MutationObserver(() => {
    if (app.getAttribute(STATE) !== "CONNECTED") return dialogs.observe(document.body, { childList: true, subtree: true });
    dialogs.disconnect();
    note.remove();
  }).observe(app, { attributeFilter: [STATE] });
}
