// Every message to the server leaves from here, since Streamlit mishandles two cases. Messages sent in one task become
// one run, of the fragment alone. And a message names the page on show, so it would undo a change of page under way.

const LONGEST_HOLD_MILLISECONDS = 10_000;
const waiting = new Map();
let pages = [];
let destination = null;
let holdTimer;
let isLeaving = false;

// `send` is called once a message may leave. Until then, a later call by the same sender takes its place.
export function post(sender, send) {
  waiting.set(sender, send);
  sendNext();
}

function sendNext() {
  if (isLeaving || destination !== null || !waiting.size) return;
  const [[sender, send]] = waiting;
  waiting.delete(sender);
  isLeaving = true;
  send();
  // Streamlit has just set a timer to send it, and this one comes after that.
  setTimeout(() => {
    isLeaving = false;
    sendNext();
  });
}

// The server has begun to run `page`. The first of `names` is the home page.
export function arrivedAt(page, names) {
  pages = names;
  if (page === destination) release();
}

function release() {
  clearTimeout(holdTimer);
  destination = null;
  sendNext();
}

function holdUntil(path) {
  const name = path.split("/").at(-1);
  destination = pages.includes(name) ? name : pages[0];
  clearTimeout(holdTimer);
  holdTimer = setTimeout(release, LONGEST_HOLD_MILLISECONDS);
}

function onClick(event) {
  const link = event.target.closest?.('a[data-testid$="NavLink"], a[data-testid^="stTopNav"]');
  if (!link || !pages.length) return;
  holdUntil(link.pathname);
  if (!isLeaving) return;
  event.preventDefault();
  event.stopPropagation();
  setTimeout(() => link.click());
}

document.addEventListener("click", onClick, { capture: true });
addEventListener("popstate", () => pages.length && holdUntil(location.pathname));
