// Runs on every page. It decides whether the tab's text or the server's offer wins, and keeps the address bar current.

import { model } from "../editor/model.js";
import { watchConnection } from "./connection.js";
import { runBegan } from "./outbox.js";
import { keepRecent } from "./recent.js";
import { keepStoring, restore, storeView } from "./storage.js";
import { sync } from "./sync.js";

let session = null;
let lastView = null;

const queryText = (query) => new URLSearchParams(query).toString();
const sortedQuery = (query) => queryText(Object.entries(query ?? {}).sort());

// The server has no view until it has heard from the tab.
export function keepView(view) {
  if (view?.session !== session) return;
  storeView((lastView = view));
  const search = queryText(view.query) && `?${queryText(view.query)}`;
  if (search !== location.search) history.replaceState(history.state, "", location.pathname + search);
}

// The text of a link, a file or an example. What it replaces is one undo away.
function take(offer) {
  sync.taken = offer.id;
  model.set(offer.text, { how: "opened" });
}

function decline(offer, view, keepsChoices) {
  sync.taken = offer.id;
  sync.inheritance = { good: model.good, view, keepsChoices };
  sync.sendNow();
}

// After a load, only a link or a file that is new to this tab wins over what the tab has stored.
function load({ offer, arrival, file }) {
  const stored = restore();
  const isReload = !queryText(arrival) || sortedQuery(arrival) === sortedQuery(stored?.view?.query);
  const isTaken = !stored || (stored.draft.file ?? "") !== file || (offer.isAsked && !isReload);
  if (isTaken) take(offer);
  else {
    decline(offer, stored.view, isReload);
    if (!stored.draft.isNotation) sync.ask("convert").then(({ revision, edits }) => edits && model.replace(revision, edits));
  }
  keepStoring(file);
  keepRecent(!isTaken);
  watchConnection();
}

export default function keeper() {
  return {
    update(data, send) {
      const isNewSession = data.session !== session;
      session = data.session;
      sync.hear(data.heard, send);
      if (!model.revision) load(data);
      else if (isNewSession) decline(data.offer, lastView, true);
      else if (data.offer && data.offer.id !== sync.taken) take(data.offer);
      keepView(data.view);
      runBegan(data, sync.isHeard);
    },
  };
}
