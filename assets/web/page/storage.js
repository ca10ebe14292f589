// The tab's own storage, from which a reload takes the text, its history, x and the choices of the view.

import { latest } from "../editor/history.js";
import { model } from "../editor/model.js";
import { position } from "./position.js";

const DRAFT = "chambers.draft";
const VIEW = "chambers.view";
// Browsers give a tab about five million characters.
const TEXT_CHARACTERS = 2_000_000;
const HISTORY_CHARACTERS = 200_000;
const PAUSE_MILLISECONDS = 250;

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

// Puts the stored work into the model, and returns { draft, view }, or null if there is none.
// A draft without `isNotation` was stored when the editor held TOML.
export function restore() {
  const draft = read(DRAFT);
  if (typeof draft?.text !== "string") return null;
  const texts = (list) => (Array.isArray(list) ? list.map(String) : []);
  Object.assign(model.history, { past: texts(draft.past), future: texts(draft.future) });
  model.good = String(draft.good || draft.text);
  model.set(draft.text, { how: "opened" });
  if (Array.isArray(draft.position?.x)) position.choose(draft.position.setting, draft.position.x.map(String));
  return { draft, view: read(VIEW) };
}

export function storeView(view) {
  write(VIEW, view);
}

// Stores the work from now on. `file` names the file that the server was started with, if any.
export function keepStoring(file) {
  const store = () => {
    const { text, good, history } = model;
    const [past, future] = [history.past, history.future].map((texts) => latest(texts, HISTORY_CHARACTERS));
    const differing = good !== text && good.length <= TEXT_CHARACTERS ? good : "";
    const draft = { text, good: differing, past, future, file, position, isNotation: true };
    write(DRAFT, text.length <= TEXT_CHARACTERS && draft);
  };
  let timer;
  model.listen(() => {
    clearTimeout(timer);
    timer = setTimeout(store, PAUSE_MILLISECONDS);
  });
  addEventListener("pagehide", store);
  document.addEventListener("visibilitychange", store);
  store();
}
