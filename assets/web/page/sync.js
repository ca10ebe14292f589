// Tells the server the model's text, and asks it for things. Each message says all that the server has not confirmed,
// and is repeated until it has, so any one message may be lost. pages/editor/messages.py reads them.

import { model } from "../editor/model.js";
import { stageCount } from "../editor/outline.js";
import { isPageRunning, post } from "./outbox.js";
import { position } from "./position.js";

const PAUSE_MILLISECONDS = 350;
// One stage has no pictures, and whoever has just typed the first is about to type the second.
const ONE_STAGE_PAUSE = 2000;
const LONGEST_DRAG_WAIT = 1500;
const RETRY_MILLISECONDS = { first: 4000, soon: 1200, longest: 30_000 };
const IDLE_SERVER = '[data-test-script-state="notRunning"]';

class Sync {
  // The server's last word: the `serial` of the last message that it read, its `revision`, and the `requests` it has.
  #heard = null;
  #serial = 0;
  #requests = new Map();
  #lastRequest = 0;
  #isPageDone = true;
  #isDragWaiting = false;
  #retryAfter = RETRY_MILLISECONDS.first;
  #gathering = null;
  #holds = new Set();
  #isHeldBack = false;
  #wasStuck = false;
  #send;
  #timer;
  #retryTimer;
  // The id of the last text that the server offered, and what a new session must know of the one before.
  taken = null;
  inheritance = null;

  constructor() {
    setInterval(() => this.#watch(), RETRY_MILLISECONDS.first);
    model.listen(({ how }) => {
      const losesPictures = () => stageCount(model.text) === 1 && stageCount(model.good) > 1;
      if (how === "typed") this.#sendAfter(losesPictures() ? ONE_STAGE_PAUSE : PAUSE_MILLISECONDS);
      else if (how !== "dragged" || this.#isPageDone) this.sendNow();
      else if (!this.#isDragWaiting) this.#waitForPage();
    });
  }

  get isHeard() {
    return this.#heard.serial >= this.#serial;
  }

  // If the server is idle and has not finished the page, then the end of its run was lost, and it must run again.
  #watch() {
    const isStuck = this.#heard && this.isHeard && isPageRunning() && document.querySelector(IDLE_SERVER);
    if (isStuck && this.#wasStuck) this.sendNow();
    this.#wasStuck = isStuck && !this.#wasStuck;
  }

  hear(heard, send) {
    [this.#heard, this.#send] = [heard, send];
    this.#retryAfter = RETRY_MILLISECONDS.first;
    clearTimeout(this.#retryTimer);
    // A run that began without the last message may have displaced it.
    if (!this.isHeard) this.#retryTimer = setTimeout(() => this.sendNow(), RETRY_MILLISECONDS.soon);
  }

  // The server has finished the page for this message.
  pageDone(serial) {
    if (serial !== this.#serial) return;
    this.#isPageDone = true;
    if (this.#isDragWaiting) this.sendNow();
  }

  // A new revision ends the run for the last one, so a drag that did not wait would never get a picture.
  #waitForPage() {
    this.#isDragWaiting = true;
    this.#sendAfter(LONGEST_DRAG_WAIT);
  }

  #sendAfter(milliseconds) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.sendNow(), milliseconds);
  }

  get isHeld() {
    return this.#holds.size > 0;
  }

  // Nothing is sent until the function that this returns is called.
  hold() {
    const hold = Symbol();
    this.#holds.add(hold);
    return () => this.#holds.delete(hold) && this.#isHeldBack && this.sendNow();
  }

  sendNow() {
    clearTimeout(this.#timer);
    this.#isHeldBack = this.#holds.size > 0;
    if (this.#isHeldBack) return;
    this.#isDragWaiting = this.#isPageDone = false;
    // All the changes that one event makes leave in one message.
    this.#gathering ??= Promise.resolve().then(() => {
      this.#gathering = null;
      post(this, () => this.#leave(), true);
    });
  }

  #leave() {
    this.#send(this.#message());
    clearTimeout(this.#retryTimer);
    this.#retryTimer = setTimeout(() => this.sendNow(), this.#retryAfter);
    this.#retryAfter = Math.min(2 * this.#retryAfter, RETRY_MILLISECONDS.longest);
  }

  #message() {
    const { serial, revision, requests } = this.#heard;
    return {
      serial: ++this.#serial,
      revision: model.revision,
      text: revision === model.revision ? null : model.text.toWellFormed(),
      opened: model.opened,
      taken: this.taken,
      inheritance: serial ? null : this.inheritance,
      position,
      requests: [...this.#requests].map(([id, { request }]) => (requests.includes(id) ? { id } : { id, ...request })),
    };
  }

  // Runs one of the server's tools on the text. The answer has its `revision`, and an `error` if it was refused.
  ask(tool, ...values) {
    return new Promise((resolve) => {
      this.#requests.set(++this.#lastRequest, { request: { tool, values }, resolve });
      this.sendNow();
    });
  }

  answer(answers) {
    const awaited = answers.filter(({ id }) => this.#requests.has(id));
    for (const answer of awaited) {
      this.#requests.get(answer.id).resolve(answer);
      this.#requests.delete(answer.id);
    }
    // The server repeats an answer until it hears that nobody waits for it.
    if (awaited.length) this.#sendAfter(PAUSE_MILLISECONDS);
  }
}

export const sync = new Sync();
export const holdSync = () => sync.hold();
