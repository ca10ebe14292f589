// Asks the server, a second after each of its answers, whether slow work has news. Streamlit's own timer would not go
// through the outbox.

import { post } from "./outbox.js";

const TICK_MILLISECONDS = 1000;
// Streamlit drops a message if the page reruns first.
const RETRY_MILLISECONDS = 4000;

export default function ticker(parent) {
  let timer;
  const tick = (send) => {
    if (!parent.isConnected) return;
    post(parent, () => parent.isConnected && send(Date.now()));
    timer = setTimeout(tick, RETRY_MILLISECONDS, send);
  };
  return {
    update(_, send) {
      clearTimeout(timer);
      timer = setTimeout(tick, TICK_MILLISECONDS, send);
    },
    destroy: () => clearTimeout(timer),
  };
}
