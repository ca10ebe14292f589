// Keeps the work in the tab's storage and in the address bar, and hands it to the session that follows a reload.

import { arrivedAt, post } from "./outbox.js";

const DRAFT = "chambers.draft";
const VIEW = "chambers.view";
let owner = null;

function read(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key));
  } catch {
    return null;
  }
}

// Storage may be full or forbidden. An old draft must then not come back in place of the new one.
function write(key, value) {
  try {
    sessionStorage.removeItem(key);
    if (value) sessionStorage.setItem(key, JSON.stringify(value));
  } catch {}
}

export function keepView(view) {
  if (view.session !== owner) return;
  write(VIEW, view);
  const query = new URLSearchParams(view.query).toString();
  const search = query && `?${query}`;
  if (search !== location.search) history.replaceState(history.state, "", location.pathname + search);
}

function inherited(data) {
  const draft = read(DRAFT);
  const view = read(VIEW);
  if (!draft || !view || [data.view.session, data.adopted].includes(view.session)) return null;
  return { draft, view };
}

export default function keeper() {
  return {
    update(data, send) {
      arrivedAt(data.view.page, data.pages);
      const stored = inherited(data);
      if (stored) return post(this, () => send(stored));
      owner = data.view.session;
      write(DRAFT, data.draft);
      keepView(data.view);
    },
  };
}
