// Every message to the server leaves from here, since Streamlit mishandles three cases:
// - Messages sent in one task become one run, of the fragment alone.
// - A message names the page on show, so it would undo a change of page that is under way.
// - A fragment's message that arrives as a run of the page ends can discard that run's output, and break the page.

const LONGEST_HOLD_MILLISECONDS = 10_000;
const waiting = new Map();
let pages = [];
let destination = null;
let holdTimer;
let isLeaving = false;
// The numbers of the last run of the page that has begun, and that has ended. And whether another has been asked for.
const runs = { begun: 0, ended: 0, isAsked: false };

export const isPageRunning = () => runs.isAsked || runs.begun > runs.ended;

// `send` is called once a message may leave. Until then, a later call by the same sender takes its place.
// Only a message that `runsPage` may interrupt a run of the page. A fragment's would wait on the server in any case.
export function post(sender, send, runsPage = false) {
  waiting.set(sender, { send, runsPage });
  sendNext();
}

function sendNext() {
  const [sender, message] = [...waiting].find(([, { runsPage }]) => runsPage || !isPageRunning()) ?? [];
  if (isLeaving || destination !== null || !message) return;
  waiting.delete(sender);
  isLeaving = true;
  runs.isAsked ||= message.runsPage;
  message.send();
  // Streamlit has just set a timer to send it, and this one comes after that.
  setTimeout(() => {
    isLeaving = false;
    sendNext();
  });
}

// The server has begun a run of `page`. The first of `pages` is the home page.
export function runBegan({ run, page, pages: names }, hasHeardAll) {
  pages = names;
  Object.assign(runs, { begun: run, isAsked: !hasHeardAll });
  if (page === destination) release();
  else sendNext();
}

export function runEnded(run) {
  runs.ended = run;
  sendNext();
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
