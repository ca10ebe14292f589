// The models that were last worked on in this browser. They outlive the tab, and are never sent anywhere.

import { model } from "../editor/model.js";

const KEY = "chambers.recent";
const WORK_KEY = "chambers.work";
const MOST_MODELS = 12;
// Browsers give a site about five million characters.
const MOST_CHARACTERS = 1_000_000;
const PAUSE_MILLISECONDS = 250;
const LEAST_REPLACED = 20;

const newWork = () => `${Date.now()} ${Math.random()}`;
// The name of the entry that this tab's edits go to, and the text that it has yet to write there.
let work = newWork();
let unsaved = null;
let timer;

// Storage may be full, forbidden, or hold anything.
function attempt(act, otherwise) {
  try {
    return act();
  } catch {
    return otherwise;
  }
}

// Each is { work, text, time }, the latest first.
export function recentModels() {
  return attempt(() => JSON.parse(localStorage.getItem(KEY)).filter((entry) => typeof entry?.text === "string"), []);
}

export function titleOf(text) {
  const title = /^[ \t]*title[ \t]*:(.*\S)/im.exec(text)?.[1];
  const names = /^[ \t]*variables?\b:?(.*\S)/im.exec(text)?.[1];
  return (title ?? (names ? `Untitled:${names}` : "Untitled")).trim().slice(0, 60);
}

function save() {
  clearTimeout(timer);
  const text = unsaved;
  unsaved = null;
  if (!text?.trim() || text.length > MOST_CHARACTERS) return;
  const others = recentModels().filter((entry) => entry.work !== work && entry.text !== text);
  const kept = [{ work, text, time: Date.now() }, ...others].slice(0, MOST_MODELS);
  while (kept.reduce((sum, entry) => sum + entry.text.length, 0) > MOST_CHARACTERS) kept.pop();
  attempt(() => localStorage.setItem(KEY, JSON.stringify(kept)));
}

function turnTo(name) {
  save();
  work = name;
  attempt(() => sessionStorage.setItem(WORK_KEY, work));
}

export function reopen(entry) {
  model.open(entry.text);
  turnTo(entry.work);
}

export function clearRecent() {
  unsaved = null;
  attempt(() => localStorage.removeItem(KEY));
}

// Keeps what is edited from now on. If the tab `isReloaded`, its edits go on in the same entry.
export function keepRecent(isReloaded) {
  turnTo((isReloaded && attempt(() => sessionStorage.getItem(WORK_KEY))) || work);
  let { length } = model.text;
  model.listen(({ how, start, oldEnd }) => {
    // Whoever replaces most of a model has begun another, which must not take its place in the list.
    if (how === "opened" || oldEnd - start > Math.max(length / 2, LEAST_REPLACED)) turnTo(newWork());
    length = model.text.length;
    if (how === "opened") return;
    unsaved = model.text;
    clearTimeout(timer);
    timer = setTimeout(save, PAUSE_MILLISECONDS);
  });
  addEventListener("pagehide", save);
  document.addEventListener("visibilitychange", save);
}
